"""The definitions that several tests compare with, as plain loops."""

import math

import numpy as np


def dominates(a, b):
    pairs = list(zip(a, b, strict=True))
    return all(p <= q for p, q in pairs) and any(p < q for p, q in pairs)


def fronts(f):
    """Lists of row numbers, peeled off one by one."""
    f, left, found = np.asarray(f).tolist(), list(range(len(f))), []
    while left:
        found.append([i for i in left if not any(dominates(f[j], f[i]) for j in left)])
        left = [i for i in left if i not in found[-1]]
    return found


def split_fronts(f, count):
    """The whole fronts that hold fewer than `count`, and the next one."""
    kept = []
    for front in fronts(f):
        if len(kept) + len(front) >= count:
            return kept, front
        kept += front
    raise AssertionError("too few rows")


def offered(f, members, row):
    """The members after `row` is offered: it is refused if dominated or a duplicate."""
    if any(dominates(f[j], f[row]) or list(f[j]) == list(f[row]) for j in members):
        return members
    return [j for j in members if not dominates(f[row], f[j])] + [row]


def crowding(f):
    distance = [0.0] * len(f)
    for column in np.transpose(f).tolist():
        order = sorted(range(len(f)), key=column.__getitem__)
        span = column[order[-1]] - column[order[0]]
        for before, row, after in zip(order, order[1:], order[2:], strict=False):
            distance[row] += (column[after] - column[before]) / span if span else 0.0
        distance[order[0]] = distance[order[-1]] = math.inf
    return np.array(distance)


def scaled(f, by=None):
    by = f if by is None else by
    columns = [(min(column), max(column) - min(column) or 1.0) for column in np.transpose(by)]
    return np.array(
        [[(v - low) / s for v, (low, s) in zip(row, columns, strict=True)] for row in f]
    )


def angle(a, b):
    lengths = math.hypot(*a) * math.hypot(*b)
    return math.acos(max(-1.0, min(1.0, float(np.dot(a, b)) / lengths))) if lengths else 0.0


def pbi(f, vector, ideal, theta=5.0):
    direction = vector / np.linalg.norm(vector)
    along = (f - ideal) @ direction
    return along + theta * np.linalg.norm(f - ideal - along * direction)


def thinned(distance, rows, count):
    """Remove the row whose sorted distances to the others come first, until `count` are left."""
    rows = list(rows)
    while len(rows) > count:
        rows.remove(min(rows, key=lambda i: sorted(distance(i, j) for j in rows if j != i)))
    return rows


def pam(points, count):
    """BUILD, then the best of all swaps until none helps (Kaufman and Rousseeuw 1990)."""
    table = np.linalg.norm(points[:, None] - points, axis=2)

    def cost(medoids):
        return table[medoids].min(0).sum()

    rows, medoids = range(len(points)), []
    while len(medoids) < count:
        medoids = min(([*medoids, i] for i in rows if i not in medoids), key=cost)
    while True:
        others = [i for i in rows if i not in medoids]
        swaps = [[*medoids[:k], i, *medoids[k + 1 :]] for k in range(count) for i in others]
        if cost(best := min(swaps, key=cost)) > cost(medoids) - 1e-12:
            return sorted(medoids)
        medoids = best
