"""Which bookings should a hotel of ten rooms take? With PuLP 3.3 or 4."""

import pulp

from newel.pulp import NEWEL

# guest: pay, rooms, first day, day of leaving
BOOKINGS = {"choir": (900, 6, 0, 3), "hikers": (300, 3, 0, 2), "wedding": (1500, 5, 2, 4), "cyclists": (400, 4, 3, 5)}

problem = pulp.LpProblem("hotel", pulp.LpMaximize)
take = {guest: problem.add_variable(guest, cat="Binary") for guest in BOOKINGS}
problem += pulp.lpSum(pay * take[guest] for guest, (pay, _, _, _) in BOOKINGS.items())
for day in range(5):
    problem += pulp.lpSum(rooms * take[guest] for guest, (_, rooms, first, leave) in BOOKINGS.items() if first <= day < leave) <= 10

solver = NEWEL(msg=False, timeLimit=60)
problem.solve(solver)
assert solver.result is not None
print(solver.result.status, solver.result.objective, [guest for guest in BOOKINGS if take[guest].varValue])
