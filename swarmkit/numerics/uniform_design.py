"""Uniform arrays and the division of a box (Leung and Wang 2000; Zhu, Zhang and Feng 2015)."""

import functools

import numpy as np

from swarmkit.numerics.arrays import Floats, Ints

# Table 1 of Zhu et al. For each number of levels: (the most factors, σ), in ascending order.
SIGMA = {
    5: ((4, 2),),
    7: ((6, 3),),
    11: ((10, 7),),
    13: ((2, 5), (3, 4), (12, 6)),
    17: ((16, 10),),
    19: ((3, 8), (18, 14)),
    23: ((2, 7), (7, 17), (12, 15), (14, 7), (19, 17), (22, 7)),
    29: ((2, 12), (3, 9), (7, 16), (12, 8), (15, 14), (24, 8), (28, 18)),
    31: ((2, 12), (4, 22), (12, 12), (19, 22), (30, 12)),
}


@functools.lru_cache(maxsize=32)
def uniform_array(factors: int, levels: int) -> Ints:
    """U_ij = (i·σ^(j−1) mod q) + 1 with q = `levels` rows; read-only.

    More than q − 1 factors are cut into blocks of q − 1, each with an array of its own.
    """
    powers = []
    for first in range(0, factors, levels - 1):
        block = min(levels - 1, factors - first)
        sigma = next(sigma for most, sigma in SIGMA[levels] if block <= most)
        powers += [pow(sigma, j, levels) for j in range(block)]
    array: Ints = np.outer(np.arange(1, levels + 1), powers) % levels + 1
    array.flags.writeable = False
    return array


def quantised(lower: Floats, upper: Floats, level: Ints, levels: int) -> Floats:
    """Level 1 is `lower` and level `levels` is `upper`, with equal steps between."""
    points: Floats = lower + (level - 1) / (levels - 1) * (upper - lower)
    return points.clip(lower, upper)


def divide_box(lower: Floats, upper: Floats, count: int) -> tuple[Floats, Floats]:
    """The corners of `count` equal sub-boxes, a power of two, from halving the widest side."""
    pieces = np.ones(len(lower), dtype=np.int64)
    for _ in range(count.bit_length() - 1):
        pieces[((upper - lower) / pieces).argmax()] *= 2
    strides = count // np.cumprod(pieces)
    cells, side = np.arange(count)[:, None] // strides % pieces, (upper - lower) / pieces
    return lower + cells * side, np.minimum(lower + (cells + 1) * side, upper)
