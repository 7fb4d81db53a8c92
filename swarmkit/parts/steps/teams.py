"""Several steps in one batch, each with as many particles as its recent success has earned."""

import copy
from collections.abc import Iterable, Iterator
from typing import TypeVar, cast

import numpy as np
from attrs import field, frozen
from numpy.random import Generator

from swarmkit import _checks as checks
from swarmkit.core.protocols import Step, Survival
from swarmkit.core.solutions import Solutions, Swarm
from swarmkit.core.state import State
from swarmkit.numerics.arrays import Floats, Ints

SUCCESS = "teams.success"
"""The slot of `state.memory` that holds each team's share of the recent success."""

_ROWS, _SIZES, _PROPOSED = "teams.rows", "teams.sizes", "teams.proposed"

Slot = TypeVar("Slot")


def _as_steps(steps: Iterable[Step]) -> tuple[Step, ...]:
    return checks.check_several("Teams: steps", steps, Step)


@frozen
class Teams:
    """Deal the particles into a team for each step; then the old and the new compete to survive.

    A step sees its team as the swarm and the whole swarm as the archive, and has a memory of its
    own. Where it leaves its team as it was, as `Breeding` does, its points compete at rest.

    A team's success is the share of its points that survive. Its size follows a running mean of
    that (probability matching, Goldberg 1990).

    Attributes:
        steps: What moves each team.
        survival: Chooses the next swarm from the present one and all the teams' points.
        even: The share of the particles that is dealt out evenly. With 1, success does not count.
        fading: The weight of the latest iteration in the running mean.
        tournament: Each place goes to the best of so many particles: the first in the order that
            survival left them in. With 1, every particle moves once.
    """

    steps: tuple[Step, ...] = field(converter=_as_steps)
    survival: Survival = field(kw_only=True, validator=checks.instance(Survival))
    even: float = field(default=0.4, kw_only=True, validator=checks.number(0, 1, above=True))
    fading: float = field(default=0.1, kw_only=True, validator=checks.probability)
    tournament: int = field(default=3, kw_only=True, validator=checks.integer())

    def propose(self, state: State, rng: Generator) -> Floats:
        n, teams = len(state.swarm), len(self.steps)
        success = state.memory.setdefault(SUCCESS, np.full(teams, 1 / teams))
        shares = self.even / teams + (1 - self.even) * success
        # Rounding at a random point gives even a team whose share is below one particle its turns.
        ends = np.minimum(n * shares.cumsum() + rng.random(), n).astype(np.int64)
        rows = rng.permutation(n)
        for _ in range(1, self.tournament):
            rows = np.minimum(rows, rng.permutation(n))
        state.memory[_ROWS], state.memory[_SIZES] = cast(Floats, rows), cast(Floats, ends)
        points = [np.empty((0, state.n_variables))] * teams
        for team, view in self._views(state):
            points[team] = self.steps[team].propose(view, rng)
        state.memory[_PROPOSED] = np.array([len(own) for own in points], dtype=np.float64)
        return np.concatenate(points)

    def accept(self, state: State, solutions: Solutions, rng: Generator) -> Solutions:
        proposed = state.memory.pop(_PROPOSED).astype(np.int64)
        ends, everyone, entered = proposed.cumsum(), state.swarm, np.zeros_like(proposed)
        for team, view in self._views(state):
            if proposed[team]:
                own = solutions.take(np.arange(ends[team] - proposed[team], ends[team]))
                before = view.swarm
                self.steps[team].accept(view, own, rng)
                newcomers = Swarm.at_rest(own) if view.swarm is before else view.swarm
                everyone, entered[team] = everyone.join(newcomers), len(newcomers)
        del state.memory[_ROWS], state.memory[_SIZES]
        count, old = min(state.size, len(everyone)), len(state.swarm)
        rows = self.survival.survivors(everyone.current, count, state, rng)
        state.swarm = everyone.take(rows)
        self._credit(
            entered.cumsum().searchsorted(rows[rows >= old] - old, "right"), entered, state
        )
        return solutions

    def _credit(self, winners: Ints, entered: Ints, state: State) -> None:
        if len(winners):
            rates = np.bincount(winners, minlength=len(entered)) / np.maximum(entered, 1)
            latest = self.fading * rates / rates.sum()
            state.memory[SUCCESS] = (1 - self.fading) * state.memory[SUCCESS] + latest

    def _views(self, state: State) -> Iterator[tuple[int, State]]:
        """The state as each team with members sees it. What a step remembers there is kept."""
        rows, ends = cast(Ints, state.memory[_ROWS]), [0, *state.memory[_SIZES].tolist()]
        whole = state.swarm.current.successes()
        for team in range(len(self.steps)):
            if len(members := rows[ends[team] : ends[team + 1]]):
                view, prefix = copy.copy(state), f"teams.{team}."
                view.swarm, view.size = state.swarm.take(members), len(members)
                view.archive = whole if len(whole) else state.archive
                view.memory, view.kept = _taken(state.memory, prefix), _taken(state.kept, prefix)
                yield team, view
                state.memory.update({prefix + name: slot for name, slot in view.memory.items()})
                state.kept.update({prefix + name: slot for name, slot in view.kept.items()})


def _taken(slots: dict[str, Slot], prefix: str) -> dict[str, Slot]:
    """Move the slots whose names begin with `prefix` into a dictionary of their own."""
    names = [name for name in slots if name.startswith(prefix)]
    return {name.removeprefix(prefix): slots.pop(name) for name in names}
