"""Swarm sizes that depend on the problem or the budget."""

import math

from attrs import field, frozen

from swarmkit import _checks as checks
from swarmkit.core.state import Budget
from swarmkit.numerics.lattice import lattice_size


@frozen
class LatticeSize:
    """As many particles as the finest lattice of at most `at_most` weight vectors has.

    By default that is 100 up to three objectives and 275 beyond, which gives the sizes of Li et
    al. (2022): 210, 240, 275, 182 and 240 for 5, 8, 10, 13 and 15 objectives. Where no lattice
    comes within a third of `at_most`, as beyond 22 objectives, the size is `at_most` itself. With
    `divisible`, it is rounded up to a multiple of the number of objectives.
    """

    at_most: int | None = field(default=None, validator=checks.optional(checks.integer()))
    divisible: bool = field(default=False, kw_only=True, validator=checks.flag)

    def size(self, n_variables: int, n_objectives: int, budget: Budget) -> int:
        at_most = self.at_most or (100 if n_objectives <= 3 else 275)
        size = lattice_size(n_objectives, at_most)
        if size < at_most / 3:
            size = at_most
        return math.ceil(size / n_objectives) * n_objectives if self.divisible else size


@frozen
class PerObjectiveSize:
    """So many particles for each objective."""

    particles: int = field(validator=checks.integer())

    def size(self, n_variables: int, n_objectives: int, budget: Budget) -> int:
        return self.particles * n_objectives


@frozen
class SideBySideSize:
    """Room for several independent searches at once, as many as the budget lets finish.

    The searches that the budget pays for are spread evenly over as few rounds as possible.

    Attributes:
        particles: The particles of one search.
        evaluations: What one search costs.
        at_most: The most searches side by side.
    """

    particles: int = field(validator=checks.integer())
    evaluations: int = field(validator=checks.integer())
    at_most: int = field(default=100, kw_only=True, validator=checks.integer())

    def size(self, n_variables: int, n_objectives: int, budget: Budget) -> int:
        if budget.max_evaluations is None:
            return self.particles * self.at_most
        searches = max(1, budget.max_evaluations // self.evaluations)
        return self.particles * (searches // math.ceil(searches / self.at_most))
