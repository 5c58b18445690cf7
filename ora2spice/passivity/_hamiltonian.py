"""The frequencies at which a singular value of S crosses a level, as eigenvalues."""

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Indices, Real
from ora2spice._fractions import fraction_states, to_coefficients
from ora2spice._threads import blas_threads
from ora2spice.model import Model, rank_one_factors

# Matrix sizes at which an eigenvalue problem takes about a third of a second.
_LARGEST_MATRIX = 800
_LARGEST_PENCIL = 300
# With a singular value of D nearer to the level than this, nothing may be inverted.
_NEAR_LEVEL = 1e-6
# Poles spanning more than this lose their slowest crossings when the half-size test squares them.
_HALF_SIZE_SPAN = 1e5
# Rounding pushes crossings off the axis, so eigenvalues within this angle of it all count.
_NEAR_AXIS = 1e-2


def crossings(model: Model, level: float) -> Real | None:
    """Return rising frequencies in rad/s that include every crossing; None if too large to try."""
    if model.delayed:
        return None
    if not model.order:
        return np.zeros(0)
    sizes, factors = np.abs(model.poles), rank_one_factors(model.residues)
    states = model.order * (model.ports if factors is None else 1)
    invertible = np.abs(scipy.linalg.svdvals(model.constant) - level).min() > _NEAR_LEVEL
    if invertible and _is_symmetric(model) and sizes.max() < _HALF_SIZE_SPAN * sizes.min():
        solve, affordable = _half_size, states <= _LARGEST_MATRIX
    elif invertible:
        solve, affordable = _full_size, 2 * states <= _LARGEST_MATRIX
    else:
        solve, affordable = _pencil, 2 * states <= _LARGEST_PENCIL
    if not affordable:
        return None
    a, b, c, d = model.state_space() if factors is None else _one_state_a_pole(model, *factors)
    # Scale time by the fastest pole, and each state so that its input and output are alike.
    balance = np.sqrt(np.resize(sizes, states) / sizes.max())
    c = c / (sizes.max() * level * balance)
    with blas_threads(states**3):
        values = solve(a / sizes.max(), b * balance[:, None], c, d / level)
    values = values[np.isfinite(values)]
    near_axis = np.abs(values.real) <= _NEAR_AXIS * np.abs(values)
    return np.unique(np.abs(values.imag[near_axis])) * sizes.max()


def _one_state_a_pole(
    model: Model, pivots: Indices, columns: Complex, rows: Complex
) -> tuple[Real, Real, Real, Real]:
    poles, pivot = model.poles, columns[np.arange(model.order), pivots[:, 0], None]
    b = to_coefficients(poles, (rows / pivot).conj())
    c = to_coefficients(poles, columns).T * (1 + (poles.imag != 0))
    return fraction_states(poles)[0], b, c, model.constant


def _is_symmetric(model: Model) -> bool:
    return all(np.array_equal(x, x.swapaxes(-1, -2)) for x in (model.residues, model.constant))


def _half_size(a: Real, b: Real, c: Real, d: Real) -> Complex:
    """For symmetric S the crossings are the zeros of S(s) S(-s) - I, a function of s squared."""
    eye = np.eye(len(d))
    product = (a - b @ np.linalg.solve(d - eye, c)) @ (a - b @ np.linalg.solve(d + eye, c))
    return np.sqrt(scipy.linalg.eigvals(product, overwrite_a=True))


def _blocks(a: Real, b: Real, c: Real, d: Real) -> tuple[Real, Real, Real, Real]:
    """Return S and its adjoint joined in a loop, as the four blocks of one system."""
    eye = np.eye(len(d))
    return (
        scipy.linalg.block_diag(a, -a.T),
        scipy.linalg.block_diag(b, -c.T),
        scipy.linalg.block_diag(c, b.T),
        np.block([[d, -eye], [-eye, d.T]]),
    )


def _full_size(a: Real, b: Real, c: Real, d: Real) -> Complex:
    states, inputs, outputs, loop = _blocks(a, b, c, d)
    return scipy.linalg.eigvals(states - inputs @ np.linalg.solve(loop, outputs), overwrite_a=True)


def _pencil(a: Real, b: Real, c: Real, d: Real) -> Complex:
    states, inputs, outputs, loop = _blocks(a, b, c, d)
    mass = scipy.linalg.block_diag(np.eye(len(states)), np.zeros_like(loop))
    return scipy.linalg.eigvals(np.block([[states, inputs], [outputs, loop]]), mass)
