import itertools

import numpy as np
import pytest
from scipy import stats

import swarmkit as sk
from tests.parts.states import empty_box, generator, solutions, state_of

MANY = 20_000
U_4_5 = np.array([[2, 3, 5, 4], [3, 5, 4, 2], [4, 2, 3, 5], [5, 4, 2, 3], [1, 1, 1, 1]])


def assert_follows(sample, quantile):
    """The sample has the distribution that this function gives to a uniform r."""
    expected = [quantile(r) for r in (np.arange(4000) + 0.5) / 4000]
    assert stats.ks_2samp(sample, expected, method="asymp").statistic < 2 / np.sqrt(len(sample))


def crossed(crossover, a, b, lower, upper, count=MANY):
    a, b = (np.tile(np.array(parent, dtype=float), (count, 1)) for parent in (a, b))
    return crossover.cross(a, b, empty_box(lower, upper), generator())


def mutated(mutation, x, lower, upper, **fields):
    points = np.tile(np.array(x, dtype=float), (MANY, 1))
    changed = mutation.mutate(points, empty_box(lower, upper, **fields), generator())
    assert (points == x).all()
    assert ((lower <= changed) & (changed <= upper)).all()
    return changed


@pytest.mark.parametrize("eta", [2, 20])
def test_sbx_spreads_half_of_the_variables_around_the_parents_middle(eta):
    children = crossed(sk.SimulatedBinaryCrossover(eta), [1, 5], [3, 2], [-1e4] * 2, [1e4] * 2)
    first, second = children[:MANY], children[MANY:]
    assert np.allclose(first + second, [4, 7])
    changed = first != [1, 5]
    assert changed.mean(0) == pytest.approx([0.5, 0.5], abs=0.015)
    assert changed.all(1).mean() == pytest.approx(0.25, abs=0.015)
    offsets = first[changed[:, 0], 0] - 2
    for side in (offsets[offsets > 0], -offsets[offsets < 0]):
        assert len(side) / MANY == pytest.approx(0.25, abs=0.015)
        assert_follows(side, lambda r: (2 * r if r <= 0.5 else 1 / (2 - 2 * r)) ** (1 / (eta + 1)))


def test_sbx_crosses_a_pair_with_its_probability_and_may_give_one_child():
    crossover = sk.SimulatedBinaryCrossover(probability=0.7, n_children=1)
    children = crossed(crossover, [1] * 20, [2] * 20, [0] * 20, [3] * 20, 4000)
    assert children.shape == (4000, 20)
    assert (children == 1).all(1).mean() == pytest.approx(0.3, abs=0.03)


def test_sbx_clips_at_a_bound_or_is_truncated_as_in_debs_code():
    clipped = crossed(sk.SimulatedBinaryCrossover(2), [0.1], [0.5], [0], [1])
    assert (clipped == 0).sum() / MANY == pytest.approx(1.5**-3 / 4, abs=0.008)
    children = crossed(sk.SimulatedBinaryCrossover(2, truncated=True), [0.1], [0.5], [0], [1])
    children = children[(children != 0.1) & (children != 0.5)]

    def spread(r, room):
        alpha = 2 - (1 + 2 * room / 0.4) ** -3
        return (r * alpha if r <= 1 / alpha else 1 / (2 - r * alpha)) ** (1 / 3)

    assert_follows(children[children < 0.3], lambda r: 0.3 - 0.2 * spread(r, 0.1))
    assert_follows(children[children > 0.3], lambda r: 0.3 + 0.2 * spread(r, 0.5))


def test_the_uniform_design_crossover_by_hand():
    children = crossed(sk.UniformDesignCrossover(5), [0, 8, 1], [4, 0, 1], [0] * 3, [9] * 3, 1)
    assert children.tolist() == [[1, 4, 1], [2, 8, 1], [3, 2, 1], [4, 6, 1], [0, 0, 1]]


def test_many_variables_are_cut_into_groups_at_random_or_repeat_the_columns():
    box = [1] * 6, [5] * 6
    children = crossed(sk.UniformDesignCrossover(5), *box, *box, 200).reshape(200, 5, 6)
    groupings = {
        U_4_5.repeat(np.diff([0, *cuts, 6]), axis=1).astype(float).tobytes()
        for cuts in itertools.combinations(range(1, 6), 3)
    }
    assert {family.tobytes() for family in children} == groupings
    ungrouped = crossed(sk.UniformDesignCrossover(5, grouped=False), *box, *box, 1)
    assert ungrouped.tolist() == U_4_5[:, [0, 1, 2, 3, 0, 1]].tolist()


@pytest.mark.parametrize("eta", [1, 20])
def test_polynomial_mutation(eta):
    x, power = [-1, 7, 3, 5], eta + 1
    changed = mutated(sk.PolynomialMutation(eta), x, [-2, -2, -2, 5], [8, 8, 8, 5])
    assert (changed != x).mean(0) == pytest.approx([0.25, 0.25, 0.25, 0], abs=0.012)

    def step(r, start):
        if r <= 0.5:
            return (2 * r + (1 - 2 * r) * ((8 - start) / 10) ** power) ** (1 / power) - 1
        return 1 - (2 * (1 - r) + (2 * r - 1) * ((start + 2) / 10) ** power) ** (1 / power)

    for column, start in zip(changed.T[:3], x, strict=False):
        assert_follows(column[column != start], lambda r, start=start: start + 10 * step(r, start))


def towards_either_bound(r):
    share = 1 - (2 * r % 1) ** (0.25**0.5)
    return 2 + (-2 if r < 0.5 else 8) * share


@pytest.mark.parametrize(
    ("mutation", "rate", "quantile"),
    [
        (sk.UniformMutation(0.5), 0.5, lambda r: 2 + 0.5 * (r - 0.5)),
        (sk.NonUniformMutation(0.5, rate=0.8), 0.8, towards_either_bound),
        (sk.RedrawMutation(), 0.5, lambda r: 10 * r),
        (sk.RedrawMutation(power=0.5, reach=0.5), 0.25, lambda r: 4.5 * r),
        (sk.RedrawMutation(power=0.5, until=0.8), 0.125, lambda r: 4.5 * r),
        (sk.GaussianMutation(0.02), 0.5, stats.norm(2, 0.2).ppf),
        (sk.ScalingMutation(0.5), 1, lambda r: 2 * (1 + 0.5 * r)),
    ],
)
def test_the_other_mutations(mutation, rate, quantile):
    changed = mutated(mutation, [2, 2], [0, 0], [10, 10], progress=0.75)
    assert (changed != 2).mean(0) == pytest.approx([rate, rate], abs=0.012)
    assert_follows(changed[changed != 2], quantile)


def test_one_variable_changes_and_the_redraw_ends_on_time():
    box = [0] * 3, [10] * 3
    for mutation in (sk.RedrawMutation(), sk.GaussianMutation()):
        assert ((mutated(mutation, [2] * 3, *box) != 2).sum(1) == 1).all()
    assert (mutated(sk.RedrawMutation(until=0.5), [2] * 3, *box, progress=0.6) == 2).all()


def test_mutations_take_turns():
    mutation = sk.MutationInTurn([sk.ScalingMutation(1), sk.ScalingMutation(-1)], period=3)
    signs = np.sign(mutated(mutation, [2], [0], [10]) - 2)[:, 0]
    assert signs.tolist() == ([1, -1, 0] * MANY)[:MANY]


def parents(mating, f, count, **fields):
    pairs = mating.pairs(count, state_of(solutions(f), **fields), generator())
    return [side[:, 0].astype(int) for side in pairs]


def line(positions):
    return [[position, -position] for position in positions]


def test_random_pairs_use_every_particle_once():
    assert sorted(np.concatenate(parents(sk.RandomPairs(), line(range(10)), 5))) == list(range(10))


@pytest.mark.parametrize(
    ("ranking", "wins"), [(None, [3, 2, 1, 0]), (sk.FrontSurvival(), [1, 3, 0, 2])]
)
def test_the_better_of_two_particles_becomes_a_parent(ranking, wins):
    chosen = np.concatenate(parents(sk.TournamentPairs(ranking), [[2], [0], [3], [1]], 2000))
    assert np.bincount(chosen, minlength=4) / 4000 == pytest.approx(np.divide(wins, 6), abs=0.03)


def test_champions_and_elites():
    champions, _ = parents(sk.ChampionPairs(sk.FrontSurvival(), 2), [[2], [0], [3], [1]], 9)
    assert champions.tolist() == [1, 3]
    members, mates = parents(sk.ElitePairs(0.05), line(range(50)), 9)
    assert members.tolist() == list(range(50))
    assert set(mates) == {0, 1, 2}


def test_clones_are_in_proportion_to_crowding_distance():
    """Of distances ∞, 0.2, 0.6, 1.8, ∞, the four largest count as 3.6, 3.6, 1.8 and 0.6."""
    clones, mates = parents(sk.ClonePairs(0.2), line([0, 0.5, 1, 3.5, 10]), 20, size=20)
    assert np.bincount(clones).tolist() == [8, 0, 0, 4, 8]
    assert set(mates) <= set(clones)


def test_most_pairs_come_from_one_axis_share():
    a, b = parents(sk.AxisGroupPairs(0.8), line(range(10)), 4000)
    assert np.mean((a < 5) == (b < 5)) == pytest.approx(0.9, abs=0.02)
    assert np.mean(a < 5) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("sizes", "capacity", "fires"),
    [((7, 5, 3), 15, True), ((6, 5, 3), 15, False), ((6, 5, 3), 30, True)],
)
def test_the_smallest_cluster_mates_with_its_nearest_if_clusters_are_uneven_or_small(
    sizes, capacity, fires
):
    cluster = np.repeat(range(3), sizes)
    f = line(100 * cluster + generator().random(len(cluster)))
    a, b = parents(sk.SmallestClusterPairs(capacity, 3, sk.CompiledPam()), f, 9)
    assert cluster[a].tolist() == [2] * 3 * fires
    assert cluster[b].tolist() == [1] * 3 * fires
    assert len(set(a)) == len(set(b)) == 3 * fires


def test_recombination_renews_a_swarm_of_odd_size_and_mutates_the_children():
    state = state_of(solutions(line(range(7)), np.ones((7, 1))), box=(0, 9))
    variation = sk.Recombination(
        sk.RandomPairs(), sk.SimulatedBinaryCrossover(), sk.ScalingMutation()
    )
    children = variation.vary(state, generator())
    assert children.shape == (7, 1)
    assert (children > 1).all()


def test_mutants_are_copies_of_members_or_particles():
    swarm, archive = solutions(np.zeros((1000, 2)), np.ones((1000, 1))), solutions(line(range(3)))
    state, same = state_of(swarm, archive=archive, box=(0, 9)), sk.ScalingMutation(0)
    assert sk.Mutants(same).vary(state, generator()).tolist() == [[0], [1], [2]]
    drawn = sk.Mutants(same, count=40).vary(state, generator())
    assert (len(drawn), set(drawn[:, 0])) == (40, {0, 1, 2})
    assert (
        70 < len(sk.Mutants(same, probability=0.1, from_swarm=True).vary(state, generator())) < 130
    )
