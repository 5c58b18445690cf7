"""Out-of-band regularisation: made-up samples, which keep a fit from leaning on gain there.

The best poles for the band alone often buy their last digit with a response that no passive network
or stable amplifier has. Enforcement could take that away only at a high price, and a different one
at each order.
"""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._singular import largest_singular
from ora2spice.fitting.problem._target import Target

# So many points lie above the band, from this share of its width away to this multiple of its top.
_POINTS, _NEAREST, _FARTHEST = 16, 0.02, 30.0
# Those below it reach down to these shares of the lowest frequency.
_LOW_POINTS = 0.5 ** np.array([1, 2, 3, 5, 7])
# A response of 1 at every point costs this share of the fit's squared error.
_SHARE = 0.1
# A first sample however near to DC leaves this much room between them.
_LEAST_ROOM = 0.01
# A lossless response may be missed by this factor at a point.
_BREACH = 1.1


@dataclass(frozen=True)
class Regulariser:
    """Frequencies (points,) in a target's unit, with values and weights (points, entries)."""

    omega: Real
    values: Complex
    weights: Real


def regulariser_for(target: Target, error: float) -> Regulariser:
    """Return the regulariser for a fit with about this weighted RMS error.

    Its values are zero. Between DC and a first sample that is close to it they are on the line
    between the two, and may be missed by about its length.
    """
    layout, low = target.layout, target.omega[target.omega > 0][0]
    offsets = np.geomspace(_NEAREST * (1 - low), _FARTHEST, _POINTS)
    below = np.r_[low - offsets[offsets < low / 2], low * _LOW_POINTS]
    omega = np.r_[below, 1 + offsets]
    values, room = np.zeros((len(omega), len(layout.counts)), complex), np.ones(len(omega))
    jump = target.values[1] - target.values[0]
    length = np.sqrt(np.abs(jump) ** 2 @ layout.counts / layout.ports)
    if target.held.all() and length < 1:
        values[: len(below)] = target.values[0] + np.outer(below / low, jump)
        room[: len(below)] = max(length, _LEAST_ROOM)
    weight = error * np.sqrt(_SHARE * len(target.omega) * layout.ports / len(omega))
    return Regulariser(omega, values, (weight / room)[:, None] * target.bound_factors(omega))


def is_breached(target: Target, regulariser: Regulariser, fitted: Complex) -> bool:
    """Tell whether a fit's values at the points, (points, entries), have gain to speak of."""
    rescaled = fitted * target.bound_factors(regulariser.omega)
    return bool(largest_singular(target.layout.unpack(rescaled)).max() > _BREACH)
