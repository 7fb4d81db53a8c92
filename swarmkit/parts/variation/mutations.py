"""Mutations. r is a draw from U(0, 1), and τ the share of the budget that is spent.

A `rate` is each variable's chance to mutate; None means one over the number of variables.
"""

from collections.abc import Iterable

import numpy as np
from attrs import field, frozen
from numpy.random import Generator

from swarmkit import _checks as checks
from swarmkit.core.protocols import Mutation
from swarmkit.core.state import State
from swarmkit.numerics.arrays import Bools, Floats
from swarmkit.numerics.kernel import kernel

_rate = checks.optional(checks.probability)


@frozen
class PolynomialMutation:
    """Deb's bounded polynomial mutation. A larger index `eta` gives smaller steps.

    With R the box's width, it adds R·([2r + (1 − 2r)·((u − x)/R)^(η+1)]^(1/(η+1)) − 1) if
    r ≤ 1/2, and the mirror image of that otherwise.
    """

    eta: float = field(default=20.0, validator=checks.number(0))
    rate: float | None = field(default=None, kw_only=True, validator=_rate)

    def mutate(self, x: Floats, state: State, rng: Generator) -> Floats:
        rate = 1 / state.n_variables if self.rate is None else float(self.rate)
        draws = rng.random(x.shape)
        return _polynomial(x.copy(), draws, rate, self.eta + 1.0, state.lower, state.upper)


@kernel
def _polynomial(
    x: Floats, draws: Floats, rate: float, power: float, lower: Floats, upper: Floats
) -> Floats:
    if x.shape[1] != len(lower):
        raise ValueError("a mutation needs points of shape (n, variables)")
    for i in range(len(x)):
        for j in range(x.shape[1]):
            if draws[i, j] >= rate or upper[j] == lower[j]:
                continue
            r, width = draws[i, j] / rate, upper[j] - lower[j]  # below the rate, it is uniform anew
            sign, room = (1.0, upper[j] - x[i, j]) if r <= 0.5 else (-1.0, x[i, j] - lower[j])
            r = 2 * min(r, 1 - r)
            step = (r + (1 - r) * (max(room, 0.0) / width) ** power) ** (1 / power) - 1
            x[i, j] = min(max(x[i, j] + sign * step * width, lower[j]), upper[j])
    return x


@frozen
class UniformMutation:
    """Add step·(r − 1/2), in the variable's own units (OMOPSO, as in jMetal)."""

    step: float = field(default=0.5, validator=checks.positive)
    rate: float | None = field(default=None, kw_only=True, validator=_rate)

    def mutate(self, x: Floats, state: State, rng: Generator) -> Floats:
        moved = x + self.step * (rng.random(x.shape) - 0.5)
        return np.where(_hits(x, self.rate, rng), moved.clip(state.lower, state.upper), x)


@frozen
class NonUniformMutation:
    """Go the share 1 − r^((1 − τ)^b) of the way to either bound (Michalewicz 1992)."""

    b: float = field(default=0.5, validator=checks.number(0))
    rate: float | None = field(default=None, kw_only=True, validator=_rate)

    def mutate(self, x: Floats, state: State, rng: Generator) -> Floats:
        hits, mutated = _hits(x, self.rate, rng), x.copy()
        columns = hits.nonzero()[1]
        side, r = rng.random((2, len(columns)))
        bound = np.where(side < 0.5, state.lower[columns], state.upper[columns])
        mutated[hits] += (bound - x[hits]) * (1 - r ** ((1 - state.progress) ** self.b))
        return mutated.clip(state.lower, state.upper)


@frozen(kw_only=True)
class RedrawMutation:
    """With chance q, redraw one variable uniformly within x ± q·reach·R, cut to the box.

    q = (1 − τ/until)^power fades to 0, and R is the box's width (Coello Coello et al. 2004). The
    defaults redraw one variable of every point anywhere in its range.
    """

    power: float = field(default=0.0, validator=checks.number(0))
    until: float = field(default=1.0, validator=checks.number(0, 1, above=True))
    reach: float = field(default=1.0, validator=checks.positive)

    def mutate(self, x: Floats, state: State, rng: Generator) -> Floats:
        if state.progress > self.until:
            return x
        chance, mutated = (1 - state.progress / self.until) ** self.power, x.copy()
        rows = np.flatnonzero(rng.random(len(x)) < chance)
        columns = rng.integers(state.n_variables, size=len(rows))
        radius = chance * self.reach * state.width[columns]
        low = np.maximum(x[rows, columns] - radius, state.lower[columns])
        high = np.minimum(x[rows, columns] + radius, state.upper[columns])
        mutated[rows, columns] = rng.uniform(low, high)
        return mutated


@frozen
class GaussianMutation:
    """Add sigma·R·N(0, 1) to one variable, where R is the box's width (Zhan et al. 2013)."""

    sigma: float = field(default=1.0, validator=checks.positive)

    def mutate(self, x: Floats, state: State, rng: Generator) -> Floats:
        columns, mutated = rng.integers(state.n_variables, size=len(x)), x.copy()
        mutated[np.arange(len(x)), columns] += rng.normal(0, self.sigma * state.width[columns])
        return mutated.clip(state.lower, state.upper)


@frozen
class ScalingMutation:
    """Multiply every variable by 1 + spread·r (Shen, Wang and Tao 2011, Fig. 3, step 7)."""

    spread: float = field(default=0.5, validator=checks.number())

    def mutate(self, x: Floats, state: State, rng: Generator) -> Floats:
        return np.clip(x * (1 + self.spread * rng.random(x.shape)), state.lower, state.upper)


def _as_mutations(mutations: Iterable[Mutation]) -> tuple[Mutation, ...]:
    return checks.check_several("MutationInTurn: mutations", mutations, Mutation)


@frozen
class MutationInTurn:
    """Of every `period` points, the first gets the first mutation, the second the second, and so
    on. The rest stay as they are."""

    mutations: tuple[Mutation, ...] = field(converter=_as_mutations)
    period: int = field(kw_only=True)

    def __attrs_post_init__(self) -> None:
        checks.check_integer("MutationInTurn: period", self.period, len(self.mutations))

    def mutate(self, x: Floats, state: State, rng: Generator) -> Floats:
        mutated = x.copy()
        for turn, mutation in enumerate(self.mutations[: len(x)]):
            mutated[turn :: self.period] = mutation.mutate(x[turn :: self.period], state, rng)
        return mutated


def _hits(x: Floats, rate: float | None, rng: Generator) -> Bools:
    return rng.random(x.shape) < (1 / x.shape[1] if rate is None else rate)
