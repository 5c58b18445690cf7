"""The quick ways for high orders give what the plain ones do, or give way to them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ora2spice._arrays import stack
from ora2spice._fractions import fraction_basis, paired
from ora2spice.ora import (
    Numerators,
    displaced_kernel,
    gram_kernel,
    iterated_roots,
    lanczos_bases,
    lanczos_basis,
    multiplication_matrices,
    qr_kernel,
    roots_of,
    spread_poles,
)

SEEDS = st.integers(0, 10**6)
EVEN, DECADES = np.linspace(0, 1, 700), np.geomspace(1e-9, 1, 700)


def noise(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


@given(SEEDS, st.integers(2, 41))
def test_nodes_restore_a_matrix_from_its_displacement(seed, degree):
    rng = np.random.default_rng(seed)
    basis = lanczos_basis(EVEN, np.ones(700), spread_poles(EVEN, degree), degree)
    h = np.diag(basis.steps, -1) - np.diag(basis.steps, 1)
    x, nodes = rng.normal(size=(degree + 1, degree + 1)), basis.nodes(degree)
    found = nodes.matrix(h.T @ x + x @ h, np.eye(degree + 1), x @ nodes.probe)
    np.testing.assert_allclose(found, x, atol=1e-9)


@given(SEEDS, st.integers(20, 31), st.integers(-2, 2))
@settings(max_examples=15)
def test_displaced_kernel_is_the_block_qr_kernel(seed, order, excess):
    rng = np.random.default_rng(seed)
    weightings = list(rng.uniform(0.2, 1, (2, 700)))
    bases = lanczos_bases(EVEN, weightings, spread_poles(EVEN, order), order + 2)
    spaces = [Numerators(basis, order + excess).spaces([(0.0,)])[0] for basis in bases]
    groups = [(space, noise(rng, 700, 2)) for space in spaces]
    triangle = qr_kernel(bases[0], order, groups)
    np.testing.assert_allclose(
        displaced_kernel(bases[0], order, groups), triangle.T @ triangle, atol=1e-9
    )


@pytest.mark.parametrize("omega", [EVEN, DECADES], ids=["even", "decades"])
@pytest.mark.parametrize("order", [60, 61])
def test_large_matrices_are_right_where_the_nodes_are_not_too(omega, order):
    rng = np.random.default_rng(order)
    basis = lanczos_basis(omega, np.ones(700), spread_poles(omega, order), order)
    q, values = basis.expand(np.eye(order + 1)), noise(rng, 3, 700)
    expected = [(q.conj().T @ (f[:, None] * q)).real for f in values]
    np.testing.assert_allclose(multiplication_matrices(basis, order, values), expected, atol=1e-10)
    groups = [(Numerators(basis, order).spaces([(0.0,)])[0], values.T)]
    triangle = qr_kernel(basis, order, groups)
    np.testing.assert_allclose(
        gram_kernel(basis, order, groups, doubt=1e-10), triangle.T @ triangle, atol=1e-8
    )


@pytest.mark.parametrize("order", [140, 141])
def test_iteration_finds_known_roots_even_where_a_pair_parts(order):
    rng, near = np.random.default_rng(order), spread_poles(EVEN, order)
    upper = near[near.imag > 0]
    moved = upper[1:] + 0.3 * upper[1:].real * noise(rng, len(upper) - 1)
    known = paired(np.r_[-0.004, -0.02, 1.3 * near[near.imag == 0], moved])
    basis = lanczos_basis(EVEN, np.ones(700), near, order)
    ratio = np.prod((1j * EVEN[:, None] - known) / (1j * EVEN[:, None] - near), axis=1)
    coefficients = basis.project(ratio[:, None], order)[:, 0]
    np.testing.assert_allclose(iterated_roots(basis, coefficients, near), known, rtol=1e-8)


def test_a_root_at_infinity_is_left_to_the_eigenvalues():
    near = spread_poles(EVEN, 140)
    basis = lanczos_basis(EVEN, np.ones(700), near, 140)
    coefficients = np.r_[basis.denominator(140)[:-1], 0]
    roots = roots_of(basis, coefficients, near)
    assert len(roots) == 140
    assert np.isfinite(roots).all()
    assert np.abs(roots).max() > 1e6


@given(SEEDS, st.integers(1, 40))
def test_fractions_in_the_basis_are_those_on_the_samples(seed, order):
    weights, poles = np.random.default_rng(seed).uniform(0.1, 1, 700), spread_poles(EVEN, order)
    basis = lanczos_basis(EVEN, weights, poles, order)
    expected = stack(weights[:, None] * fraction_basis(poles, EVEN))
    np.testing.assert_allclose(stack(basis.expand(basis.fractions(poles))), expected, atol=1e-9)
