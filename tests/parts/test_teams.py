"""Teams, the parts of the flight that they were made for, and their size."""

import numpy as np
import pytest
from attrs import frozen

import swarmkit as sk
from swarmkit.parts.sizes import FrontSize
from tests.parts.states import generator, solutions, state_of


@frozen
class Scaling:
    """A step that multiplies its team's positions, and counts its turns."""

    factor: float

    def propose(self, state, rng):
        state.memory["turns"] = state.memory.get("turns", np.zeros(1)) + 1
        return state.swarm.current.x * self.factor

    def accept(self, state, found, rng):
        return found


def line(n=40):
    x = np.arange(1.0, n + 1)[:, None]
    return state_of(solutions(x, x), box=(-1e9, 1e9))


def iterate(teams, state, times=1):
    for _ in range(times):
        points = teams.propose(state, state.rng)
        teams.accept(state, solutions(points, points), state.rng)
    return points


def test_without_a_tournament_every_particle_moves_once():
    teams = sk.Teams([Scaling(1.0), Scaling(-1.0)], survival=sk.FrontSurvival(), tournament=1)
    points = iterate(teams, line())
    assert sorted(np.abs(points[:, 0])) == list(range(1, 41))
    assert np.sum(points < 0) == 20


def test_a_tournament_of_three_moves_the_first_quarter_on_average():
    teams = sk.Teams([Scaling(1.0)], survival=sk.FrontSurvival(), tournament=3)
    assert iterate(teams, line(2000)).mean() == pytest.approx(500, rel=0.05)


@pytest.mark.parametrize(("even", "losers"), [(0.4, 8), (1.0, 20)])
def test_a_team_that_never_survives_keeps_only_its_even_share(even, losers):
    teams = sk.Teams([Scaling(0.9), Scaling(1e3)], survival=sk.FrontSurvival(), even=even)
    state = line()
    iterate(teams, state, 80)
    worst = state.swarm.current.x.max()
    assert np.sum(iterate(teams, state) > worst) == pytest.approx(losers, abs=1)


def test_each_step_has_a_memory_of_its_own():
    state = line()
    iterate(sk.Teams([Scaling(0.5), Scaling(0.5)], survival=sk.FrontSurvival()), state, 3)
    assert [slot[0] for name, slot in state.memory.items() if name.endswith("turns")] == [3, 3]


def test_particles_that_flew_keep_their_velocities():
    flights = [
        sk.Flight(leaders=sk.RandomMember(), velocity=sk.Inertia(w=w, c1=0.0, c2=0.0))
        for w in (1.0, 2.0)
    ]
    state = state_of(solutions([[5.0]] * 4, [[5.0]] * 4), velocity=[[-1.0]] * 4, box=(0, 9))
    iterate(sk.Teams(flights, survival=sk.FrontSurvival()), state)
    assert state.swarm.current.x[:, 0].tolist() == [3, 3, 4, 4]
    assert state.swarm.velocity[:, 0].tolist() == [-2, -2, -1, -1]


def test_informants_are_near_and_the_earliest_leads():
    along = np.arange(100.0)
    state = state_of(solutions(np.column_stack((along, -1e6 * along))))
    nearest = sk.NearbyMembers(1, draws=3000).select(state, generator())
    assert (np.abs(nearest.rows - along) == 1).all()
    leaders = sk.NearbyMembers(3, draws=30).select(state, generator())
    assert np.abs(leaders.informants - along[:, None]).mean() < 5
    assert (leaders.rows == leaders.informants.min(1)).all()


def test_the_difference_is_added_to_the_rule():
    pool = solutions([[0, 0]] * 3, [[1, 2], [9, 9], [5, 0]])
    state = state_of(solutions([[0, 0]], [[0, 0]]), velocity=[[1, 1]])
    leaders = sk.Leaders(pool, np.array([1]), informants=np.array([[0, 1, 2]]))
    rule = sk.InformantDifference(sk.Inertia(w=1.0, c1=0.0, c2=0.0), c=0.5)
    assert rule.velocity(state, leaders, np.ones((2, 1, 2)), generator()).tolist() == [[-1, 2]]


def test_the_difference_needs_informants():
    loop = sk.recipes.default_multi().swap(leaders=sk.RandomMember())
    with pytest.raises(sk.IncompatiblePartsError, match=r"InformantDifference.*RandomMember"):
        loop.run(sk.problems.get("zdt1"))


@pytest.mark.parametrize(
    ("variables", "limits", "size"),
    [
        (30, {"max_evaluations": 20_000}, 100),
        (30, {"max_evaluations": 1_800}, 30),
        (120, {"max_evaluations": 20_000}, 50),
        (2, {"max_evaluations": 20}, 10),
        (2, {"max_iterations": 5}, 100),
        (2, {"max_seconds": 1.0}, 100),
    ],
)
def test_front_size(variables, limits, size):
    assert FrontSize(100).size(variables, 2, sk.Budget(**limits)) == size


@pytest.mark.parametrize(
    ("build", "name"),
    [
        (lambda: sk.Teams([], survival=sk.FrontSurvival()), "steps"),
        (lambda: sk.Teams([sk.Clip()], survival=sk.FrontSurvival()), "steps"),
        (lambda: sk.Teams([Scaling(1)], survival=sk.FrontSurvival(), even=0), "even"),
        (lambda: sk.NearbyMembers(5, draws=4), "draws"),
        (lambda: FrontSize(0), "at_most"),
    ],
)
def test_refusals(build, name):
    with pytest.raises((TypeError, ValueError), match=name):
        build()
