"""Large blocks of uniform random numbers, several times faster than one draw at a time."""

import numpy as np
from numpy.random import Generator

from swarmkit.numerics.arrays import Floats
from swarmkit.numerics.kernel import light_kernel


def uniform_block(shape: tuple[int, ...], rng: Generator) -> Floats:
    """Independent draws from U(0, 1), all determined by a single draw from `rng`.

    That draw seeds SplitMix64 (Steele, Lea and Flood 2014), whose outputs do not depend on each
    other and so are computed side by side. Each gives two numbers, with 32 random bits each.
    """
    block = np.empty(shape)
    _fill(block.ravel(), rng.bit_generator.random_raw() >> 1)
    return block


@light_kernel
def _fill(block: Floats, seed: int) -> None:
    half = (len(block) + 1) // 2
    low, high = block[:half], block[len(block) - half :]
    counter = np.uint64(seed)
    for i in range(half):
        counter += np.uint64(0x9E3779B97F4A7C15)
        bits = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        bits ^= bits >> np.uint64(31)
        # Signed 32-bit integers convert to floats in one instruction; the offset centres each step.
        low[i] = np.int32(bits) * 2.0**-32 + (0.5 + 2.0**-33)
        high[i] = np.int32(bits >> np.uint64(32)) * 2.0**-32 + (0.5 + 2.0**-33)
