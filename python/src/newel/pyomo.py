"""Newel as a solver for Pyomo. Importing this module makes `SolverFactory("newel")` work."""

import contextlib
import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.dae import DerivativeVar, Integral
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn

from newel._command import Error, Option, Result, executable, parse_flags
from newel._program import Answer, Column, Program, Row

__all__ = ["Newel"]

_ENDINGS = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
    "gap_limit": (SolverStatus.ok, TerminationCondition.feasible),
    "time_limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "node_limit": (SolverStatus.aborted, TerminationCondition.maxEvaluations),
    "memory_limit": (SolverStatus.aborted, TerminationCondition.resourceInterrupt),
    "interrupted": (SolverStatus.aborted, TerminationCondition.userInterrupt),
    "unproven": (SolverStatus.warning, TerminationCondition.other),
}

# Of the components that can be switched off, any other would state something that Newel does not see.
_UNDERSTOOD = {pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix}
# These state something though they cannot be switched off. A discretization turns them into variables and expressions.
_CONTINUOUS = {DerivativeVar, Integral}

# Keywords of Pyomo's other solvers that change only how a file is written or a process is run.
_WITHOUT_EFFECT = {
    "file_determinism",
    "io_options",
    "output_fixed_variable_bounds",
    "report_timing",
    "skip_trivial_constraints",
    "symbolic_solver_labels",
    "use_signal_handling",
}


class Newel:
    """Solves a Pyomo model. `options` has flags of `newel solve`, such as {"method": "bcp", "gap": 0.01}."""

    name = "newel"

    def __init__(self, options: Mapping[str, Option] | None = None, *, solver_io: str | None = None) -> None:
        """There is one way to the command, whatever solver_io says."""
        self.options = Bunch(**(options or {}))
        self.result: Result | None = None
        """The outcome of the last solve, with its method, its conflict and its log."""

    def __enter__(self) -> "Newel":
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def available(self, exception_flag: bool = False) -> bool:
        if exception_flag and not executable().is_file():
            raise Error(f"the command is missing from {executable()}")
        return executable().is_file()

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def set_options(self, options: str | Mapping[str, Option]) -> None:
        """Adds to the options, also from a text such as "method=bcp gap=0.01"."""
        self.options.update(parse_flags(options) if isinstance(options, str) else options)

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        logfile: str | None = None,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        options: Mapping[str, Option] | None = None,
        options_string: str = "",
        suffixes: Iterable[str] = (),
        keepfiles: bool = False,
        blocks: Iterable[Any] | None = None,
        **others: object,
    ) -> SolverResults:
        """Solves a model or one of its blocks. Fills the import suffixes `dual` and `rc` too, if the model has them.

        Each member of `blocks` is a constraint, an indexed constraint, a Pyomo block, or a list of those.
        Messages always have the model's own names, whatever symbolic_solver_labels says.
        """
        for keyword in others.keys() - _WITHOUT_EFFECT:
            raise TypeError(f"solve() got an unexpected keyword argument {keyword!r}; a flag of Newel's goes into options")
        translation = _Translation(model, warmstart)
        if blocks is not None:
            translation.program.blocks = [translation.rows_of(block) for block in blocks]
        imports = {suffix.local_name for suffix in model.component_objects(pyo.Suffix, active=True, descend_into=False) if suffix.import_enabled()}
        flags: dict[str, Option] = {"duals": True} if (imports | set(suffixes)) & {"dual", "rc"} else {}
        flags |= {**self.options, **(options or {}), **parse_flags(options_string)}
        if timelimit is not None:
            flags["time_limit"] = timelimit
        with contextlib.ExitStack() as stack:
            logs = [sys.stdout] if tee else []
            if logfile:
                logs.append(stack.enter_context(Path(logfile).open("w", encoding="utf-8")))
            answer = translation.program.solve(flags, lambda line: [print(line, end="", file=log, flush=True) for log in logs], keepfiles)
        self.result = answer.result
        results = translation.results(answer)
        if not hasattr(model, "solutions"):
            model.solutions = ModelSolutions(model)  # a block gets one when it is first solved, as with Pyomo's own solvers
        if load_solutions and answer.values is not None:
            model.solutions.load_from(results)
            results.solution.clear()
        return results


pyo.SolverFactory.register("newel", doc="Newel, an exact solver for models with chain or block structure")(Newel)


class _Translation:
    """A model as a program, and the way back."""

    def __init__(self, model: Any, warmstart: bool) -> None:
        _check_components(model)
        self.model, self.warmstart, self.program = model, warmstart, Program()
        self.columns, self.rows = ComponentMap(), ComponentMap()
        self.objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(self.objectives) > 1:
            raise Error("the model has several active objectives")
        for objective in self.objectives:
            costs, self.program.offset = self.linear(objective.expr, objective.name)
            self.program.maximize = objective.sense == pyo.maximize
            for j, cost in costs.items():
                self.program.columns[j].cost = cost
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            terms, constant = self.linear(constraint.body, constraint.name)
            lower, upper = (None if side is None else side - constant for side in (constraint.lb, constraint.ub))
            self.rows[constraint] = len(self.program.rows)
            self.program.rows.append(Row(constraint.name, lower, upper, terms))
        for sos in model.component_data_objects(pyo.SOSConstraint, active=True):
            if sos.level not in (1, 2):
                raise Error(f"{sos.name} is an SOS constraint of type {sos.level}, and Newel takes 1 and 2")
            self.program.ordered_sets.append((sos.level, {self.column(variable): pyo.value(weight) for variable, weight in sos.get_items()}))

    def linear(self, expression: Any, owner: str) -> tuple[dict[int, float], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise Error(f"{owner} is not linear")
        return {self.column(v): a for v, a in zip(form.linear_vars, form.linear_coefs, strict=True)}, form.constant

    def column(self, variable: Any) -> int:
        if variable not in self.columns:
            if not variable.is_integer() and not variable.is_continuous():
                raise Error(f"the domain of {variable.name} is neither an interval nor the integers in one")
            lower, upper = (variable.value, variable.value) if variable.fixed else variable.bounds
            self.columns[variable] = len(self.program.columns)
            start = variable.value if self.warmstart else None
            self.program.columns.append(Column(variable.name, lower, upper, variable.is_integer(), start=start))
        index: int = self.columns[variable]
        return index

    def rows_of(self, block: Any) -> list[int]:
        rows = []
        for constraint in _constraints_in(block):
            if constraint not in self.rows:
                raise Error(f"a block has {constraint.name}, which is no constraint of the model")
            rows.append(self.rows[constraint])
        return rows

    def results(self, answer: Answer) -> SolverResults:
        result, results = answer.result, SolverResults()
        solver, problem = results.solver, results.problem
        solver.name, solver.wallclock_time = "newel", result.seconds
        solver.status, solver.termination_condition = _ENDINGS[result.status]
        solver.termination_message = f"{result.status}, by {result.method}" + (f": {result.reason}" if result.reason else "")
        solver.message = solver.termination_message
        problem.name, problem.sense = self.model.name, pyo.maximize if self.program.maximize else pyo.minimize
        problem.number_of_variables, problem.number_of_constraints = len(self.columns), len(self.rows)
        lower, upper = (result.objective, result.bound) if self.program.maximize else (result.bound, result.objective)
        problem.lower_bound = -math.inf if lower is None else lower
        problem.upper_bound = math.inf if upper is None else upper
        if answer.values is not None:
            self.add_solution(results, answer, answer.values)
        return results

    def add_solution(self, results: SolverResults, answer: Answer, values: list[float]) -> None:
        solution, symbols = Solution(), SymbolMap()
        solution.status = SolutionStatus.optimal if answer.result.status == "optimal" else SolutionStatus.feasible
        solution.gap = answer.result.gap
        for variable, j in self.columns.items():
            symbols.addSymbol(variable, f"x{j}")
            solution.variable[f"x{j}"] = {"Value": values[j]} | ({} if answer.reduced_costs is None else {"Rc": answer.reduced_costs[j]})
        for constraint, i in self.rows.items():
            if answer.duals is not None:
                symbols.addSymbol(constraint, f"r{i}")
                solution.constraint[f"r{i}"] = {"Dual": answer.duals[i]}
        for objective in self.objectives:
            symbols.addSymbol(objective, "objective")
            solution.objective["objective"] = {"Value": answer.result.objective}
        results.solution.insert(solution)
        results._smap = symbols  # where model.solutions.load_from looks for them


def _check_components(model: Any) -> None:
    if not isinstance(model, BlockData) or not model.parent_component().is_constructed():
        raise Error("Newel takes a ConcreteModel, an instance of an AbstractModel, or a single block of either")
    for kind in model.collect_ctypes(active=True) - _UNDERSTOOD:
        if kind in _CONTINUOUS or issubclass(kind, ActiveComponent):
            for component in model.component_data_objects(kind, active=True):
                raise Error(f"{component.name} is a {kind.__name__}, which Newel cannot solve: transform the model first")


def _constraints_in(member: Any) -> Iterator[Any]:
    kind = getattr(member, "ctype", None)
    if isinstance(member, str) or (kind is None and not isinstance(member, Iterable)) or kind not in (None, pyo.Block, pyo.Constraint):
        raise Error(f"a block has {member}, which is no constraint of the model")
    if kind is None:
        for part in member:
            yield from _constraints_in(part)
    elif member.is_indexed():
        yield from _constraints_in(list(member.values()))
    elif kind is pyo.Block:
        yield from member.component_data_objects(pyo.Constraint, active=True)
    elif member.active:
        yield member
