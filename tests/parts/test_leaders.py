import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit as sk
from tests.parts import naive
from tests.parts.states import generator, near_front, rows_of, seeds, solutions, state_of


def followed(selector, state, role="rows"):
    leaders = selector.select(state, generator())
    return rows_of(leaders.pool.take(getattr(leaders, role)))


def shares(selector, f, size=6000):
    state = state_of(solutions(np.zeros((size, 2))), archive=solutions(f))
    return np.bincount(followed(selector, state), minlength=len(f)) / size


@pytest.mark.parametrize(
    ("selector", "neighbours"),
    [
        (sk.GlobalBest(), lambda i: range(12)),
        (sk.Ring(), lambda i: (i - 1, i, i + 1)),
        (sk.Ring(radius=2, include_self=False), lambda i: (i - 2, i - 1, i + 1, i + 2)),
        (sk.VonNeumann(), lambda i: (i - 3, i - 1, i, i + 1, i + 3)),
        (sk.SubswarmBest(4), lambda i: range(i - i % 4, i - i % 4 + 4)),
    ],
)
@given(seed=seeds)
def test_the_leader_is_the_best_personal_best_of_the_neighbourhood(selector, neighbours, seed):
    rng = generator(seed)
    best = solutions(rng.random((12, 1)), violation=rng.choice([0, 0, 1], 12))
    state = state_of(solutions(rng.random((12, 1))), best=best)
    around = [sorted(j % 12 for j in neighbours(i)) for i in range(12)]
    expected = [min(rows, key=lambda j: (best.violation[j], best.f[j, 0])) for rows in around]
    assert followed(selector, state) == expected
    if sk.Guide.INFORMANTS in getattr(selector, "gives", ()):
        assert np.sort(selector.select(state, rng).informants).tolist() == around


def test_random_informants_are_the_particle_and_others():
    state = state_of(solutions(generator().random((50, 1))))
    leaders = sk.RandomInformants(3).select(state, generator())
    assert leaders.informants.shape == (50, 4)
    assert ((leaders.informants == np.arange(50)[:, None]).sum(1) == 1).all()
    f = state.swarm.best.f[:, 0]
    assert np.array_equal(f[leaders.rows], f[leaders.informants].min(1))


def test_each_objective_may_have_a_sub_swarm_and_a_second_leader_from_the_archive():
    swarm, archive = solutions([[2, 0], [1, 5], [0, 4], [9, 3]]), solutions([[0, 0]], [[7]])
    state = state_of(swarm, archive=archive, scalarizer=sk.WeightedSum(sk.AxisWeights()))
    selector = sk.TwoLeaders(sk.SubswarmBest(), sk.RandomMember())
    assert followed(selector, state) == [1, 1, 3, 3]
    assert followed(selector, state, "local") == [7] * 4


@pytest.mark.parametrize(
    ("selector", "expected"),
    [
        (sk.RandomMember(), [1, 1, 1, 1, 1]),
        (sk.CrowdingTournament(), [8, 1, 3, 5, 8]),  # the k-th least wins 2k − 1 pairs of 25
        (sk.GridRoulette(2), [1 / 16, 1 / 16, 1 / 16, 1 / 16, 1]),
        (sk.TopFraction(0.3), [1, 1, 0, 0, 0]),
        (sk.TopFraction(0.6, ranking=sk.CrowdingSurvival()), [1, 0, 0, 1, 1]),
    ],
)
def test_how_often_each_member_leads(selector, expected):
    f = [[position, -position] for position in (0, 1, 2, 4, 10)]
    assert shares(selector, f) == pytest.approx(np.divide(expected, sum(expected)), abs=0.02)


def test_distinct_members_are_dealt_out_evenly():
    assert shares(sk.RandomMember(distinct=True), np.eye(4, 2), size=8).tolist() == [0.25] * 4


def cdls(f):
    """Algorithm 3 and section 3.2.2 of Li et al.: each particle's case and its possible leaders."""
    unit, rows = naive.scaled(f), range(len(f))
    plane = [row / row.sum() if row.any() else np.full(len(row), 1 / len(row)) for row in unit]
    others = [sorted((math.dist(plane[i], plane[j]), j) for j in rows if j != i) for i in rows]
    ed, ld = np.linalg.norm(unit, axis=1), np.array([found[0][0] for found in others])

    def best(among, score):  # two points that are each other's nearest tie in Ld
        return {j for j in among if score[j] <= min(score[k] for k in among) + 1e-12}

    for i in rows:
        near = [j for _, j in others[i][: len(f) // 10]]
        case = 1 + 2 * (ed[i] > ed.mean()) + (ld[i] > ld.mean())
        leaders = best(rows, -ld) if case in (1, 2) else best(rows, ed)
        yield case, leaders, best(near, unit.sum(1)) if case in (1, 3) else best(near, -ld)


@pytest.mark.parametrize("n_objectives", [2, 3, 5, 10])
@pytest.mark.parametrize("seed", range(3))
def test_the_four_cases_of_cdls(n_objectives, seed):
    f = near_front(generator(seed), 45, n_objectives, noise=1)
    state, selector = state_of(solutions(f)), sk.ConvergenceDiversity()
    cases, leaders, nearby = zip(*cdls(f), strict=True)
    assert set(cases) == {1, 2, 3, 4}
    assert all(map(set.__contains__, leaders, followed(selector, state)))
    assert all(map(set.__contains__, nearby, followed(selector, state, "local")))


def test_cdls_from_the_archive_classes_the_particles_and_follows_members():
    swarm = solutions([[1, 5], [1.2, 5], [10, 10], [10, 2]])
    archive = solutions([[0, 6], [0.5, 4], [2, 2], [7, 0]], [[10], [11], [12], [13]])
    selector = sk.ConvergenceDiversity(fraction=0.5, from_archive=True)
    assert followed(selector, state_of(swarm, archive=archive)) == [13, 13, 12, 12]
    assert followed(selector, state_of(swarm, archive=archive), "local") == [11, 11, 12, 13]


@pytest.mark.parametrize("selector", [sk.ConvergenceDiversity(), sk.AngleTournament()])
def test_an_infeasible_particle_never_leads_and_equal_particles_do_no_harm(selector):
    swarm = solutions([[0, 0], [1, 2], [2, 1]], violation=[1, 0, 0])
    assert 0 not in followed(selector, state_of(swarm))
    for size in (1, 5):
        assert len(followed(selector, state_of(solutions(np.ones((size, 3)))))) == size


def test_of_two_elite_particles_the_one_at_the_smaller_angle_leads():
    f = [[1, 4], [2, 2], [4, 1], *[[5, 30]] * 3000]
    leaders = followed(sk.AngleTournament(3), state_of(solutions(f)))[3:]
    assert np.bincount(leaders) / 3000 == pytest.approx([2 / 3, 1 / 3], abs=0.03)


def test_while_the_archive_is_small_a_particle_follows_the_nearest_member():
    swarm = solutions(np.zeros((4, 2)), [[0], [4], [6], [20]])
    state = state_of(swarm, archive=solutions([[1, 0], [0, 1]], [[9], [1]]))
    assert followed(sk.NearestCluster(2, sk.CompiledPam()), state) == [1, 1, 9, 9]


@pytest.mark.parametrize(("progress", "clusters"), [(0, 2), (0.25, 4), (0.5, 6)])
def test_a_cluster_of_particles_follows_any_of_the_nearest_cluster_of_members(progress, clusters):
    rng = generator(clusters)
    x, members = rng.random((25, 3)), rng.random((20, 3))
    archive = solutions(near_front(rng, 20, 2), members)
    state = state_of(solutions(np.zeros((25, 2)), x), archive=archive, progress=progress)

    def nearest(point, among):
        return min(among, key=lambda other: math.dist(point, other)).tolist()

    centres, medoids = x[naive.pam(x, clusters)], members[naive.pam(members, clusters)]
    selector = sk.NearestCluster(clusterer=sk.CompiledPam())
    drawn = np.array([selector.select(state, rng).rows for _ in range(120)])
    for point, leaders in zip(x, drawn.T, strict=True):
        medoid = nearest(nearest(point, centres), medoids)
        assert set(leaders) == {j for j in range(20) if nearest(members[j], medoids) == medoid}


def decomposed(seed, size):
    archive = solutions(near_front(generator(seed), 30, 2))
    state = state_of(solutions(np.full((size, 2), 9)), archive=archive, scalarizer=sk.Pbi())
    vectors = sk.LatticeWeights().vectors(state)
    best = [np.argmin([naive.pbi(f, v, state.ideal) for f in archive.f]) for v in vectors]
    return state, best


@given(seeds, st.integers(2, 6))
def test_the_member_with_the_best_aggregate_leads(seed, size):
    state, best = decomposed(seed, size)
    assert followed(sk.BestAggregate(), state) == best


def test_otherwise_any_member_leads():
    state, best = decomposed(1, 400)
    hits = np.equal(followed(sk.BestAggregate(probability=0.7), state), best)
    assert hits.mean() == pytest.approx(0.7 + 0.3 / 30, abs=0.07)


def test_the_local_leader_is_the_best_for_a_neighbouring_vector():
    (state, best), selector = decomposed(2, 20), sk.NeighborAggregate(3)
    local = followed(selector, state, "local")
    assert followed(selector, state, "personal") == best != local
    assert all(local[i] in best[i - 1 : i + 2] for i in range(1, 19))


@pytest.mark.parametrize("probability", [0, 1])
def test_direction_pools(probability):
    state = state_of(solutions(near_front(generator(3), 21, 2, noise=1)), ideal=np.zeros(2))
    directions = [v / np.linalg.norm(v) for v in sk.LatticeWeights().vectors(state)]
    leaders = sk.DirectionPools(probability=probability).select(state, generator())
    f = state.swarm.current.f
    for i, own in enumerate(directions):
        pool = sorted(range(21), key=lambda j: -own @ directions[j])[: 3 if probability else 21]
        mean = np.mean([directions[j] for j in pool], axis=0)
        assert leaders.rows[i] == max(pool, key=lambda j: f[j] @ mean / math.hypot(*f[j]) ** 1.2)
        assert leaders.personal[i] in pool
    crowding = np.minimum(naive.crowding(f), 1)
    assert crowding[leaders.movers].mean() > crowding.mean()
