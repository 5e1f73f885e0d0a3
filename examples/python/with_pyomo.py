"""Which bookings should a hotel of ten rooms take? With Pyomo."""

import pyomo.environ as pyo

import newel.pyomo  # noqa: F401 (it registers the solver)

# guest: pay, rooms, first day, day of leaving
BOOKINGS = {"choir": (900, 6, 0, 3), "hikers": (300, 3, 0, 2), "wedding": (1500, 5, 2, 4), "cyclists": (400, 4, 3, 5)}

m = pyo.ConcreteModel()
m.take = pyo.Var(list(BOOKINGS), domain=pyo.Binary)
m.income = pyo.Objective(expr=sum(pay * m.take[guest] for guest, (pay, _, _, _) in BOOKINGS.items()), sense=pyo.maximize)
m.rooms = pyo.ConstraintList()
for day in range(5):
    m.rooms.add(sum(rooms * m.take[guest] for guest, (_, rooms, first, leave) in BOOKINGS.items() if first <= day < leave) <= 10)

results = pyo.SolverFactory("newel").solve(m, timelimit=60)
print(results.solver.termination_condition, pyo.value(m.income), [guest for guest in BOOKINGS if m.take[guest].value])
