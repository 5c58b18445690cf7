"""Arrays that are conjugate at conjugate poles, in real coordinates: a quarter of the work."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse

from ora2spice._arrays import Complex, Real
from ora2spice._fractions import upper_of


@dataclass(frozen=True)
class Pairs:
    """The unitary matrix, (states, states), from real coordinates to values, and its inverse."""

    forth: scipy.sparse.csr_array
    back: scipy.sparse.csr_array

    def real(self, values: Complex) -> Real:
        """Return the coordinates of values, (states, ...)."""
        return np.ascontiguousarray((self.back @ values).real)

    def real_matrix(self, matrix: Complex) -> Real:
        """Return a matrix between values as one between their coordinates."""
        return self.real((self.back @ matrix).conj().T).T

    def complex_matrix(self, symmetric: Real) -> Complex:
        """Undo `real_matrix` for a symmetric result."""
        return self.forth @ (self.forth @ symmetric).conj().T


def pairs_of(poles: Complex) -> Pairs:
    """Return the change of coordinates for paired poles."""
    upper, root = upper_of(poles), 0.5**0.5
    diagonal, above, below = np.ones(len(poles), complex), *np.zeros((2, len(poles) - 1), complex)
    diagonal[upper], diagonal[upper + 1] = root, -1j * root
    above[upper], below[upper] = 1j * root, root
    forth = scipy.sparse.diags_array(
        [below, diagonal, above], offsets=[-1, 0, 1], shape=(len(poles),) * 2, format="csr"
    )
    return Pairs(forth, forth.conj().T.tocsr())
