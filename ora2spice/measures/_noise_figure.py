"""A two-port's noise, as a voltage e in series and a current i in shunt before a silent network.

Their correlation matrix is that of (e, i) over 4 k T0, in ohm, 1 and siemens, with T0 = 290 K.
Behind a source of admittance Y, the noise factor is 1 + <|Y e + i|^2> / (4 k T0 Re Y). See
Hillbrand and Russer, IEEE Transactions on Circuits and Systems 23, 1976.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ora2spice._arrays import Complex, Mask, Real

# Mismatched sources lie on a circle of this reflection, a VSWR of 4, at so many angles.
_MISMATCH, _ANGLES = 0.6, 8
# A best source is tried no further out than this: at 1 the noise factor has no value.
_MOST_REFLECTION = 0.95
# Rounding leaves the lesser eigenvalue of fully correlated sources within this share of the other.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class NoiseTable:
    """Noise parameters.

    Attributes:
        hertz: (rows,), rising.
        stated: (rows, 2, 2): the correlation matrices.
        reference: The input's, in ohm.
    """

    hertz: Real
    stated: Complex
    reference: float

    @cached_property
    def impossible(self) -> Mask:
        """(rows,): those with a correlation of over 1, as where Fmin - 1 > 4 Rn Gopt."""
        lesser, larger = np.linalg.eigvalsh(self.stated * self.normalising).T
        return np.asarray(lesser < -_ROUNDING * np.abs(larger))

    @cached_property
    def possible(self) -> Complex:
        """(rows, 2, 2): the nearest matrices that a real network can have."""
        powers, vectors = np.linalg.eigh(self.stated * self.normalising)
        return (vectors * np.maximum(powers, 0)[:, None]) @ vectors.conj().mT / self.normalising

    @property
    def normalising(self) -> Real:
        """(2, 2): the factors that take the units out of a correlation matrix."""
        return np.array([[1 / self.reference, 1], [1, self.reference]])

    def sources(self, correlation: Complex) -> Complex:
        """Return (rows, sources) in siemens: the reference, the best, then mismatched ones."""
        best = best_admittances(correlation) * self.reference
        best = (1 - best) / (1 + best)
        best = best / np.maximum(1, np.abs(best) / _MOST_REFLECTION)
        circle = _MISMATCH * np.exp(2j * np.pi * np.arange(_ANGLES) / _ANGLES)
        reflections = np.c_[0 * best, best, np.tile(circle, (len(best), 1))]
        return (1 - reflections) / (1 + reflections) / self.reference


def noise_figures(correlation: Complex, sources: Complex) -> Real:
    """Return (rows, sources) in dB, behind admittances of that shape in siemens."""
    voltage, current = (correlation[:, k, k, None].real for k in range(2))
    power = np.abs(sources) ** 2 * voltage + current + 2 * (sources * correlation[:, 0, 1:]).real
    return 10 * np.log10(np.maximum(1 + power / sources.real, np.finfo(float).tiny))


def best_admittances(correlation: Complex) -> Complex:
    """Return (rows,) in siemens: the sources that give the least noise figure."""
    voltage = np.maximum(correlation[:, 0, 0].real, np.finfo(float).tiny ** 0.25)
    susceptance = correlation[:, 0, 1].imag / voltage
    squares = correlation[:, 1, 1].real / voltage - susceptance**2
    return np.sqrt(np.maximum(squares, 0)) + 1j * susceptance
