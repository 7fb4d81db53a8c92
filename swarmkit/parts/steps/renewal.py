"""Steps that keep a swarm worth its evaluations: fewer particles, or new ones."""

import numpy as np
from attrs import field, frozen
from numpy.random import Generator

from swarmkit import _checks as checks
from swarmkit.core.comparison import front_numbers
from swarmkit.core.protocols import Step
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import State
from swarmkit.numerics.arrays import Floats
from swarmkit.parts.steps.launch import Launch

_FIRST_SIZE = "shrink.first_size"


@frozen(kw_only=True)
class Shrink:
    """Drop the particles with the worst personal bests, so that `to` are left at the end.

    The size falls linearly with the budget spent (L-SHADE, Tanabe and Fukunaga 2014), a tenth of
    the swarm at a time. It evaluates nothing.
    """

    to: int = field(default=10, validator=checks.integer())

    def propose(self, state: State, rng: Generator) -> Floats:
        if _FIRST_SIZE not in state.memory:
            state.memory[_FIRST_SIZE] = np.array([state.size], dtype=np.float64)
        first = state.memory[_FIRST_SIZE].item()
        size = round(first + (self.to - first) * state.progress)
        if size <= 0.9 * state.size:
            order = front_numbers(state.swarm.best).argsort(kind="stable")
            state.size, state.swarm = size, state.swarm.take(np.sort(order[:size]))
        return np.empty((0, state.n_variables))

    def accept(self, state: State, solutions: Solutions, rng: Generator) -> Solutions:
        return solutions


@frozen(kw_only=True)
class RestartWhenLevel:
    """Launch a new swarm once all personal bests are equally good: it has converged or is lost.

    The archive keeps what the old swarm found.

    Attributes:
        launch: Makes the new swarm.
        tolerance: The relative difference within which two values count as equal.
        period: It looks once in so many iterations.
    """

    launch: Step = field(default=Launch(), validator=checks.instance(Step))
    tolerance: float = field(default=1e-12, validator=checks.number(0))
    period: int = field(default=20, validator=checks.integer())

    def propose(self, state: State, rng: Generator) -> Floats:
        if (state.iteration + 1) % self.period == 0:
            best = state.swarm.best
            values = np.column_stack((best.f, best.violation))
            low, high = values.min(0), values.max(0)
            if not best.failed.any() and (high / 2 - low / 2 <= self.tolerance * abs(low)).all():
                return self.launch.propose(state, rng)
        return np.empty((0, state.n_variables))

    def accept(self, state: State, solutions: Solutions, rng: Generator) -> Solutions:
        return self.launch.accept(state, solutions, rng)
