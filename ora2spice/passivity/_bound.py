"""What a model's gain is held under: 1 if it is passive, and else what its data's stability allows.

An amplifier is held to sigma_max(D S D^-1) <= b, with D(omega) and b(omega) from its data. That is
passivity of S with a factor on each entry, so the same search, solvers and proof serve for both.
"""

from dataclasses import dataclass, field

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures import least_gain_scales, loop_gain
from ora2spice.model import Model
from ora2spice.passivity._axis import axis_grid

# Where the data can oscillate, a model may have this many times its loop gain, as it has errors.
_LEEWAY = 1.03
# Above the band the bound stays up to the first multiple of the top frequency, so that a model has
# room to turn, and is 1 from the second on.
_HELD_UNTIL, _STABLE_FROM = 1.35, 1.5
# Toward DC, D changes with the root of the frequency. So a gap of over an octave gets knots at
# these shares of its top.
_OCTAVES = 0.5 ** np.r_[24:0:-2, 1]
# A model's own D is taken at this share of the distance to its nearest pole.
_STEP = 0.4


@dataclass(frozen=True, eq=False)
class GainBound:
    """D and b at knots. Their logarithms are linear between those, and constant beyond.

    Attributes:
        omega: (knots,) in rad/s, rising; none for passivity.
        scales: (knots, ports): the diagonal of D.
        levels: (knots,): b.
    """

    omega: Real = field(default_factory=lambda: np.zeros(0))
    scales: Real = field(default_factory=lambda: np.zeros((0, 0)))
    levels: Real = field(default_factory=lambda: np.zeros(0))

    @property
    def is_passivity(self) -> bool:
        return not len(self.omega)

    @property
    def is_unconditional(self) -> bool:
        """Whether no passive terminations can make a model under it oscillate, at any frequency."""
        return not np.any(self.levels > 1)

    def level(self, omega: Real) -> Real:
        """Return b at frequencies in rad/s."""
        return self._between(self.levels, omega)

    def scaling(self, omega: Real) -> Real:
        """Return the diagonal of D, (frequencies, ports)."""
        return np.column_stack([self._between(own, omega) for own in self.scales.T])

    def applied(self, values: Complex, omega: Real) -> Complex:
        """Return D S D^-1 / b for S, (frequencies, ports, ports), at frequencies in rad/s."""
        if self.is_passivity:
            return values
        scales = self.scaling(omega)
        return values * scales[:, :, None] / (scales * self.level(omega)[:, None])[:, None, :]

    def suited_to(self, model: Model, band: tuple[float, float]) -> "GainBound":
        """Return the same b, with the D that suits this model outside a band in rad/s."""
        grid = axis_grid(model.poles, _STEP)[1:-1]
        grid = np.r_[grid[0] * _OCTAVES, grid]
        omega = np.union1d(np.r_[0, self.omega], grid[(grid < band[0]) | (grid > band[1])])
        scales, outside = self.scaling(omega), (omega < band[0]) | (omega > band[1])
        seen = np.maximum(omega[outside], omega[1])
        scales[outside] = least_gain_scales(model.response(seen / (2 * np.pi)))
        return GainBound(omega, scales, self.level(omega))

    def _between(self, values: Real, omega: Real) -> Real:
        return np.exp(np.interp(omega, self.omega, np.log(values)))


PASSIVITY = GainBound()


def stability_bound(hertz: Real, s: Complex, *, symmetric: bool = False) -> GainBound:
    """Return the bound under which a model is as stable as this data.

    It is 1 at each sample that no passive terminations can make oscillate, and between two such.
    Below the band it is no more than at the lowest sample. A `symmetric` model has no use for a D.
    """
    gains = loop_gain(s)
    levels = np.where(gains > 1, _LEEWAY * gains, 1.0)
    if hertz[0] > 0 and gains[0] > 1:
        # A bias network opens or shorts the ports at DC, where feedback through a capacitance has
        # gone. A model that stayed as unstable as its lowest sample would run away from its bias.
        at_dc = np.clip(loop_gain(s[:1].real), 1, levels[0])
        hertz, s, levels = np.r_[0, hertz], np.r_[s[:1].real, s], np.r_[at_dc, levels]
    hertz, s, levels = _filled(hertz, s, levels)
    scales = np.ones(s.shape[:2]) if symmetric else least_gain_scales(s)
    return GainBound(
        2 * np.pi * np.r_[hertz, _HELD_UNTIL * hertz[-1], _STABLE_FROM * hertz[-1]],
        np.vstack([scales, scales[-1], scales[-1]]),
        np.r_[levels, levels[-1], 1.0],
    )


def _filled(hertz: Real, s: Complex, levels: Real) -> tuple[Real, Complex, Real]:
    """Add knots in the wide gaps, with S on a straight line and the higher of the ends' levels."""
    gap, octave = np.nonzero(hertz[1:, None] * _OCTAVES > hertz[:-1, None])
    added = hertz[gap + 1] * _OCTAVES[octave]
    shares = ((added - hertz[gap]) / np.diff(hertz)[gap])[:, None, None]
    return (
        np.insert(hertz, gap + 1, added),
        np.insert(s, gap + 1, s[gap] + shares * (s[gap + 1] - s[gap]), axis=0),
        np.insert(levels, gap + 1, np.maximum(levels[gap], levels[gap + 1])),
    )
