import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice._arrays import stack
from ora2spice._fractions import fraction_basis, paired
from ora2spice.ora import (
    Numerators,
    comrade_matrix,
    evaluate_ratio,
    gram_kernel,
    lanczos_basis,
    next_denominator,
    qr_kernel,
    spread_poles,
)

NO_POLES = np.zeros(0, complex)


def functions(basis):
    return basis.expand(np.eye(len(basis.rows)))


@pytest.mark.parametrize(
    ("omega", "order"),
    [
        (np.linspace(0, 1, 200), 30),
        (np.linspace(0, 1, 1500), 1200),  # 1 / d spans more than 1e300
        (np.geomspace(1e-10, 1, 300), 120),  # here more than 1e500
    ],
)
def test_basis_is_orthonormal_and_holds_every_fraction(omega, order):
    poles = spread_poles(omega, order)
    q = stack(functions(lanczos_basis(omega, np.ones(len(omega)), poles, order)))
    assert np.abs(q.T @ q - np.eye(order + 1)).max() < 1e-11
    fractions = stack(fraction_basis(poles, omega))
    fractions /= np.linalg.norm(fractions, axis=0)
    assert np.abs(fractions - q @ (q.T @ fractions)).max() < 1e-9


@given(st.integers(0, 10**6), st.integers(1, 25))
def test_the_denominators_coefficients_give_its_roots_back(seed, order):
    rng, omega = np.random.default_rng(seed), np.linspace(0.01, 1, 120)
    poles = spread_poles(omega, order, rng.uniform(0.5, 2, 120))
    basis = lanczos_basis(omega, rng.uniform(0.1, 1, 120), poles, order)
    roots = np.linalg.eigvals(comrade_matrix(basis.steps, basis.denominator(order)))
    np.testing.assert_allclose(paired(roots.astype(complex)), poles, rtol=1e-8)


def test_the_recurrence_evaluates_a_fit_at_new_frequencies():
    omega, new = np.linspace(0, 1, 80), np.array([0.123, 0.777, 1.4])
    poles = paired(np.array([-0.3, -0.05 + 0.6j]))

    def truth(omega):
        s = 1j * omega[:, None]
        return (s**3 + 2 * s - 1) / np.prod(s - poles, axis=1, keepdims=True)

    basis = lanczos_basis(omega, np.ones(80), poles, 3)
    values = evaluate_ratio(basis.steps, basis.project(truth(omega), 3), basis.denominator(3), new)
    np.testing.assert_allclose(values, truth(new), rtol=1e-11)


@given(st.integers(0, 10**6), st.integers(-2, 2), st.sampled_from([(0.0,), (0.0, 70.0)]))
def test_gram_and_block_qr_kernels_agree(seed, excess, delays):
    rng, omega, order = np.random.default_rng(seed), np.linspace(0, 1, 90), 8
    values = rng.normal(size=(90, 3)) + 1j * rng.normal(size=(90, 3))
    basis = lanczos_basis(omega, rng.uniform(0.2, 1, 90), spread_poles(omega, order), order + 2)
    groups = [(Numerators(basis, order + excess).spaces([delays])[0], values)]
    triangle = qr_kernel(basis, order, groups)
    # Several delays bring a ridge of 1e-6, which only the Gram kernel counts as error.
    tolerance = 1e-11 if len(delays) == 1 else 1e-4
    np.testing.assert_allclose(
        triangle.T @ triangle, gram_kernel(basis, order, groups), atol=tolerance
    )
    fast, precise = (next_denominator(basis, order, groups, precise=p) for p in (False, True))
    assert abs(fast @ precise) > 1 - 1e3 * tolerance


def test_block_qr_solves_the_whole_linearised_problem():
    rng, omega = np.random.default_rng(1), np.linspace(0, 1, 40)
    values = rng.normal(size=(40, 2)) + 1j * rng.normal(size=(40, 2))
    basis = lanczos_basis(omega, np.ones(40), NO_POLES, 4)
    q, zero = functions(basis), np.zeros((40, 5))
    whole = np.block([[q, zero, -values[:, :1] * q], [zero, q, -values[:, 1:] * q]])
    expected = np.linalg.qr(stack(whole), "r")[10:, 10:]
    found = qr_kernel(basis, 4, [(Numerators(basis, 4).spaces([(0.0,)])[0], values)])
    np.testing.assert_allclose(np.abs(found), np.abs(expected), atol=1e-12)
