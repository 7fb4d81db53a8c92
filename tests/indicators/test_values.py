"""Values against worked cases, closed forms, naive versions and pymoo."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.indicators.gd import GD
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus

from swarmkit import indicators as ind
from swarmkit import problems

LINE = [[0, 4], [2, 2], [4, 0]]


@pytest.mark.parametrize(
    ("indicator", "points", "expected"),
    [
        (ind.IGD([[0, 0], [3, 0]]), [[3, 4]], 4.5),
        (ind.Convergence([[0, 0], [3, 0]]), [[3, 4], [0, 1]], 2.5),
        (ind.IGDPlus([[0, 0], [9, 0]]), [[3, 4]], 4.5),
        (ind.Epsilon(LINE), [[1, 4], [4, 1]], 2),
        (ind.Epsilon(LINE), [[-1, -1]], -1),
        (ind.Spread(LINE), [[4, 0], [0, 4], [2, 2]], 0),
        (ind.Spread(LINE), [[0, 4], [1, 3], [4, 0]], 2 / 4),
        (ind.Spread(LINE), [[1, 3], [2, 2], [3, 1]], 2 / 4),
        (ind.Spread(LINE), [[2, 2]], 1),
        (ind.CoverRate(LINE, divisions=4), [[0, 4], [0.5, 3.5], [1.5, 9]], (2 / 4 + 1 / 4) / 2),
        (ind.MaximumSpread(LINE), [[1, 9], [3, 0]], np.sqrt((0.25 + 1) / 2)),
        (ind.MaximumSpread(LINE), [[9, 9], [10, 8]], 0),
        (ind.SetCoverage(LINE), [[0, 4], [1, 1]], 2 / 3),
        (ind.SetCoverage(LINE, strict=True), [[0, 4], [1, 1]], 1 / 3),
        (ind.FrontDistance(problems.get("zdt1").curve), [[0, 4], [5, 0]], 5 / 2),
        (ind.MeanSquaredDiversity(), [[0, 0], [6, 8]], (9 + 16) / 2),
        (ind.MeanDistanceDiversity(), [[0, 0], [6, 8]], 5),
        (ind.Hypervolume([3, 3]), [[1, 2], [2, 1], [0, 5]], 3),
        (ind.Hypervolume([3, 0], maximize=(False, True)), [[1, 1], [2, 2]], 3),
        (ind.Hypervolume([3]), [[1], [2]], 2),
        (ind.NormalizedHypervolume([2, 4]), [[1.1, 2.2], [0, 4.5]], 0.25),
        (ind.NormalizedHypervolume([1, 1]), [[-1, 0.55]], 0.5),
        (ind.NormalizedHypervolume([0, 0], [10, 10], maximize=True), [[4.5, 4.5]], 0.25),
    ],
)
def test_worked_cases(indicator, points, expected):
    assert indicator(points) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("m", [1, 2, 5, 40])
def test_distances_against_pymoo(m):
    rng = np.random.default_rng(m)
    reference, points = rng.random((50, m)), rng.random((20, m)) + 0.1
    for ours, theirs in ((ind.IGD, IGD), (ind.IGDPlus, IGDPlus), (ind.Convergence, GD)):
        assert ours(reference)(points) == pytest.approx(theirs(reference)(points), rel=1e-12)
    epsilon = (points[:, None] - reference).max(2).min(0).max()
    assert ind.Epsilon(reference)(points) == pytest.approx(epsilon)


@given(st.integers(1, 12), st.integers(1, 7), st.integers(0, 1000))
def test_hypervolume_by_inclusion_and_exclusion(m, count, seed):
    points = np.random.default_rng(seed).integers(0, 6, (count, m)) / 4
    expected = sum(
        (-1) ** (size + 1) * (1.2 - np.max(subset, axis=0)).clip(0).prod()
        for size in range(1, count + 1)
        for subset in itertools.combinations(points, size)
    )
    assert ind.Hypervolume([1.2] * m)(points) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("name", "whole"), [("wfg41", 0.350911), ("wfg46", 0.586777)])
def test_normalized_hypervolume_of_a_whole_front(name, whole):
    problem = problems.get(name, n_objectives=2)
    assert whole - 2e-4 < ind.NormalizedHypervolume(problem.nadir)(problem.front(5000)) < whole


def test_the_estimate_is_close_and_repeats_whatever_the_scales():
    scales = np.geomspace(1e-6, 1e6, 5)
    points = problems.get("dtlz2", n_objectives=5).front(70) * scales
    exact, estimate = (ind.Hypervolume(1.1 * scales, exact=flag) for flag in (True, False))
    assert estimate(points) == estimate(points) != exact(points)
    assert estimate(points) == pytest.approx(exact(points), rel=1e-3)


def test_a_large_set_in_many_objectives_is_estimated():
    points = problems.get("dtlz2", n_objectives=10).front(275)
    inside = np.random.default_rng(0).uniform(0, 1.1, (5000, 1, 10))
    share = (points <= inside).all(2).any(1).mean()
    assert ind.NormalizedHypervolume(np.ones(10))(points) == pytest.approx(share, abs=0.01)
