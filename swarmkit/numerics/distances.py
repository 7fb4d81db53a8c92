"""Distances and angles between rows, and what is chosen by them."""

import numpy as np

from swarmkit._checks import check_fits
from swarmkit.numerics.arrays import Bools, Floats, Ints
from swarmkit.numerics.kernel import kernel
from swarmkit.numerics.scaling import unit_length


def squared_distances(a: Floats, b: Floats) -> Floats:
    """The squared distance from every row of `a` to every row of `b`."""
    check_fits("a table of distances", len(a), len(b))
    return _squared_distances(np.array(a, order="C"), np.array(b.T, order="C"))


def distances_to_others(points: Floats) -> Floats:
    """`squared_distances` within one set, infinite on the diagonal."""
    distances = squared_distances(points, points)
    np.fill_diagonal(distances, np.inf)
    return distances


def cosines(a: Floats, b: Floats) -> Floats:
    """The cosine between every row of `a` and every row of `b`; 1 for a zero row."""
    check_fits("a table of angles", len(a), len(b))
    table = _dot_products(unit_length(a), np.array(unit_length(b).T, order="C"))
    table[~a.any(1)] = 1.0
    table[:, ~b.any(1)] = 1.0
    return table


@kernel
def _squared_distances(a: Floats, columns: Floats) -> Floats:
    distances = np.empty((len(a), columns.shape[1]))
    for i in range(len(a)):
        row = distances[i]
        for j in range(len(row)):
            row[j] = 0.0
        for k in range(len(columns)):
            value, column = a[i, k], columns[k]
            for j in range(len(row)):
                row[j] += (column[j] - value) * (column[j] - value)
    return distances


@kernel
def _dot_products(a: Floats, columns: Floats) -> Floats:
    """Unlike a matrix product, exactly symmetric and the same on any number of threads."""
    products = np.empty((len(a), columns.shape[1]))
    for i in range(len(a)):
        row = products[i]
        for j in range(len(row)):
            row[j] = 0.0
        for k in range(len(columns)):
            value, column = a[i, k], columns[k]
            for j in range(len(row)):
                row[j] += column[j] * value
    return products


@kernel
def nearest(distances: Floats, count: int) -> Ints:
    """For each row, the columns of its `count` smallest entries, the nearest first."""
    found = np.empty((len(distances), count), dtype=np.int64)
    kept = np.empty(count)
    for i in range(len(distances)):
        for j in range(distances.shape[1]):
            distance = distances[i, j]
            if j < count or distance < kept[count - 1]:
                place = min(j, count - 1)
                while place > 0 and kept[place - 1] > distance:
                    kept[place], found[i, place] = kept[place - 1], found[i, place - 1]
                    place -= 1
                kept[place], found[i, place] = distance, j
    return found


def farthest_first(points: Floats, count: int, first: int = 0) -> Ints:
    """`count` rows, each the farthest from all that were chosen before it."""
    chosen, gap = [first], np.full(len(points), np.inf)
    while len(chosen) < count:
        gap = np.minimum(gap, ((points - points[chosen[-1]]) ** 2).sum(1))
        gap[chosen[-1]] = -1.0
        chosen.append(int(gap.argmax()))
    return np.array(chosen[:count], dtype=np.int64)


@kernel
def thin_out(distances: Floats, count: int, worth: Floats, look_further: bool) -> Bools:
    """Which `count` rows remain when the one nearest to another is removed, again and again.

    At least two are equally near. Of those, the one whose further neighbours are nearer goes if
    `look_further`; else the one of least `worth`; else the first. The diagonal is infinite.
    """
    size = len(distances)
    gone = np.zeros(size)  # infinite once removed, so that adding it masks a distance
    gap, neighbour = np.empty(size), np.empty(size, dtype=np.int64)
    for i in range(size):
        gap[i], neighbour[i] = _nearest_remaining(distances[i], gone)
    for _ in range(size - count):
        victim, least = -1, np.inf
        for i in range(size):
            if gap[i] > least or gone[i]:
                continue
            if victim < 0 or gap[i] < least:
                victim, least = i, gap[i]
            elif look_further:
                victim = i if _more_crowded(distances[i], distances[victim], gone) else victim
            elif worth[i] < worth[victim]:
                victim = i
        gone[victim] = gap[victim] = np.inf
        for i in range(size):
            if neighbour[i] == victim and not gone[i]:
                gap[i], neighbour[i] = _nearest_remaining(distances[i], gone)
    remains = np.empty(size, dtype=np.bool_)
    for i in range(size):
        remains[i] = gone[i] == 0
    return remains


@kernel
def _nearest_remaining(distances: Floats, gone: Floats) -> tuple[float, int]:
    least, where = np.inf, -1
    for j in range(len(distances)):
        if distances[j] + gone[j] < least:
            least, where = distances[j], j
    return least, where


@kernel
def _more_crowded(a: Floats, b: Floats, gone: Floats) -> bool:
    """Whether the sorted distances of `a` come before those of `b`."""
    level = -np.inf
    while level < np.inf:
        next_level, balance = np.inf, 0
        for j in range(len(a)):
            for distance, side in ((a[j] + gone[j], 1), (b[j] + gone[j], -1)):
                if level < distance < next_level:
                    next_level, balance = distance, side
                elif distance == next_level:
                    balance += side
        if balance != 0 and next_level < np.inf:
            return balance > 0
        level = next_level
    return False
