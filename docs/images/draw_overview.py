"""Draw overview.png: python docs/images/draw_overview.py"""

from pathlib import Path

from matplotlib.figure import Figure

import swarmkit as sk
from swarmkit import plots, problems, recipes
from swarmkit.experiments import Study

base = recipes.plcpso(c=1.494)
variants = {
    f"ρ = {rho}".replace("-", "−"): base.swap(factors=sk.CorrelatedFactors(rho))
    for rho in (1, 0, -1)
}
sphere = problems.get("sphere", n_variables=10)
results = Study(variants, [sphere], max_evaluations=10_000, history=True).run()

figure = Figure(figsize=(12, 3.7), layout="constrained")
ax = plots.convergence(results, ax=figure.add_subplot(131))
ax.set_title("One part swapped: factors' correlation\nSphere, 11 seeds")

zdt3 = problems.get("zdt3")
result = recipes.smpso(size=50).run(zdt3, max_evaluations=25_000, seed=0)
plots.front(result, true_front=zdt3, ax=figure.add_subplot(132)).set_title("SMPSO\nZDT3")

dtlz2 = problems.get("dtlz2")
result = recipes.pso_cdls(size=100).run(dtlz2, max_evaluations=25_000, seed=0)
ax = plots.front(result, true_front=dtlz2, ax=figure.add_subplot(133, projection="3d"))
ax.set_title("PSO/CDLS\nDTLZ2")
ax.get_legend().remove()

figure.savefig(Path(__file__).with_name("overview.png"), dpi=120)
