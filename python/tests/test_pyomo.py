import tempfile

import pyomo.environ as pyo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar, Integral
from pyomo.gdp import Disjunction
from pyomo.network import Arc, Port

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


def optimum(m, **keywords):
    results = pyo.SolverFactory("newel").solve(m, **keywords)
    pyo.assert_optimal_termination(results)
    return pyo.value(m.cost)


def assert_refused(m):
    with pytest.raises(newel.Error, match="transform the model first"):
        pyo.SolverFactory("newel").solve(m)


def logical_model():
    m = pyo.ConcreteModel()
    m.x, m.low = pyo.Var(bounds=(0, 9)), pyo.BooleanVar()
    m.either = Disjunction(expr=[[m.x <= 1], [m.x == 5]])
    m.link = pyo.LogicalConstraint(expr=m.low.equivalent_to(m.either.disjuncts[0].indicator_var))
    m.cost = pyo.Objective(expr=-m.x)
    return m


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_logic_once_it_is_transformed(transformation):
    m = logical_model()
    assert_refused(m)
    pyo.TransformationFactory(transformation).apply_to(m)
    assert optimum(m) == -5
    m.later = pyo.LogicalConstraint(expr=m.low.equivalent_to(True))
    assert_refused(m)


@pytest.mark.parametrize("algorithm", ["loa", "gloa", "ric", "enumerate"])
def test_under_gdpopt(algorithm):
    m = logical_model()
    results = pyo.SolverFactory(f"gdpopt.{algorithm}").solve(m, mip_solver="newel", nlp_solver="newel", minlp_solver="newel", time_limit=60)
    assert (results.solver.termination_condition, pyo.value(m.cost)) == (pyo.TerminationCondition.optimal, -5)


def test_a_network_once_its_arcs_are_expanded():
    m = pyo.ConcreteModel()
    m.supply, m.use = pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(0, 9))
    m.outlet, m.inlet = Port(initialize={"flow": m.supply}), Port(initialize={"flow": m.use})
    m.pipe = Arc(source=m.outlet, destination=m.inlet)
    m.cost = pyo.Objective(expr=-m.use)
    assert_refused(m)
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)
    assert optimum(m) == -5


def test_a_differential_equation_once_it_is_discretized():
    m = pyo.ConcreteModel()
    m.t = ContinuousSet(bounds=(0, 2))
    m.level = pyo.Var(m.t)
    m.inflow = DerivativeVar(m.level, bounds=(0, 2.5))
    m.level[0].fix(0)
    m.area = Integral(m.t, wrt=m.t, rule=lambda m, t: m.level[t])
    m.cost = pyo.Objective(expr=-m.area)
    assert_refused(m)
    pyo.TransformationFactory("dae.finite_difference").apply_to(m, nfe=4)
    assert optimum(m) == pytest.approx(-5)


def test_a_block_is_solved_alone():
    m = pyo.ConcreteModel()
    m.outside = pyo.Var(bounds=(0, 2))
    m.impossible = pyo.Constraint(expr=m.outside >= 3)
    m.single, m.indexed = pyo.Block(), pyo.Block([1, 2])
    for block in (m.single, m.indexed[1]):
        block.x = pyo.Var(bounds=(0, 3))
        block.most = pyo.Constraint(expr=block.x <= m.outside)
        block.cost = pyo.Objective(expr=-block.x)
        block.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        assert (optimum(block), m.outside.value, block.dual[block.most]) == (-2, 2, -1)
    assert optimum(m.clone().single) == -2
    for other in (m.indexed, pyo.AbstractModel()):
        with pytest.raises(newel.Error, match="or a single block"):
            optimum(other)


def small_model():
    m = pyo.ConcreteModel()
    m.amount = pyo.Var(bounds=(0, 3))
    m.cost = pyo.Objective(expr=-m.amount)
    return m


def test_the_usual_keywords(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    m, solver = small_model(), pyo.SolverFactory("newel", solver_io="lp")
    assert optimum(m, keepfiles=False, report_timing=False, symbolic_solver_labels=True, suffixes=["dual"]) == -3
    assert not list(tmp_path.iterdir())
    solver.set_options("absolute_gap=0.5 method=highs")
    solver.solve(m, keepfiles=True, options_string="method=bb")
    assert solver.result.method == "bb"
    assert (solver.result.folder / "model.mps").is_file()
    with pytest.raises(TypeError, match="'speed'"):
        solver.solve(m, speed=11)


def test_unproven_is_no_verdict(unproven):
    m = small_model()
    with pytest.warns(UserWarning, match="without a proof"):
        results = pyo.SolverFactory("newel").solve(m)
    assert (results.solver.termination_condition, m.amount.value) == (pyo.TerminationCondition.other, 3)
    assert results.solver.termination_message.endswith("nothing confirms the bound of amount")


def test_a_tiny_coefficient_counts():
    m = pyo.ConcreteModel()
    m.bytes = pyo.Var(bounds=(0, 2e10))
    m.gigabytes = pyo.Constraint(expr=m.bytes / 1e9 <= 5)
    m.cost = pyo.Objective(expr=m.bytes, sense=pyo.maximize)
    assert optimum(m) == pytest.approx(5e9)
