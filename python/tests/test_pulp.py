import math
import os
import signal
import sys
import tempfile

import pulp
import pytest

from newel.pulp import NEWEL

FOUR = hasattr(pulp, "LpSolveStatus")


def variable(problem, *arguments):
    return problem.add_variable(*arguments) if hasattr(problem, "add_variable") else pulp.LpVariable(*arguments)


def constraint(problem, name):
    return problem.get_constraint_by_name(name) if hasattr(problem, "get_constraint_by_name") else problem.constraints[name]


def solve(problem, solver):
    outcome = problem.solve(solver)
    return outcome.status.name if FOUR else pulp.LpStatus[problem.status]


def booking_problem(hotel):
    problem = pulp.LpProblem("hotel", pulp.LpMaximize)
    take = [variable(problem, f"take_{k}", 0, 1, "Binary") for k in range(len(hotel.bookings))]
    problem += pulp.lpSum(booking[0] * x for booking, x in zip(hotel.bookings, take, strict=True)) + 7
    for day, present in hotel.days.items():
        problem += pulp.lpSum(hotel.bookings[k][1] * take[k] for k in present) <= hotel.capacity, f"day_{day}"
    return problem, take


def hard_problem(rows):
    problem = pulp.LpProblem("split", pulp.LpMinimize)
    x = [variable(problem, f"x_{j}", 0, 1, "Binary") for j in range(len(rows[0]))]
    short = [variable(problem, f"short_{i}", 0) for i in range(len(rows))]
    problem += pulp.lpSum(short)
    for row, slack in zip(rows, short, strict=True):
        problem += pulp.lpDot(row, x) + slack == sum(row) // 2
    return problem


def test_the_chain_search_proves_bookings(hotel, capsys, tmp_path):
    problem, _ = booking_problem(hotel)
    solver = NEWEL(logPath=str(tmp_path / "log"))
    assert solve(problem, solver) == "Optimal"
    assert (solver.result.method, solver.result.bound) == ("chain", hotel.optimum + 7)
    assert pulp.value(problem.objective) == hotel.optimum + 7
    assert problem.valid()
    assert "auto picks chain" in capsys.readouterr().out
    assert (tmp_path / "log").read_text() == solver.result.log


def test_an_infeasible_problem_says_why(hotel):
    problem, take = booking_problem(hotel)
    solve(problem, NEWEL(msg=False))
    for k in max(hotel.days.values(), key=len):
        take[k].lowBound = 1
    solver = NEWEL(msg=False, explain=True)
    assert solve(problem, solver) == "Infeasible"
    assert take[0].varValue is None
    day, *bounds = solver.result.conflict
    assert day.startswith("day_")
    assert sum(hotel.bookings[int(bound.removeprefix("take_").removesuffix(" >= 1"))][1] for bound in bounds) > hotel.capacity


def test_duals_reduced_costs_and_slacks():
    problem = pulp.LpProblem("bakery", pulp.LpMaximize)
    bread, end = variable(problem, "bread", 0, 8, "Integer"), variable(problem, "end", None, 8)
    problem += 2 * bread + 5 * end
    problem += bread + 2 * end <= 20.5, "flour"
    problem += bread >= 1, "some"
    flour, some = constraint(problem, "flour"), constraint(problem, "some")
    assert solve(problem, NEWEL(msg=False, mip=False)) == "Optimal"
    assert (bread.varValue, flour.pi, end.dj, flour.slack, some.slack) == (4.5, 2, 1, 0, -3.5)
    solve(problem, NEWEL(msg=False))
    assert bread.varValue == 5
    assert flour.pi is None or math.isnan(flour.pi)
    solve(problem, NEWEL(msg=False, duals=True))
    assert (flour.pi, bread.dj) == (2.5, -0.5)


def test_unbounded_and_without_an_objective():
    problem = pulp.LpProblem("open")
    x = variable(problem, "x", None, None, "Integer")
    problem += x <= -3
    assert solve(problem, NEWEL(msg=False)) == "Optimal"
    assert x.varValue <= -3
    problem += x
    assert solve(problem, NEWEL(msg=False)) == "Unbounded"


def test_a_partial_start_is_completed(hotel):
    problem, take = booking_problem(hotel)
    take[0].setInitialValue(0)
    solver = NEWEL(msg=False, warmStart=True)
    assert solve(problem, solver) == "Optimal"
    assert "the start was completed from 1 of 200 values" in solver.result.log


def test_blocks_by_name_and_by_constraint(hotel):
    problem, _ = booking_problem(hotel)
    names = [f"day_{day}" for day in hotel.days]
    solver = NEWEL(msg=False, blocks=[names[:60], [constraint(problem, name) for name in names[60:]]])
    assert solve(problem, solver) == "Optimal"
    assert "given blocks: blocks 2, coupling rows 0" in solver.result.log
    assert solver.result.objective == hotel.optimum + 7
    with pytest.raises(pulp.PulpSolverError, match="the constraint night, which is not"):
        problem.solve(NEWEL(blocks=[["night"]]))


def test_an_sos_constraint_counts():
    problem = pulp.LpProblem("either", pulp.LpMaximize)
    a, b = variable(problem, "a", 0, 2), variable(problem, "b", 0, 3)
    problem += a + b
    if FOUR:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, None, {a: 1, b: 2})
    else:
        problem.sos1["either"] = {a: 1, b: 2}
    solve(problem, NEWEL(msg=False))
    assert (a.varValue, b.varValue) == (0, 3)
    b.upBound = None
    with pytest.raises(pulp.PulpSolverError, match="give b bounds"):
        problem.solve(NEWEL(msg=False))


def test_a_limit_is_not_called_optimal(market_split):
    problem, solver = hard_problem(market_split), NEWEL(msg=False, timeLimit=2)
    assert solve(problem, solver) == ("TimeLimit" if FOUR else "Not Solved")
    assert FOUR or problem.sol_status == pulp.LpSolutionIntegerFeasible
    assert solver.result.bound < pulp.value(problem.objective) == pytest.approx(solver.result.objective)


def test_ctrl_c_keeps_the_best_solution(market_split, monkeypatch):
    class Impatient:
        """Presses Ctrl-C at the first line that has a solution."""

        pressed = False

        def write(self, line):
            if "%" in line and not self.pressed:
                self.pressed = True
                os.kill(os.getpid(), signal.SIGINT)

        def flush(self):
            pass

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
    monkeypatch.setattr(sys, "stdout", Impatient())
    problem, solver = hard_problem(market_split), NEWEL(timeLimit=120)
    problem.solve(solver)
    assert solver.result.status == "interrupted"
    assert problem.valid(1e-6)


def test_an_unknown_option_is_an_error(hotel):
    with pytest.raises(pulp.PulpSolverError, match="unknown flag: --speed"):
        booking_problem(hotel)[0].solve(NEWEL(speed=11))


def test_an_absolute_gap_ends_the_solve(market_split):
    solver = NEWEL(msg=False, gapAbs=500, timeLimit=60).copy()
    hard_problem(market_split).solve(solver)
    assert solver.result.status == "gap_limit"
    assert 0 < solver.result.objective - solver.result.bound <= 500


def small_problem():
    problem = pulp.LpProblem("small")
    x = variable(problem, "x", 1, 3)
    problem += x
    return problem, x


def test_the_usual_parameters(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    problem, x = small_problem()
    solver = NEWEL(msg=False, gapAbs=0.5, presolve=False, keepFiles=True, options=["--method=bb"])
    assert (solve(problem, solver), x.varValue, solver.result.method) == ("Optimal", 1, "bb")
    assert (solver.result.folder / "best.sol").read_text() == "=obj= 1\nx0 1\n"


def test_unproven_is_no_verdict(unproven):
    problem, x = small_problem()
    solver = NEWEL(msg=False)
    with pytest.warns(UserWarning, match="without a proof: nothing confirms the bound of x$"):
        assert solve(problem, solver) == ("NumericalError" if FOUR else "Not Solved")
    assert FOUR or problem.sol_status == pulp.LpSolutionIntegerFeasible
    assert (x.varValue, solver.result.status, solver.result.reason) == (1, "unproven", "nothing confirms the bound of x")


def test_a_tiny_coefficient_counts():
    problem = pulp.LpProblem("disk", pulp.LpMaximize)
    size = variable(problem, "size", 0, 2e13)
    problem += size
    problem += 1e-12 * size <= 5
    assert (solve(problem, NEWEL(msg=False)), size.varValue) == ("Optimal", pytest.approx(5e12))
