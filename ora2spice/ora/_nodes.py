"""The basis's recurrence, diagonalised, which gives a large matrix from a few of its products.

With s Q = Q H + u e', and s skew under the inner product, any matrix X of products between the
functions has H' X + X H of low rank. In the eigenvectors of H that fixes each entry by a divided
difference, as in a Loewner matrix, but for the diagonal; its product with one `probe` gives that.
So X costs a few passes over the samples, where summing it takes one for each function.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from ora2spice._arrays import Real

# The squared map is tridiagonal, and far quicker to decompose, but only this much may be lost.
_SQUARED_ROUNDING = 1e-9


@dataclass(frozen=True)
class Nodes:
    """H takes even functions to odd ones and back. These are the singular triplets of that map.

    Attributes:
        omega: (nodes,): the eigenvalues of H are +- j omega. With an odd count the first is 0.
        even, odd: (functions of that parity, nodes).
        rounding: A bound on the relative error that the closest two nodes bring to a `matrix`.
    """

    omega: Real
    even: Real
    odd: Real
    rounding: float

    def turned(self, coefficients: Real) -> tuple[Real, Real]:
        """Return the even and odd parts, (..., nodes, K), of coefficients (..., functions, K)."""
        return self.even.T @ coefficients[..., 0::2, :], self.odd.T @ coefficients[..., 1::2, :]

    @cached_property
    def probe(self) -> Real:
        """(functions,): the even coefficients that have as much of every node."""
        coefficients = np.zeros(len(self.even) + len(self.odd))
        coefficients[0::2] = self.even.sum(axis=1)
        return coefficients

    def matrix(self, left: Real, right: Real, product: Real) -> Real:
        """Return the X with H' X + X H = left right' and X probe = product.

        The factors are (..., functions, rank), and the product is (..., functions).
        """
        (left_e, left_o), (right_e, right_o) = self.turned(left), self.turned(right)
        at, count = self.omega[:, None], len(self.probe)

        def divided(one: Real, other: Real, third: Real, fourth: Real) -> Real:
            rows = np.concatenate([at * one, third], axis=-1)
            return rows @ np.concatenate([other, at * fourth], axis=-1).mT * self._cauchy

        ee = divided(-left_o, right_e, left_e, right_o)
        oo = divided(left_e, right_o, -left_o, right_e)
        eo = divided(-left_o, right_o, -left_e, right_e)
        oe = divided(left_e, right_e, left_o, right_o)
        # On the diagonal the equation gives eo + oe and oo - ee, and the product gives the rest.
        inverse = np.divide(1, at, np.zeros_like(at), where=at > 0)
        crossed = inverse * np.sum(left_e * right_e, axis=-1, keepdims=True)
        apart = inverse * np.sum(left_e * right_o, axis=-1, keepdims=True)
        wanted_e, wanted_o = self.turned(product[..., None])
        own_ee = wanted_e - ee.sum(axis=-1, keepdims=True)
        own_oe = wanted_o - oe.sum(axis=-1, keepdims=True)

        result = np.empty((*product.shape, count))
        blocks = ((ee, own_ee), (eo, crossed - own_oe)), ((oe, own_oe), (oo, own_ee + apart))
        for row, to_rows in enumerate((self.even, self.odd)):
            for column, to_columns in enumerate((self.even, self.odd)):
                block, diagonal = blocks[row][column]
                np.einsum("...ii->...i", block)[...] = diagonal[..., 0]
                result[..., row::2, column::2] = to_rows @ block @ to_columns.T
        return result

    @cached_property
    def _cauchy(self) -> Real:
        gaps = (self.omega[:, None] - self.omega) * (self.omega[:, None] + self.omega)
        return np.divide(1, gaps, np.zeros_like(gaps), where=gaps != 0)


def nodes_of(steps: Real) -> Nodes:
    """Diagonalise the H of one function more than there are `steps`."""
    up, down = steps[0::2], steps[1::2]
    count = len(down) + 1
    diagonal = np.pad(up**2, (0, count - len(up))) + np.pad(down**2, (1, 0))
    squares, even = scipy.linalg.eigh_tridiagonal(diagonal, -up[: len(down)] * down)
    null = count - len(up)
    if (rounding := _rounding(squares, null)) <= _SQUARED_ROUNDING:
        odd = up[:, None] * even[: len(up)]
        odd[: len(down)] -= down[:, None] * even[1:]
        omega = np.linalg.norm(odd, axis=0)
        odd[:, null:] /= omega[null:]
        odd[:, :null], omega[:null] = 0, 0
        return Nodes(omega, even, odd, rounding)
    bidiagonal = np.diag(np.pad(up, (0, null))) - np.diag(down, 1)
    odd, omega, even = np.linalg.svd(bidiagonal[: len(up)])
    odd, omega = np.pad(odd, ((0, 0), (0, null))), np.pad(omega, (0, null))
    odd, omega, even = odd[:, ::-1].copy(), omega[::-1], even[::-1].T.copy()
    return Nodes(omega, even, odd, _rounding(omega, null))


def _rounding(rising: Real, null: int) -> float:
    """Return rounding over the least gap between nodes, or to zero unless one of them is `null`."""
    gaps = np.diff(np.r_[0, rising[null:]])
    return float(np.finfo(float).eps * rising[-1] / max(gaps.min(), np.finfo(float).tiny ** 0.5))
