"""Poles to start from."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._fractions import paired

# Real poles this dense follow any power of frequency to 1e-4. They reach this far past the band.
_POLES_PER_DECADE, _BEYOND = 3, 4.0


def relaxation_poles(omega: Real) -> Real:
    """Return real poles for a skin effect or a dielectric's loss over rising samples."""
    low, high = omega[omega > 0][0] / _BEYOND, omega[-1] * _BEYOND
    return -np.geomspace(low, high, round(_POLES_PER_DECADE * np.log10(high / low)))


def spread_poles(omega: Real, order: int, density: Real | None = None) -> Complex:
    """Spread `order` poles over rising samples: evenly among them, or by a (samples,) density.

    Each pair is about as wide as the gap to its neighbours, so none can hide between samples.
    """
    positive = omega > 0
    share = np.ones(positive.sum()) if density is None else density[positive]
    reached = (np.cumsum(share) - share / 2) / share.sum()
    pairs = order // 2
    marks = np.interp(np.linspace(0, 1, 2 * pairs + 1), reached, omega[positive])
    centres = marks[1::2]
    widths = np.clip(np.diff(marks[0::2]) / 4, 1e-6 * centres, centres)
    real = np.full(order % 2, -np.interp(0.5, reached, omega[positive]))
    return paired(np.concatenate([real, -widths + 1j * centres]))
