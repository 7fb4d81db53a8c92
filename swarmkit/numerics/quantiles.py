"""Quantiles of scores that may be infinite or missing."""

import math
from collections.abc import Sequence

import numpy as np

from swarmkit.numerics.arrays import Floats


def quantile(sample: Sequence[float] | Floats, share: float) -> float:
    """NumPy's linear quantile, except that infinities stay infinite. NaN is left out."""
    values = sorted(v for v in np.asarray(sample, dtype=np.float64).tolist() if not math.isnan(v))
    if not values:
        return math.nan
    place = share * (len(values) - 1)
    low, high = values[math.floor(place)], values[math.ceil(place)]
    if math.isinf(low) or math.isinf(high):
        return float(low if math.isinf(low) else high)
    return float(low + (high - low) * (place % 1))
