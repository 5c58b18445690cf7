"""The matrices by which a function of frequency acts on the basis."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.ora._basis import Basis

# From this degree, and so many multiplications in all, the way through the nodes is the quicker.
_LEAST_DEGREE, _LEAST_WORK = 12, 2e6
# Close nodes lose digits. So many are harmless, even under the ridge between delays.
_ROUNDING = 1e-9


def nodes_pay(basis: Basis, degree: int, count: int, doubt: float) -> bool:
    """Tell whether so many matrices are found sooner through the nodes, and within `doubt`."""
    large = degree >= _LEAST_DEGREE and count * len(basis.omega) * degree**2 > _LEAST_WORK
    return large and basis.nodes(degree).rounding <= doubt


def multiplication_matrix(left: Real, values: Complex, right: Real) -> Real:
    """Return Re <q_a, values q_b> for the rows of two bases that have the same phase."""
    matrix = np.empty((len(left), len(right)))
    real, imag = np.ascontiguousarray(values.real), np.ascontiguousarray(values.imag)
    matrix[0::2, 0::2] = (left[0::2] * real) @ right[0::2].T
    matrix[1::2, 1::2] = (left[1::2] * real) @ right[1::2].T
    matrix[1::2, 0::2] = (left[1::2] * imag) @ right[0::2].T
    if left.shape == right.shape and np.may_share_memory(left, right):
        matrix[0::2, 1::2] = -matrix[1::2, 0::2].T
    else:
        matrix[0::2, 1::2] = (left[0::2] * -imag) @ right[1::2].T
    return matrix


def multiplication_matrices(basis: Basis, degree: int, values: Complex) -> Real:
    """Return the same within one basis, (N, degree + 1, degree + 1), for values (N, samples)."""
    if nodes_pay(basis, degree, len(values), _ROUNDING):
        beyond = basis.ends(degree)[1]
        columns = np.concatenate([values * beyond, values * basis.probe(degree)])
        edge, product = np.split(basis.project(columns.T, degree).T, 2)
        # Conjugating the values turns the sign of what joins even functions to odd ones.
        signs, last = (-1.0) ** np.arange(degree + 1), np.zeros_like(edge)
        last[:, -1] = 1
        left, right = np.dstack([edge, last]), np.dstack([last, -signs[-1] * signs * edge])
        return basis.nodes(degree).matrix(-left, right, product)
    rows = basis.rows[: degree + 1]
    return np.array([multiplication_matrix(rows, own, rows) for own in values])
