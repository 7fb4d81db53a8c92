"""How a part compares solutions: feasibility first, then the loop's scalarizer or dominance."""

from swarmkit.core.comparison import (
    best_among,
    best_first,
    best_of,
    compare,
    front_numbers,
    least_violating,
    nondominated,
)

__all__ = [
    "best_among",
    "best_first",
    "best_of",
    "compare",
    "front_numbers",
    "least_violating",
    "nondominated",
]
