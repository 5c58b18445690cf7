"""The noise of a two-port that has its own: two correlated sources before port 1."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ora2spice._arrays import Complex, Real, real_frequencies
from ora2spice._fractions import fraction_basis, to_coefficients
from ora2spice.errors import ModelError
from ora2spice.model._fields import freeze, is_paired, same_fields


@dataclass(frozen=True, eq=False, kw_only=True)
class NoiseSources:
    """A voltage e in series and a current i in shunt: (e, i) = H(s) w.

    The w are two independent white voltages, each that of a resistor of 1 ohm, and
    H(s) = constant + sum of residues / (s - pole). Behind port 1's v and i, which flows in, the
    silent network sees v + e and the current plus i.

    Attributes:
        poles: (order,) in rad/s, stable and paired as a `Model`'s are.
        residues: (order, 2, 2), in rad/s times the unit of `constant`.
        constant: (2, 2), real. Its second row is in siemens.
        band: The lowest and highest frequency of the noise parameters that were fitted, in Hz.
        errors: The largest error in noise figure at those, in dB: from a source of the reference
            impedance, and from mismatched ones.
        impossible: The frequencies in Hz of those that no real network can have. The nearest
            possible ones stood in for them.
    """

    poles: Complex
    residues: Complex
    constant: Real
    band: tuple[float, float]
    errors: tuple[float, float]
    impossible: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        freeze(self, poles=complex, residues=complex, constant=float)
        square = self.constant.shape == (2, 2) and self.residues.shape == (*self.poles.shape, 2, 2)
        if not (square and self.poles.ndim == 1 and len(self.band) == len(self.errors) == 2):
            raise ModelError("the shapes of the noise do not fit two sources and their poles")
        paired = is_paired(self.poles, self.poles) and is_paired(self.poles, self.residues)
        if not paired or (self.poles.real >= 0).any():
            raise ModelError("the poles of the noise must be stable, and paired with its residues")

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()  # copying and pickling make arrays writable again

    def correlation(self, hertz: ArrayLike) -> Complex:
        """Return that of (e, i) over 4 k T, (frequencies, 2, 2), in ohm, 1 and siemens."""
        basis = fraction_basis(self.poles, 2 * np.pi * real_frequencies(hertz).ravel())
        coefficients = np.r_[to_coefficients(self.poles, self.residues), self.constant[None]]
        filters = np.tensordot(basis, coefficients, 1)
        return filters @ filters.conj().mT
