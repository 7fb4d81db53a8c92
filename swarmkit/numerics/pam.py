"""Partitioning around medoids: BUILD, then the best swap until none helps."""

import numpy as np

from swarmkit.numerics.arrays import Floats, Ints
from swarmkit.numerics.kernel import kernel


def pam(distances: Floats, count: int) -> Ints:
    """The rows of `count` medoids, for a symmetric table of distances."""
    medoids = _build(distances, count, int(distances.sum(0).argmin()))
    while _swap(distances, medoids):
        pass
    return medoids


@kernel
def _build(distances: Floats, count: int, first: int) -> Ints:
    """Add the point that lowers the cost most; of equals the last, as scikit-learn-extra does."""
    size = len(distances)
    medoids, taken = np.empty(count, dtype=np.int64), np.zeros(size, dtype=np.bool_)
    near, best = np.full(size, np.inf), first
    for slot in range(count):
        most = 0.0
        for i in range(size if slot else 0):
            if taken[i]:
                continue
            gain = 0.0
            for j in range(size):
                gain += max(0.0, near[j] - distances[i, j])
            if gain >= most:
                most, best = gain, i
        medoids[slot], taken[best] = best, True
        for j in range(size):
            near[j] = min(near[j], distances[best, j])
    return medoids


@kernel
def _swap(distances: Floats, medoids: Ints) -> bool:
    """Make the best swap, if any helps. One pass over the points prices a newcomer against every
    medoid: FastPAM1 of Schubert and Rousseeuw (2019)."""
    size, count = len(distances), len(medoids)
    near, second, owner = np.full(size, np.inf), np.full(size, np.inf), np.zeros(size, np.int64)
    for slot in range(count):
        for j in range(size):
            distance = distances[medoids[slot], j]
            if distance < near[j]:
                near[j], second[j], owner[j] = distance, near[j], slot
            elif distance < second[j]:
                second[j] = distance
    # A gain within rounding is none; chasing it could swap two equal medoids for ever.
    noise = 0.0
    for j in range(size):
        noise += 1e-13 * near[j]
    least, leaving, entering = 0.0, -1, -1
    change = np.empty(count)
    for i in range(size):
        shared = 0.0
        for slot in range(count):
            change[slot] = 0.0
        for j in range(size):
            if distances[i, j] < near[j]:
                shared += distances[i, j] - near[j]
            else:
                change[owner[j]] += min(distances[i, j], second[j]) - near[j]
        for slot in range(count):
            if change[slot] + shared < least - noise:
                least, leaving, entering = change[slot] + shared, slot, i
    if leaving >= 0:
        medoids[leaving] = entering
    return leaving >= 0
