import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import swarmkit as sk
from tests.parts import naive
from tests.parts.states import generator, seeds, solutions, state_of

N, D = 6, 3


class Column:
    """A schedule with a known value for each particle."""

    def __init__(self, values):
        self.values = np.array(values, dtype=float)[:, None]

    def value(self, state, rng):
        return self.values


class Scene:
    """A random swarm with its leaders, under the symbols that the papers use."""

    def __init__(self, seed, per_particle=False, n_objectives=2, **fields):
        self.rng = rng = generator(seed)
        self.current, best, self.pool = (
            solutions(rng.random((N, n_objectives)), rng.normal(size=(N, D))) for _ in range(3)
        )
        self.x, self.p, self.v = self.current.x, best.x, rng.normal(size=(N, D))
        self.state = state_of(self.current, best=best, archive=self.pool, velocity=self.v, **fields)
        rows, local, *informants = rng.integers(N, size=(5, N))
        self.leaders = sk.Leaders(self.pool, rows, local, np.column_stack(informants))
        self.g, self.l = self.pool.x[rows], self.pool.x[local]
        self.r = rng.random((4, N, 1 if per_particle else D))

    def velocity(self, rule):
        r = self.r[: rule.n_factors(self.leaders)]
        return rule.velocity(self.state, self.leaders, r, self.rng)


@given(seeds, st.booleans())
def test_inertia_with_two_attractors_with_three_and_with_nmpsos_term(seed, per_particle):
    s = Scene(seed, per_particle)
    w, c2 = Column(np.linspace(0.1, 0.5, N)), Column(np.linspace(1.5, 2.5, N))
    two = w.values * s.v + 2 * s.r[0] * (s.p - s.x) + c2.values * s.r[1] * (s.g - s.x)
    assert s.velocity(sk.Inertia(w=w, c1=2, c2=c2)) == pytest.approx(two)
    three = sk.Inertia(w=w, c1=2, c2=c2, c3=1.2)
    assert s.velocity(three) == pytest.approx(two + 1.2 * s.r[2] * (s.l - s.x))
    expected = two + 1.2 * s.r[2] * (s.l - s.x) + 0.7 * s.r[3] * (s.g - s.p)
    assert s.velocity(sk.BestToLeader(three, c=0.7)) == pytest.approx(expected)


def test_a_selector_may_replace_the_personal_best():
    s = Scene(1)
    s.leaders = sk.Leaders(s.pool, s.leaders.rows, personal=s.leaders.local)
    assert s.velocity(sk.Inertia(w=0, c1=1, c2=0)) == pytest.approx(s.r[0] * (s.l - s.x))


@pytest.mark.parametrize(
    ("c", "negative", "chi"),
    [
        (2.05, False, 0.729843788),
        (2.25, False, 0.5),
        (2.25, True, -0.5),
        (2, True, 1),
        (1, True, 1),
    ],
)
@pytest.mark.parametrize("scheduled", [False, True])
def test_constriction(c, negative, chi, scheduled):
    s, given_c = Scene(2), Column([c] * N) if scheduled else c
    bracket = 0.1 * s.v + c * s.r[0] * (s.p - s.x) + c * s.r[1] * (s.g - s.x)
    options = {"w": 0.1, "c1": given_c, "c2": given_c, "negative": negative}
    assert s.velocity(sk.Constriction(**options)) == pytest.approx(chi * bracket)
    bracket += 3 * s.r[2] * (s.l - s.x)
    assert s.velocity(sk.Constriction(**options, c3=3)) == pytest.approx(chi * bracket)


def test_distance_weighted_coefficients():
    s = Scene(3, box=([0, 0, 0], [1e4, 2e4, 3e4]))

    def c(to):
        gaps = map(math.dist, to, s.x)
        return np.array([[0.5 / (1 + math.exp(-0.000035 * 2e4 * gap)) + 1.5] for gap in gaps])

    expected = 0.6 * s.v + c(s.p) * s.r[0] * (s.p - s.x) + c(s.g) * s.r[1] * (s.g - s.x)
    assert s.velocity(sk.DistanceWeighted(w=0.6)) == pytest.approx(expected)


@pytest.mark.parametrize(("weighted", "offset"), [(False, 0), (True, 0), (True, -0.5)])
def test_fully_informed(weighted, offset):
    s = Scene(4, n_objectives=1)
    s.pool.f[:] += offset
    base, expected = min(0, 2 * s.pool.f.min()), np.empty((N, D))
    for i, j in np.ndindex(N, D):
        rows, phi = s.leaders.informants[i], s.r[:3, i, j] * 4.1 / 3
        say = phi / (s.pool.f[rows, 0] - base) if weighted else phi
        centre = say @ s.pool.x[rows, j] / say.sum()
        expected[i, j] = 0.729843788 * (s.v[i, j] + phi.sum() * (centre - s.x[i, j]))
    assert s.velocity(sk.FullyInformed(weighted=weighted)) == pytest.approx(expected)


def test_signed_projection_follows_a_leader_that_is_ahead_and_flees_one_behind():
    current = solutions([[2, 2]] * 4 + [[5, 5]], np.zeros((5, 1)))
    pool = solutions([[1, 1], [3, 3], [0, 3], [0, 0]], np.ones((4, 1)), [0, 0, 0, 1])
    state, leaders = state_of(current, velocity=[[1]] * 5), sk.Leaders(pool, np.arange(5) % 4)
    r = np.full((1, 5, 1), 0.25)
    v = sk.SignedProjection(w=0.1, c=2).velocity(state, leaders, r, generator())
    assert v[:, 0] == pytest.approx([0.6, -0.4, 0.6, -0.4, 0.6])


@given(seeds)
def test_signed_comparison_goes_by_each_particles_pbi(seed):
    s = Scene(seed, scalarizer=sk.Pbi())
    vectors = sk.LatticeWeights().vectors(s.state)

    def sign(rows):
        def pbi(f):
            return np.array([[naive.pbi(f[i], vectors[i], s.state.ideal)] for i in range(N)])

        return np.where(pbi(s.pool.f[rows]) > pbi(s.current.f), -1, 1)

    expected = 0.1 * s.v + 1.7 * s.r[0] * (s.p - s.x)
    expected += 0.5 * sign(s.leaders.local) * (s.l - s.x) + 0.5 * sign(s.leaders.rows) * (s.g - s.x)
    assert s.velocity(sk.SignedComparison(c=1.7)) == pytest.approx(expected)


def test_the_differential_rule_with_given_factors_and_with_pbi_distances():
    s = Scene(5, scalarizer=sk.WeightedSum(sk.FixedWeights([1, 0])))
    expected = 0.3 * s.v + 0.8 * (s.p - s.x) + 0.5 * (s.l - s.g)
    assert s.velocity(sk.LeaderDifference(w=0.3, f1=0.8, f2=0.5)) == pytest.approx(expected)
    gap = s.current.f - s.state.ideal
    along, aside = (gap / gap.max(0)).T[:, :, None]  # the vector is the first axis
    expected = 0.3 * s.v + aside * (s.p - s.x) + along * (s.l - s.g)
    assert s.velocity(sk.LeaderDifference(w=0.3)) == pytest.approx(expected)


def test_the_speed_limit_is_a_share_of_each_side():
    s = Scene(6, box=([0, -1, 5], [1, 3, 5]))
    limited = s.velocity(sk.SpeedLimit(sk.Inertia(w=1, c1=0, c2=0), fraction=0.2))
    assert limited == pytest.approx(s.v.clip([-0.2, -0.8, 0], [0.2, 0.8, 0]))


def test_only_an_exact_zero_is_redrawn_within_the_speed_limit():
    current = solutions(np.zeros((2000, 1)), np.zeros((2000, 2)))
    state = state_of(current, velocity=[[0, 1e-200]] * 2000, box=(-3, 5))
    rule, leaders = sk.RedrawZero(sk.Inertia(w=1)), sk.Leaders(current, np.arange(2000))
    v = rule.velocity(state, leaders, np.ones((2, 2000, 2)), generator())
    assert stats.kstest(v[:, 0], stats.uniform(-4, 8).cdf).pvalue > 0.001
    assert (v[:, 1] == 1e-200).all()


@pytest.mark.parametrize(
    ("boundary", "positions", "velocities"),
    [
        (sk.Clip(), [7, 10, 0, 10, 10], [2, 7, -8, 5, 40]),
        (sk.Clip(damping=0), [7, 10, 0, 10, 10], [2, 0, 0, 5, 0]),
        (sk.Bounce(), [7, 10, 0, 10, 10], [2, -7, 8, 5, -40]),
        (sk.Mirror(), [7, 8, 3, 10, 0], [2, -7, 8, 5, -40]),
        (sk.Revert(), [7, 5, 5, 10, 5], [2, 7, -8, 5, 40]),
    ],
)
def test_boundaries_by_hand(boundary, positions, velocities):
    x = np.full((1, 8), 5.0)
    state = state_of(solutions([[0]], x), box=(0, 10))
    moved, kept = boundary.move(x, np.array([[2, 7, -8, 5, 40, np.inf, -np.inf, np.nan]]), state)
    assert moved[0].tolist() == [*positions, 5, 5, 5]
    assert kept[0].tolist() == [*velocities, 0, 0, 0]


def test_linear_schedules():
    assert sk.Linear(0.9, 0.4).value(state_of(progress=0.2), None) == pytest.approx(0.8)
    periodic = sk.Linear(0.9, 0.4, period=25)
    assert periodic.value(state_of(iteration=60, progress=0.9), None) == pytest.approx(0.7)


@pytest.mark.parametrize(("per_variable", "width"), [(False, 1), (True, 3)])
def test_random_schedules(per_variable, width):
    state = state_of(solutions(np.zeros((1000, 1)), np.zeros((1000, 3))))
    values = sk.RandomBetween(1.5, 2.5, per_variable=per_variable).value(state, generator())
    assert values.shape == (1000, width)
    assert stats.kstest(values.ravel(), stats.uniform(1.5, 1).cdf).pvalue > 0.001
