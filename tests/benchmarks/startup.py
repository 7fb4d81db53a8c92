"""A command's first run, which compiles, and a later one, by the clock.

python tests/benchmarks/startup.py
"""

import os
import subprocess
import sys
import tempfile
import time

COMMANDS = [
    "run --problem rosenbrock --variables 10 --seed 1",  # the README's
    "run --recipe plcpso --problem rastrigin --seed 1",
    "run --problem zdt1 --max-evaluations 20000 --seed 1",
]


def seconds(command, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
    line, start = [sys.executable, "-m", "swarmkit", *command.split()], time.perf_counter()
    subprocess.run(line, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    print("| Command | First run | Later |\n|---|---|---|")
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as cache:
            first, later = seconds(command, cache), min(seconds(command, cache) for _ in range(3))
        print(f"| `swarmkit {command}` | {first:.1f} s | {later:.1f} s |")
