"""Build the `State` that a part is called with."""

import numpy as np
from hypothesis import strategies as st

import swarmkit as sk

seeds = st.integers(0, 2**32 - 1)


def generator(seed=0):
    return np.random.Generator(np.random.SFC64(seed))


def solutions(f, x=None, violation=None):
    """Without `x`, each row's one variable is its row number, which tells the rows apart."""
    f = np.array(f, dtype=float, order="C")
    x = np.arange(len(f))[:, None] if x is None else x
    violation = np.zeros(len(f)) if violation is None else violation
    return sk.Solutions(np.array(x, dtype=float, order="C"), f, np.array(violation, dtype=float))


def state_of(current=None, *, best=None, velocity=None, archive=None, box=(0, 1), **fields):
    """A state whose bests and archive are the swarm itself, unless given."""
    current = solutions([[0.0, 0.0]]) if current is None else current
    best, archive = (current if given is None else given for given in (best, archive))
    velocity = np.zeros(current.x.shape) if velocity is None else np.array(velocity, dtype=float)
    defaults = {
        "lower": np.full(current.x.shape[1], box[0], dtype=float),
        "upper": np.full(current.x.shape[1], box[1], dtype=float),
        "units": np.ones(current.f.shape[1]),
        "budget": sk.Budget(max_evaluations=1000),
        "scalarizer": None,
        "rng": generator(),
        "size": len(current),
        "swarm": sk.Swarm(current, velocity, best),
        "archive": archive,
        "ideal": np.concatenate((current.f, best.f, archive.f)).min(0),
    }
    return sk.State(**(defaults | fields))


def empty_box(lower, upper, n_objectives=2, **fields):
    """A state for parts that read only the box and the counters."""
    return state_of(solutions([[0] * n_objectives], [lower]), box=(lower, upper), **fields)


def near_front(rng, count, n_objectives, noise=0.0):
    """Tie-free objective vectors on a sphere, or up to `noise` behind it, on unequal scales."""
    f = np.abs(rng.standard_normal((count, n_objectives)))
    f *= (1 + noise * rng.random((count, 1))) / np.linalg.norm(f, axis=1, keepdims=True)
    return f * np.arange(1, n_objectives + 1) + 0.5


def rows_of(chosen):
    """The row numbers of solutions that were built without `x`."""
    return chosen.x[:, 0].astype(int).tolist()


def frequencies(draw, size, repeats):
    """How often each of `size` rows is among those that `draw` returns."""
    return sum(np.bincount(draw(), minlength=size) for _ in range(repeats)) / repeats
