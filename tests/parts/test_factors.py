import itertools

import numpy as np
import pytest
from scipy import stats

import swarmkit as sk
from swarmkit import problems, recipes
from tests.parts.states import generator, solutions, state_of


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("rho", [-1, -0.6, 0, 0.3, 0.6, 1])
def test_margins_are_uniform_and_the_rank_correlation_is_rho(rho, count):
    r = sk.CorrelatedFactors(rho).sample(count, 6000, 10, generator(1)).reshape(count, -1)
    for factor in r:
        assert stats.kstest(factor, "uniform").statistic < 0.008
    # Using ρ itself as the copula's correlation would be 0.018 off at 0.6.
    for a, b in itertools.combinations(range(count), 2):
        expected = rho if b - a == 1 else abs(rho)
        assert stats.spearmanr(r[a], r[b]).statistic == pytest.approx(expected, abs=0.01)


def test_full_correlation_is_exact():
    same, opposed = (sk.CorrelatedFactors(rho).sample(2, 5, 3, generator()) for rho in (1, -1))
    assert np.array_equal(same[1], same[0])
    assert np.array_equal(opposed[1], 1 - opposed[0])


@pytest.mark.parametrize("sampler", [sk.IndependentFactors(), sk.CorrelatedFactors(0.7)])
def test_variables_draw_apart(sampler):
    r = sampler.sample(2, 20_000, 2, generator())
    assert stats.kstest(r.ravel(), "uniform").statistic < 0.01
    assert abs(np.corrcoef(r[0, :, 0], r[0, :, 1])[0, 1]) < 0.03


@pytest.mark.parametrize("count", [0, 1, 4])
@pytest.mark.parametrize(("per_particle", "width"), [(False, 3), (True, 1)])
def test_any_number_of_factors_is_supplied(count, per_particle, width):
    samplers = [sk.CorrelatedFactors(rho, per_particle=per_particle) for rho in (-1, -0.5, 1)]
    for sampler in [sk.IndependentFactors(per_particle=per_particle), *samplers]:
        assert sampler.sample(count, 5, 3, generator()).shape == (count, 5, width)


@pytest.mark.parametrize("rho", [-1, -0.5, 0, 0.5, 1])
def test_one_step_diversity_matches_theory(rho):
    """E[div] = div(E[x]) + (N − 1)/N · mean Var(x), as particles move independently.

    With a = c1·(p − x) and b = c2·(g − x), Var(x) = (a² + 2ρ·a·b + b²)/12, since for uniform
    margins Spearman's ρ is Pearson's. Copies of one variable serve as the repetitions.
    """
    x, v = np.array([0.0, 1, -1, 0.5]), np.array([0.2, -0.3, 0.1, 0])
    p, w, c1, c2 = np.array([2.0, 3, 1, 2.5]), 0.7, 2.0, 1.5
    a, b = c1 * (p - x), c2 * (p[0] - x)
    noise = np.mean(a**2 + 2 * rho * a * b + b**2) / 12
    expected = np.var(x + w * v + a / 2 + b / 2) + 3 / 4 * noise

    def copies(column):
        return np.tile(column[:, None], 40_000)

    f = np.arange(4)[:, None]
    current, best = solutions(f, copies(x)), solutions(f, copies(p))
    state = state_of(current, best=best, velocity=copies(v), box=(-100, 100))
    flight = sk.Flight(
        leaders=sk.GlobalBest(),
        factors=sk.CorrelatedFactors(rho),
        velocity=sk.Inertia(w=w, c1=c1, c2=c2),
    )
    measured = flight.propose(state, generator(2)).var(0).mean()
    assert measured == pytest.approx(expected, rel=0.015)
    assert measured != pytest.approx(expected + noise / 4, rel=0.05)


@pytest.mark.parametrize("name", ["sphere", "rastrigin"])
def test_diversity_rises_with_the_correlation_throughout_a_run(name):
    def diversity(rho):
        seen = []
        for seed in range(3):
            recipes.plcpso(rho=rho).run(
                problems.get(name),
                max_iterations=400,
                seed=seed,
                observers=[lambda state: seen.append(state.swarm.current.x.var(0).mean())],
            )
        return np.log(seen).reshape(3, -1)[:, 1:].reshape(3, 8, 50).mean((0, 2))

    positive, standard, negative = diversity(1), diversity(0), diversity(-1)
    assert (positive > standard).all()
    assert (standard > negative).all()
