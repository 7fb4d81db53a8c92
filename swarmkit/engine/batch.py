"""The points of one step, from their proposal until all their results are in."""

import numpy as np
from attrs import define

from swarmkit.core.solutions import Solutions
from swarmkit.core.state import State
from swarmkit.numerics.arrays import Floats, Ints
from swarmkit.numerics.kernel import kernel
from swarmkit.numerics.scaling import comparable_scales


@define(eq=False)
class Batch:
    """Results come in any order and in pieces, so that an interruption loses none of them.

    Attributes:
        points: All that the step proposed.
        count: How many of them, from the first on, the budget covers.
        rows: The rows whose results are in, piece by piece; None for all at once.
        found: Those results, in the user's signs and with any NaNs.
    """

    points: Floats
    count: int
    rows: list[Ints | None]
    found: list[Solutions]

    def record(self, rows: Ints | None, found: Solutions) -> None:
        self.rows, self.found = [*self.rows, rows], [*self.found, found]

    def known(self) -> tuple[Ints, Solutions] | None:
        """The rows that have results, ascending, and those results."""
        if not self.found:
            return None
        rows = np.concatenate([np.arange(self.count) if r is None else r for r in self.rows])
        pieces = self.found
        while len(pieces) > 1:  # pairwise, since a pool may deliver thousands of single rows
            odd = pieces[-1:] if len(pieces) % 2 else []
            pieces = [a.join(b) for a, b in zip(pieces[::2], pieces[1::2], strict=False)] + odd
        return np.sort(rows), pieces[0].take(rows.argsort())

    def missing(self) -> Ints:
        """The rows that are still to be evaluated."""
        waiting = np.ones(self.count, dtype=np.bool_)
        for rows in self.rows:
            waiting[slice(None) if rows is None else rows] = False
        return waiting.nonzero()[0]

    def settle(self, state: State, rescale: bool) -> tuple[Solutions, int]:
        """Turn a complete batch into what parts see, and count its failures."""
        if len(self.rows) == 1 and self.rows[0] is None:
            found = self.found[0]
        else:
            known = self.known()
            assert known is not None
            found = known[1]
        if rescale and len(state.archive.violation) == 0:
            state.units = np.sign(state.units) * comparable_scales(found.f)
        f, violation, state.ideal, failures = minimised(
            found.f, found.violation, state.units, state.ideal
        )
        solutions = Solutions(found.x, f, violation, found.extras)
        if self.count < len(self.points):
            solutions = solutions.join(unevaluated(self.points[self.count :], state.n_objectives))
        elif not failures:
            return solutions, 0
        return _with_stand_ins(solutions, state), failures


def unevaluated(points: Floats, n_objectives: int) -> Solutions:
    """Points that count as failed."""
    count = len(points)
    return Solutions(points, np.full((count, n_objectives), np.nan), np.full(count, np.inf))


def _with_stand_ins(solutions: Solutions, state: State) -> Solutions:
    """Give failed rows the worst values around, so that no part has to cope with NaN."""
    failed = solutions.failed
    around = np.concatenate((solutions.f[~failed], state.swarm.current.f, state.archive.f))
    f = np.where(failed[:, None], around.max(0) if len(around) else 0.0, solutions.f)
    return Solutions(solutions.x, f, solutions.violation, solutions.extras)


@kernel
def minimised(
    f: Floats, violation: Floats, units: Floats, ideal: Floats
) -> tuple[Floats, Floats, Floats, int]:
    """Values to minimise, violations that are infinite for failures, the new ideal, the failures."""
    new_f, new_violation, new_ideal = np.empty(f.shape), np.empty(len(f)), ideal.copy()
    failures = 0
    for i in range(len(f)):
        sound = violation[i] < np.inf
        for k in range(f.shape[1]):
            new_f[i, k] = f[i, k] / units[k]
            sound &= abs(f[i, k]) < np.inf
        new_violation[i] = violation[i] if sound else np.inf
        failures += not sound
        for k in range(f.shape[1] if sound else 0):
            new_ideal[k] = min(new_ideal[k], new_f[i, k])
    return new_f, new_violation, new_ideal, failures
