"""Particles that jump instead of flying."""

import numpy as np
from attrs import evolve, field, frozen
from numpy.random import Generator

from swarmkit import _checks as checks
from swarmkit.core.leaders import Leaders
from swarmkit.core.state import State
from swarmkit.numerics.arrays import Bools, Floats
from swarmkit.parts.velocity.pull import personal_x


@frozen(kw_only=True)
class DifferentialJump:
    """With `probability`, x + scale·(g − p) in a share `rate` of the variables (Dai et al. 2015).

    The particle keeps its velocity.
    """

    probability: float = field(default=0.5, validator=checks.probability)
    scale: float = field(default=0.5, validator=checks.number())
    rate: float = field(default=0.5, validator=checks.probability)

    def relocate(
        self, state: State, leaders: Leaders, rng: Generator
    ) -> tuple[Bools, Floats, Floats]:
        x = state.swarm.current.x
        step = self.scale * (leaders.x - personal_x(state, leaders))
        jumped = x + np.where(rng.random(x.shape) < self.rate, step, 0.0)
        return rng.random(len(x)) < self.probability, jumped, state.swarm.velocity


@frozen(kw_only=True)
class StaleReset:
    """After `age` moves without a new personal best, start afresh from N((g − p)/2, |g − p|).

    The particle stops and forgets its best (Zapotecas Martínez and Coello Coello 2011). The mean
    pulls towards the origin; `midpoint` makes it (g + p)/2.
    """

    age: int = field(default=2, validator=checks.integer())
    midpoint: bool = field(default=False, validator=checks.flag)

    def relocate(
        self, state: State, leaders: Leaders, rng: Generator
    ) -> tuple[Bools, Floats, Floats]:
        swarm = state.swarm
        ages = np.resize(state.memory.get("reset.ages", np.zeros(1)), len(swarm)) + 1
        ages[(swarm.best.x == swarm.current.x).all(1)] = 0
        stale = ages >= self.age
        state.memory["reset.ages"] = ages
        # A best that counts as failed gives way to whatever comes next.
        forgotten = evolve(swarm.best, violation=np.where(stale, np.inf, swarm.best.violation))
        state.swarm = evolve(swarm, best=forgotten)
        g, p = leaders.x, swarm.best.x
        mean = (g + p) / 2 if self.midpoint else (g - p) / 2
        return stale, rng.normal(mean, np.abs(g - p)), np.zeros(p.shape)
