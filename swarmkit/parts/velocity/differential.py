"""A velocity rule that takes its stride from the differences between personal bests."""

import math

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

    Each particle draws its own F and C from Cauchy distributions. Their centres follow the draws
    that beat a personal best, so the swarm learns whether to move one variable at a time or all
    together. A particle that has just broken a constraint takes C = 1, since constraints seldom
    run along the axes. After JADE (Zhang and Sanderson 2009); the inertia, the Cauchy draw of C
    and the rule for constraints are swarmkit's.

    Attributes:
        w: The inertia of a particle that has just improved.
        stride: The first centre for F.
        rate: The first centre for C.
        adaptation: How far the centres move toward one flight's successes; 0 keeps them fixed.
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
        drawn = _SCATTER * rng.standard_cauchy((2, n))
        strides, rates = drawn[0], drawn[1]
        strides += stride
        rates += rate
        np.maximum(np.minimum(drawn, 1.0, out=drawn), 0.0, out=drawn)
        strides[strides == 0] = stride
        if np.count_nonzero(violation := swarm.current.violation):
            rates[(violation > 0) & (violation < np.inf)] = 1.0
        state.memory[_DRAWN], state.kept[_BESTS] = drawn, swarm.best

        shuffled = p.take(rng.permutation(n), 0)
        difference = shuffled - np.concatenate((shuffled[1:], shuffled[:1]))
        step = strides[:, None] * (leaders.x - p + difference)
        step += value_of(self.w, state, rng) * improved[:, None] * swarm.velocity
        moves = r[0] <= np.maximum(rates, r[0].min(1))[:, None]
        velocity: Floats = p - swarm.current.x + moves * step
        return velocity

    def _learn(self, state: State) -> tuple[Bools, float, float]:
        """Who has improved since the last flight, and the new centres for F and C."""
        means, before = state.memory.get(_MEANS), state.kept.get(_BESTS)
        stride, rate = (self.stride, self.rate) if means is None else means.tolist()
        if before is None or len(before) != len(state.swarm):  # the rows no longer match
            return np.zeros(len(state.swarm), dtype=np.bool_), stride, rate
        improved = compare(state.swarm.current, before, state) > 0
        strides, rates = state.memory[_DRAWN].compress(improved, 1).tolist()
        if strides:
            # Short strides succeed more often; the Lehmer mean keeps them from taking over.
            lehmer = math.fsum(each * each for each in strides) / math.fsum(strides)
            stride += self.adaptation * (lehmer - stride)
            rate += self.adaptation * (math.fsum(rates) / len(rates) - rate)
            state.memory[_MEANS] = np.array((stride, rate))
        return improved, stride, rate
