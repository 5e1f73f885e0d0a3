"""Writes a PuLP model, solves it with newel, and reads the values back."""
import json
import pathlib
import subprocess
import tempfile

import pulp


def solve(problem, *flags):
    """Solves the problem, gives its variables their values, and returns newel's result."""
    with tempfile.TemporaryDirectory() as folder:
        model, solution = pathlib.Path(folder, "model.mps"), pathlib.Path(folder, "model.sol")
        problem.writeMPS(model, with_objsense=True)
        command = ["newel", "solve", model, "--solution", solution, "--json", "--quiet", *flags]
        result = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        if result["objective"] is not None:
            values = dict(line.rsplit(maxsplit=1) for line in solution.read_text("utf-8").splitlines())
            for variable in problem.variables():
                variable.varValue = float(values.get(variable.name, 0))
    return result


if __name__ == "__main__":
    picnic = pulp.LpProblem("picnic", pulp.LpMaximize)
    bread = pulp.LpVariable("bread", 0, 5, "Integer")
    wine = pulp.LpVariable("wine", 0, 2, "Integer")
    picnic += 4 * bread + 9 * wine
    picnic += 2 * bread + 4 * wine <= 11
    status = solve(picnic, "--time-limit", "60")["status"]
    print(status, pulp.value(picnic.objective), bread.value(), wine.value())
