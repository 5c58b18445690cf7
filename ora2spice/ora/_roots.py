"""The roots of a polynomial in the basis: by a matrix's eigenvalues, or from nearby roots."""

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Indices, Real
from ora2spice._fractions import paired
from ora2spice.ora._basis import Basis

# A leading coefficient below this share of the rest means a root at infinity; it is put far out.
_SMALLEST_LEAD = 1e-13
# Eigenvalues cost the cube of the degree, and iterating its square. From here that is the quicker.
_HIGH_DEGREE = 130
# Sweeps in which pairs stay pairs, and in which the roots that are left move freely.
_PAIRED_SWEEPS, _FREE_SWEEPS = 8, 60
# Each step cubes the error, so after one of this share of a root's distance from the axis the
# root is right to rounding.
_SETTLED = 1e-5
# Free roots start off their mirror images by this turn, in radians, so that they can part.
_NUDGE = 1e-3


def roots_of(basis: Basis, coefficients: Real, near: Complex) -> Complex:
    """Return the roots of sum of coefficients[k] q_k. `near` are the paired roots of the basis."""
    if len(coefficients) - 1 == len(near) >= _HIGH_DEGREE:
        with np.errstate(all="ignore"):
            roots = iterated_roots(basis, coefficients, near)
        if roots is not None:
            return roots
    return scipy.linalg.eigvals(comrade_matrix(basis.steps, coefficients), check_finite=False)


def comrade_matrix(steps: Real, coefficients: Real) -> Real:
    """Return the real matrix whose eigenvalues are the roots of sum of coefficients[k] q_k."""
    degree = len(coefficients) - 1
    matrix = np.diag(steps[: degree - 1], 1) - np.diag(steps[: degree - 1], -1)
    matrix[-1] -= steps[degree - 1] * coefficients[:-1] / leading(coefficients)
    return matrix


def leading(coefficients: Real) -> float:
    """Return the last coefficient, kept away from zero."""
    least = _SMALLEST_LEAD * np.abs(coefficients).max()
    return float(np.copysign(max(abs(coefficients[-1]), least), coefficients[-1]))


def iterated_roots(basis: Basis, coefficients: Real, near: Complex) -> Complex | None:
    """Run the Ehrlich-Aberth iteration; None if it does not settle.

    Over its nodes the polynomial is the product of all s^2 + omega^2, times the sum of
    (a s + b) / (s^2 + omega^2). A node at 0 has only the factor s.
    """
    nodes, last = basis.nodes(len(near)), np.zeros(len(coefficients))
    last[-1] = 1
    (c, last_even), (d, last_odd) = (x.T for x in nodes.turned(np.c_[coefficients, last]))
    a, b = last_even * c + last_odd * d, nodes.omega * (last_odd * c - last_even * d)
    terms = np.column_stack([a, b, np.ones(len(a))]).astype(complex)
    roots = near.copy()

    def unsettled(moving: Indices) -> Indices:
        s = roots[moving]
        fractions = np.reciprocal((s * s)[:, None] + nodes.omega**2)
        sums, slopes = fractions @ terms, (fractions * fractions) @ terms
        value = s * sums[:, 0] + sums[:, 1]
        slope = sums[:, 0] - 2 * s * (s * slopes[:, 0] + slopes[:, 1])
        apart = s[:, None] - roots
        apart[np.arange(len(s)), moving] = np.inf
        pull = 2 * s * sums[:, 2] - len(coefficients) % 2 / s - np.reciprocal(apart).sum(axis=1)
        step = value / (slope + value * pull)
        roots[moving] -= step
        return moving[~(np.abs(step) <= _SETTLED * np.abs(s.real))]

    moving, real = np.flatnonzero(near.imag > 0), np.flatnonzero(near.imag == 0)
    for _ in range(_PAIRED_SWEEPS):
        moved, moving = moving, unsettled(moving)
        roots[moved + 1] = roots[moved].conj()
    moving = free = np.r_[real, moving, moving + 1]
    roots[free] += 1j * _NUDGE * roots[free].real
    for _ in range(_FREE_SWEEPS):
        if not len(moving):
            on_axis = np.abs(roots.imag) < _SETTLED * np.abs(roots.real)
            found = paired(np.where(on_axis, roots.real, roots))
            return found if len(found) == len(near) else None
        moving = unsettled(moving)
    return None
