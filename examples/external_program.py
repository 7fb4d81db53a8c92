"""An external program as the objective, with two workers, a time limit and a checkpoint.

Stop it at any time and start it again: it goes on from damper.npz in the working folder.
Den Hartog's rule gives a peak of about 6.40, at a tuning of 0.952.
"""

import subprocess
import sys
from pathlib import Path

import swarmkit as sk

PROGRAM = Path(__file__).resolve().with_name("damper_program.py")


def simulate(design: dict[str, float]) -> float:
    command = [sys.executable, str(PROGRAM), str(design["tuning"]), str(design["damping"])]
    return float(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


result = sk.minimize(
    simulate,
    {"tuning": (0.7, 1.2), "damping": (0.0, 0.5)},
    x0={"tuning": 1.0, "damping": 0.0},  # a first guess, on which the program hangs
    max_evaluations=120,
    seed=1,
    workers=2,
    timeout=2,  # kills the program, and counts the point as failed
    on_error="fail",  # and so does an exit status other than 0
    checkpoint="damper.npz",
)
print(result.message)
print(result.x)
