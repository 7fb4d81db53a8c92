"""True fronts against closed forms, peers and direct search."""

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.problems import get_problem
from scipy.optimize import brentq
from scipy.spatial import KDTree

from swarmkit import problems
from swarmkit.problems import Curve

PINNED = [
    name
    for name in problems.names()
    if name[:3] in ("zdt", "dtl", "wfg") and problems.get(name).optimal_x is not None
]


@pytest.mark.parametrize("m", [2, 3, 5, 10])
@pytest.mark.parametrize(
    ("name", "power", "radius"),
    [
        ("dtlz1", 1, 0.5),
        ("dtlz3", 2, 1),
        ("dtlz5", 2, 1),
        ("wfg9", 2, 1),
        ("wfg46", 1, 1),
        ("wfg3", 1, 1),
    ],
)
def test_planes_and_spheres(name, power, radius, m):
    front = problems.get(name, n_objectives=m).front(300)
    scaled = front / (2 * np.arange(1, m + 1) if name.startswith("wfg") else 1)
    assert (scaled**power).sum(1) == pytest.approx(radius)
    assert 200 <= len(front) <= 300


@pytest.mark.parametrize("m", [2, 5, 15])
@pytest.mark.parametrize("name", ["dtlz7", "wfg1", "wfg2", "wfg43", "wfg44", "wfg47", "wfg48"])
def test_irregular_fronts_for_any_number_of_objectives(name, m):
    problem = problems.get(name, n_objectives=m)
    front = problem.front(300)
    assert 150 <= len(front) <= 300
    assert moocore.is_nondominated(front).all()
    assert front.max(0) == pytest.approx(problem.nadir)
    assert front.min(0) == pytest.approx(problem.ideal, abs=1e-12)


@pytest.mark.parametrize("name", PINNED)
def test_optimal_x_reaches_the_front_and_does_not_pass_it(name):
    problem = problems.get(name, n_objectives=2)
    x = np.tile(problem.optimal_x, (20_000, 1))
    free = np.isnan(problem.optimal_x)
    unit = np.random.default_rng(0).random((len(x), free.sum()))
    unit[::3] = unit[::3, :1]  # a mean of equal values reaches the ends more often
    unit[1::3] = unit[1::3].round(1)
    unit[::2] **= {"wfg1": 50, "dtlz4": 0.01}.get(name, 1)  # undoes their bias toward one end
    x[:, free] = unit * problem.upper[free]
    reached, front = problem.evaluate(x).f, problem.front(100)
    assert moocore.igd_plus(reached, front) < (0.02 if name.startswith("wfg") else 5e-3)
    assert moocore.is_nondominated(np.vstack((front - 1e-9, reached)))[: len(front)].all()


@pytest.mark.parametrize("name", ["sch", "fon", "pol", "kur", "bnh", "tnk", "osy"])
def test_a_direct_search_approaches_the_front_and_never_beats_it(name):
    problem, rng = problems.get(name), np.random.default_rng(0)
    lower, upper = problem.lower, problem.upper
    kept = problem.evaluate(rng.uniform(lower, upper, (20_000, problem.n_variables)))
    for step in np.geomspace(0.3, 1e-4, 40):
        kept = kept.take(np.flatnonzero(kept.feasible))
        kept = kept.take(np.flatnonzero(moocore.is_nondominated(kept.f)))
        x = kept.x[rng.integers(len(kept), size=2000)]
        x += step * (upper - lower) * rng.normal(size=x.shape) * (rng.random(x.shape) < 0.5)
        kept = kept.join(problem.evaluate(x.clip(lower, upper)))
    span = problem.nadir - problem.ideal
    found, front = kept.f[kept.feasible] / span, problem.front(300) / span
    assert moocore.igd_plus(found, front) < 5e-3
    # Nothing found is missing from the front, to within the spacing of its sample.
    assert moocore.epsilon_additive(front, found) < 5e-3
    assert moocore.is_nondominated(np.vstack((front - 1e-9, found)))[: len(front)].all()


@pytest.mark.parametrize(("name", "gaps"), [("zdt1", 0), ("pol", 1), ("kur", 3), ("zdt3", 4)])
def test_curves_are_evenly_spread(name, gaps):
    front = problems.get(name).front(500)
    steps = np.sort(np.hypot(*np.diff(front[front[:, 0].argsort()], axis=0).T))
    even = steps[: len(steps) - gaps]
    assert np.percentile(even, 2) > 0.95 * even.max()
    assert (steps[len(even) :] > 3 * even.max()).all()


@pytest.mark.parametrize("name", ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6"])
def test_zdt_fronts_against_pymoo(name):
    assert problems.get(name).curve.distance(get_problem(name).pareto_front()).max() < 2e-4


def test_the_pieces_of_zdt3_end_at_minima_and_resume_at_that_level():
    curve = problems.get("zdt3").curve
    starts, ends = (curve.trace(t) for t in np.transpose(curve.pieces))
    w = 10 * np.pi
    for x in ends[:, 0]:
        root = brentq(
            lambda x: 0.5 / x**0.5 + np.sin(w * x) + w * x * np.cos(w * x), x - 0.01, x + 0.01
        )
        assert x == pytest.approx(root, abs=1e-11)
    assert starts[1:, 1] == pytest.approx(ends[:-1, 1], abs=1e-12)


def test_pruning_finds_the_known_intervals_of_wfg47():
    def trace(x):
        return np.column_stack((x, 1 - np.sqrt(x) * np.cos(2 * np.pi * np.sqrt(x)) ** 2))

    expected = [(0, 0.01081004), (0.10512585, 0.27456281), (0.78736657, 1)]
    np.testing.assert_allclose(Curve(trace, prune=True).pieces, expected, rtol=0, atol=2e-7)


@pytest.mark.parametrize("name", ["zdt1", "zdt2", "zdt3"])
@pytest.mark.parametrize("offset", [0, 1e-10, 1e-6, 1e-4])
def test_distance_along_a_normal_is_exact(name, offset):
    first = np.append(np.geomspace(1e-20, 0.08, 50), [0.2, 0.2577, 0.45, 0.83])
    root, w = np.sqrt(first), 10 * np.pi
    second, slope = {
        "zdt1": (1 - root, -0.5 / root),
        "zdt2": (1 - first**2, -2 * first),
        "zdt3": (
            1 - root - first * np.sin(w * first),
            -0.5 / root - np.sin(w * first) - w * first * np.cos(w * first),
        ),
    }[name]
    normal = np.column_stack((-slope, np.ones(len(slope)))) / np.hypot(slope, 1)[:, None]
    points = np.column_stack((first, second)) + offset * normal
    assert problems.get(name).curve.distance(points) == pytest.approx(offset, abs=1e-14)


@given(st.floats(-1, 2), st.floats(-1, 3))
def test_distance_to_zdt1_is_a_root_of_a_cubic(a, b):
    t = np.append(np.roots([2, 0, 1 - 2 * a, b - 1]).real.clip(0, 1), [0, 1])
    expected = np.hypot(t * t - a, 1 - t - b).min()
    assert problems.get("zdt1").curve.distance([[a, b]]).item() == pytest.approx(
        expected, abs=1e-13
    )


def test_distance_to_zdt3_picks_the_nearest_piece():
    problem = problems.get("zdt3")
    points = np.random.default_rng(0).uniform(-1, 2, (300, 2))
    sampled = KDTree(problem.front(50_000)).query(points)[0]
    excess = sampled - problem.curve.distance(points)
    assert excess.min() > -1e-14
    assert excess.max() < 1e-6


def test_a_curve_refuses_bad_input():
    with pytest.raises(ValueError, match="spans must be finite pairs"):
        Curve(np.sin, [(1, 0)])
    with pytest.raises(TypeError, match="trace must be a function"):
        Curve([1, 2])
    with pytest.raises(ValueError, match="rows of 2"):
        problems.get("zdt1").curve.distance(np.zeros((1, 3)))
