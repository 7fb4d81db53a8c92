"""The flight, what it remembers, and the other steps."""

import numpy as np
import pytest
from scipy import stats

import swarmkit as sk
from swarmkit import problems, recipes
from tests.parts.states import generator, rows_of, solutions, state_of

COASTING = sk.Inertia(w=1, c1=0, c2=0)


@pytest.mark.parametrize("ties", [0, 0.5, 1])
def test_a_personal_best_gives_way_to_a_better_point_and_at_times_to_a_tie(ties):
    best = solutions([[1, 1]] * 4000)
    new = solutions([[0, 1], [1, 2], [0, 2], [0, 0]] * 1000, violation=[0, 0, 0, 1] * 1000)
    replaced = sk.KeepBetter(ties=ties).replaces(new, best, state_of(best), generator())
    assert replaced.reshape(-1, 4).mean(0)[[0, 1, 3]].tolist() == [1, 0, 0]
    assert replaced[2::4].mean() == pytest.approx(ties, abs=0.05)
    assert sk.KeepLatest().replaces(new, best, state_of(best), generator()).all()


def test_a_flight_moves_bounces_and_remembers():
    state = state_of(solutions([[5], [5]], [[1], [8]]), velocity=[[2], [3]], box=(0, 10))
    flight = sk.Flight(leaders=sk.GlobalBest(), velocity=COASTING, boundary=sk.Bounce())
    points = flight.propose(state, generator())
    flight.accept(state, solutions([[4], [6]], points), generator())
    assert rows_of(state.swarm.current) == [3, 10]
    assert rows_of(state.swarm.best) == [3, 8]
    assert state.swarm.velocity.tolist() == [[2], [-3]]


def test_survivors_keep_their_velocity_and_best_and_children_start_at_rest():
    current, best = solutions([[5], [7]], [[1], [8]]), solutions([[0], [0]], [[4], [5]])
    state = state_of(current, best=best, velocity=[[2], [-1]], box=(0, 10))
    flight = sk.Flight(
        leaders=sk.GlobalBest(), velocity=sk.Inertia(w=2, c1=0, c2=0), survival=sk.FrontSurvival()
    )
    flight.accept(state, solutions([[9], [6]], flight.propose(state, generator())), generator())
    assert (rows_of(state.swarm.current), rows_of(state.swarm.best)) == ([1, 6], [4, 5])
    assert state.swarm.velocity.tolist() == [[2], [-2]]
    breeding = sk.Breeding(sk.Mutants(sk.GaussianMutation()), survival=sk.FrontSurvival())
    breeding.accept(state, solutions([[1]], [[9]]), generator())
    assert (rows_of(state.swarm.current), rows_of(state.swarm.best)) == ([9, 1], [9, 4])
    assert state.swarm.velocity.tolist() == [[0], [2]]


def test_a_differential_jump():
    swarm = solutions(np.zeros((4000, 2)), np.ones((4000, 2)))
    state = state_of(swarm, velocity=np.full((4000, 2), 7))
    pool, zeros = solutions(np.eye(2), [[9, 9], [3, 3]]), np.zeros(4000, dtype=np.int64)
    leaders = sk.Leaders(pool, zeros, personal=zeros + 1)
    jumps, x, v = sk.DifferentialJump(probability=0.3).relocate(state, leaders, generator())
    assert set(x.ravel()) == {1, 1 + 0.5 * (9 - 3)}
    assert (jumps.mean(), (x == 1).mean()) == pytest.approx((0.3, 0.5), abs=0.03)
    assert (v == 7).all()


@pytest.mark.parametrize(("midpoint", "mean"), [(False, 2), (True, 3)])
def test_a_particle_is_reset_after_two_moves_without_a_gain(midpoint, mean):
    def swarm(f, x):
        return solutions(np.full((1000, 1), f), np.reshape(x, (1000, 1)))

    state = state_of(swarm(0, np.ones(1000)), velocity=np.ones((1000, 1)), box=(-99, 99))
    state.archive, rng = solutions([[0]], [[5]]), generator()
    flight = sk.Flight(
        leaders=sk.RandomMember(), velocity=COASTING, relocation=sk.StaleReset(midpoint=midpoint)
    )
    for position in (2, 3):
        points = flight.propose(state, rng)
        assert (points == position).all()
        flight.accept(state, swarm(1, points), rng)
    points = flight.propose(state, rng)
    assert stats.kstest(points[:, 0], stats.norm(mean, 4).cdf).pvalue > 0.001
    flight.accept(state, swarm(2, points), rng)
    assert np.array_equal(state.swarm.best.x, points)
    assert np.array_equal(flight.propose(state, rng), points)  # at rest, and young again


def test_the_local_search_tries_points_around_each_sub_swarms_best():
    state = state_of(solutions([[3], [1], [2], [4]]), box=(-5, 2))
    search = sk.LocalSearch(samples=1000, sigma=0.1, particles=2)
    points = search.propose(state, generator())
    assert stats.kstest(points[:1000, 0], stats.norm(1, 0.1).cdf).pvalue > 0.001
    assert points.max() == 2
    assert (points[1000:] == 2).mean() == pytest.approx(0.5, abs=0.05)
    f = np.full((2000, 1), 9.0)
    f[[5, 6, 1500]] = [[0.9], [0.5], [2.5]]
    search.accept(state, solutions(f, points), generator())
    assert state.swarm.best.f[:, 0].tolist() == [3, 0.5, 2, 4]
    assert state.swarm.best.x[1] == points[6]


def test_a_step_may_run_only_now_and_then():
    step = sk.Every(3, sk.LocalSearch(samples=2))
    counts = [len(step.propose(state_of(iteration=k), generator())) for k in range(6)]
    assert counts == [0, 0, 2, 0, 0, 2]


def test_line_searches_pin_the_converged_variables_and_end_with_a_winner_for_each_line():
    problem, swarms = problems.get("dtlz2", n_objectives=2, n_variables=4), []
    result = recipes.maoea_it(size=20).run(
        problem,
        max_evaluations=32_000,
        seed=1,
        observers=[lambda state: swarms.append((state.evaluations, state.swarm.current.x))],
    )
    early, late = (
        np.concatenate([x for n, x in swarms if keep(n)])
        for keep in (lambda n: n < 20_000, lambda n: n > 20_100)
    )
    assert (np.ptp(early, axis=0) > 0.5).all()
    assert np.ptp(late[:, 0]) > 0.9
    assert np.ptp(late[:, -1]) == 0
    assert late[0, -1] == pytest.approx(0.5, abs=0.02)
    share = result.front.f[:, 0] / result.front.f.sum(1)
    assert share == pytest.approx(np.linspace(0, 1, 20), abs=0.01)
