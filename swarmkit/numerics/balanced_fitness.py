"""Balanceable fitness estimation (Lin et al. 2018), and an archive that is kept by it."""

import numpy as np
from numpy.random import Generator

from swarmkit.numerics.arrays import Bools, Floats, Ints
from swarmkit.numerics.dominance import admit
from swarmkit.numerics.kernel import kernel


def offer_by_fitness(
    f: Floats, scaled: Floats, settled: int, capacity: int, divisor: float, rng: Generator
) -> Ints:
    """Offer the rows after the first `settled` one at a time, dropping the least fit on overflow.

    Dominance goes by `f`, fitness by `scaled`. Returns the remaining rows, the fittest first.
    """
    length = np.linalg.norm(scaled, axis=1)
    along = scaled.sum(1) / np.sqrt(f.shape[1])
    aside = np.sqrt(np.maximum(length**2 - along**2, 0.0))
    traits = np.stack((1 - length / divisor, along, aside))
    columns, scaled_columns = np.array(f.T, order="C"), np.array(scaled.T, order="C")
    alive, fitness = _offer(columns, scaled_columns, traits, settled, capacity, rng)
    rows = np.flatnonzero(alive)
    return rows[np.argsort(-fitness[rows], kind="stable")]


@kernel
def _offer(
    columns: Floats, scaled: Floats, traits: Floats, settled: int, capacity: int, rng: Generator
) -> tuple[Bools, Floats]:
    size = columns.shape[1]
    alive, work = np.zeros(size, dtype=np.bool_), np.empty((2, size), dtype=np.bool_)
    shift, neighbour = np.empty(size), np.empty(size, dtype=np.int64)
    fitness, scratch = np.empty(size), np.empty(size)
    for i in range(size):
        alive[i], neighbour[i] = i < settled, -1
    count = settled
    for i in range(settled, size):
        count += admit(columns, alive, i, work)
        if alive[i]:
            _shifted_distances(scaled, i, i, -1.0, scratch)
            for j in range(i):
                if neighbour[j] >= 0 and scratch[j] < shift[j] ** 2:
                    shift[j], neighbour[j] = np.sqrt(scratch[j]), i
        while count > capacity:
            _refresh(scaled, alive, i + 1, shift, neighbour, scratch)
            alive[_estimate(traits, shift, alive, i + 1, fitness, rng)] = False
            count -= 1
    _refresh(scaled, alive, size, shift, neighbour, scratch)
    _estimate(traits, shift, alive, size, fitness, rng)
    return alive, fitness


@kernel
def _shifted_distances(scaled: Floats, i: int, end: int, side: float, out: Floats) -> None:
    """‖max(0, f_j − f_i)‖² for each j before `end`; with `side` -1, ‖max(0, f_i − f_j)‖²."""
    for j in range(end):
        out[j] = 0.0
    for k in range(len(scaled)):
        column = scaled[k]
        value = column[i]
        for j in range(end):
            excess = side * (column[j] - value)
            out[j] += excess * excess if excess > 0 else 0.0


@kernel
def _refresh(
    scaled: Floats, alive: Bools, end: int, shift: Floats, neighbour: Ints, scratch: Floats
) -> None:
    """Find the shifted distance anew for each member whose nearest neighbour is gone or unknown."""
    for i in range(end):
        if alive[i] and (neighbour[i] < 0 or not alive[neighbour[i]]):
            _shifted_distances(scaled, i, end, 1.0, scratch)
            least, neighbour[i] = np.inf, -1
            for j in range(end):
                if scratch[j] < least and alive[j] and j != i:
                    least, neighbour[i] = scratch[j], j
            shift[i] = np.sqrt(least) if neighbour[i] >= 0 else 0.0


@kernel
def _estimate(
    traits: Floats, shift: Floats, alive: Bools, end: int, fitness: Floats, rng: Generator
) -> int:
    """Fill in α·Cd + β·Cv for the members, and return the least fit."""
    count, low, high = 0, np.inf, -np.inf
    mean_shift = mean_converged = mean_along = mean_aside = 0.0
    for i in range(end):
        if alive[i]:
            count += 1
            low, high = min(low, shift[i]), max(high, shift[i])
            mean_shift += shift[i]
            mean_converged += traits[0, i]
            mean_along += traits[1, i]
            mean_aside += traits[2, i]
    mean_shift, mean_converged = mean_shift / count, mean_converged / count
    mean_along, mean_aside = mean_along / count, mean_aside / count
    worst = -1
    for i in range(end):
        if not alive[i]:
            continue
        crowded, ahead = shift[i] <= mean_shift or high == low, traits[1, i] <= mean_along
        if traits[0, i] > mean_converged and ahead:
            alpha, beta = (0.8 + 0.3 * rng.random() if crowded else 1.0), 1.0
        elif traits[0, i] > mean_converged:
            alpha, beta = (0.6 if crowded else 0.9), 1.0
        elif ahead and traits[2, i] > mean_aside:
            alpha = 0.8 + 0.3 * rng.random() if crowded else 1.0
            beta = 0.8 + 0.3 * rng.random() if crowded else 1.0
        else:
            alpha, beta = (0.2 if crowded else 1.0), 0.2
        diversity = (shift[i] - low) / (high - low) if high > low else 0.0
        fitness[i] = alpha * diversity + beta * traits[0, i]
        if worst < 0 or fitness[i] < fitness[worst]:
            worst = i
    return worst
