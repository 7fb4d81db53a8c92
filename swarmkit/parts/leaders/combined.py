"""Two selectors as one."""

from attrs import evolve, field, frozen
from numpy.random import Generator

from swarmkit import _checks as checks
from swarmkit.core.leaders import Guide, Leaders
from swarmkit.core.protocols import LeaderSelector
from swarmkit.core.state import State


@frozen
class TwoLeaders:
    """The leader from one selector and the local leader from another, for three attractors."""

    main: LeaderSelector = field(validator=checks.instance(LeaderSelector))
    local: LeaderSelector = field(validator=checks.instance(LeaderSelector))

    @property
    def gives(self) -> tuple[Guide, ...]:
        return (Guide.LOCAL, *getattr(self.main, "gives", ()))

    def select(self, state: State, rng: Generator) -> Leaders:
        main, local = self.main.select(state, rng), self.local.select(state, rng)
        return evolve(main, pool=main.pool.join(local.pool), local=local.rows + len(main.pool))
