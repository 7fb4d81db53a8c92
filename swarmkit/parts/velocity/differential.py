"""A velocity rule that takes its stride from the differences between personal bests."""

import numpy as np
from attrs import field, frozen
from numpy.random import Generator

from swarmkit import _checks as checks
from swarmkit.core.comparison import compare
from swarmkit.core.leaders import Leaders
from swarmkit.core.state import State
from swarmkit.numerics.arrays import Bools, Floats
from swarmkit.parts.schedules import Coefficient, coefficient, value_of
from swarmkit.parts.velocity.pull import personal_x

_MEANS, _DRAWN, _BESTS = "differential.means", "differential.drawn", "differential.bests"
_SCATTER = 0.1


@frozen(kw_only=True)
class Differential:
    """v ← (p − x) + m·[w·s·v + F·(g − p) + F·(pₐ − p_b)].

    A particle sets out from its personal best p, toward its leader g and along the difference of
    two random personal bests. s is 1 if its last move beat its best, and else 0. The mask m is 1
    for the variables whose random factor is below a rate C, and for the one with the least factor.

    Each particle draws its own F (Cauchy) and C (normal) around two means, which follow the draws
    that beat a personal best. So the swarm learns, among other things, whether to move one variable
    at a time or all together. After JADE (Zhang and Sanderson 2009), with inertia added.

    Attributes:
        w: The inertia of a particle that has just improved.
        stride: The first mean of F.
        rate: The first mean of C.
        adaptation: How far the means move toward one flight's successes; 0 keeps them fixed.
    """

    w: Coefficient = field(default=0.5, validator=coefficient)
    stride: float = field(default=0.5, validator=checks.number(0, 1, above=True))
    rate: float = field(default=0.3, validator=checks.probability)
    adaptation: float = field(default=0.2, validator=checks.probability)

    def n_factors(self, leaders: Leaders) -> int:
        return 1

    def velocity(self, state: State, leaders: Leaders, r: Floats, rng: Generator) -> Floats:
        swarm, p = state.swarm, personal_x(state, leaders)
        n = len(p)
        improved, stride, rate = self._learn(state)
        strides = stride + _SCATTER * rng.standard_cauchy(n)
        strides = np.where(strides > 0, np.minimum(strides, 1.0), stride)
        rates = np.minimum(np.maximum(rng.normal(rate, _SCATTER, n), 0.0), 1.0)
        state.memory[_DRAWN], state.kept[_BESTS] = np.array((strides, rates)), swarm.best

        a = rng.permutation(n)
        difference = p.take(a, 0) - p.take(a.take(np.arange(-1, n - 1)), 0)
        step = strides[:, None] * (leaders.x - p + difference)
        step += value_of(self.w, state, rng) * improved[:, None] * swarm.velocity
        moves = r[0] <= np.maximum(rates, r[0].min(1))[:, None]
        velocity: Floats = p - swarm.current.x + moves * step
        return velocity

    def _learn(self, state: State) -> tuple[Bools, float, float]:
        """Who has improved since the last flight, and the new means of F and C."""
        means, before = state.memory.get(_MEANS), state.kept.get(_BESTS)
        stride, rate = (self.stride, self.rate) if means is None else means.tolist()
        if before is None or len(before) != len(state.swarm):  # the rows no longer match
            return np.zeros(len(state.swarm), dtype=np.bool_), stride, rate
        improved = compare(state.swarm.current, before, state) > 0
        strides, rates = state.memory[_DRAWN].compress(improved, 1).tolist()
        if strides:
            # Short strides succeed more often; the Lehmer mean keeps them from taking over.
            stride += self.adaptation * (sum(f * f for f in strides) / sum(strides) - stride)
            rate += self.adaptation * (sum(rates) / len(rates) - rate)
            state.memory[_MEANS] = np.array((stride, rate))
        return improved, stride, rate
