"""Survival by what each solution adds to the hypervolume."""

import numpy as np
from attrs import field, frozen
from numpy.random import Generator

from swarmkit import _checks as checks
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import State
from swarmkit.numerics.arrays import Floats, Ints
from swarmkit.numerics.dominance import is_nondominated, pareto_ranks
from swarmkit.numerics.ray_volume import by_contribution
from swarmkit.numerics.scaling import scaled, span_of, unit_length
from swarmkit.parts.survival.feasibility import feasible_first


@frozen(kw_only=True)
class HypervolumeSurvival:
    """Whole fronts; from the last, remove the one that adds least hypervolume until the rest fit.

    This is the rule of SMS-EMOA (Beume, Naujoks and Emmerich 2007), with the volume estimated along
    fixed rays from the ideal point, so that its cost grows only linearly with the objectives. A
    solution that repeats another's objectives comes after all that do not.

    Attributes:
        margin: How far the reference point lies beyond the front, as a share of its range.
        rays: How many rays there are for each survivor.
        trade_off: Fronts are those of f′ + trade_off·mean(f′), where f′ is scaled by the
            non-dominated range (α-dominance, Ikeda et al. 2001). So a negligible gain in one
            objective does not excuse a great loss in another. 0 gives Pareto dominance.
        extremes: Whether the solution at the least angle to each axis is kept, whatever it adds.
    """

    margin: float = field(default=0.3, validator=checks.positive)
    rays: int = field(default=10, validator=checks.integer())
    trade_off: float = field(default=1e-3, validator=checks.number(0, 1))
    extremes: bool = field(default=True, validator=checks.flag)

    def check(self, state: State) -> None:
        what = f"HypervolumeSurvival with {self.rays:,} rays for each of {state.size:,} survivors"
        checks.check_fits(what, self.rays * state.size, state.n_objectives)

    def survivors(self, candidates: Solutions, count: int, state: State, rng: Generator) -> Ints:
        def choose(f: Floats) -> Ints:
            f = f / 2  # so that differences cannot overflow
            fronts = self._fronts(f)
            order = fronts.argsort(kind="stable")
            cut = fronts[order[count - 1]]
            kept, last = order[: np.count_nonzero(fronts < cut)], np.flatnonzero(fronts == cut)
            unit = scaled(f.take(last, 0))
            ends = unit_length(unit).argmax(0) if self.extremes else last[:0]
            n_rays = self.rays * count
            rows = by_contribution(unit / (1 + self.margin), count - len(kept), n_rays, ends)
            return np.concatenate((kept, last[rows]))

        return feasible_first(candidates, count, choose)

    def _fronts(self, f: Floats) -> Ints:
        if self.trade_off and f.shape[1] > 1:
            low = f.min(0)
            span = f[is_nondominated(f)].max(0) - low
            with np.errstate(over="ignore"):
                f = np.minimum((f - low) / np.where(span > 0, span, span_of(f, low)), 1e100)
            f += self.trade_off * f.mean(1, keepdims=True)
        fronts, order = pareto_ranks(f), np.lexsort(f.T)
        in_order = f.take(order, 0)
        fronts[order[1:][(in_order[1:] == in_order[:-1]).all(1)]] += len(f)
        return fronts
