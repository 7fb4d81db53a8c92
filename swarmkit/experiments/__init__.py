"""Compare loops on problems: studies, ablations, statistics, tables and reports."""

from swarmkit.experiments.bias import BiasCheck, BiasFinding
from swarmkit.experiments.comparisons import Comparison, Ranking
from swarmkit.experiments.results import Results
from swarmkit.experiments.study import Study
from swarmkit.experiments.table import Table
from swarmkit.experiments.trial import Trial
from swarmkit.experiments.variants import ablation

__all__ = [
    "BiasCheck",
    "BiasFinding",
    "Comparison",
    "Ranking",
    "Results",
    "Study",
    "Table",
    "Trial",
    "ablation",
]
