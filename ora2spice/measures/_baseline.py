"""The data as a yardstick: what each measure is taken against, and where the data resolves it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from ora2spice._arrays import Complex, Real
from ora2spice.measures._impedance import LOADS, loaded_impedances, sensitivity

# Entries count down to -100 dB, and so does loss: a Q of some 100,000.
FAINTEST = 1e-5
# An impedance may be off by this many times the tolerance: 0.8% by default.
IMPEDANCE_ALLOWANCE = 8.0
# A null counts down to this share of the peak within this share of the samples. Its very depth
# hangs on a cancellation that no two boards repeat.
_NULL_DEPTH, _NULL_REACH = 0.1, 0.01
# No model is held closer than this to a lossless open or short, so their impedance has no meaning.
_FINEST = 1e-8


@dataclass(frozen=True, eq=False)
class Baseline:
    """Data to compare a response with.

    Attributes:
        hertz, s, references: (frequencies,), (frequencies, ports, ports) and (ports,) in ohm.
        noise: Like `s`: the RMS of the data's roughness around each sample.
        blur: Like `s`: how far a faultless model may lie from each sample, for the data's noise,
            gain and asymmetry.
        excess: Like `s`: what it has beyond the nearest passive matrix; None if nothing, or if
            the gain is meant.
        tolerance: On the RMS error in S. The other measures' aims are in proportion to it.
    """

    hertz: Real
    s: Complex
    references: Real
    noise: Real
    blur: Real
    excess: Complex | None
    tolerance: float

    @cached_property
    def least_levels(self) -> Real:
        """Like `s`: the magnitude under which an entry is not told from zero."""
        reach = max(2, round(_NULL_REACH * len(self.hertz)))
        shoulders = maximum_filter1d(np.abs(self.s), 2 * reach + 1, axis=0, mode="nearest")
        return np.maximum(_NULL_DEPTH * shoulders, np.maximum(self.blur, FAINTEST))

    @cached_property
    def loss_blur(self) -> Real:
        """(frequencies, ports): what `blur` does to the share of its power that a port loses."""
        return np.sum((2 * np.abs(self.s) + self.blur) * self.blur, axis=1)

    @cached_property
    def losses(self) -> Real:
        """(frequencies, ports): that share, or the least that the data resolves."""
        lost = np.abs(1 - np.sum(np.abs(self.s) ** 2, axis=1))
        return np.maximum(lost, np.maximum(self.loss_blur, FAINTEST))

    @cached_property
    def sensitivities(self) -> Real:
        """(loads, frequencies, ports): |dZ / Z| for a unit error in every entry of S."""
        return np.array([sensitivity(self.s, self.references, load) for load in LOADS])

    @cached_property
    def most_sensitivity(self) -> Real:
        """(frequencies, ports): beyond this, noise alone uses up an impedance's allowance."""
        noise = np.maximum(np.einsum("kii->ki", self.noise), _FINEST)
        return IMPEDANCE_ALLOWANCE * np.maximum(1.0, self.tolerance / noise)

    @cached_property
    def impedances(self) -> Complex:
        """(loads, frequencies, ports) in ohm; NaN at DC and where the data does not tell them."""
        hidden = (self.sensitivities > self.most_sensitivity) | (self.hertz == 0)[:, None]
        return np.where(hidden, np.nan, loaded_impedances(self.s, self.references))

    @property
    def hidden_impedances(self) -> float:
        """The share of the impedances above DC that noise hides."""
        return float(np.isnan(self.impedances[:, self.hertz > 0]).mean())
