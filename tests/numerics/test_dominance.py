import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from swarmkit.numerics import dominance
from swarmkit.numerics.crowding import crowding_distance
from tests.parts import naive
from tests.parts.states import generator, seeds


def with_ties(rng, count, n_objectives):
    return rng.integers(4, size=(count, n_objectives)).astype(float)


@pytest.mark.parametrize("n_objectives", [1, 2, 3, 4, 7])
@given(seeds, st.integers(1, 25))
def test_ranks_and_the_first_front_match_peeling(n_objectives, seed, count):
    f = with_ties(generator(seed), count, n_objectives)
    fronts, ranks = naive.fronts(f), dominance.pareto_ranks(f)
    assert [np.flatnonzero(ranks == k).tolist() for k in range(ranks.max() + 1)] == fronts
    firsts = [i for i in fronts[0] if f[i].tolist() not in f[:i].tolist()]
    assert np.flatnonzero(dominance.is_nondominated(f)).tolist() == firsts


@given(seeds, st.integers(2, 6))
def test_settled_rows_do_not_change_the_answer(seed, n_objectives):
    f = with_ties(generator(seed), 24, n_objectives)
    members = []
    for row in range(12):
        members = naive.offered(f, members, row)
    pool, expected = np.concatenate((f[members], f[12:])), list(range(len(members)))
    for row in range(len(members), len(pool)):
        expected = naive.offered(pool, expected, row)
    assert np.flatnonzero(dominance.is_nondominated(pool, len(members))).tolist() == expected


@given(seeds)
def test_the_best_has_the_least_violation_then_the_least_score_and_comes_first(seed):
    rng = generator(seed)
    score, violation = with_ties(rng, 5, 6), rng.choice([0, 1, np.inf], (5, 6))
    expected = [min(range(6), key=lambda j: (violation[i, j], score[i, j])) for i in range(5)]
    assert dominance.best_in_rows(score, violation).tolist() == expected


def test_crowding_distance_by_hand():
    f = np.array([[0.0, 10], [1, 6], [3, 4], [4, 0]])
    assert crowding_distance(f) == pytest.approx([np.inf, 3 / 4 + 6 / 10, 3 / 4 + 6 / 10, np.inf])


def test_an_objective_that_does_not_vary_adds_nothing_to_crowding():
    f = np.array([[0.0, 7], [1, 7], [3, 7], [4, 7]])
    assert crowding_distance(f).tolist() == [np.inf, 0.75, 0.75, np.inf]


@given(seeds, st.integers(1, 20), st.integers(1, 4))
def test_crowding_distance_is_found_within_each_front(seed, count, n_objectives):
    rng = generator(seed)
    f, fronts = rng.random((count, n_objectives)), rng.integers(3, size=count)
    assert crowding_distance(f) == pytest.approx(naive.crowding(f))
    for front in set(fronts):
        own = fronts == front
        assert crowding_distance(f, fronts)[own] == pytest.approx(naive.crowding(f[own]))
