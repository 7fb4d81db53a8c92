"""swarmkit's own recipe for one objective."""

from swarmkit.engine.loop import SwarmLoop
from swarmkit.recipes.classic import pso


def default_single(*, size: int = 40) -> SwarmLoop:
    """What `minimize` runs for one objective.

    Source: swarmkit's own.

    Suits: one objective.

    Readings: none.
    """
    return pso(size=size)
