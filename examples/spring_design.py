"""An engineering design with constraints and mixed variables: Sandgren's (1990) coil spring.

Find the spring of least volume. The wire comes in stock sizes and the coils are counted, while the
coil's diameter is free. Units are inches and pounds. The best known design has 2.65856 in³.
"""

import math
from typing import TypedDict

import swarmkit as sk

STOCK_WIRE = [0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]
LOAD, PRELOAD, SHEAR_MODULUS, ALLOWED_STRESS = 1000.0, 300.0, 11.5e6, 189_000.0


class Spring(TypedDict):
    coils: int
    diameter: float
    wire: float


def analyse(spring: Spring) -> sk.Evaluation:
    coils, diameter, wire = spring["coils"], spring["diameter"], spring["wire"]
    index = diameter / wire
    wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    stress = 8 * wahl_factor * LOAD * diameter / (math.pi * wire**3)
    stiffness = SHEAR_MODULUS * wire**4 / (8 * coils * diameter**3)
    length = LOAD / stiffness + 1.05 * (coils + 2) * wire
    return sk.Evaluation(
        math.pi**2 * diameter * wire**2 * (coils + 2) / 4,
        # Each is a share of its limit, so that all weigh alike while a design is infeasible.
        inequality=[
            stress / ALLOWED_STRESS - 1,
            length / 14 - 1,
            1 - index / 3,
            PRELOAD / stiffness / 6 - 1,
            1 - (LOAD - PRELOAD) / stiffness / 1.25,
        ],
        extras={"stress": stress, "length": length},
    )


problem = sk.Problem(
    analyse,
    {"coils": sk.Integer(1, 70), "diameter": sk.Real(0.6, 3.0), "wire": sk.Categorical(STOCK_WIRE)},
)

if __name__ == "__main__":
    result = sk.minimize(problem, max_evaluations=20_000, seed=1)
    print(result.message)
    print(f"{result.x['coils']} coils of {result.x['diameter']:.4f} in, wire {result.x['wire']} in")
    print(result.extras)
