"""A large S matrix from few of its samples: all of its entries are made of the same few shapes.

A drive at all ports at once, of random sizes, shows every shape that any entry has. Each port by
itself then needs only enough frequencies to tell how much of each shape there is.
"""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Indices, Real, stack, unstack

# What is left of an entry's RMS outside the shapes. Milliohms at 50 ohm then keep three digits.
_LEFT_OUT = 3e-8
# The frequencies that are filled in may magnify that this much.
_MAGNIFIED = 10.0


@dataclass(frozen=True)
class Shapes:
    """Orthonormal columns, (2 frequencies, shapes), with real parts above imaginary ones."""

    columns: Real

    @property
    def count(self) -> int:
        return self.columns.shape[1]

    def hold(self, responses: Complex) -> bool:
        """Tell whether responses, (frequencies, N), that were not used to find them are in them."""
        values = stack(responses)
        left = values - self.columns @ (self.columns.T @ values)
        return bool(np.linalg.norm(left, axis=0).max() < _LEFT_OUT * len(responses) ** 0.5)

    def wanted_beside(self, given: Indices) -> Indices:
        """Return the frequencies to add to the `given` ones, so that they pin every shape down."""
        added: list[int] = []
        while True:
            rows = self._rows(np.r_[given, added].astype(int))
            gram = rows.T @ rows + _LEFT_OUT * np.eye(self.count)
            spread = np.sum(self.columns * np.linalg.solve(gram, self.columns.T).T, axis=1)
            if spread.max(initial=0) <= _MAGNIFIED**2:
                return np.sort(np.array(added, int))
            added.append(int(spread.argmax()) % (len(self.columns) // 2))

    def filled(self, given: Indices, values: Complex) -> Complex:
        """Return responses at all frequencies from their values, (given, N), at some."""
        return unstack(self.columns @ np.linalg.lstsq(self._rows(given), stack(values))[0])

    def _rows(self, frequencies: Indices) -> Real:
        return self.columns[np.r_[frequencies, frequencies + len(self.columns) // 2]]


def shapes_of(responses: Complex) -> Shapes:
    """Return the shapes in responses, (frequencies, N), on the scale of S."""
    columns, sizes, _ = np.linalg.svd(stack(responses), full_matrices=False)
    return Shapes(columns[:, sizes > _LEFT_OUT * len(responses) ** 0.5 / _MAGNIFIED])
