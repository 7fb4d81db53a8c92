"""Initializers, initial velocities, sizes and the launch."""

import numpy as np
import pytest
from scipy import stats

import swarmkit as sk
from tests.parts.states import empty_box, generator, rows_of, solutions, state_of

LOWER, UPPER = np.array([-2.0, 10, 3]), np.array([6.0, 12, 3])
BUDGET = sk.Budget(max_iterations=1)


def unit_points(initializer, count):
    points = initializer.points(count, empty_box(LOWER, UPPER), generator())
    assert (points[:, 2] == 3).all()
    return (points - LOWER)[:, :2] / [8, 2]


@pytest.mark.parametrize(
    "initializer", [sk.UniformPoints(), sk.LatinHypercubePoints(), sk.SobolPoints()]
)
def test_random_starts_are_uniform_in_the_box(initializer):
    points = unit_points(initializer, 1000)
    assert len(points) == 1000
    assert all(stats.kstest(column, "uniform").pvalue > 0.001 for column in points.T)


def test_a_latin_hypercube_fills_each_slice_and_sobol_each_square():
    slices = np.floor(13 * unit_points(sk.LatinHypercubePoints(), 13))
    assert np.sort(slices.T).tolist() == [list(range(13))] * 2
    assert len(np.unique(np.floor(4 * unit_points(sk.SobolPoints(), 16)), axis=0)) == 16


@pytest.mark.parametrize(
    ("levels", "sigmas"),
    [(5, {3: 2}), (5, {4: 2, 2: 2}), (13, {12: 6, 3: 4}), (31, {30: 12}), (31, {30: 12, 15: 22})],
)
def test_algorithm_a_for_few_and_for_many_variables(levels, sigmas):
    """`sigmas` gives each block's length and σ. The first two variables are halved."""
    powers = [sigma**j for length, sigma in sigmas.items() for j in range(length)]
    upper, expected = np.array([3.0, 4, *[1] * (len(powers) - 2)]), []
    side = np.array([1.5, 2, *upper[2:]])
    for corner in ([0, 0], [0, 2], [1.5, 0], [1.5, 2]):
        for i in range(1, levels + 1):
            point = side * [i * power % levels for power in powers] / (levels - 1)
            point[:2] += corner
            expected.append(point.round(9).tolist())
    points = sk.UniformDesignPoints(levels, 4).points(1, empty_box(0 * upper, upper), generator())
    assert sorted(points.round(9).tolist()) == sorted(expected)


def test_a_design_too_small_for_the_swarm_gets_more_sub_boxes():
    assert len(unit_points(sk.UniformDesignPoints(5, 2), 21)) == 40


def test_given_points_come_first():
    points = unit_points(sk.GivenPoints([[0, 11, 3]]), 4)
    assert (len(points), points[0].tolist()) == (4, [0.25, 0.5])


def test_initial_velocities():
    x, state = np.ones((2000, 3)), empty_box(LOWER, UPPER)
    assert not sk.ZeroVelocity().initial(x, state, generator()).any()
    assert np.array_equal(sk.PositionAsVelocity().initial(x, state, generator()), x)
    v = sk.RandomVelocity(0.25).initial(x, state, generator())
    assert stats.kstest((v[:, :2] / [2, 0.5]).ravel(), stats.uniform(-1, 2).cdf).pvalue > 0.001
    assert not v[:, 2].any()


def test_a_launch_keeps_the_best_of_too_many_points_as_their_own_bests():
    launch = sk.Launch(initial_velocity=sk.PositionAsVelocity(), oversample=2)
    state = empty_box([0], [1], 1, size=2)
    assert len(launch.propose(state, generator())) == 4
    offered = launch.accept(state, solutions([[5], [1], [7], [0]]), generator())
    assert rows_of(offered) == rows_of(state.swarm.current) == rows_of(state.swarm.best) == [3, 1]
    assert state.swarm.velocity.tolist() == [[3], [1]]


def test_a_restart_launches_after_each_period():
    states = [state_of(size=4, iteration=k) for k in range(7)]
    assert [len(sk.Restart(3).propose(s, generator())) for s in states] == [0, 0, 0, 4, 0, 0, 4]


def test_lattice_sizes_are_those_of_li_et_al():
    def sizes(rule):
        return [rule.size(30, count, BUDGET) for count in (1, 2, 3, 5, 8, 10, 13, 15)]

    assert sizes(sk.LatticeSize()) == [100, 100, 91, 210, 240, 275, 182, 240]
    assert sizes(sk.LatticeSize(divisible=True)) == [100, 100, 93, 210, 240, 280, 182, 240]
    assert sizes(sk.PerObjectiveSize(20))[:3] == [20, 40, 60]


def test_lattice_sizes_are_sensible_for_other_numbers_of_objectives():
    assert all(90 <= sk.LatticeSize().size(30, count, BUDGET) <= 275 for count in range(1, 61))


@pytest.mark.parametrize(
    ("evaluations", "searches"),
    [(1, 1), (810 * 7, 7), (810 * 150, 75), (2_025_000, 100), (None, 100)],
)
def test_searches_are_spread_evenly_over_few_rounds(evaluations, searches):
    budget = sk.Budget(max_evaluations=evaluations)
    assert sk.SideBySideSize(30, 810).size(5, 2, budget) == 30 * searches
