"""Writes one small model with PuLP, Pyomo and GLPK. Needs those three; run it in this folder."""

import subprocess

import pulp
import pyomo.environ as pe


def rows(x, n, f, b):
    return {
        "room": 3 * x[0] + 4 * x[1] + 2 * n + 5 * b <= 17,
        "need": x[0] + n - f >= 2,
        "tie": f + 2 * x[1] - n == -1.5,
    }


def cost(x, n, f, b):
    return -4 * x[0] - 3 * x[1] - 2.5 * n + f - 6 * b


problem = pulp.LpProblem("sample", pulp.LpMinimize)
parts = (
    [pulp.LpVariable(f"x({k})", 0, 2.5) for k in range(2)],
    pulp.LpVariable("n", -1, None, "Integer"),
    pulp.LpVariable("f"),
    pulp.LpVariable("open", cat="Binary"),
)
problem += cost(*parts)
for name, row in rows(*parts).items():
    problem += row, name
problem.writeLP("pulp-model.lp")
problem.writeMPS("pulp-model.mps")

m = pe.ConcreteModel()
m.x = pe.Var(range(2), bounds=(0, 2.5))
m.n, m.f, m.b = pe.Var(domain=pe.Integers, bounds=(-1, None)), pe.Var(), pe.Var(domain=pe.Binary)
parts = m.x, m.n, m.f, m.b
m.cost = pe.Objective(expr=cost(*parts))
for name, row in rows(*parts).items():
    m.add_component(name, pe.Constraint(expr=row))
m.slack = pe.Constraint(expr=(-50, m.f + m.n, 50))
for name in ("pyomo-model.lp", "pyomo-model.mps"):
    m.write(name, io_options={"symbolic_solver_labels": True})

subprocess.run(
    ["glpsol", "--check", "--lp", "pulp-model.lp", "--wlp", "glpk-model.lp", "--wmps", "glpk-fixed.mps", "--wfreemps", "glpk-free.mps"],
    check=True,
)
