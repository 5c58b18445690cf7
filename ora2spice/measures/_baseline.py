"""The data as a yardstick: what each measure is taken against, and where the data resolves it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._later import deferrable
from ora2spice._neighbours import running_max
from ora2spice.measures._impedance import (
    LOADS,
    OPEN,
    impedance_matrix,
    loaded_impedances,
    matrix_sensitivity,
    sensitivity,
)
from ora2spice.measures._modes import Pairs, mixed_mode, mode_mixing

DEFAULT_TOLERANCE = 1e-3
# The RMS relative error in impedance that goes with a tolerance of 1 on S.
IMPEDANCE_PER_TOLERANCE = 8
# Entries count down to -100 dB, and so does loss: a Q of some 100,000.
FAINTEST = 1e-5
# What a good calibration of a network analyser leaves in S. It is smooth: averaging keeps it.
CALIBRATION_ERROR = 1e-3
# Files round S near 1 at about this, which is too steady to be read as noise.
LAST_DIGIT = 1e-6
# A null counts down to this share of the peak within this share of the samples. Its very depth
# hangs on a cancellation that no two boards repeat.
_NULL_DEPTH, _NULL_REACH = 0.1, 0.01
# No model is held closer than this to a lossless open or short, so their impedance has no meaning.
_FINEST = 1e-8
# A transfer impedance counts down to this share of its two ports' own.
_FAINT_TRANSFER = 0.01


@dataclass(frozen=True, eq=False)
class Loaded:
    """The impedances under a user's loads, all (frequencies, ports, ports).

    Attributes:
        ohms: The data's.
        scale: What an error in each is a share of; infinite where it is not judged.
        sensitivity: That share for a unit error in every entry of S.
        uncertainty: That share for the data's own faults.
        watched: (ports,): those left open, where the user will draw current and probe.
    """

    ohms: Complex
    scale: Real
    sensitivity: Real
    uncertainty: Real
    watched: Mask

    def errors(self, ohms: Complex) -> Real:
        """Return the relative errors of a model's impedances, less the uncertainty."""
        return np.maximum(np.abs(ohms - self.ohms) / self.scale - self.uncertainty, 0)


@dataclass(frozen=True, eq=False)
class Baseline:
    """Data to compare a response with.

    Attributes:
        hertz, s, references: (frequencies,), (frequencies, ports, ports) and (ports,) in ohm.
        noise: Like `s`: the RMS of the data's roughness around each sample.
        uncertainty: Like `s`: how far a faultless model may lie from each sample, for the data's
            noise, gain and asymmetry.
        violation: Like `s`: what it has beyond the nearest passive matrix; None if nothing, or if
            the gain is meant.
        tolerance: On the RMS error in S. The other measures' aims are in proportion to it.
        pairs: The differential pairs, whose modes are measured too.
        loads: (frequencies, ports) in ohm: what the user will connect, in place of `LOADS`.
        measured: Whether it comes from an instrument, and not from a solver.
        offset: The gain or the asymmetry that its lowest samples have beyond their noise.
    """

    hertz: Real
    s: Complex
    references: Real
    noise: Real = deferrable()
    uncertainty: Real = deferrable()
    violation: Complex | None = None
    tolerance: float = DEFAULT_TOLERANCE
    pairs: Pairs = ()
    loads: Complex | None = None
    measured: bool = deferrable(False)
    offset: float = deferrable(0.0)

    @cached_property
    def calibration(self) -> Real:
        """Like `s`: the smooth error that each sample may have, beside its noise.

        It adds to a reflection, but scales a transfer, which is why a small one is known so well.
        A fault that shows is only a part of the error, which is taken as twice that at least.
        """
        level = max(CALIBRATION_ERROR if self.measured else LAST_DIGIT, 2 * self.offset)
        return level * np.where(np.eye(len(self.references)), 1, np.abs(self.s) + level)

    @cached_property
    def null_depths(self) -> Real:
        """Like `s`: the magnitude down to which a null counts."""
        return null_depths(self.s)

    @cached_property
    def overall_uncertainty(self) -> Real:
        """(frequencies,): the RMS of `uncertainty` over the entries."""
        return np.maximum(np.sqrt(np.mean(self.uncertainty**2, axis=(1, 2))), _FINEST)

    @cached_property
    def least_levels(self) -> Real:
        """Like `s`: the magnitude under which an entry is not told from zero."""
        return np.maximum(self.null_depths, np.maximum(self.uncertainty, FAINTEST))

    @cached_property
    def modes(self) -> "Baseline":
        """The pairs' mixed-mode S as a yardstick of its own."""
        shares = mode_mixing(self.pairs, len(self.references)) ** 2
        noise, uncertainty = (
            np.sqrt(shares @ x**2 @ shares.T) for x in (self.noise, self.uncertainty)
        )
        s = mixed_mode(self.s, self.pairs)
        return Baseline(
            self.hertz, s, shares @ self.references, noise, uncertainty, None, self.tolerance
        )

    @cached_property
    def loaded(self) -> Loaded:
        """The impedances under `loads`: each port's own, and transfers among those left open."""
        assert self.loads is not None
        ohms = impedance_matrix(self.s, self.references, self.loads)
        own = np.sqrt(np.abs(np.einsum("kii->ki", ohms)))
        least = np.maximum(null_depths(ohms), _FAINT_TRANSFER * own[:, :, None] * own[:, None, :])
        watched = np.abs(self.loads).min(axis=0) >= OPEN
        ends = watched | (watched.sum() < 2)
        judged = np.outer(ends, ends) | np.eye(len(watched), dtype=bool)
        scale = np.where(np.eye(len(watched)), np.abs(ohms), np.maximum(np.abs(ohms), least))
        scale = np.where(judged & (self.hertz > 0)[:, None, None] & (scale > 0), scale, np.inf)
        shares = matrix_sensitivity(self.s, self.references, self.loads) / scale
        uncertainty = shares * self.overall_uncertainty[:, None, None]
        return Loaded(ohms, scale, shares, uncertainty, watched)

    @cached_property
    def power_uncertainty(self) -> Real:
        """Like `s`: what `uncertainty` does to S^H S."""
        half = (np.abs(self.s) + self.uncertainty / 2).mT @ self.uncertainty
        return half + half.mT

    @property
    def loss_uncertainty(self) -> Real:
        """(frequencies, ports): what it does to the share of its power that a port loses."""
        return np.einsum("kii->ki", self.power_uncertainty)

    @cached_property
    def losses(self) -> Real:
        """(frequencies, ports): that share, or the least that the data resolves."""
        lost = np.abs(1 - np.sum(np.abs(self.s) ** 2, axis=1))
        return np.maximum(lost, np.maximum(self.loss_uncertainty, FAINTEST))

    @cached_property
    def sensitivities(self) -> Real:
        """(loads, frequencies, ports): |dZ / Z| for a unit error in every entry of S."""
        return np.array([sensitivity(self.s, self.references, load) for load in LOADS])

    @cached_property
    def most_sensitivity(self) -> Real:
        """(frequencies, ports): beyond this, noise alone uses up an impedance's allowance."""
        noise = np.maximum(np.einsum("kii->ki", self.noise), _FINEST)
        return IMPEDANCE_PER_TOLERANCE * np.maximum(1.0, self.tolerance / noise)

    @cached_property
    def impedances(self) -> Complex:
        """(loads, frequencies, ports) in ohm; NaN at DC and where the data does not tell them."""
        hidden = (self.sensitivities > self.most_sensitivity) | (self.hertz == 0)[:, None]
        return np.where(hidden, np.nan, loaded_impedances(self.s, self.references))

    @property
    def hidden_impedances(self) -> float:
        """The share of the impedances above DC that noise hides."""
        if self.loads is not None:
            uncertainty = self.loaded.uncertainty[np.isfinite(self.loaded.scale)]
            return float(np.mean(uncertainty > IMPEDANCE_PER_TOLERANCE * self.tolerance))
        return float(np.isnan(self.impedances[:, self.hertz > 0]).mean())


def null_depths(values: Complex) -> Real:
    """Return the size down to which each of (frequencies, ...) counts in a null."""
    reach = max(2, round(_NULL_REACH * len(values)))
    return _NULL_DEPTH * running_max(np.abs(values), 2 * reach + 1)
