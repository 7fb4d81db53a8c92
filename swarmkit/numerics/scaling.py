"""Bring objective vectors to a common scale."""

import numpy as np

from swarmkit.numerics.arrays import Floats

_FAR_APART = 1e4


def span_of(f: Floats, low: Floats) -> Floats:
    """Each column's reach above `low`; 1 where there is none."""
    span = f.max(0) - low
    return np.where(span > 0, span, 1.0)


def scaled(f: Floats, by: Floats | None = None) -> Floats:
    """`f` with each column of `by`, which is `f` itself by default, mapped to [0, 1]."""
    by = f if by is None else by
    low: Floats = by.min(0)
    return (f - low) / span_of(by, low)


def on_simplex(f: Floats) -> Floats:
    """Each non-negative row divided by its sum. A zero row goes to the centre."""
    total = f.sum(1, keepdims=True)
    return np.divide(f, total, out=np.full(f.shape, 1 / f.shape[1]), where=total > 0)


def unit_length(f: Floats) -> Floats:
    """Each row divided by its length. A zero row stays."""
    length = np.sqrt(np.einsum("...k,...k", f, f))[..., None]
    divisor: Floats = np.where(length > 0, length, 1.0)
    return f / divisor


def comparable_scales(f: Floats) -> Floats:
    """A power of two to divide each column by; all 1 unless their scales are far apart.

    Ranges and quartile ranges must both say so, since penalties inflate the one and a biased
    objective shrinks the other. Powers of two divide and multiply back without rounding.
    """
    scales = np.ones(f.shape[1])
    f = f[np.isfinite(f).all(1)] / 2  # halved, so that differences cannot overflow
    if len(f) < 4:
        return scales
    low, lower, upper, high = np.quantile(f, [0, 0.25, 0.75, 1], axis=0)
    varies = upper > lower
    spreads = ((high - low)[varies], (upper - lower)[varies])
    if varies.any() and all(spread.max() / _FAR_APART > spread.min() for spread in spreads):
        scales[varies] = np.exp2(np.round(np.log2(spreads[1])).clip(-500, 500))
    return scales
