"""swarmkit's own recipe for one objective."""

from swarmkit.core.protocols import SizeRule, Step
from swarmkit.engine.loop import SwarmLoop
from swarmkit.parts.archives.simple import BestArchive
from swarmkit.parts.boundaries import Clip
from swarmkit.parts.leaders.neighbourhoods import RandomInformants
from swarmkit.parts.personal_best import KeepBetter
from swarmkit.parts.sizes import BudgetSize
from swarmkit.parts.steps.covariance_search import CovarianceSearch
from swarmkit.parts.steps.flight import Flight
from swarmkit.parts.steps.launch import Launch
from swarmkit.parts.steps.renewal import RestartWhenLevel, Shrink
from swarmkit.parts.steps.sharing import ShareByGain
from swarmkit.parts.velocity.differential import Differential


def default_single(*, size: int | SizeRule = BudgetSize()) -> SwarmLoop:
    """What `minimize` runs for one objective: a self-adapting swarm and a covariance search.

    Source: swarmkit's own, with ideas from JADE (Zhang and Sanderson 2009), L-SHADE (Tanabe and
    Fukunaga 2014) and CMA-ES (Hansen 2016).

    Suits: one objective of unknown character, with or without constraints. The swarm copes with
    many optima and with plateaus, the search with narrow valleys, and the one that is gaining gets
    the evaluations.

    Readings: `size` is the swarm's size at the launch. An iteration is one batch, of either the
    flight or the search.
    """
    flight = Flight(
        leaders=RandomInformants(4),
        velocity=Differential(),
        boundary=Clip(),
        personal_best=KeepBetter(ties=1.0),  # so that particles drift across plateaus
    )
    rivals = ShareByGain([flight, CovarianceSearch()], at_least=(0.0, 0.4))
    steps: list[Step] = [Shrink(to=15), RestartWhenLevel(), rivals]
    return SwarmLoop(size=size, launch=Launch(), steps=steps, archive=BestArchive())
