"""Runs the command that the wheel carries."""

import dataclasses
import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

import highsbox

Status = Literal["optimal", "infeasible", "unbounded", "gap_limit", "time_limit", "node_limit", "memory_limit", "interrupted", "unproven"]

Option = str | float | bool | None
"""The value of one of the command's flags. None leaves the flag out."""


class Error(RuntimeError):
    """The command has failed, or the model has something that Newel cannot solve."""


@dataclasses.dataclass(frozen=True)
class Result:
    """The outcome of a solve, in the model's own sense. A value that does not exist is None."""

    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    method: str
    """The one that ran; of several, the one that gave the bound."""
    nodes: int
    conflict: list[str]
    """With explain=True, the constraints and bounds that make the model infeasible, by name."""
    log: str = dataclasses.field(repr=False)
    reason: str | None = None
    """Why the status is unproven."""
    folder: Path | None = None
    """Where the files of the solve are, if they were to be kept."""


def executable() -> Path:
    return Path(__file__).parent / "bin" / ("newel.exe" if sys.platform == "win32" else "newel")


def environment() -> dict[str, str]:
    """Returns this process's, with the path of HiGHS unless the user has set one."""
    library = {"win32": "bin/highs.dll", "darwin": "lib/libhighs.dylib"}.get(sys.platform, "lib/libhighs.so")
    return {**os.environ, "NEWEL_HIGHS_LIB": os.environ.get("NEWEL_HIGHS_LIB") or str(Path(highsbox.highs_dist_dir(), library))}


def flags(options: Mapping[str, Option]) -> list[str]:
    """Turns time_limit=5 into --time-limit=5."""
    return [f"--{name.replace('_', '-')}={spelled(name, value)}" for name, value in options.items() if value is not None]


def spelled(name: str, value: Option) -> str:
    if not isinstance(value, bool):
        return str(value)
    no, yes = ("off", "on") if name == "presolve" else ("false", "true")
    return yes if value else no


def parse_flags(text: str) -> dict[str, Option]:
    """Turns "time_limit=5 --method=bcp --explain" into options."""
    parts = (word.removeprefix("--").partition("=") for word in shlex.split(text))
    return {name.replace("-", "_"): value if equals else True for name, equals, value in parts}


def run(arguments: Iterable[str], show: Callable[[str], object]) -> tuple[dict[str, Any], str]:
    """Returns the command's JSON and its log, each line of which it shows at once.

    The first Ctrl-C ends the solve with what it has found. The second ends it with KeyboardInterrupt.
    """
    # In a group of its own the command gets no Ctrl-C but ours, in a terminal and in a notebook alike.
    # Should this process die, the command does too, at its next line of log.
    if sys.platform == "win32":
        group, interrupt = subprocess.CREATE_NEW_PROCESS_GROUP, signal.CTRL_BREAK_EVENT
    else:
        group, interrupt = 0, signal.SIGINT
    log: list[str] = []
    interrupted = False
    with tempfile.TemporaryFile() as output:
        with subprocess.Popen(
            [str(executable()), *arguments, "--json", "--quiet=false"],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment(),
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
            creationflags=group,
        ) as process:
            try:
                while process.returncode is None:
                    try:
                        for line in process.stderr or ():
                            log.append(line)
                            show(line)
                        process.wait()
                    except KeyboardInterrupt:
                        if interrupted:
                            raise
                        interrupted = True
                        process.send_signal(interrupt)
            finally:
                process.kill()
        if process.returncode != 0:
            raise KeyboardInterrupt if interrupted else failure(process.returncode, log)
        output.seek(0)
        for line in log:
            if line.startswith("warning: the start"):
                warnings.warn(line.removeprefix("warning: ").strip(), stacklevel=2)
        return json.load(output), "".join(log)


def failure(code: int, log: list[str]) -> Error:
    for number, line in enumerate(log):
        if line.startswith("newel: "):
            return Error("".join(log[number:]).removeprefix("newel: ").split("\nRun 'newel")[0].strip())
    return Error(f"the command ended with code {code}\n{''.join(log[-20:])}".strip())
