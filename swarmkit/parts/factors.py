"""Random factor samplers: the r's of a velocity rule."""

import math

import numpy as np
from attrs import field, frozen
from numpy.random import Generator

from swarmkit import _checks as checks
from swarmkit.numerics.arrays import Floats
from swarmkit.numerics.uniform import uniform_block


@frozen
class IndependentFactors:
    """Independent draws from U(0, 1) for each variable or, if `per_particle`, one for them all."""

    per_particle: bool = field(default=False, kw_only=True, validator=checks.flag)

    def sample(self, count: int, n_particles: int, n_variables: int, rng: Generator) -> Floats:
        return uniform_block((count, n_particles, 1 if self.per_particle else n_variables), rng)


@frozen
class CorrelatedFactors:
    """Factors from U(0, 1) with Spearman correlation `rho` (Shen, Wang and Tao 2011, Eq. 3).

    ρ = 1 gives r2 = r1 and ρ = −1 gives r2 = 1 − r1. In between, a Gaussian copula with Pearson
    correlation 2·sin(πρ/6) is used. Among three or more factors every pair has ρ if it is
    positive. Not all pairs can be opposed, so a negative ρ holds between neighbours (r1 and r2,
    r2 and r3), and factors that are two apart have |ρ|.
    """

    rho: float = field(validator=checks.number(-1, 1))
    per_particle: bool = field(default=False, kw_only=True, validator=checks.flag)

    def sample(self, count: int, n_particles: int, n_variables: int, rng: Generator) -> Floats:
        shape = (n_particles, 1 if self.per_particle else n_variables)
        factors: Floats
        if abs(self.rho) == 1:
            factors = uniform_block((1, *shape), rng).repeat(count, 0)
        else:
            from scipy.special import ndtr

            shared = 2 * math.sin(math.pi * abs(self.rho) / 6)
            normal = rng.standard_normal((count + 1, *shape))
            factors = ndtr(math.sqrt(shared) * normal[0] + math.sqrt(1 - shared) * normal[1:])
        if self.rho < 0:
            np.subtract(1, factors[1::2], out=factors[1::2])
        return factors
