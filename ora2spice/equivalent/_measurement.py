"""A part's impedances, and how well each sample of them is known."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import skrf

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._neighbours import running_max
from ora2spice.equivalent._frames import Frame, choke, transformer, two_terminal
from ora2spice.measures import (
    Baseline,
    Windings,
    is_choke,
    part_impedance,
    propagated,
    winding_impedances,
)
from ora2spice.networks import Origin, resampled
from ora2spice.quality import NOISE_PEAK, baseline_of, local_noise, odd_samples
from ora2spice.specification import Impedances

PartMounting = Literal["series", "shunt", "reflect", "windings"]

# A sample whose noise is over this share of its impedance is left out of the stated error.
_UNRESOLVED = 0.1
# The data's errors all but stay within this many times their RMS.
_REACH = 2.0
# Noise that happens to shrink a sample's sensitivity to it does not do so for all of so many.
_NEIGHBOURS = 3
_TINY = np.finfo(float).tiny


@dataclass(frozen=True, eq=False)
class Measurement:
    """A part as it was measured.

    Attributes:
        origin: What the file holds.
        network: S at its own pins: of one port for two terminals, whatever their mounting. It may
            have a sample at 0 Hz, which the arrays below leave out.
        windings: The ports of each; empty for two terminals.
        fixture: The data as measured, if not at those pins, and the way from its S to `ohms`.
    """

    name: str
    origin: Origin
    network: skrf.Network
    mounting: PartMounting
    windings: Windings = ()
    notes: tuple[str, ...] = ()
    fixture: tuple[skrf.Network, Callable[[Complex], Complex]] | None = None

    @cached_property
    def hertz(self) -> Real:
        return self.network.f[self.network.f > 0]

    @cached_property
    def s(self) -> Complex:
        return self.network.s[self.network.f > 0]

    @property
    def references(self) -> Real:
        return self.network.z0[0].real

    @cached_property
    def frame(self) -> Frame:
        """How its circuit is wired. That of two terminals is not yet held to a state at DC."""
        if not self.windings:
            return two_terminal("free")
        if is_choke(self.s, self.references, self.windings):
            return choke()
        return transformer(between=len(self.references) == 2)

    def matrix(self, s: Complex) -> Complex:
        """Return the impedances of the terminals or the windings, from any S at these pins."""
        if self.windings:
            return winding_impedances(s, self.references, self.windings)
        return part_impedance(s, self.references, "one-port")[:, None, None]

    def judged(self, s: Complex) -> Complex:
        """Return those that `frame.names` lists, (judged, frequencies)."""
        return self.frame.judged(self.matrix(s))

    @cached_property
    def ohms(self) -> Complex:
        """The data's own, (judged, frequencies)."""
        return self.judged(self.s)

    @cached_property
    def noise(self) -> Real:
        """Like `ohms`: the RMS of the noise around each, as a share of it."""
        logarithms = np.log(np.abs(self.ohms)) + 1j * np.unwrap(np.angle(self.ohms))
        direct = local_noise(self.hertz, logarithms.T[:, :, None])[:, :, 0].T
        in_s = self._as_measured.noise
        # A network analyser's noise is level in S, and an impedance analyser's in log Z. It is read
        # stretch by stretch, and so where it is level.
        if np.log(in_s + _TINY).std(axis=0).mean() > np.log(direct + _TINY).std(axis=1).mean():
            return direct
        return self._propagated(in_s)

    @cached_property
    def uncertainty(self) -> Real:
        """The same with the error of the calibration, as far as gain or asymmetry shows one.

        None is assumed: a vendor's file has milliohms in series, and every digit of them is meant.
        """
        data = replace(self._as_measured, measured=False)
        return (
            np.hypot(self.noise, self._propagated(data.calibration)) if data.offset else self.noise
        )

    @property
    def odd_hertz(self) -> Real:
        """The frequencies at which the data as measured stands apart."""
        data = self._as_measured
        return data.hertz[[k for odd in odd_samples(data.hertz, data.s) for k in odd.samples]]

    @property
    def impedances(self) -> Impedances:
        """What a verdict is on."""
        calibration = np.sqrt(np.maximum(self.uncertainty**2 - self.noise**2, 0))
        noise = NOISE_PEAK * self.noise
        return Impedances(self.frame.names, self.judged, self.ohms, noise, _REACH * calibration)

    @cached_property
    def _as_measured(self) -> Baseline:
        network = (
            resampled(self.network, self.hertz, self.s) if self.fixture is None else self.fixture[0]
        )
        return baseline_of(network)

    def _propagated(self, errors: Real) -> Real:
        """Return what independent errors in S as it was measured do to `ohms`, as a share."""
        judged = self.judged if self.fixture is None else self.fixture[1]
        shares = propagated(judged, self._as_measured.s, errors)
        return np.fmin(running_max(shares.T, _NEIGHBOURS).T, 1)

    @property
    def resolved(self) -> Mask:
        return self.noise < _UNRESOLVED

    def rms(self, shares: Real) -> Real:
        """Return (judged,): the RMS over the samples that the data resolves."""
        squares = np.where(self.resolved, np.abs(shares) ** 2, 0).sum(axis=1)
        return np.sqrt(squares / np.maximum(self.resolved.sum(axis=1), 1))

    def relative_errors(self, s: Complex) -> Real:
        """Like `ohms`: how far a model's S is from each, as a share of it."""
        return np.abs(self.judged(s) / self.ohms - 1)

    def errors(self, s: Complex) -> tuple[Real, Real]:
        """Return a model's RMS relative errors, (judged,), and their part beyond the data's."""
        shares = self.relative_errors(s)
        return self.rms(shares), self.rms(np.maximum(shares - _REACH * self.uncertainty, 0))
