"""Time and memory at ten times the usual size, each case in a process of its own.

python tests/benchmarks/scaling.py
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import multiprocessing
import resource
import time
import tracemalloc

import numpy as np

import swarmkit as sk
from swarmkit import problems, recipes

USUAL = {"particles": 100, "variables": 30, "archive": 100, "iterations": 100}
CASES = {
    "pso": lambda d: problems.get("rosenbrock", n_variables=d),
    "smpso": lambda d: problems.get("dtlz2", n_variables=d, n_objectives=3),
    "nsga2": lambda d: problems.get("zdt1", n_variables=d),
    "pso-cdls": lambda d: problems.get("dtlz2", n_variables=d, n_objectives=5),
}


def cost(name, particles, variables, archive, iterations):
    """CPU seconds, and the peak of the memory that Python, NumPy and the kernels allocate."""
    loop, problem = recipes.get(name, size=particles), CASES[name](variables)
    if name == "smpso":
        loop = loop.swap(archive=sk.CrowdingArchive(archive))
    loop.run(problem, max_iterations=3, seed=1)
    seconds = []
    for _ in range(3):
        start = time.process_time()
        loop.run(problem, max_iterations=iterations, seed=1)
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    loop.run(problem, max_iterations=iterations, seed=1)
    return min(seconds), tracemalloc.get_traced_memory()[1]


def huge_swarm():
    start = time.process_time()
    recipes.pso(size=10_000).run(
        problems.get("sphere", n_variables=1000), max_iterations=20, seed=1
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024  # in kB on Linux
    seconds = time.process_time() - start
    return (
        f"10,000 particles × 1,000 variables: {peak / 1e9:.2f} GB, 20 iterations in {seconds:.1f} s"
    )


def huge_archive():
    problem = sk.Problem(
        lambda x: np.column_stack((x[:, 0], 1 - x[:, 0])),
        [(0, 1)] * 30,
        n_objectives=2,
        vectorized=True,
    )
    loop = recipes.smpso().swap(leaders=sk.RandomMember(), archive=sk.ParetoArchive())
    run = loop.start(problem, max_iterations=100, seed=1)
    run.tell(problem.evaluate(run.ask()))
    run.state.archive = problem.evaluate(np.random.default_rng(2).random((100_000, 30)))
    start = time.process_time()
    size, each = len(run.finish().front), (time.process_time() - start) / 100
    return f"An unbounded archive of {size:,} points: {1000 * each:.0f} ms an iteration"


def main():
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        print(f"| Time, memory at 10 × | {' | '.join(USUAL)} |\n|---|---|---|---|---|")
        for name in CASES:
            usual, cells = np.array(pool.apply(cost, (name,), USUAL)), []
            for what, amount in USUAL.items():
                if what == "archive" and name != "smpso":
                    cells.append("")
                    continue
                ratios = pool.apply(cost, (name,), USUAL | {what: 10 * amount}) / usual
                cells.append("{:.1f} ×, {:.1f} ×".format(*ratios))
            print(f"| `{name}` | {' | '.join(cells)} |")
        print(pool.apply(huge_swarm), pool.apply(huge_archive), sep="\n")


if __name__ == "__main__":
    main()
