"""A component toolkit for particle swarm optimisation: single-, multi- and many-objective."""

from swarmkit import comparison, indicators, problems, recipes
from swarmkit._minimize import minimize
from swarmkit.core.errors import (
    CheckpointError,
    EvaluationError,
    IncompatiblePartsError,
    NoSolutionError,
    OutputError,
)
from swarmkit.core.leaders import Guide, Leaders
from swarmkit.core.problem import Problem
from swarmkit.core.protocols import (
    Archive,
    Boundary,
    Checked,
    Clusterer,
    Crossover,
    Indicator,
    Initializer,
    InitialVelocity,
    LeaderSelector,
    Mating,
    Mutation,
    Observer,
    PersonalBest,
    RandomFactorSampler,
    Relocation,
    Scalarizer,
    Schedule,
    SizeRule,
    Step,
    StopRule,
    Survival,
    Variation,
    VelocityRule,
    Weights,
)
from swarmkit.core.simulator import Evaluation
from swarmkit.core.solutions import Solutions, Swarm
from swarmkit.core.state import Budget, State
from swarmkit.core.variables import Categorical, Integer, Real
from swarmkit.engine.history import History
from swarmkit.engine.loop import SwarmLoop
from swarmkit.engine.result import Result, Solution
from swarmkit.engine.run import Run
from swarmkit.numerics.arrays import Bools, Floats, Ints
from swarmkit.parts.archives.bounded import (
    BalancedFitnessArchive,
    CrowdingArchive,
    TruncatedArchive,
)
from swarmkit.parts.archives.cells import EpsilonArchive, GridArchive
from swarmkit.parts.archives.clusters import PamArchive
from swarmkit.parts.archives.recording import RecordLeaders, RecordPersonalBests
from swarmkit.parts.archives.simple import BestArchive, ParetoArchive, SwarmArchive
from swarmkit.parts.boundaries import Bounce, Clip, Mirror, Revert
from swarmkit.parts.clusterers import CompiledPam, KMedoidsPam
from swarmkit.parts.factors import CorrelatedFactors, IndependentFactors
from swarmkit.parts.initial_velocity import PositionAsVelocity, RandomVelocity, ZeroVelocity
from swarmkit.parts.initializers import (
    GivenPoints,
    LatinHypercubePoints,
    SobolPoints,
    UniformDesignPoints,
    UniformPoints,
)
from swarmkit.parts.leaders.clusters import NearestCluster
from swarmkit.parts.leaders.combined import TwoLeaders
from swarmkit.parts.leaders.decomposition import BestAggregate, DirectionPools, NeighborAggregate
from swarmkit.parts.leaders.guided import AngleTournament, ConvergenceDiversity
from swarmkit.parts.leaders.members import (
    CrowdingTournament,
    GridRoulette,
    RandomMember,
    TopFraction,
)
from swarmkit.parts.leaders.nearby import NearbyMembers
from swarmkit.parts.leaders.neighbourhoods import (
    GlobalBest,
    RandomInformants,
    Ring,
    SubswarmBest,
    VonNeumann,
)
from swarmkit.parts.personal_best import KeepBetter, KeepLatest
from swarmkit.parts.relocations import DifferentialJump, StaleReset
from swarmkit.parts.scalarizers import Pbi, Tchebycheff, WeightedSum
from swarmkit.parts.schedules import Coefficient, Linear, RandomBetween, value_of
from swarmkit.parts.sizes import (
    BudgetSize,
    FrontSize,
    LatticeSize,
    PerObjectiveSize,
    SideBySideSize,
)
from swarmkit.parts.steps.breeding import Breeding
from swarmkit.parts.steps.covariance_search import CovarianceSearch
from swarmkit.parts.steps.every import Every
from swarmkit.parts.steps.flight import Flight
from swarmkit.parts.steps.launch import Launch, Refill, Restart
from swarmkit.parts.steps.line_searches import LineSearches
from swarmkit.parts.steps.local_search import LocalSearch
from swarmkit.parts.steps.renewal import RestartWhenLevel, Shrink
from swarmkit.parts.steps.sharing import ShareByGain
from swarmkit.parts.steps.teams import Teams
from swarmkit.parts.survival.angles import AxisClusterSurvival, WidestAngleSurvival
from swarmkit.parts.survival.directions import DirectionSlotSurvival, NicheSurvival
from swarmkit.parts.survival.fronts import CrowdingSurvival, FrontSurvival, NearestNeighborSurvival
from swarmkit.parts.survival.regions import AngularRegionSurvival, SpaceDivisionSurvival
from swarmkit.parts.survival.scouts import InfeasibleScouts
from swarmkit.parts.survival.volume import HypervolumeSurvival
from swarmkit.parts.survival.weighted import WeightedSurvival
from swarmkit.parts.variation.archive_pairs import ClonePairs, ElitePairs, SmallestClusterPairs
from swarmkit.parts.variation.crossovers import SimulatedBinaryCrossover, UniformDesignCrossover
from swarmkit.parts.variation.mutations import (
    GaussianMutation,
    MutationInTurn,
    NonUniformMutation,
    PolynomialMutation,
    RedrawMutation,
    ScalingMutation,
    UniformMutation,
)
from swarmkit.parts.variation.swarm_pairs import (
    AxisGroupPairs,
    ChampionPairs,
    RandomPairs,
    TournamentPairs,
)
from swarmkit.parts.variation.variations import Mutants, Recombination
from swarmkit.parts.velocity.classic import Constriction, DistanceWeighted, Inertia
from swarmkit.parts.velocity.difference import InformantDifference
from swarmkit.parts.velocity.differential import Differential
from swarmkit.parts.velocity.directed import LeaderDifference, SignedComparison, SignedProjection
from swarmkit.parts.velocity.informed import FullyInformed
from swarmkit.parts.velocity.wrappers import BestToLeader, RedrawZero, SpeedLimit
from swarmkit.parts.weights import (
    AxisWeights,
    BangBangWeights,
    CyclingWeights,
    FixedWeights,
    LatticeWeights,
    LinearWeights,
    SinusoidalWeights,
    UniformDesignWeights,
)

__all__ = [
    "AngleTournament",
    "AngularRegionSurvival",
    "Archive",
    "AxisClusterSurvival",
    "AxisGroupPairs",
    "AxisWeights",
    "BalancedFitnessArchive",
    "BangBangWeights",
    "BestAggregate",
    "BestArchive",
    "BestToLeader",
    "Bools",
    "Bounce",
    "Boundary",
    "Breeding",
    "Budget",
    "BudgetSize",
    "Categorical",
    "ChampionPairs",
    "Checked",
    "CheckpointError",
    "Clip",
    "ClonePairs",
    "Clusterer",
    "Coefficient",
    "CompiledPam",
    "Constriction",
    "ConvergenceDiversity",
    "CorrelatedFactors",
    "CovarianceSearch",
    "Crossover",
    "CrowdingArchive",
    "CrowdingSurvival",
    "CrowdingTournament",
    "CyclingWeights",
    "Differential",
    "DifferentialJump",
    "DirectionPools",
    "DirectionSlotSurvival",
    "DistanceWeighted",
    "ElitePairs",
    "EpsilonArchive",
    "Evaluation",
    "EvaluationError",
    "Every",
    "FixedWeights",
    "Flight",
    "Floats",
    "FrontSize",
    "FrontSurvival",
    "FullyInformed",
    "GaussianMutation",
    "GivenPoints",
    "GlobalBest",
    "GridArchive",
    "GridRoulette",
    "Guide",
    "History",
    "HypervolumeSurvival",
    "IncompatiblePartsError",
    "IndependentFactors",
    "Indicator",
    "Inertia",
    "InfeasibleScouts",
    "InformantDifference",
    "InitialVelocity",
    "Initializer",
    "Integer",
    "Ints",
    "KMedoidsPam",
    "KeepBetter",
    "KeepLatest",
    "LatinHypercubePoints",
    "LatticeSize",
    "LatticeWeights",
    "Launch",
    "LeaderDifference",
    "LeaderSelector",
    "Leaders",
    "LineSearches",
    "Linear",
    "LinearWeights",
    "LocalSearch",
    "Mating",
    "Mirror",
    "Mutants",
    "Mutation",
    "MutationInTurn",
    "NearbyMembers",
    "NearestCluster",
    "NearestNeighborSurvival",
    "NeighborAggregate",
    "NicheSurvival",
    "NoSolutionError",
    "NonUniformMutation",
    "Observer",
    "OutputError",
    "PamArchive",
    "ParetoArchive",
    "Pbi",
    "PerObjectiveSize",
    "PersonalBest",
    "PolynomialMutation",
    "PositionAsVelocity",
    "Problem",
    "RandomBetween",
    "RandomFactorSampler",
    "RandomInformants",
    "RandomMember",
    "RandomPairs",
    "RandomVelocity",
    "Real",
    "Recombination",
    "RecordLeaders",
    "RecordPersonalBests",
    "RedrawMutation",
    "RedrawZero",
    "Refill",
    "Relocation",
    "Restart",
    "RestartWhenLevel",
    "Result",
    "Revert",
    "Ring",
    "Run",
    "Scalarizer",
    "ScalingMutation",
    "Schedule",
    "ShareByGain",
    "Shrink",
    "SideBySideSize",
    "SignedComparison",
    "SignedProjection",
    "SimulatedBinaryCrossover",
    "SinusoidalWeights",
    "SizeRule",
    "SmallestClusterPairs",
    "SobolPoints",
    "Solution",
    "Solutions",
    "SpaceDivisionSurvival",
    "SpeedLimit",
    "StaleReset",
    "State",
    "Step",
    "StopRule",
    "SubswarmBest",
    "Survival",
    "Swarm",
    "SwarmArchive",
    "SwarmLoop",
    "Tchebycheff",
    "Teams",
    "TopFraction",
    "TournamentPairs",
    "TruncatedArchive",
    "TwoLeaders",
    "UniformDesignCrossover",
    "UniformDesignPoints",
    "UniformDesignWeights",
    "UniformMutation",
    "UniformPoints",
    "Variation",
    "VelocityRule",
    "VonNeumann",
    "WeightedSum",
    "WeightedSurvival",
    "Weights",
    "WidestAngleSurvival",
    "ZeroVelocity",
    "comparison",
    "indicators",
    "minimize",
    "problems",
    "recipes",
    "value_of",
]
