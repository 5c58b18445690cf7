"""Residues of rank one, in a form that one row and one column give back to the last bit.

That lets the model file hold just those. Only real sums and products are used, since a complex
product may round differently on another processor.
"""

import numpy as np

from ora2spice._arrays import Complex, Indices

# The pivot is the first entry with this share of the largest square, so that ties do not matter.
_NEAR_LARGEST = 0.9


def snapped(residues: Complex) -> Complex:
    """Return residues that have rank one but for rounding in that form."""
    return from_crosses(*_crosses(residues))


def rank_one_factors(residues: Complex) -> tuple[Indices, Complex, Complex] | None:
    """Return what `from_crosses` needs; None for one port, or if a residue lacks the form."""
    if residues.size <= len(residues):
        return None
    with np.errstate(all="ignore"):
        pivots, columns, _ = found = _crosses(residues)
        if not columns[np.arange(len(pivots)), pivots[:, 0]].all():
            return None
        return found if np.array_equal(from_crosses(*found), residues) else None


def _crosses(residues: Complex) -> tuple[Indices, Complex, Complex]:
    """Return each residue's pivot, (order, 2), and its column and row there, (order, ports)."""
    squares, each = residues.real**2 + residues.imag**2, np.arange(len(residues))
    large = squares >= _NEAR_LARGEST * squares.max(axis=(1, 2), keepdims=True)
    row, column = large.any(axis=2).argmax(axis=1), large.any(axis=1).argmax(axis=1)
    return np.c_[row, column], residues[each, :, column], residues[each, row]


def from_crosses(pivots: Indices, columns: Complex, rows: Complex) -> Complex:
    """Return the residues of rank one that have these columns and rows."""
    each = np.arange(len(pivots))
    pivot = columns[each, pivots[:, 0], None, None]
    square = np.maximum(pivot.real**2 + pivot.imag**2, np.finfo(float).tiny)
    inverse = pivot.real / square - 1j * (pivot.imag / square)
    residues = _product(_product(columns[:, :, None], rows[:, None, :]), inverse)
    residues[each, :, pivots[:, 1]], residues[each, pivots[:, 0]] = columns, rows
    return residues


def _product(one: Complex, other: Complex) -> Complex:
    result = (one.real * other.real - one.imag * other.imag).astype(complex)
    result.imag = one.real * other.imag + one.imag * other.real
    return result
