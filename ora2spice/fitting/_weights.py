"""How much each sample counts: the same, by its effect on impedance, or against its own size."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.ndimage import uniform_filter1d

from ora2spice._arrays import Complex, Real
from ora2spice.measures import LOADS, load_reflections, loaded_waves, port_impedances
from ora2spice.quality import ever_present_noise, is_power_network, noise_floor

Kind = Literal["uniform", "impedance", "relative", "custom"]

# A relative error, of impedance or of S, may be this many times the tolerance: 0.8% by default.
RELATIVE_ALLOWANCE = 8.0
# No model is held closer than this to a lossless open or short, so their impedance has no meaning.
_FINEST_RESOLUTION = 1e-8
# `auto` does not weigh by impedance if noise hides this share of it.
_MOSTLY_HIDDEN = 0.9
# Relative weights stop growing at -120 dB, or at 30 times the noise.
_SMALLEST_SIZE, _NOISE_MARGIN = 1e-6, 30.0
# A weight of zero is raised to this share of the largest, which keeps the basis well defined.
_LEAST_WEIGHT = 1e-8


@dataclass(frozen=True)
class Weighting:
    """Data with weights on its error.

    Attributes:
        hertz, s, references: The data.
        kind: How the weights were chosen.
        weights: (frequencies,) or (frequencies, ports, ports), positive.
        impedances: (loads, frequencies, ports) in ohm, for the kind "impedance"; NaN at DC and
            where the data does not resolve them.
    """

    hertz: Real
    s: Complex
    references: Real
    kind: Kind
    weights: Real
    impedances: Complex | None = None

    def relative_error(self, modelled: Complex) -> float | None:
        """Return the RMS relative error of impedance, or of the worst entry; else None."""
        if self.kind == "relative":
            squares = np.abs((modelled - self.s) * self.weights) ** 2
            return float(np.sqrt(squares.mean(axis=0).max()))
        if self.impedances is None:
            return None
        resolved = ~np.isnan(self.impedances)
        found = _impedances(modelled, self.references)[resolved]
        with np.errstate(all="ignore"):
            errors = np.nan_to_num(np.abs(found / self.impedances[resolved] - 1), nan=1, posinf=1)
        return float(np.sqrt(np.mean(errors**2))) if errors.size else 0.0

    @cached_property
    def asymmetry(self) -> Real:
        """(ports, ports): the RMS by which each entry differs from its mean with its transpose."""
        skew = self.s - self.s.swapaxes(1, 2)
        return np.sqrt(np.mean(skew.real**2 + skew.imag**2, axis=0)) / 2

    @property
    def unresolved(self) -> float:
        """The share of the impedances above DC that noise hides."""
        if self.impedances is None:
            return 0.0
        return float(np.isnan(self.impedances[:, self.hertz > 0]).mean())


def choose_weighting(
    hertz: Real, s: Complex, references: Real, choice: str | Real, tolerance: float
) -> Weighting:
    """Carry out the `weight` option, given as a name or as an array."""
    uniform = Weighting(hertz, s, references, "uniform", np.ones(len(hertz)))
    if not isinstance(choice, str):
        weights = np.maximum(choice / choice.max(), _LEAST_WEIGHT)
        return replace(uniform, kind="custom", weights=weights / np.sqrt(np.mean(weights**2)))
    if choice == "relative":
        return replace(uniform, kind="relative", weights=_relative_weights(hertz, s))
    if choice == "impedance" or (choice == "auto" and is_power_network(hertz, s, references)):
        weighted = _for_impedance(uniform, tolerance)
        if choice == "impedance" or weighted.unresolved < _MOSTLY_HIDDEN:
            return weighted
    return uniform


def _impedances(s: Complex, references: Real) -> Complex:
    return np.array([port_impedances(s, references, load) for load in LOADS])


def _for_impedance(data: Weighting, tolerance: float) -> Weighting:
    """Weigh the error in S together with the error that it could bring to the impedances."""
    noise = max(ever_present_noise(data.s), _FINEST_RESOLUTION)
    ratios = np.array([_sensitivity(data.s, data.references, load) for load in LOADS])
    ratios /= RELATIVE_ALLOWANCE
    if data.hertz[0] == 0:
        ratios[:, 0] = ratios[:, 1]
    # Where noise alone would use up the allowance, the data does not tell the impedance.
    most = max(1.0, tolerance / noise)
    hidden = (ratios > most) | (data.hertz == 0)[:, None]
    impedances = np.where(hidden, np.nan, _impedances(data.s, data.references))
    weights = np.sqrt(1 + np.mean(np.minimum(ratios, most) ** 2, axis=(0, 2)))
    return replace(data, kind="impedance", weights=weights, impedances=impedances)


def _sensitivity(s: Complex, references: Real, load: float) -> Real:
    """Return |dZ / Z| of each port, (frequencies, ports), for a unit error in every entry of S."""
    waves, loads = loaded_waves(s, references, load), load_reflections(references, load)
    eye, own = np.eye(len(references)), np.einsum("kii->ki", waves)
    leaving = np.linalg.norm(eye + waves * loads, axis=2)
    entering = np.linalg.norm(eye + loads[:, None] * waves, axis=1)
    return 2 * leaving * entering / (np.abs((1 + own * loads) ** 2 - own**2) + 1e-100)


def _relative_weights(hertz: Real, s: Complex) -> Real:
    # Averaging over neighbours keeps one sample in a deep null from outweighing all others.
    local = np.sqrt(np.abs(uniform_filter1d(np.abs(s) ** 2, 3, axis=0, mode="nearest")))
    return 1 / np.maximum(local, np.maximum(_NOISE_MARGIN * noise_floor(hertz, s), _SMALLEST_SIZE))
