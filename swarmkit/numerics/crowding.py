"""Crowding distance (Deb et al. 2002), and an archive that is kept by it one candidate at a time."""

import numpy as np

from swarmkit.numerics.arrays import Bools, Floats, Ints
from swarmkit.numerics.dominance import admit
from swarmkit.numerics.kernel import kernel


def crowding_distance(f: Floats, fronts: Ints | None = None) -> Floats:
    """Within each front: infinite at an objective's ends, else Σ (next − previous)/(max − min)."""
    columns = np.array(f.T, order="C")
    fronts = np.zeros(len(f), dtype=np.int64) if fronts is None else fronts
    return _crowding(columns, columns.argsort(1, kind="stable"), fronts)


def offer_by_crowding(f: Floats, settled: int, capacity: int, victims: Ints | None) -> Bools:
    """Which rows remain when those after the first `settled` are offered to them one at a time.

    On overflow the most crowded goes. With `victims`, a full set instead makes room for row i
    beforehand, by dropping the member that is `victims[i]` places from the most crowded.
    """
    columns = np.array(f.T, order="C")
    places = np.full(len(f), -1) if victims is None else victims
    return _offer(columns, columns.argsort(1, kind="stable"), settled, capacity, places)


@kernel
def _crowding(columns: Floats, order: Ints, fronts: Ints) -> Floats:
    """Rows with a negative front number are left out, and get infinity."""
    size, count = len(fronts), 1
    distance = np.zeros(size)
    for i in range(size):
        count = max(count, fronts[i] + 1)
        distance[i] = np.inf if fronts[i] < 0 else 0.0
    low, high, before = np.empty(count), np.empty(count), np.empty(count)
    latest, gap = np.empty(count, dtype=np.int64), np.empty(size)
    for k in range(len(columns)):
        for front in range(count):
            latest[front] = -1
        for i in order[k]:
            front = fronts[i]
            if front < 0:
                continue
            if latest[front] < 0:
                low[front], before[front] = columns[k, i], -np.inf
            else:
                gap[latest[front]] = columns[k, i] - before[front]
                before[front] = high[front]
            latest[front], high[front], gap[i] = i, columns[k, i], np.inf
        for i in range(size):
            if fronts[i] >= 0 and gap[i] > 0:
                distance[i] += gap[i] / (high[fronts[i]] - low[fronts[i]])
    return distance


@kernel
def _offer(columns: Floats, order: Ints, settled: int, capacity: int, places: Ints) -> Bools:
    size = columns.shape[1]
    alive, work = np.zeros(size, dtype=np.bool_), np.empty((2, size), dtype=np.bool_)
    for i in range(settled):
        alive[i] = True
    count = settled
    for i in range(settled, size):
        count += admit(columns, alive, i, work)
        if count > capacity and alive[i]:
            alive[i] = places[i] < 0
            _drop_crowded(columns, order, alive, max(places[i], 0))
            alive[i] |= places[i] >= 0
            count -= 1
    for _ in range(count - capacity):  # the capacity has shrunk
        _drop_crowded(columns, order, alive, 0)
    return alive


@kernel
def _drop_crowded(columns: Floats, order: Ints, alive: Bools, place: int) -> None:
    fronts = np.empty(len(alive), dtype=np.int64)
    for i in range(len(alive)):
        fronts[i] = 0 if alive[i] else -1
    distance = _crowding(columns, order, fronts)
    victim = -1
    for _ in range(place + 1):
        victim = -1
        for i in range(len(alive)):
            if fronts[i] == 0 and (victim < 0 or distance[i] < distance[victim]):
                victim = i
        fronts[victim] = -1
    alive[victim] = False
