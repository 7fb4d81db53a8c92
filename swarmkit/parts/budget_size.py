"""A swarm size that follows the budget."""

import math

from attrs import field, frozen

from swarmkit import _checks as checks
from swarmkit.core.state import Budget


@frozen(kw_only=True)
class BudgetSize:
    """√evaluations / 3 particles, so that a longer run gets both more particles and more moves.

    That is 15 for 2,000 evaluations and 47 for 20,000. A limit on iterations counts as 30
    evaluations for each, and a limit on time alone as 2,000 for each variable.

    Attributes:
        at_least: The smallest swarm.
        at_most: The largest swarm. Nor are there more than 15 + 5·d for d variables.
    """

    at_least: int = field(default=8, validator=checks.integer())
    at_most: int = field(default=200, validator=checks.integer())

    def __attrs_post_init__(self) -> None:
        checks.check_integer("BudgetSize: at_most", self.at_most, self.at_least)

    def size(self, n_variables: int, n_objectives: int, budget: Budget) -> int:
        limits = [] if budget.max_evaluations is None else [budget.max_evaluations]
        if budget.max_iterations is not None:
            limits.append(30 * budget.max_iterations)
        size = round(math.sqrt(min(limits, default=2_000 * n_variables)) / 3)
        return max(self.at_least, min(size, self.at_most, 15 + 5 * n_variables))
