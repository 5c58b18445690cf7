"""The frequencies at which the pieces are joined."""

from collections.abc import Sequence

import numpy as np

from ora2spice._arrays import Real
from ora2spice._words import band_words, listed, quantity
from ora2spice.connection._wiring import Piece
from ora2spice.errors import OptionError

# Samples in one turn of the total delay. An echo through all of it then has half as many.
_PER_TURN = 10
# Steps are cut no further than to so many samples in all.
_MOST_SAMPLES = 50_000
# Ends of bands that differ by less than this share are the same, in another unit.
_ROUNDING = 1e-9


def common_band(pieces: Sequence[Piece]) -> tuple[float, float]:
    """Return the band in Hz that every piece covers."""
    low, high = max(x.network.f[0] for x in pieces), min(x.network.f[-1] for x in pieces)
    # A sample at 0 Hz does not make a band of all that lies under a sweep.
    first = max(x.network.f[x.network.f > 0].min(initial=np.inf) for x in pieces)
    if not first < high:
        bands = listed(f"{x.name} has {band_words(x.network.f)}" for x in pieces)
        raise OptionError(f"the files have no band in common: {bands}. Sweep them alike.")
    return float(low), float(high)


def band_limits(pieces: Sequence[Piece]) -> list[str]:
    """Say which pieces limit the band at either end."""
    limits, (low, high) = [], common_band(pieces)
    for end, way, edge in ((0, "down", low), (-1, "up", high)):
        own = [x.name for x in pieces if abs(x.network.f[end] - edge) <= _ROUNDING * edge]
        if len(own) < len(pieces):
            limits.append(f"{way} to {quantity(edge, 'Hz')} by {listed(dict.fromkeys(own))}")
    return limits


def common_grid(pieces: Sequence[Piece], delay: float) -> Real:
    """Return the finest piece's samples everywhere, with steps cut to resolve the total `delay`."""
    low, high = common_band(pieces)
    grids = (x.network.f[(x.network.f >= low) & (x.network.f <= high)] for x in pieces)
    hertz, *others = sorted(grids, key=len, reverse=True)
    ends = [x for x in (low, high) if not np.isclose(hertz, x, _ROUNDING, 0).any()]
    hertz = np.union1d(hertz, ends)
    for own in (x for x in others if len(x) > 1):
        steps, after = np.gradient(own), np.searchsorted(hertz, own).clip(1, len(hertz) - 1)
        before, beyond = own - hertz[after - 1], hertz[after] - own
        finer = (2 * steps < before + beyond) & (3 * np.minimum(before, beyond) > steps)
        hertz = np.union1d(hertz, own[finer])
    density = min(_PER_TURN * delay, _MOST_SAMPLES / (high - low))
    parts = np.maximum(np.ceil(np.diff(hertz) * density), 1).astype(int)
    places = np.r_[0, np.cumsum(parts)]
    return np.interp(np.arange(places[-1] + 1), places, hertz)
