"""Bridges to other libraries: their problems in swarmkit, and swarmkit in scipy."""

from swarmkit.adapters.foreign import as_problem, from_pygmo, from_pymoo
from swarmkit.adapters.scipy_bridge import scipy_method

__all__ = ["as_problem", "from_pygmo", "from_pymoo", "scipy_method"]
