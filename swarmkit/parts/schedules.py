"""Coefficients that vary. Wherever a part takes a coefficient, it takes a number or a schedule."""

from typing import TypeAlias, cast

from attrs import field, frozen
from numpy.random import Generator

from swarmkit import _checks as checks
from swarmkit.core.protocols import Schedule
from swarmkit.core.state import State
from swarmkit.numerics.arrays import Floats

Coefficient: TypeAlias = float | Schedule


def coefficient(part: object, attribute: checks.Named, value: object) -> None:
    """An attrs validator for a `Coefficient`."""
    if isinstance(value, type) or not isinstance(value, Schedule):
        try:
            checks.number()(part, attribute, value)
        except TypeError:
            raise TypeError(
                f"{checks.field_name(part, attribute)} must be a number or a Schedule such as "
                f"Linear(0.9, 0.4), got {checks.shown(value)}"
            ) from None


def value_of(given: Coefficient, state: State, rng: Generator) -> float | Floats:
    """A coefficient's present value: a number, or an array that broadcasts to (n, d)."""
    if isinstance(given, float):
        return given
    return given.value(state, rng) if hasattr(given, "value") else float(cast(int, given))


@frozen
class Linear:
    """start + (end − start)·τ, where τ is the share of the budget that is spent.

    With a `period`, τ = k/period instead, where k counts iterations and starts again each period.
    """

    start: float = field(validator=checks.number())
    end: float = field(validator=checks.number())
    period: int | None = field(
        default=None, kw_only=True, validator=checks.optional(checks.integer())
    )

    def value(self, state: State, rng: Generator) -> float:
        period = self.period
        share = state.progress if period is None else state.iteration % period / period
        return self.start + (self.end - self.start) * share


@frozen
class RandomBetween:
    """A fresh draw from U(low, high) for each particle, or for each of its variables."""

    low: float = field(validator=checks.number())
    high: float = field(validator=checks.number())
    per_variable: bool = field(default=False, kw_only=True, validator=checks.flag)

    def __attrs_post_init__(self) -> None:
        checks.check_number("RandomBetween: high", self.high, self.low)

    def value(self, state: State, rng: Generator) -> Floats:
        shape = (len(state.swarm), state.n_variables if self.per_variable else 1)
        return rng.uniform(self.low, self.high, shape)
