"""Make proposed points fit to be evaluated: finite, inside the box, repaired."""

from collections.abc import Callable

import numpy as np

from swarmkit._checks import shown
from swarmkit.core.errors import EvaluationError, OutputError
from swarmkit.core.problem import Points
from swarmkit.core.space import Box
from swarmkit.core.state import State
from swarmkit.numerics.arrays import Floats
from swarmkit.numerics.kernel import kernel

_REPAIR_ROUNDS = 200


def read_starts(x0: Points, space: Box) -> Floats:
    """Check the user's starting points and put them in the swarm's coordinates."""
    points = space.encode("x0", x0)
    outside = ~((space.lower <= points) & (points <= space.upper))
    if outside.any():
        row, column = np.argwhere(outside)[0]
        raise ValueError(
            f"x0 must lie within the bounds, but {space.names[column]} of point {row} does not: "
            f"got {shown(x0)}"
        )
    return points


def uniform_points(count: int, state: State, rng: np.random.Generator) -> Floats:
    """Points drawn uniformly from the box."""
    return state.lower + state.width * rng.random((count, state.n_variables))


def inside_box(proposed: Floats, step: object, state: State) -> Floats:
    """What a step proposed, clipped to the box. A malformed proposal is the step's error."""
    points = np.ascontiguousarray(proposed, dtype=np.float64)
    if points.ndim != 2 or points.shape[1] != len(state.lower):
        raise ValueError(
            f"{type(step).__name__} must propose points of shape (k, {state.n_variables}), "
            f"got shape {points.shape}"
        )
    if _all_inside(points, state.lower, state.upper):
        return points
    if np.isnan(points).any():
        raise ValueError(f"{type(step).__name__} must propose numbers, got NaN from {step}")
    return np.clip(points, state.lower, state.upper)


def repaired(
    points: Floats, repair: Callable[[object], object], space: Box, state: State
) -> Floats:
    """Repair each point until it is also inside the box.

    One that the repair moves outside is clipped and repaired again. One that it turns into NaN,
    such as weights that are all 0 divided by their sum, is drawn anew.
    """
    mended, slack = np.empty_like(points), 1e-12 * state.width
    for row, point in enumerate(points):
        for _ in range(_REPAIR_ROUNDS):
            raw = _repair_once(point, repair, space)
            point = np.clip(raw, state.lower, state.upper)
            if not np.isfinite(raw).all():
                point = uniform_points(1, state, state.rng)[0]
            elif (np.abs(raw - point) <= slack).all():
                break
        else:
            raise OutputError(
                f"repair must return a finite point within the bounds, got {shown(raw)} even "
                f"after {_REPAIR_ROUNDS} rounds of clipping and repairing"
            )
        mended[row] = point
    return mended


def _repair_once(point: Floats, repair: Callable[[object], object], space: Box) -> Floats:
    try:
        with np.errstate(divide="ignore", invalid="ignore"):
            mended = repair(space.each(point[None])[0])
    except Exception as cause:
        given = space.each(point[None])[0]
        error = EvaluationError(f"repair raised {cause!r} at {given!r}")
        error.points = (given,)
        raise error from cause
    try:
        (encoded,) = space.encode("what repair returns", mended)
    except (TypeError, ValueError) as cause:
        raise OutputError(f"repair must return one point: {cause}") from None
    return np.asarray(encoded)


@kernel
def _all_inside(points: Floats, lower: Floats, upper: Floats) -> bool:
    outside = 0
    for i in range(len(points)):
        for j in range(points.shape[1]):
            outside += not ((lower[j] <= points[i, j]) & (points[i, j] <= upper[j]))
    return outside == 0
