"""A model in plain numbers, as PuLP's and Pyomo's are handed to the command.

In the files, column j is called xj and row i is called ri, so that no name of the user's can be misread.
"""

import dataclasses
import math
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from newel._command import Error, Option, Result, flags, run

INFINITY = 1e30


@dataclasses.dataclass
class Column:
    name: str
    lower: float | None
    upper: float | None
    integer: bool
    cost: float = 0
    start: float | None = None


@dataclasses.dataclass
class Row:
    name: str
    lower: float | None
    upper: float | None
    terms: dict[int, float]


@dataclasses.dataclass
class Answer:
    result: Result
    values: list[float] | None
    duals: list[float] | None
    reduced_costs: list[float] | None


def number(value: float | None, missing: float, where: str) -> str:
    if value is not None and math.isnan(value):
        raise Error(f"{where} has a NaN")
    return repr(float(min(max(missing if value is None else value, -INFINITY), INFINITY)))


@dataclasses.dataclass
class Program:
    maximize: bool = False
    offset: float = 0
    columns: list[Column] = dataclasses.field(default_factory=list)
    rows: list[Row] = dataclasses.field(default_factory=list)
    ordered_sets: list[tuple[int, dict[int, float]]] = dataclasses.field(default_factory=list)
    """The type of each SOS constraint, and the weights of its columns."""
    blocks: list[list[int]] | None = None

    def solve(self, options: Mapping[str, Option], show: Callable[[str], object], keep_files: bool = False) -> Answer:
        if not keep_files:
            with tempfile.TemporaryDirectory(prefix="newel-") as folder:
                return self.solve_in(folder, options, show)
        folder = tempfile.mkdtemp(prefix="newel-")
        show(f"the files are kept in {folder}\n")
        answer = self.solve_in(folder, options, show)
        answer.result = dataclasses.replace(answer.result, folder=Path(folder))
        return answer

    def solve_in(self, folder: str, options: Mapping[str, Option], show: Callable[[str], object]) -> Answer:
        files = {"model.mps": self.mps()}
        arguments = ["solve", f"{folder}/model.mps", *flags(options), f"--solution={folder}/best.sol"]
        if any(column.start is not None for column in self.columns):
            files["start.mst"] = self.start()
            arguments.append(f"--start={folder}/start.mst")
        if self.blocks is not None:
            files["blocks.dec"] = self.dec(self.blocks)
            arguments.append(f"--dec={folder}/blocks.dec")
        for name, lines in files.items():
            with Path(folder, name).open("w", encoding="ascii") as file:
                file.writelines(line + "\n" for line in lines)
        try:
            output, log = run(arguments, lambda line: None if "best.sol was not written" in line else show(line))
        except Error as error:
            raise Error(self.in_own_names(str(error).replace(f"{folder}/", ""))) from None
        answer = self.answer(output, log, Path(folder, "best.sol"))
        if answer.result.status == "unproven":
            warnings.warn(f"the solve has ended without a proof: {answer.result.reason or 'no reason is given'}", stacklevel=2)
        return answer

    def mps(self) -> Iterator[str]:
        # A row is an equation, or has one side and perhaps a range.
        sides = [self.sides(i) for i in range(len(self.rows))]
        yield from ("NAME model", "OBJSENSE", " MAX" if self.maximize else " MIN", "ROWS", " N objective")
        yield from (f" {kind} r{i}" for i, (kind, _, _) in enumerate(sides))
        entries: list[list[str]] = [[] for _ in self.columns]
        for i, row in enumerate(self.rows):
            for j, coefficient in row.terms.items():
                entries[j].append(f"r{i} {number(coefficient, 0, row.name)}")
        yield "COLUMNS"
        for j, column in enumerate(self.columns):
            if column.integer:
                yield " marker 'MARKER' 'INTORG'"
            yield f" x{j} objective {number(column.cost, 0, 'the objective')}"
            yield from (f" x{j} {entry}" for entry in entries[j])
            if column.integer:
                yield " marker 'MARKER' 'INTEND'"
        yield "RHS"
        if self.offset:
            yield f" rhs objective {number(-self.offset, 0, 'the objective')}"
        yield from (f" rhs r{i} {side}" for i, (_, side, _) in enumerate(sides))
        yield "RANGES"
        yield from (f" range r{i} {width!r}" for i, (_, _, width) in enumerate(sides) if width)
        yield "BOUNDS"
        for j, column in enumerate(self.columns):
            yield f" LO bound x{j} {number(column.lower, -INFINITY, column.name)}"
            yield f" UP bound x{j} {number(column.upper, INFINITY, column.name)}"
        yield "SOS"
        for k, (kind, weights) in enumerate(self.ordered_sets):
            yield f" S{kind} SOS s{k} 1"
            yield from (f" x{j} {number(weight, 0, 'an SOS constraint')}" for j, weight in weights.items())
        yield "ENDATA"

    def sides(self, i: int) -> tuple[str, str, float]:
        """Returns a row's type, right-hand side and range."""
        row = self.rows[i]
        lower, upper = float(number(row.lower, -INFINITY, row.name)), float(number(row.upper, INFINITY, row.name))
        if lower > upper:
            raise Error(f"constraint {row.name} has its lower bound {lower} above its upper bound {upper}")
        if lower == upper:
            return "E", repr(lower), 0
        # The far side of a range is rounded, so it is the one of the greater size.
        width = upper - lower if max(-lower, upper) < INFINITY else 0
        return ("G", repr(lower), width) if abs(lower) < abs(upper) else ("L", repr(upper), width)

    def start(self) -> Iterator[str]:
        return (f"x{j} {number(column.start, 0, column.name)}" for j, column in enumerate(self.columns) if column.start is not None)

    def dec(self, blocks: list[list[int]]) -> Iterator[str]:
        yield f"NBLOCKS {len(blocks)}"
        for k, rows in enumerate(blocks):
            yield f"BLOCK {k + 1}"
            yield from (f"r{i}" for i in rows)
        listed = {i for rows in blocks for i in rows}
        yield "MASTERCONSS"
        yield from (f"r{i}" for i in range(len(self.rows)) if i not in listed)

    def in_own_names(self, text: str) -> str:
        def own(match: re.Match[str]) -> str:
            owners: list[Column] | list[Row] = self.columns if match[1] == "x" else self.rows
            return owners[int(match[2])].name if int(match[2]) < len(owners) else match[0]

        return re.sub(r"\b([xr])(\d+)(?![\d.])", own, text)

    def answer(self, output: dict[str, Any], log: str, solution: Path) -> Answer:
        members = output.get("conflict", {}).get("members", [])
        conflict = [self.in_own_names(member["name" if member["kind"] == "row" else "text"]) for member in members]
        facts = {name: output[name] for name in ("status", "objective", "bound", "gap", "seconds", "method")}
        reason = self.in_own_names(output["reason"]) if output.get("reason") else None
        answer = Answer(Result(**facts, nodes=output["stats"]["nodes"], conflict=conflict, log=log, reason=reason), None, None, None)
        if output["objective"] is not None:
            answer.values = [0.0] * len(self.columns)
            for line in solution.read_text("ascii").splitlines()[1:]:
                name, value = line.split()
                answer.values[int(name[1:])] = float(value)
        if "duals" in output:
            answer.duals = [float(row["dual"]) for row in output["duals"]["rows"][: len(self.rows)]]
            answer.reduced_costs = [float(v["reduced_cost"]) for v in output["duals"]["variables"][: len(self.columns)]]
        return answer
