"""A swarm size for several objectives that follows the budget."""

import math

from attrs import field, frozen

from swarmkit import _checks as checks
from swarmkit.core.protocols import SizeRule
from swarmkit.core.state import Budget


def _check_at_most(part: object, attribute: checks.Named, value: object) -> None:
    if isinstance(value, type) or not isinstance(value, SizeRule):
        checks.integer()(part, attribute, value)


@frozen
class FrontSize:
    """`at_most` particles, or fewer where the evaluations would not bring so many to the front.

    E evaluations of m objectives pay for factor·√(E·m) particles, and for at least m + 8. Beyond 30
    variables, E counts as E·30/d. Without a limit on evaluations the size is `at_most`.
    """

    at_most: int | SizeRule = field(default=100, validator=_check_at_most)
    factor: float = field(default=0.5, kw_only=True, validator=checks.positive)

    def size(self, n_variables: int, n_objectives: int, budget: Budget) -> int:
        full = self.at_most
        if isinstance(full, SizeRule):
            full = full.size(n_variables, n_objectives, budget)
        if budget.max_evaluations is None:
            return full
        evaluations = budget.max_evaluations * min(1.0, 30 / n_variables)
        paid = self.factor * math.sqrt(evaluations * n_objectives)
        return round(min(full, max(paid, n_objectives + 8)))
