"""The largest singular values of stacks of matrices: the gain of a network."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._threads import over_stack


def power_matrix(s: Complex) -> Complex:
    """Return S^H S for a stack of matrices."""
    if s.shape[-2] == 2:  # a matrix product's overhead is several times this sum
        return sum(s[..., k, :, None].conj() * s[..., k, None, :] for k in range(2))  # type: ignore[return-value]
    return s.conj().swapaxes(-1, -2) @ s


def top_eigenvalue(hermitian: Complex) -> Real:
    """Return the largest eigenvalue of each matrix in a stack."""
    if hermitian.shape[-1] == 2:  # LAPACK's overhead is many times this formula
        a, d = hermitian[..., 0, 0].real, hermitian[..., 1, 1].real
        return (a + d) / 2 + np.hypot((a - d) / 2, np.abs(hermitian[..., 0, 1]))
    values = over_stack(np.linalg.eigvalsh, hermitian.reshape(-1, *hermitian.shape[-2:]))
    return values[:, -1].reshape(hermitian.shape[:-2])


def largest_singular(s: Complex) -> Real:
    """Return the largest singular value of each matrix in a stack."""
    return np.sqrt(np.maximum(top_eigenvalue(power_matrix(s)), 0))


def excess_gain(s: Complex) -> Complex:
    """Return each matrix in a stack less the nearest one that has no gain."""
    over = largest_singular(s) > 1
    left, gains, right = np.linalg.svd(s[over])
    excess = np.zeros_like(s)
    excess[over] = (left * np.maximum(gains - 1, 0)[:, None, :]) @ right
    return excess
