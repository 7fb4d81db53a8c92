"""The default for one objective beside its peers, and what each of its parts adds.

python tests/benchmarks/default_single.py [--cache FILE] [peers designs overhead ablation others]

The score is the share of 51 targets, from 1e2 to 1e-8 above the optimum, that a run reaches on the
24 functions of COCO's bbob suite. With --cache, the peers' scores are read from FILE where it has
them, and added to it where not. The exit status is 1 if a target is missed.
"""

import argparse
import contextlib
import itertools
import json
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import attrs
import cocoex
import numpy as np

import swarmkit as sk
from swarmkit import problems, recipes
from swarmkit.experiments import Study

TARGETS = np.logspace(2, -8, 51)
FUNCTIONS = range(1, 25)
# Variables, evaluations, instances. The recipe was tuned on instances 6 to 15.
SETTINGS = [
    (10, 20_000, (1, 2, 3)),
    (10, 2_000, (1, 2, 3)),
    (2, 4_000, (1, 2, 3)),
    (30, 60_000, (1,)),
]
GROUPS = {"1-5": (0, 5), "6-14": (5, 14), "15-19": (14, 19), "20-24": (19, 24)}
DESIGNS = ("welded-beam", "pressure-vessel", "spring")


class FinishedError(Exception):
    """Stops a peer at the budget or the last target."""


class Counted:
    """A bbob function of rows, which notes the least error within the budget."""

    def __init__(self, function, d, instance, budget):
        self.problem = cocoex.BareProblem("bbob", function, d, instance)
        self.optimum, self.left, self.error = self.problem.best_value(), budget, np.inf

    def __call__(self, x):
        if self.left <= 0 or self.error <= TARGETS[-1]:
            raise FinishedError
        f = np.atleast_1d(self.problem(x))
        self.error = min(self.error, f[: self.left].min() - self.optimum)
        self.left -= len(x)
        return f


def _pyswarms(f, d, budget, seed):
    import pyswarms

    np.random.seed(seed)  # noqa: NPY002 - it has no other generator
    options = {"c1": 1.49618, "c2": 1.49618, "w": 0.7298}
    swarm = pyswarms.single.GlobalBestPSO(40, d, options, (np.full(d, -5.0), np.full(d, 5.0)))
    swarm.optimize(f, budget // 40, verbose=False)


def _pymoo_pso(f, d, budget, seed):
    from pymoo.algorithms.soo.nonconvex.pso import PSO
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Wrapped(Problem):
        def _evaluate(self, x, out):
            out["F"] = f(x)

    minimize(Wrapped(n_var=d, xl=-5.0, xu=5.0), PSO(), ("n_eval", budget), seed=seed)


def _pygmo(name, f, d, budget, seed):
    import pygmo

    class Wrapped:
        def fitness(self, x):
            return f(x[None])

        def get_bounds(self):
            return [-5] * d, [5] * d

    tolerances = {"ftol": 0, "xtol": 0} if name == "sade" else {}
    method = getattr(pygmo, name)(gen=budget // 40, seed=seed, **tolerances)
    pygmo.algorithm(method).evolve(pygmo.population(Wrapped(), 40, seed=seed))


def _scipy_de(f, d, budget, seed):
    from scipy.optimize import differential_evolution

    box = [(-5, 5)] * d
    differential_evolution(lambda x: f(x[None])[0], box, maxiter=budget, tol=0, rng=seed)


def _ipop_cma_es(f, d, budget, seed):
    import cma

    rng = np.random.default_rng(seed)
    for restart in itertools.count():
        size = (4 + int(3 * np.log(d))) * 2**restart
        options = {"bounds": [-5, 5], "popsize": size, "seed": seed + restart, "verbose": -9}
        search = cma.CMAEvolutionStrategy(rng.uniform(-4, 4, d), 2, options)
        while not search.stop():
            points = search.ask()
            search.tell(points, f(np.array(points)).tolist())


def _swarmkit(loop, f, d, budget, seed):
    problem = sk.Problem(lambda x: np.atleast_1d(f.problem(x)), [(-5, 5)] * d, vectorized=True)
    target = f.optimum + 0.99 * TARGETS[-1]
    f.error = loop.run(problem, max_evaluations=budget, target=target, seed=seed).fun - f.optimum


SWARMS = {"pyswarms": _pyswarms, "pymoo PSO": _pymoo_pso, "pygmo PSO": partial(_pygmo, "pso")}
PEERS = {
    **SWARMS,
    "pygmo self-adaptive DE": partial(_pygmo, "sade"),
    "scipy DE": _scipy_de,
    "IPOP-CMA-ES": _ipop_cma_es,
}
TOO_SLOW_AT_30 = ("scipy DE", "IPOP-CMA-ES")


def scores(solver, d, budget, instances):
    """For each function, the mean share of the targets reached."""
    reached = np.empty((len(FUNCTIONS), len(instances)))
    for function, (column, instance) in itertools.product(FUNCTIONS, enumerate(instances)):
        f = Counted(function, d, instance, budget)
        with contextlib.suppress(FinishedError):
            solver(f, d, budget, 100 * function + instance)
        reached[function - 1, column] = (f.error <= TARGETS).mean()
    return reached.mean(1).tolist()


def row(name, *cells):
    texts = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"{name:34}", *(f"{text:>10}" for text in texts), flush=True)


def by_group(shares):
    return np.mean(shares), *(np.mean(shares[a:b]) for a, b in GROUPS.values())


def peers(cache):
    known = json.loads(cache.read_text()) if cache and cache.exists() else {}
    met = True
    for d, budget, instances in SETTINGS:
        row(f"{d} variables, {budget:,} evaluations", "all", *GROUPS)
        ours = scores(partial(_swarmkit, recipes.default_single()), d, budget, instances)
        row("default-single", *by_group(ours))
        met &= (d, budget) != (10, 20_000) or np.mean(ours) >= 0.5
        for name, solver in PEERS.items():
            if (key := f"{name}, {d}, {budget}") not in known:
                if d == 30 and name in TOO_SLOW_AT_30:
                    continue
                # pyswarms writes a log file into the working directory.
                with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                    known[key] = scores(solver, d, budget, instances)
                if cache:
                    cache.write_text(json.dumps(known))
            row(name, *by_group(known[key]))
            met &= name not in SWARMS or np.mean(ours) > np.mean(known[key])
    return met


def solved(loop, name, runs):
    """How many runs of 20,000 evaluations come within 0.1% of the best known design."""
    problem = problems.get(name)
    limits = {"max_evaluations": 20_000, "target": 1.001 * problem.optimum}
    return sum(loop.run(problem, seed=s, **limits).stop_reason == "target" for s in range(runs))


def designs(cache):
    counts = [solved(recipes.default_single(), name, 50) for name in DESIGNS]
    for name, count in zip(DESIGNS, counts, strict=True):
        row(name, f"{count} of 50")
    return min(counts) >= 45


def overhead(cache):
    """CPU time of a plain `minimize` beyond that of the objective, as the median of five seeds."""
    objectives = {
        "a bowl": lambda x: ((x - 1) ** 2).sum(),
        "many optima": lambda x: (x * x - 10 * np.cos(6 * x)).sum(),
    }
    points, worst = np.random.default_rng(0).uniform(-5, 5, (20_000, 10)), 0
    for name, objective in objectives.items():
        own = []
        for seed in range(6):
            began = time.process_time()
            for point in points:
                objective(point)
            between = time.process_time()
            sk.minimize(objective, [(-5, 5)] * 10, max_evaluations=len(points), seed=seed)
            own.append((time.process_time() - 2 * between + began) / len(points) * 1e6)
        worst = max(worst, median := np.median(own[1:]))  # the first loads the kernels
        row(f"own µs per evaluation, {name}", f"{median:.1f}")
    return worst <= 20


def variants():
    base = recipes.default_single()
    shrink, restart, share = base.steps
    flight, search = share.steps

    def sharing(*rivals, **settings):
        return base.swap(steps=[shrink, restart, attrs.evolve(share, steps=rivals, **settings)])

    return {
        "default-single": base,
        "no covariance search": base.swap(steps=[shrink, restart, flight]),
        "no flight": base.swap(steps=[search]),
        "Constriction for Differential": base.swap(velocity=sk.Constriction()),
        "no adaptation": base.swap(velocity=attrs.evolve(flight.velocity, adaptation=0.0)),
        "no inertia": base.swap(velocity=attrs.evolve(flight.velocity, w=0.0)),
        "even shares": sharing(flight, search, floor=1e9),
        "no growth of the samples": sharing(flight, attrs.evolve(search, growth=1.0)),
        "no Shrink": base.swap(steps=[restart, share]),
        "no RestartWhenLevel": base.swap(steps=[shrink, share]),
    }


def ablation(cache):
    row("10 variables, 20,000 evaluations", "all", *GROUPS, "2,000", "vessel")
    for name, loop in variants().items():
        full, tenth = (scores(partial(_swarmkit, loop), *setting) for setting in SETTINGS[:2])
        row(name, *by_group(full), np.mean(tenth), f"{solved(loop, 'pressure-vessel', 10)} of 10")
    return True


def others(cache):
    """Problems that played no part in the tuning, in place and with the optimum moved."""
    names = ("sphere", "quadric", "rosenbrock", "rastrigin", "ackley", "griewank")
    study = Study(
        {"default-single": recipes.default_single(), "pso": recipes.pso()},
        [problems.get(name, n_variables=15) for name in names],
        seeds=7,
        max_evaluations=15_000,
        bias_check=True,
    )
    check = study.run().bias()
    print(check.table())
    return all(loop != "default-single" for loop, _ in check.flagged)


def main():
    sections = {f.__name__: f for f in (peers, designs, overhead, ablation, others)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="section", help=" ".join(sections))
    parser.add_argument("--cache", type=Path, help="a JSON file of the peers' scores")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"unknown sections {sorted(unknown)}; known: {', '.join(sections)}")
    missed = [
        name for name in arguments.sections or sections if not sections[name](arguments.cache)
    ]
    return f"missed: {', '.join(missed)}" if missed else 0


if __name__ == "__main__":
    sys.exit(main())
