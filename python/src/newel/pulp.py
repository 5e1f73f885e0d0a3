"""Newel as a solver for PuLP 3 and 4: `problem.solve(NEWEL())`."""

import contextlib
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pulp

from newel._command import Error, Option, Result, executable, parse_flags
from newel._program import Answer, Column, Program, Row

__all__ = ["NEWEL"]

# The names of PuLP 4's statuses.
_STATUSES = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "gap_limit": "GapLimit",
    "time_limit": "TimeLimit",
    "node_limit": "NodeLimit",
    "memory_limit": "MemoryLimit",
    "interrupted": "Interrupted",
    "unproven": "NumericalError",
}

# PuLP is typed differently in each major release.
_pulp: Any = pulp


class NEWEL(pulp.LpSolver):
    """Solves a problem, and gives its variables and constraints their values.

    The parameters up to options are PuLP's usual ones. `blocks` lists the constraints of each block, or their names.
    Any further keyword is a flag of `newel solve`, such as method="bcp", duals=True or explain=True.
    """

    name = "NEWEL"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        *,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        threads: int | None = None,
        maxNodes: int | None = None,
        warmStart: bool = False,
        logPath: str | None = None,
        keepFiles: bool = False,
        options: Iterable[str] | None = None,
        blocks: Iterable[Iterable[pulp.LpConstraint | str]] | None = None,
        **flags: Option,
    ) -> None:
        super().__init__(
            mip=mip,
            msg=msg,
            timeLimit=timeLimit,
            gapRel=gapRel,
            gapAbs=gapAbs,
            threads=threads,
            maxNodes=maxNodes,
            warmStart=warmStart,
            logPath=logPath,
        )
        self.keepFiles = keepFiles
        self.flags = parse_flags(" ".join(options or ())) | flags
        self.blocks = None if blocks is None else [list(block) for block in blocks]
        self.result: Result | None = None
        """The outcome of the last solve, with its bound and its log."""

    def available(self) -> bool:
        return executable().is_file()

    def copy(self) -> "NEWEL":
        twin = NEWEL(self.mip, self.msg, self.timeLimit, keepFiles=self.keepFiles, blocks=self.blocks)
        twin.optionsDict, twin.flags = dict(self.optionsDict), dict(self.flags)
        return twin

    def actualSolve(self, lp: pulp.LpProblem, **kwargs: Any) -> Any:
        """Returns what this release of PuLP expects: a status in 3, and statistics in 4."""
        began = _pulp.apis.core.clocks() if hasattr(self, "buildStats") else None
        variables, constraints = lp.variables(), _constraints(lp)
        settings = self.optionsDict
        options = {
            "time_limit": self.timeLimit,
            "gap": settings.get("gapRel"),
            "absolute_gap": settings.get("gapAbs"),
            "threads": settings.get("threads"),
            "node_limit": settings.get("maxNodes"),
        }
        with contextlib.ExitStack() as stack:
            logs = [sys.stdout] if self.msg else []
            if settings.get("logPath"):
                logs.append(stack.enter_context(Path(settings["logPath"]).open("w", encoding="utf-8")))
            try:
                program = self._program(lp, variables, constraints)
                answer = program.solve(options | self.flags, lambda line: [print(line, end="", file=log, flush=True) for log in logs], self.keepFiles)
            except Error as error:
                raise pulp.PulpSolverError(str(error)) from error
        self.result = answer.result
        _assign(answer, program, variables, [constraint for _, constraint in constraints])
        if began is None:
            return _assign_status(lp, answer)
        status = _pulp.LpSolveStatus[_STATUSES[answer.result.status]]
        return self.buildStats(lp, status, answer.values is not None, start=began, best_bound=answer.result.bound)

    def _program(self, lp: Any, variables: list[Any], constraints: list[tuple[str, Any]]) -> Program:
        program = Program(maximize=lp.sense == pulp.LpMaximize)
        index = {variable.name: j for j, variable in enumerate(variables)}
        if len(index) < len(variables):
            raise Error("two variables have the same name")
        for variable in variables:
            start = variable.varValue if self.optionsDict.get("warmStart") else None
            integer = self.mip and variable.cat != pulp.LpContinuous
            program.columns.append(Column(variable.name, variable.lowBound, variable.upBound, integer, start=start))
        if lp.objective is not None:
            program.offset = lp.objective.constant
            for variable, cost in lp.objective.items():
                program.columns[index[variable.name]].cost = cost
        for name, constraint in constraints:
            terms = {index[variable.name]: coefficient for variable, coefficient in constraint.items()}
            program.rows.append(Row(name, constraint.getLb(), constraint.getUb(), terms))
        if self.mip:
            program.ordered_sets = [(kind, _indexed(weights, index)) for kind, weights in _ordered_sets(lp)]
        if self.blocks is not None:
            program.blocks = _rows_of(self.blocks, constraints)
        return program


def _constraints(lp: Any) -> list[tuple[str, Any]]:
    if callable(lp.constraints):
        return [(constraint.name or f"_C{i + 1}", constraint) for i, constraint in enumerate(lp.constraints())]
    return list(lp.constraints.items())


def _ordered_sets(lp: Any) -> list[tuple[int, dict[str, float]]]:
    if hasattr(lp, "has_sos"):
        model = lp.toDataclass() if lp.has_sos() else None
        return [(kind, weights) for kind in (1, 2) for weights in getattr(model, f"sos{kind}", [])]
    sets = [(kind, weights) for kind in (1, 2) for weights in getattr(lp, f"sos{kind}").values()]
    return [(kind, {variable.name: weight for variable, weight in weights.items()}) for kind, weights in sets]


def _indexed(weights: dict[str, float], index: dict[str, int]) -> dict[int, float]:
    for name in weights:
        if name not in index:
            raise Error(f"variable {name} is in an SOS constraint, but neither in the objective nor in another constraint")
    return {index[name]: weight for name, weight in weights.items()}


def _rows_of(blocks: list[list[Any]], constraints: list[tuple[str, Any]]) -> list[list[int]]:
    by_name = {name: i for i, (name, _) in enumerate(constraints)}
    by_identity = {id(constraint): i for i, (_, constraint) in enumerate(constraints)}

    def row(member: Any) -> int:
        name = member if isinstance(member, str) else member.name
        found = by_identity.get(id(member), by_name.get(name))
        if found is None:
            raise Error(f"a block has the constraint {name or member}, which is not the problem's")
        return found

    return [[row(member) for member in block] for block in blocks]


def _assign(answer: Answer, program: Program, variables: list[Any], constraints: list[Any]) -> None:
    for j, variable in enumerate(variables):
        _set(variable, "varValue", None if answer.values is None else answer.values[j])
        _set(variable, "dj", None if answer.reduced_costs is None else answer.reduced_costs[j])
    for i, constraint in enumerate(constraints):
        activity = None if answer.values is None else sum(a * answer.values[j] for j, a in program.rows[i].terms.items())
        _set(constraint, "slack", None if activity is None else -constraint.constant - activity)
        _set(constraint, "pi", None if answer.duals is None else answer.duals[i])


def _set(owner: object, name: str, value: float | None) -> None:
    """Leaves nothing of an earlier solve. Where PuLP 4 cannot go back to None, the value becomes NaN."""
    setattr(owner, name, value)
    if value is None and getattr(owner, name) is not None:
        setattr(owner, name, math.nan)


def _assign_status(lp: Any, answer: Answer) -> int:
    """PuLP 3 has no status for a limit or a missing proof. Only a proof is called Optimal, and sol_status tells whether there is a solution."""
    proofs = {"optimal": _pulp.LpStatusOptimal, "infeasible": _pulp.LpStatusInfeasible, "unbounded": _pulp.LpStatusUnbounded}
    status: int = proofs.get(answer.result.status, _pulp.LpStatusNotSolved)
    unproven = answer.result.status not in proofs and answer.values is not None
    lp.assignStatus(status, _pulp.LpSolutionIntegerFeasible if unproven else None)
    return status
