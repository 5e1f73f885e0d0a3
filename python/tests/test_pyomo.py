import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import newel.pyomo


def booking_model(hotel):
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(len(hotel.bookings)), domain=pyo.Binary)
    m.income = pyo.Objective(expr=sum(booking[0] * m.take[k] for k, booking in enumerate(hotel.bookings)), sense=pyo.maximize)
    m.day = pyo.Constraint(list(hotel.days), rule=lambda m, day: sum(hotel.bookings[k][1] * m.take[k] for k in hotel.days[day]) <= hotel.capacity)
    return m


def test_the_chain_search_proves_bookings(hotel, capsys):
    m, solver = booking_model(hotel), pyo.SolverFactory("newel")
    results = solver.solve(m, tee=True)
    pyo.assert_optimal_termination(results)
    assert solver.result.method == "chain"
    assert pyo.value(m.income) == results.problem.upper_bound == hotel.optimum
    assert "auto picks chain" in capsys.readouterr().out
    solver.solve(m, warmstart=True)
    assert "/ start" in solver.result.log


def test_an_infeasible_model_says_why(hotel):
    m, solver = booking_model(hotel), pyo.SolverFactory("newel")
    m.mandatory = pyo.Constraint(max(hotel.days.values(), key=len), rule=lambda m, k: m.take[k] == 1)
    results = solver.solve(m, options={"explain": True})
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert {name.split("[")[0] for name in solver.result.conflict} == {"day", "mandatory"}
    assert m.take[0].value is None


def test_duals_ranges_and_fixed_variables():
    m = pyo.ConcreteModel()
    m.bread, m.cake, m.waste = pyo.Var(bounds=(0, 8)), pyo.Var(bounds=(0, 8)), pyo.Var()
    m.waste.fix(2)
    m.cost = pyo.Objective(expr=10 - 2 * m.bread - 5 * m.cake)
    m.flour = pyo.Constraint(expr=(3, m.bread + 2 * m.cake + m.waste, 22))
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = pyo.SolverFactory("newel").solve(m, load_solutions=False)
    assert m.bread.value is None
    m.solutions.load_from(results)
    assert (m.bread.value, m.dual[m.flour], m.rc[m.cake], results.problem.lower_bound) == (4, -2, -1, -38)


def test_blocks_by_constraint(hotel):
    m, solver = booking_model(hotel), newel.pyomo.Newel()
    days = list(m.day.values())
    pyo.assert_optimal_termination(solver.solve(m, blocks=[days[:60], days[60:]]))
    assert "given blocks: blocks 2, coupling rows 0" in solver.result.log
    assert pyo.value(m.income) == hotel.optimum


def test_a_piecewise_function_by_sos2():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 3)), pyo.Var()
    m.curve = pyo.Piecewise(m.y, m.x, pw_pts=[0, 1, 2, 3], f_rule=[0, 5, 1, 6], pw_constr_type="EQ", pw_repn="SOS2")
    m.at = pyo.Constraint(expr=m.x == 1.5)
    m.height = pyo.Objective(expr=m.y, sense=pyo.maximize)
    pyo.SolverFactory("newel").solve(m)
    assert m.y.value == pytest.approx(3)


def test_a_time_limit_leaves_a_solution_and_a_bound(market_split):
    m = pyo.ConcreteModel()
    m.x, m.short = pyo.Var(range(60), domain=pyo.Binary), pyo.Var(range(7), domain=pyo.NonNegativeReals)
    m.total = pyo.Objective(expr=sum(m.short.values()))
    m.split = pyo.ConstraintList()
    for i, row in enumerate(market_split):
        m.split.add(sum(a * m.x[j] for j, a in enumerate(row)) + m.short[i] == sum(row) // 2)
    results = pyo.SolverFactory("newel").solve(m, timelimit=2)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert results.problem.lower_bound < results.problem.upper_bound == pytest.approx(pyo.value(m.total))


def test_nothing_is_dropped():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 5))
    m.square = pyo.Constraint(expr=m.x**2 <= 4)
    with pytest.raises(newel.Error, match="square is not linear"):
        pyo.SolverFactory("newel").solve(m)
    m.square.deactivate()
    m.either = Disjunction(expr=[[m.x <= 1], [m.x >= 4]])
    with pytest.raises(newel.Error, match="transform the model first"):
        pyo.SolverFactory("newel").solve(m)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    m.middle = pyo.Constraint(expr=m.x >= 2)
    m.least = pyo.Objective(expr=m.x)
    pyo.SolverFactory("newel").solve(m)
    assert m.x.value == 4
