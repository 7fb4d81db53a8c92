"""Two workers against one, by the clock, with an objective that computes for 20 ms.

python tests/benchmarks/workers.py
"""

import sys
import time

import swarmkit as sk


def objective(x):
    end = time.thread_time() + 0.02
    while time.thread_time() < end:
        pass
    return (x**2).sum()


def seconds(workers):
    """Starting and ending the processes counts too."""
    start = time.perf_counter()
    sk.minimize(objective, [(-5, 5)] * 10, recipe="pso", max_evaluations=1000, workers=workers)
    return time.perf_counter() - start


if __name__ == "__main__":
    sk.minimize(objective, [(-5, 5)] * 10, recipe="pso", max_evaluations=100)
    serial, one, two = seconds(None), seconds(1), seconds(2)
    print(f"In this process {serial:.1f} s, one worker {one:.1f} s, two workers {two:.1f} s")
    print(f"Two workers are {one / two:.2f} × as fast as one, and {serial / two:.2f} × as none")
    sys.exit(one / two < 1.8)
