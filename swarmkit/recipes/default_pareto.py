"""swarmkit's own recipes for several objectives."""

from swarmkit.core.protocols import SizeRule
from swarmkit.engine.loop import SwarmLoop
from swarmkit.parts.archives.simple import SwarmArchive
from swarmkit.parts.boundaries import Clip
from swarmkit.parts.factors import IndependentFactors
from swarmkit.parts.leaders.nearby import NearbyMembers
from swarmkit.parts.personal_best import KeepLatest
from swarmkit.parts.schedules import RandomBetween
from swarmkit.parts.sizes import LatticeSize
from swarmkit.parts.steps.breeding import Breeding
from swarmkit.parts.steps.flight import Flight
from swarmkit.parts.steps.launch import Launch
from swarmkit.parts.steps.teams import Teams
from swarmkit.parts.survival.volume import HypervolumeSurvival
from swarmkit.parts.variation.crossovers import SimulatedBinaryCrossover
from swarmkit.parts.variation.mutations import PolynomialMutation
from swarmkit.parts.variation.swarm_pairs import RandomPairs
from swarmkit.parts.variation.variations import Recombination
from swarmkit.parts.velocity.classic import Inertia
from swarmkit.parts.velocity.difference import InformantDifference


def default_multi(*, size: int | SizeRule = 100) -> SwarmLoop:
    """What `minimize` runs for two or three objectives.

    Source: swarmkit's own.

    Suits: two or three objectives.

    Readings: none.
    """
    survival, mutation = HypervolumeSurvival(), PolynomialMutation(20)
    flight = Flight(
        leaders=NearbyMembers(3, draws=20),
        factors=IndependentFactors(per_particle=True),
        velocity=InformantDifference(Inertia(w=0.3, c1=0.0, c2=1.0), c=RandomBetween(0.3, 0.8)),
        boundary=Clip(damping=0.0),
        mutation=mutation,
        personal_best=KeepLatest(),
    )
    breeding = Breeding(Recombination(RandomPairs(), SimulatedBinaryCrossover(20), mutation))
    teams = Teams([flight, breeding], survival=survival)
    return SwarmLoop(
        size=size, launch=Launch(selection=survival), steps=[teams], archive=SwarmArchive()
    )


def default_many(*, size: int | SizeRule = LatticeSize()) -> SwarmLoop:
    """What `minimize` runs for four objectives or more.

    Source: swarmkit's own.

    Suits: many objectives.

    Readings: none.
    """
    return default_multi(size=size)
