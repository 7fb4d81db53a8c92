"""The transitions of the WFG toolkit (Huband, Hingston, Barone and While 2006).

Each takes the variables scaled to [0, 1], k position variables first, and returns the M − 1
positions on the shape and the distance from it.
"""

import math
from collections.abc import Callable

import numpy as np

from swarmkit.numerics.arrays import Floats
from swarmkit.numerics.kernel import kernel

OPTIMUM = 0.35
# Highest power first. Up to π/2, the next term is below 1e-17.
_SINE_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(10, -1, -1))


def wfg1(y: Floats, k: int, m: int) -> tuple[Floats, Floats]:
    """A flat region and a strong polynomial bias."""
    shifted = _linear(y[:, k:])
    # The power below would turn a rounding error of 1e-16 into 0.48.
    shifted[shifted < 1e-15] = 0
    flat = np.interp(shifted, [0, 0.75, 0.85, 1], [0, 0.8, 0.8, 1])
    weights = np.arange(1.0, y.shape[1] + 1)[None]
    weighted = weights * np.column_stack((y[:, :k], flat)) ** 0.02
    position, distance = _reduce(_mean, weighted[:, :k], weighted[:, k:], m)
    position_weight, distance_weight = _reduce(_mean, weights[:, :k], weights[:, k:], m)
    return position / position_weight, distance / distance_weight


def wfg2(y: Floats, k: int, m: int) -> tuple[Floats, Floats]:
    """Distance variables coupled in pairs."""
    shifted = _linear(y[:, k:])
    one, other = shifted[:, ::2], shifted[:, 1::2]
    return _reduce(_mean, y[:, :k], (one + other + 2 * np.abs(one - other)) / 3, m)


def wfg3(y: Floats, k: int, m: int) -> tuple[Floats, Floats]:
    """WFG2's, with all positions but the first drawn to ½ as the distance vanishes."""
    position, distance = wfg2(y, k, m)
    position[:, 1:] = distance[:, None] * (position[:, 1:] - 0.5) + 0.5
    return position, distance


def wfg4(y: Floats, k: int, m: int) -> tuple[Floats, Floats]:
    """Many local minima."""
    shifted = _multimodal(y, hill=10)
    return _reduce(_mean, shifted[:, :k], shifted[:, k:], m)


def wfg5(y: Floats, k: int, m: int) -> tuple[Floats, Floats]:
    """Deceptive minima on the bounds."""
    shifted = _deceptive(y)
    return _reduce(_mean, shifted[:, :k], shifted[:, k:], m)


def wfg6(y: Floats, k: int, m: int) -> tuple[Floats, Floats]:
    """Variables coupled within each group."""
    return _reduce(_coupled, y[:, :k], _linear(y[:, k:]), m)


def wfg7(y: Floats, k: int, m: int) -> tuple[Floats, Floats]:
    """Position variables biased by all later variables."""
    return _reduce(_mean, _biased(y[:, :k], _later_means(y)[:, :k]), _linear(y[:, k:]), m)


def wfg8(y: Floats, k: int, m: int) -> tuple[Floats, Floats]:
    """Distance variables biased by all earlier variables, as those were given."""
    earlier = y.cumsum(1)[:, k - 1 : -1] / np.arange(k, y.shape[1])
    return _reduce(_mean, y[:, :k], _linear(_biased(y[:, k:], earlier)), m)


def wfg9(y: Floats, k: int, m: int) -> tuple[Floats, Floats]:
    """Biased, deceptive, multimodal and coupled."""
    biased = np.column_stack((_biased(y[:, :-1], _later_means(y)), y[:, -1]))
    return _reduce(_coupled, _deceptive(biased[:, :k]), _multimodal(biased[:, k:], hill=95), m)


def wfg9_optimum(n_distance: int) -> Floats:
    """The distance variables that WFG9's bias takes to 0.35, worked out from the last one."""
    values, total = [OPTIMUM], OPTIMUM
    for count in range(1, n_distance):
        values.append(OPTIMUM ** (1 / (0.02 + 1.96 * total / count)))
        total += values[-1]
    return np.array(values[::-1])


def _linear(y: Floats) -> Floats:
    return np.maximum((OPTIMUM - y) / OPTIMUM, (y - OPTIMUM) / (1 - OPTIMUM))


def _multimodal(y: Floats, hill: float) -> Floats:
    return _hills(_linear(y).ravel(), float(hill)).reshape(y.shape)


@kernel
def _hills(shifted: Floats, hill: float) -> Floats:
    """(1 − cos(61πs) + hill·s²)/(hill + 2). A series for the sine runs on SIMD; libm's does not."""
    heights = np.empty(len(shifted))
    for i in range(len(shifted)):
        turns = 30.5 * shifted[i]
        angle = np.pi * (turns - np.rint(turns))
        sine = 0.0
        for coefficient in _SINE_SERIES:
            sine = sine * (angle * angle) + coefficient
        sine *= angle
        heights[i] = (2 * sine * sine + hill * shifted[i] * shifted[i]) / (hill + 2)
    return heights


def _deceptive(y: Floats) -> Floats:
    knots = [0, OPTIMUM - 0.001, OPTIMUM, OPTIMUM + 0.001, 1]
    return np.interp(y, knots, [0.05, 1, 0, 1, 0.05])


def _biased(y: Floats, by: Floats) -> Floats:
    biased: Floats = y ** np.where(by <= 0.5, 0.02 + 1.96 * by, 98 * by - 48)
    return biased


def _later_means(y: Floats) -> Floats:
    """For each variable but the last, the mean of those after it."""
    means: Floats = y[:, :0:-1].cumsum(1) / np.arange(1, y.shape[1])
    return means[:, ::-1]


def _reduce(
    reduction: Callable[[Floats], Floats], position: Floats, distance: Floats, m: int
) -> tuple[Floats, Floats]:
    groups = position.reshape(len(position), m - 1, position.shape[1] // (m - 1))
    return reduction(groups), reduction(distance)


def _mean(y: Floats) -> Floats:
    return _sums(y.ravel(), y.shape[-1]).reshape(y.shape[:-1]) / y.shape[-1]


@kernel
def _sums(values: Floats, length: int) -> Floats:
    """The sum of each run of `length` values. NumPy is slow at many short sums."""
    sums = np.empty(len(values) // length)
    for i in range(len(sums)):
        total = 0.0
        for value in values[i * length : (i + 1) * length]:
            total += value
        sums[i] = total
    return sums


def _coupled(y: Floats) -> Floats:
    """Σ yᵢ + Σ |yᵢ − yⱼ|, scaled to [0, 1]. In sorted order that is a weighted sum."""
    n = y.shape[-1]
    half = math.ceil(n / 2)
    weights = (4.0 * np.arange(n) - 2 * n + 3) * n / (half * (1 + 2 * n - 2 * half))
    return _mean(np.sort(y) * weights)
