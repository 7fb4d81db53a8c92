import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import swarmkit as sk
from swarmkit.core import comparison
from tests.parts import naive
from tests.parts.states import generator, seeds, solutions, state_of

AXES = sk.WeightedSum(sk.AxisWeights())


def mixed(rng, n_objectives, count=12):
    """Ties, infeasible rows and failed rows; at times, no feasible one."""
    violation = rng.choice([0, 0, 0, 0.5, 2, np.inf][rng.integers(4) :], count)
    return solutions(rng.integers(3, size=(count, n_objectives)), violation=violation)


def beats(f, violation, other_f, other_violation):
    if violation != other_violation:
        return violation < other_violation
    return violation < np.inf and naive.dominates(f, other_f)


@given(seeds, st.integers(1, 4))
def test_compare_goes_by_violation_then_dominance(seed, n_objectives):
    rng = generator(seed)
    a, b = mixed(rng, n_objectives), mixed(rng, n_objectives)
    rows = zip(a.f, a.violation, b.f, b.violation, strict=True)
    expected = [int(beats(f, v, g, w)) - int(beats(g, w, f, v)) for f, v, g, w in rows]
    assert comparison.compare(a, b, state_of(a)).tolist() == expected


def test_each_block_of_particles_is_compared_under_its_own_vector():
    a, b = solutions([[0, 1]] * 6, violation=[0, 0, 1, 0, 0, 0]), solutions([[1, 0]] * 6)
    outcome = comparison.compare(a, b, state_of(a, scalarizer=AXES))
    assert outcome.tolist() == [1, 1, -1, -1, -1, -1]


@given(seeds)
def test_the_best_for_one_objective(seed):
    rng = generator(seed)
    pool, groups = mixed(rng, 1), rng.integers(12, size=(5, 3))

    def best(rows):
        return min(rows, key=lambda i: (pool.violation[i], pool.f[i, 0]))

    assert comparison.best_of(pool, state_of(pool), 3).tolist() == [best(range(12))] * 3
    assert comparison.best_among(pool, groups, state_of(pool)).tolist() == list(map(best, groups))


@given(seeds)
def test_the_best_under_a_scalarizer(seed):
    rng = generator(seed)
    pool, groups = mixed(rng, 2), rng.integers(12, size=(4, 3))
    state = state_of(pool, scalarizer=AXES)

    def best(rows, axis):
        return min(rows, key=lambda i: (pool.violation[i], pool.f[i, axis]))

    assert comparison.best_of(pool, state, 4).tolist() == [best(range(12), k) for k in (0, 0, 1, 1)]
    expected = list(map(best, groups, (0, 0, 1, 1)))
    assert comparison.best_among(pool, groups, state).tolist() == expected


def test_without_a_scalarizer_the_best_is_any_of_the_lowest_front():
    pool = solutions([[3, 3], [0, 0], [2, 1], [1, 2]], violation=[0, 1, 0, 0])
    groups = np.array([[0, 1, 3], [1, 0, 0]])
    state = state_of(pool)
    assert {tuple(comparison.best_of(pool, state, 2)) for _ in range(30)} == {(2, 2), (3, 3)}
    assert comparison.best_among(pool, groups, state_of(pool)).tolist() == [3, 0]


@given(seeds, st.integers(1, 5))
def test_fronts_are_those_of_the_least_violating_then_one_for_each_violation(seed, n_objectives):
    pool = mixed(generator(seed), n_objectives)
    least, *others = (np.flatnonzero(pool.violation == v) for v in sorted(set(pool.violation)))
    expected = [least[front].tolist() for front in naive.fronts(pool.f[least])]
    expected += [rows.tolist() for rows in others]
    numbers = comparison.front_numbers(pool)
    assert [np.flatnonzero(numbers == k).tolist() for k in range(numbers.max() + 1)] == expected
    assert comparison.least_violating(pool).tolist() == least.tolist()
    firsts = {tuple(pool.f[i]): i for i in reversed(expected[0])}
    assert comparison.nondominated(pool).tolist() == sorted(firsts.values())


def test_an_empty_set_has_no_nondominated_row():
    assert len(comparison.nondominated(sk.Solutions.empty(1, 2))) == 0


def test_best_first_keeps_the_order_of_ties():
    pool = solutions(np.zeros((5, 1)), violation=[1, 0, 0, np.inf, 0])
    assert comparison.best_first(pool, np.array([0.0, 2, 1, -9, 1])).tolist() == [2, 4, 1, 0, 3]
