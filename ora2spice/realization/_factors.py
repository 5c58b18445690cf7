"""Residues of low rank as sums of a column times a row, each of which needs one state."""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex

# What is left of a residue is rounding if it is under this share of the largest product taken off.
_ROUNDING = 1e-13
# A diagonal pivot keeps a symmetric residue symmetric, and is taken down to this share of the best.
_DIAGONAL_SHARE = 0.3


@dataclass(frozen=True)
class Factor:
    """column x row / (s - pole), and its conjugate for a pole above the axis.

    The row, (ports,), is 1 at its pivot. It is `mirrored` if the column is a multiple of it.
    """

    column: Complex
    row: Complex
    pivot: complex
    mirrored: bool


def factors_of(residue: Complex) -> list[Factor] | None:
    """Eliminate with complete pivoting; None unless the rank is under the rows and columns used."""
    most = min(np.count_nonzero(residue.any(axis=axis)) for axis in (0, 1))
    symmetric, rest = np.array_equal(residue, residue.T), residue.copy()
    factors: list[Factor] = []
    taken = np.zeros(residue.shape)
    while (sizes := np.abs(rest)).any():
        if len(factors) + 1 >= most:
            return None
        row, column = divmod(int(sizes.argmax()), len(sizes))
        best = int(np.diag(sizes).argmax())
        symmetric = symmetric and sizes[best, best] >= _DIAGONAL_SHARE * sizes[row, column]
        row, column = (best, best) if symmetric else (row, column)
        pivot = complex(rest[row, column])
        factors.append(Factor(rest[:, column].copy(), rest[row] / pivot, pivot, symmetric))
        factors[-1].row[column] = 1
        taken += np.abs(product := np.outer(factors[-1].column, factors[-1].row))
        rest -= product
        rest[np.abs(rest) <= _ROUNDING * taken.max() * (taken > 0)] = 0
    return factors or None
