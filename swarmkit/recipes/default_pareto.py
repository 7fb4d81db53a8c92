"""swarmkit's own recipes for several objectives."""

from swarmkit.core.protocols import SizeRule
from swarmkit.engine.loop import SwarmLoop
from swarmkit.parts.sizes import LatticeSize
from swarmkit.recipes.cdls import pso_cdls
from swarmkit.recipes.pareto import smpso


def default_multi(*, size: int | SizeRule = 100) -> SwarmLoop:
    """What `minimize` runs for two or three objectives.

    Source: swarmkit's own.

    Suits: two or three objectives.

    Readings: none.
    """
    return smpso(size=size)


def default_many(*, size: int | SizeRule = LatticeSize()) -> SwarmLoop:
    """What `minimize` runs for four objectives or more.

    Source: swarmkit's own.

    Suits: many objectives.

    Readings: none.
    """
    return pso_cdls(size=size)
