"""Arrays that are conjugate at conjugate poles, in real coordinates: a quarter of the work."""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Indices, Real


@dataclass(frozen=True)
class Pairs:
    """A unitary change of the first axis: a value is `own` and `other` times two coordinates.

    Attributes:
        twins: (states,): the place of each pole's conjugate, which has the other coordinate.
        own, other: (states, 1).
    """

    twins: Indices
    own: Complex
    other: Complex

    def values(self, coordinates: Complex) -> Complex:
        """Return the values, (states, N), that have these coordinates."""
        return self.own * coordinates + self.other * coordinates[self.twins]

    def real(self, values: Complex) -> Real:
        """Undo `values`, for the part that is conjugate at conjugate poles."""
        return np.ascontiguousarray(self._back(values).real)

    def real_matrix(self, matrix: Complex) -> Real:
        """Return a matrix between values as one between their coordinates."""
        return self.real(self._back(matrix).conj().T).T

    def complex_matrix(self, symmetric: Real) -> Complex:
        """Undo `real_matrix` for a symmetric result."""
        return self.values(self.values(symmetric).conj().T)

    def _back(self, values: Complex) -> Complex:
        return self.own.conj() * values + (self.other.conj() * values)[self.twins]


def pairs_of(poles: Complex) -> Pairs:
    """Return the change for paired poles: a pair's value has the parts of the two coordinates."""
    side, root = np.sign(poles.imag).astype(int), 0.5**0.5
    own, other = np.array([[1, root, -1j * root], [0, 1j * root, root]])[:, side, None]
    return Pairs(np.arange(len(poles)) + side, own, other)
