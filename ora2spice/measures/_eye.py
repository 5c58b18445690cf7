"""The opening of an eye, from a waveform and the symbols that were sent."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ora2spice._arrays import Real

# The first symbols start from rest, and lack the history that closes an eye.
WARM_UP_SYMBOLS = 8
# Sampling instants tried in each unit interval.
_INSTANTS = 400


class Opening(NamedTuple):
    """An eye's height in volts and its width in unit intervals; both are 0 if it is closed."""

    height: float
    width: float


def gaps(samples: Real, symbols: Real) -> tuple[Real, Real]:
    """Return the bottom and the top of each eye, (levels - 1, ...), for (symbols, ...) volts."""
    groups = [samples[symbols == level] for level in np.unique(symbols)]
    bottoms, tops = [x.max(axis=0) for x in groups[:-1]], [x.min(axis=0) for x in groups[1:]]
    return np.array(bottoms), np.array(tops)


def eye_opening(
    volts: Callable[[Real], Real], symbols: Real, times: Real, interval: float
) -> tuple[Opening, float]:
    """Return the opening within one `interval` of `times`, and the seconds from them to its middle.

    The height is the least gap between neighbouring levels at the best instant. The width is the
    time for which every symbol lies between its own thresholds, which stand midway between the
    levels: for two levels, at 0 V. A path that inverts needs its symbols inverted.
    """
    offsets = interval * np.linspace(-1, 1, 2 * _INSTANTS + 1)
    bottom, top = np.array([gaps(volts(times + x), symbols) for x in offsets]).transpose(1, 0, 2)
    heights, levels = (top - bottom).min(axis=1), np.unique(symbols)
    gain = volts(times + offsets[heights.argmax()]) @ symbols / (symbols @ symbols)
    thresholds = gain * (levels[:-1] + levels[1:]) / 2
    is_open = ((bottom < thresholds) & (thresholds < top)).all(axis=1)
    middle = float(offsets[is_open].mean()) if is_open.any() else 0.0
    return Opening(max(float(heights.max()), 0.0), int(is_open.sum()) / _INSTANTS), middle
