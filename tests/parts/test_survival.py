import functools
import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit as sk
from swarmkit.numerics.lattice import layered_lattice, spread_vectors
from tests.parts import naive
from tests.parts.states import frequencies, generator, near_front, seeds, solutions, state_of

SURVIVALS = [
    sk.FrontSurvival(),
    sk.CrowdingSurvival(),
    sk.NearestNeighborSurvival(),
    sk.NicheSurvival(),
    sk.SpaceDivisionSurvival(),
    sk.AngularRegionSurvival(),
    sk.WidestAngleSurvival(),
    sk.AxisClusterSurvival(diagonal=0.5),
    sk.WeightedSurvival(sk.Pbi(), by_magnitude=True),
]
objectives, noises = st.integers(2, 4), st.sampled_from([0, 0.3, 2])


def survivors(survival, f, count, rng=None, **fields):
    pool = solutions(f)
    state = state_of(pool, size=count, **fields)
    return survival.survivors(pool, count, state, rng or generator()).tolist()


@pytest.mark.parametrize("survival", SURVIVALS, ids=lambda survival: type(survival).__name__)
@given(seed=seeds, n_objectives=st.integers(1, 5), count=st.integers(1, 12))
def test_exactly_so_many_survive_and_feasibility_comes_first(survival, seed, n_objectives, count):
    rng = generator(seed)
    violation = rng.choice([0, 0, 0, 0, 0, 0, 1, np.inf], 12)
    pool = solutions(rng.integers(3, size=(12, n_objectives)), violation=violation)
    rows = survival.survivors(pool, count, state_of(pool, size=count), rng)
    assert len(set(rows)) == len(rows) == count
    assert sorted(violation[rows]) == sorted(violation)[:count]


@given(seeds, objectives, noises)
def test_nsga2_orders_by_front_then_by_crowding(seed, n_objectives, noise):
    f, key = near_front(generator(seed), 24, n_objectives, noise), {}
    for number, front in enumerate(naive.fronts(f)):
        key |= {i: (number, -d) for i, d in zip(front, naive.crowding(f[front]), strict=True)}
    assert [key[i] for i in survivors(sk.CrowdingSurvival(), f, 12)] == sorted(key.values())[:12]


def test_the_last_front_may_be_cut_at_random():
    f, rng = [[0, 0], [1, 3], [2, 2], [3, 1], [4, 4]], generator()
    kept = frequencies(lambda: survivors(sk.FrontSurvival(), f, 3, rng), 5, 300)
    assert kept == pytest.approx([1, 2 / 3, 2 / 3, 2 / 3, 0], abs=0.09)


@given(seeds, objectives, noises)
def test_cmopso_thins_out_the_last_front(seed, n_objectives, noise):
    f = near_front(generator(seed), 20, n_objectives, noise)
    (kept, last), unit = naive.split_fronts(f, 10), naive.scaled(f, f[naive.fronts(f)[0]])
    kept += naive.thinned(lambda i, j: math.dist(unit[i], unit[j]), last, 10 - len(kept))
    assert sorted(survivors(sk.NearestNeighborSurvival(), f, 10)) == sorted(kept)


def niching(f, count):
    """NSGA-III's selection, as a function that makes the random choices."""
    kept, last = naive.split_fronts(f, count)
    gap, axes = f - f.min(0), range(f.shape[1])
    weights = np.where(np.eye(f.shape[1]), 1, 1e-6)
    extremes = gap[[min(kept + last, key=lambda i: max(gap[i] / weights[m])) for m in axes]]
    intercepts = gap[naive.fronts(f)[0]].max(0)
    if np.linalg.matrix_rank(extremes) == f.shape[1]:
        plane = 1 / np.linalg.solve(extremes, np.ones(f.shape[1]))
        intercepts = plane if (plane > 1e-6).all() else intercepts
    lines = [v / np.linalg.norm(v) for v in layered_lattice(f.shape[1], count)]
    aside = np.array([[math.dist(y, (y @ e) * e) for e in lines] for y in gap / intercepts])
    niche = aside.argmin(1).tolist()

    def draw(rng):
        chosen, left = list(kept), list(last)
        while len(chosen) < count:
            filled = {niche[i]: sum(niche[j] == niche[i] for j in chosen) for i in left}
            line = min(filled, key=lambda j: filled[j] + rng.random())
            members = [i for i in left if niche[i] == line]
            chosen.append(
                min(members, key=lambda i: rng.random() if filled[line] else aside[i, line])
            )
            left.remove(chosen[-1])
        return chosen

    return draw


@pytest.mark.parametrize(("n_objectives", "noise"), [*itertools.product([2, 3, 4], [0, 0.5])])
def test_nsga3_keeps_each_point_as_often_as_niching_does(n_objectives, noise):
    rng = generator(n_objectives)
    f = near_front(rng, 20, n_objectives, noise)
    expected = frequencies(functools.partial(niching(f, 10), rng), 20, 400)
    kept = frequencies(lambda: survivors(sk.NicheSurvival(), f, 10, rng), 20, 400)
    assert kept == pytest.approx(expected, abs=0.13)
    assert np.array_equal(kept == 1, expected == 1)


def test_nsga3_scales_by_the_first_front_where_the_plane_is_degenerate():
    """The point (1, 1, 0) is the extreme of two axes. The last point is far behind the front."""
    rng = generator()
    f = [[a, b, 20 * (2 - a - b)] for a, b in [*0.9 * rng.random((18, 2)), (1, 1)]]
    f = np.array([*f, [50, 2, 50]])
    expected = frequencies(functools.partial(niching(f, 10), rng), 20, 400)
    kept = frequencies(lambda: survivors(sk.NicheSurvival(), f, 10, rng), 20, 400)
    assert kept == pytest.approx(expected, abs=0.13)


def regions_around(centres, rows, distance):
    regions = {centre: [centre] for centre in centres}
    for i in set(rows) - set(centres):
        regions[min(centres, key=lambda centre: distance(i, centre))].append(i)
    return list(regions.values())


@pytest.mark.parametrize("drop_worse", [False, True])
@given(seed=seeds, n_objectives=objectives, noise=noises, count=st.integers(5, 12))
def test_space_division_is_algorithms_4_and_5(drop_worse, seed, n_objectives, noise, count):
    f = near_front(generator(seed), 2 * count, n_objectives, noise)
    rows = sorted(itertools.chain(*naive.split_fronts(f, count)))
    unit = naive.scaled(f, f[rows])
    total = unit.sum(1)
    plane = [u / t if t else np.ones(len(u)) / len(u) for u, t in zip(unit, total, strict=True)]

    def distance(i, j):
        return math.dist(plane[i], plane[j])

    def density(i):
        return min(distance(i, j) for j in centres if j != i), -total[i] if drop_worse else -i

    centres = list(rows)
    while len(centres) > (count - 1) // n_objectives * n_objectives:
        centres.remove(min(centres, key=density))
    regions = [sorted(r, key=total.__getitem__) for r in regions_around(centres, rows, distance)]
    certain = set()
    for turn in itertools.count():
        offered = {region[turn] for region in regions if turn < len(region)}
        if len(certain | offered) >= count:
            break
        certain |= offered
    kept = set(survivors(sk.SpaceDivisionSurvival(drop_worse=drop_worse), f, count))
    assert certain < kept <= certain | offered


def test_the_last_places_go_to_random_regions():
    f, rng = [[0, 10], [1, 9.5], [9.5, 1], [10, 0]], generator()
    kept = frequencies(lambda: survivors(sk.SpaceDivisionSurvival(), f, 3, rng), 4, 200)
    assert kept == pytest.approx([1, 0.5, 0.5, 1], abs=0.12)


@given(seeds, objectives)
def test_angular_regions_keep_the_best_around_each_centre(seed, n_objectives):
    f = near_front(generator(seed), 16, n_objectives, 0.3)
    unit = naive.scaled(f)
    angle = functools.cache(lambda i, j: naive.angle(unit[min(i, j)], unit[max(i, j)]))
    regions = regions_around(naive.thinned(angle, range(16), 8), range(16), angle)
    expected = [min(region, key=lambda i: unit[i].sum()) for region in regions]
    assert sorted(survivors(sk.AngularRegionSurvival(), f, 8)) == sorted(expected)


@given(seeds, objectives, noises)
def test_vaea_adds_the_widest_angle_and_replaces_across_the_narrowest(seed, n_objectives, noise):
    f = near_front(generator(seed), 24, n_objectives, noise)
    kept, last = naive.split_fronts(f, 12)
    unit, everyone = naive.scaled(f, f[kept + last]), set(kept + last)
    fit, angle = unit.sum(1), functools.cache(lambda i, j: naive.angle(unit[i], unit[j]))
    if not kept:
        kept = [min(last, key=lambda i: naive.angle(unit[i], e)) for e in np.eye(n_objectives)]
        kept = list({*kept, *sorted(last, key=fit.__getitem__)[:n_objectives]})

    def gaps():
        return [(*min((angle(i, j), j) for j in kept), i) for i in everyone - set(kept)]

    while len(kept) < 12:
        kept.append(max(gaps())[2])
        gap, member, candidate = min(gaps(), default=(math.inf, 0, 0))
        if gap < math.pi / 2 / 13 and fit[candidate] < fit[member]:
            kept[kept.index(member)] = candidate
    assert sorted(survivors(sk.WidestAngleSurvival(), f, 12)) == sorted(kept)


def axis_clusters(f, count, axes):
    """MaOEA/C's survival, when it visits the axes in this order."""
    unit, left, kept = naive.scaled(f), list(range(len(f))), []
    for axis in axes:
        left.sort(key=lambda i: naive.angle(unit[i], axis))
        share, left = left[: len(f) // len(axes)], left[len(f) // len(axes) :]
        quota = count // len(axes)
        clusters = [[share[i]] for i in itertools.chain(*naive.split_fronts(f[share], quota))]
        while len(clusters) > quota:
            pairs = itertools.combinations(clusters, 2)
            a, b = min(pairs, key=lambda pair: naive.angle(*(unit[c].mean(0) for c in pair)))
            clusters = [c for c in clusters if c not in (a, b)] + [a + b]
        first, *others = sorted(clusters, key=lambda c: naive.angle(unit[c].mean(0), axis))
        kept.append(min(first, key=lambda i: naive.angle(unit[i], axis)))
        kept += [min(cluster, key=lambda i: unit[i].sum()) for cluster in others]
    return sorted(kept)


@pytest.mark.parametrize(("n_objectives", "noise"), [*itertools.product([2, 3], [0, 0.3])])
@pytest.mark.parametrize("seed", range(3))
def test_maoea_c_clusters_within_each_axis_share(n_objectives, noise, seed):
    f = near_front(generator(seed), 24, n_objectives, noise)
    allowed = [axis_clusters(f, 12, axes) for axes in itertools.permutations(np.eye(n_objectives))]
    assert sorted(survivors(sk.AxisClusterSurvival(), f, 12)) in allowed


@given(seeds, st.integers(2, 3))
def test_each_direction_keeps_its_best_scoring_nondominated_point(seed, n_objectives):
    pool = solutions(near_front(generator(seed), 20, n_objectives, 1))
    state = state_of(pool, size=10, ideal=np.zeros(n_objectives))
    rows = sk.DirectionSlotSurvival().survivors(pool, 10, state, generator())
    vectors, f = spread_vectors(n_objectives, 10), pool.f
    slots = np.array([np.argmin([naive.angle(y, e) for e in vectors]) for y in f])
    for slot in set(slots):
        own = np.flatnonzero(slots == slot)
        own = own[naive.fronts(f[own])[0]]
        assert rows[slot] == max(own, key=lambda i: f[i] @ vectors[slot] / math.hypot(*f[i]) ** 1.2)

    state.swarm, refill = state.swarm.take(rows), sk.Refill()
    points = refill.propose(state, generator())
    assert len(points) == 10 - len(set(slots))
    if len(points):
        refill.accept(state, solutions(np.full((len(points), n_objectives), 99), points), None)
    assert np.flatnonzero(state.swarm.current.f[:, 0] != 99).tolist() == sorted(set(slots))


@pytest.mark.parametrize("distinct", [False, True])
@given(seed=seeds, count=st.integers(1, 20))
def test_algorithm_b(distinct, seed, count):
    f = generator(seed).normal(size=(25, 2)) * [1, 1000]
    h, chosen = f / np.abs(f).max(0), []
    for turn in range(7):
        vector = np.array([(turn + 1) % 7 + 1, (turn + 1) * 3 % 7 + 1])
        ranked = [i for i in np.argsort(h @ vector) if not (distinct and i in chosen)]
        chosen += ranked[: math.ceil(count / 7) if turn < count % 7 else count // 7]
    scalarizer = sk.WeightedSum(sk.UniformDesignWeights(7))
    survival = sk.WeightedSurvival(scalarizer, distinct=distinct, by_magnitude=True)
    assert survivors(survival, f, count) == chosen
