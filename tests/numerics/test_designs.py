"""Simplex lattices and uniform arrays."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from swarmkit.numerics import lattice
from swarmkit.numerics.uniform_design import divide_box, quantised, uniform_array
from tests.parts import naive
from tests.parts.states import generator, seeds

# Table 1 of Zhu, Zhang and Feng (2015): levels, then σ, then the ranges of factors that use it.
TABLE = {
    5: {2: [(2, 4)]},
    7: {3: [(2, 6)]},
    11: {7: [(2, 10)]},
    13: {5: [(2, 2)], 4: [(3, 3)], 6: [(4, 12)]},
    17: {10: [(2, 16)]},
    19: {8: [(2, 3)], 14: [(4, 18)]},
    23: {7: [(2, 2), (13, 14), (20, 22)], 15: [(8, 12)], 17: [(3, 7), (15, 19)]},
    29: {
        12: [(2, 2)],
        9: [(3, 3)],
        16: [(4, 7)],
        8: [(8, 12), (16, 24)],
        14: [(13, 15)],
        18: [(25, 28)],
    },
    31: {12: [(2, 2), (5, 12), (20, 30)], 22: [(3, 4), (13, 19)]},
}


def as_set(vectors):
    return {tuple(row) for row in np.round(vectors, 9).tolist()}


def enumerated(n_objectives, divisions):
    picks = itertools.combinations_with_replacement(range(n_objectives), divisions)
    return np.array([np.bincount(pick, minlength=n_objectives) for pick in picks]) / divisions


@pytest.mark.parametrize("levels", TABLE)
def test_every_entry_of_the_sigma_table(levels):
    sigmas = {
        factors: sigma
        for sigma, ranges in TABLE[levels].items()
        for first, last in ranges
        for factors in range(first, last + 1)
    }
    assert sorted(sigmas) == list(range(2, levels))
    for factors, sigma in (sigmas | {1: 1}).items():
        rows = [[i * sigma**j % levels + 1 for j in range(factors)] for i in range(1, levels + 1)]
        assert uniform_array(factors, levels).tolist() == rows


def test_the_array_of_three_factors_and_five_levels():
    assert uniform_array(3, 5).tolist() == [[2, 3, 5], [3, 5, 4], [4, 2, 3], [5, 4, 2], [1, 1, 1]]


@pytest.mark.parametrize(("levels", "blocks"), [(5, (4, 4, 2)), (31, (30, 30, 3)), (13, (12, 1))])
def test_many_factors_are_cut_into_blocks_with_arrays_of_their_own(levels, blocks):
    expected = np.hstack([uniform_array(block, levels) for block in blocks])
    assert uniform_array(sum(blocks), levels).tolist() == expected.tolist()


def test_levels_include_the_bounds():
    values = quantised(np.array([-1.0]), np.array([3.0]), np.arange(1, 6), 5)
    assert values.tolist() == [-1, 0, 1, 2, 3]


def test_the_box_is_divided_along_its_widest_sides():
    lower, upper = divide_box(np.zeros(2), np.array([8.0, 3]), 8)
    assert as_set(lower) == set(itertools.product((0, 2, 4, 6), (0, 1.5)))
    assert (upper - lower).tolist() == [[2, 1.5]] * 8


@given(seeds, st.integers(0, 6))
def test_the_sub_boxes_are_the_cells_of_a_grid(seed, halvings):
    rng = generator(seed)
    low, width, pieces = rng.normal(size=4), rng.choice([1.0, 3, 7], 4), [1] * 4
    low = np.round(low * 8) / 8  # so that equal widths stay equal
    for _ in range(halvings):
        pieces[max(range(4), key=lambda i: width[i] / pieces[i])] *= 2
    corners = low + np.array(list(itertools.product(*map(range, pieces)))) * width / pieces
    lower, upper = divide_box(low, low + width, 2**halvings)
    assert len(lower) == 2**halvings
    assert as_set(lower) == as_set(corners)
    assert np.allclose(upper - lower, width / pieces)


@pytest.mark.parametrize(
    ("n_objectives", "at_most", "layers", "size"),
    [
        (2, 100, (99,), 100),
        (3, 100, (12,), 91),
        (5, 275, (6,), 210),
        (8, 275, (3, 3), 240),
        (10, 275, (3, 2), 275),
        (13, 275, (2, 2), 182),
        (15, 275, (2, 2), 240),
        (6, 2, (1,), 6),
    ],
)
def test_layered_lattices(n_objectives, at_most, layers, size):
    outer, *inner = (enumerated(n_objectives, divisions) for divisions in layers)
    expected = np.concatenate([outer, *(layer / 2 + 1 / (2 * n_objectives) for layer in inner)])
    vectors = lattice.layered_lattice(n_objectives, at_most)
    assert len(vectors) == lattice.lattice_size(n_objectives, at_most) == size
    assert as_set(vectors) == as_set(expected)


@given(st.integers(2, 9), st.integers(1, 60))
def test_any_number_of_distinct_vectors_can_be_had(n_objectives, count):
    vectors = lattice.spread_vectors(n_objectives, count)
    assert len(as_set(vectors)) == len(vectors) == count
    assert vectors.min() >= 0
    assert np.allclose(vectors.sum(1), 1)


@pytest.mark.parametrize("by_angle", [False, True])
def test_neighbour_vectors_are_the_nearest(by_angle):
    vectors = lattice.spread_vectors(3, 28)
    measure = naive.angle if by_angle else lambda a, b: np.linalg.norm(a - b)
    for own, rows in zip(vectors, lattice.neighbour_vectors(3, 28, 5, by_angle), strict=True):
        gaps = np.array([measure(own, other) for other in vectors])
        assert gaps[rows] == pytest.approx(np.sort(gaps)[:5], abs=1e-7)


def test_a_lattice_that_cannot_fit_is_refused():
    with pytest.raises(ValueError, match="the limit for one array"):
        lattice.simplex_lattice(15, 50)
