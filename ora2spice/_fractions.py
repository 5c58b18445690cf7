"""Partial fractions in real arithmetic.

Pole arrays are *paired*: a pole with a positive imaginary part is directly followed by its
conjugate. A pair with residues c1 +- j c2 has the real coefficients c1, c2 in those two places.
"""

import numpy as np

from ora2spice._arrays import Complex, Indices, Real

# Complex numbers in an array of which several fit in a core's own cache.
_CACHED = 8000


def paired(poles: Complex) -> Complex:
    """Sort the real and upper poles, slowest first, and put a conjugate after each upper one."""
    real = np.sort(poles[poles.imag == 0].real)[::-1]
    upper = poles[poles.imag > 0]
    upper = upper[np.argsort(upper.imag, kind="stable")]
    return np.concatenate([real, np.column_stack([upper, upper.conj()]).ravel()]).astype(complex)


def upper_of(poles: Complex) -> Indices:
    """Return the place of each pair's first pole."""
    return np.flatnonzero(poles.imag > 0)


def fraction_basis(poles: Complex, omega: Real) -> Complex:
    """Return (frequencies, order + 1): the real-coefficient fractions at j omega, then a constant.

    `omega` has the unit of the poles and may hold infinity.
    """
    finite = np.isfinite(omega)
    at, upper = np.where(finite, omega, 1.0), upper_of(poles)
    basis = np.empty((len(poles) + 1, len(omega)), complex)
    basis[-1], real = 1, poles.imag == 0
    basis[:-1][real] = 1 / (1j * at - poles[real, None])
    # A few pairs at a time, so that the scratch arrays stay in the cache.
    for pairs in np.array_split(upper, 1 + len(upper) * len(omega) // _CACHED):
        # 1 / (s - p) and its mirror image, added and subtracted over their common denominator.
        width, height = -poles[pairs, None].real, poles[pairs, None].imag
        common = np.empty((len(pairs), len(omega)), complex)
        common.real, common.imag = (height - at) * (height + at) + width**2, 2 * width * at
        np.reciprocal(common, out=common)
        basis[pairs] = common * (2 * width + 2j * at)
        basis[pairs + 1] = common * (-2 * height)
    basis[:-1, ~finite] = 0
    return basis.T


def to_residues(poles: Complex, coefficients: Real) -> Complex:
    """Turn real coefficients (order, ...) into residues (order, ...)."""
    residues = coefficients.astype(complex)
    upper = upper_of(poles)
    residues[upper] += 1j * coefficients[upper + 1]
    residues[upper + 1] = residues[upper].conj()
    return residues


def to_coefficients(poles: Complex, residues: Complex) -> Real:
    """Undo `to_residues`."""
    coefficients = residues.real.copy()
    upper = upper_of(poles)
    coefficients[upper + 1] = residues[upper].imag
    return coefficients


def fraction_states(poles: Complex) -> tuple[Real, Real]:
    """Return real A (order, order) and b (order,) whose states are the fractions of the basis."""
    a, b = np.diag(poles.real), np.ones(len(poles))
    upper = upper_of(poles)
    a[upper, upper + 1] = poles[upper].imag
    a[upper + 1, upper] = -poles[upper].imag
    b[upper], b[upper + 1] = 2, 0
    return a, b
