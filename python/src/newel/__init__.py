"""Newel, an exact solver for mixed-integer programs with chain or block structure.

`newel.pulp` has its solver for PuLP, and `newel.pyomo` that for Pyomo.
"""

from newel._command import Error, Option, Result, Status

__all__ = ["Error", "Option", "Result", "Status"]
