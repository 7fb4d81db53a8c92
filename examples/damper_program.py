"""A stand-alone simulator: the peak vibration of a structure with a tuned mass damper.

    python damper_program.py TUNING DAMPING

It refines a frequency sweep until the peak is resolved, so with no damping it never ends.
"""

import sys

MASS_RATIO = 0.05


def amplification(frequency: float, tuning: float, damping: float) -> float:
    """The structure's amplitude over its static deflection (Den Hartog, Mechanical Vibrations)."""
    damper = complex(tuning**2, 2 * damping * frequency)
    relative = damper - frequency**2
    return abs(relative / ((1 - frequency**2) * relative - MASS_RATIO * frequency**2 * damper))


def peak(tuning: float, damping: float) -> float:
    steps = 250
    while True:
        sweep = (amplification(0.5 + (k + 0.5) / steps, tuning, damping) for k in range(steps))
        highest = max(sweep)
        if steps * damping >= 10:
            return highest
        steps *= 2


if __name__ == "__main__":
    print(peak(float(sys.argv[1]), float(sys.argv[2])))
