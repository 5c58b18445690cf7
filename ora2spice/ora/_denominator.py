"""The linearised problem for the denominator, with the numerators eliminated.

For denominator coefficients c in the basis Q, response k leaves the residual R22_k c, which is
the part of F_k Q c outside the numerators' space. The kernels give sum of R22_k' R22_k.
"""

from collections.abc import Sequence

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Real, stack, triangle_of
from ora2spice.ora._basis import Basis
from ora2spice.ora._numerator import NumeratorSpace, fitted
from ora2spice.ora._products import multiplication_matrices, multiplication_matrix, nodes_pay

# One group of responses: its numerators' space, and its values (samples, N).
Group = tuple[NumeratorSpace, Complex]


def gram_kernel(basis: Basis, degree: int, groups: Sequence[Group], doubt: float = 0.0) -> Real:
    """Return sum of R22' R22 from matrix products alone. Fast, but it squares the condition.

    A large one is found through the nodes, if that keeps its relative error under `doubt`.
    """
    count = sum(values.shape[1] for _, values in groups)
    if all(space.is_plain for space, _ in groups) and nodes_pay(basis, degree, count, doubt):
        return displaced_kernel(basis, degree, groups)
    return _summed(basis, degree, groups)


def _summed(basis: Basis, degree: int, groups: Sequence[Group]) -> Real:
    """Take what lies inside the numerators' spaces from the whole."""
    rows = basis.rows[: degree + 1]
    responses = [
        (x, f) for x, values in groups for f in values.T * (x.basis.weights / basis.weights)
    ]
    power = sum(f.real**2 + f.imag**2 for _, f in responses)
    if all(x.basis is basis and max(x.degrees) <= degree for x, _ in groups) and any(
        not x.is_plain for x, _ in groups
    ):
        shifted = np.concatenate([[power], *(f * x.shifts.conj() for x, f in responses)])
        products = iter(multiplication_matrices(basis, degree, shifted))
        gram = next(products)
    else:
        products = (
            multiplication_matrix(x.basis.rows[: own + 1], f * shift.conj(), rows)
            for x, f in responses
            for shift, own in zip(x.shifts, x.degrees, strict=True)
        )
        gram = np.zeros((degree + 1, degree + 1))
        for parity in (0, 1):
            scaled = rows[parity::2] * np.sqrt(power)
            gram[parity::2, parity::2] = scaled @ scaled.T
    for space, _ in responses:
        inside = space.coordinates([next(products) for _ in space.delays])
        gram -= inside.T @ inside
    return gram


def displaced_kernel(basis: Basis, degree: int, groups: Sequence[Group]) -> Real:
    """Find the kernel G of undelayed responses from H' G + G H, whose rank is small.

    It would be zero if s kept the denominators and the numerators within their spaces. So it is
    made of what s takes beyond the one and the other.
    """
    probes = np.array([basis.ends(degree)[1], basis.probe(degree)])[:, None] / basis.weights
    spaces = [space for space, _ in groups]
    probed = [(probes * values.T).reshape(-1, len(values)).T for _, values in groups]
    beyond, lasts, residuals = [], [], np.zeros((2, len(basis.weights)), complex)
    for (space, values), whole, fit in zip(groups, probed, fitted(spaces, probed), strict=True):
        back = values.T.conj() * (space.basis.weights / basis.weights)
        outside = (whole - fit).T.reshape(2, *back.shape)
        residuals += (outside * back).sum(axis=1) * space.basis.weights
        last, edge = space.basis.ends(space.degrees[0])
        beyond.append(back * edge)
        lasts.append(back * last)
    projected = basis.project(np.concatenate([*beyond, *lasts, residuals]).T, degree)
    y, z = np.split(projected[:, :-2], 2, axis=1)
    edge, product, unit = projected[:, -2], projected[:, -1], np.arange(degree + 1) == degree
    left, right = np.column_stack([y, z, -edge, unit]), np.column_stack([z, y, unit, -edge])
    return basis.nodes(degree).matrix(left, right, product)


def qr_kernel(basis: Basis, degree: int, groups: Sequence[Group]) -> Real:
    """Return an R with R' R = sum of R22' R22: the paper's block QR, precise but slow."""
    functions = basis.expand(np.eye(degree + 1)) / basis.weights[:, None]
    triangle = np.zeros((0, degree + 1))
    for space, values in groups:
        for response in values.T:
            block = response[:, None] * functions
            outside = space.basis.weights[:, None] * (block - fitted([space], [block])[0])
            triangle = triangle_of(triangle, stack(outside))
    return triangle


def next_denominator(
    basis: Basis, degree: int, groups: Sequence[Group], *, precise: bool, doubt: float = 0.0
) -> Real:
    """Take one Sanathanan-Koerner step: the unit coefficients with the least residual."""
    if precise:
        return scipy.linalg.svd(qr_kernel(basis, degree, groups), lapack_driver="gesvd")[2][-1]
    gram = gram_kernel(basis, degree, groups, doubt)
    return scipy.linalg.eigh(gram, subset_by_index=(0, 0), check_finite=False)[1][:, 0]
