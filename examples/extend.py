"""Extend swarmkit with a part of your own. It inherits nothing, and mypy checks that it fits."""

from numpy.random import Generator

import swarmkit as sk
from swarmkit import problems, recipes
from swarmkit.testing import check_part


class BareBones:
    """Fly to a draw from N((p + g)/2, |p − g|), with no inertia (Kennedy 2003)."""

    def n_factors(self, leaders: sk.Leaders) -> int:
        return 0

    def velocity(
        self, state: sk.State, leaders: sk.Leaders, r: sk.Floats, rng: Generator
    ) -> sk.Floats:
        p, g = state.swarm.best.x, leaders.x
        return rng.normal((p + g) / 2, abs(p - g)) - state.swarm.current.x


check_part(BareBones())
loop = recipes.pso().swap(velocity=BareBones())
result = loop.run(problems.get("sphere", n_variables=10), max_evaluations=20_000, seed=1)
print(result.message)
