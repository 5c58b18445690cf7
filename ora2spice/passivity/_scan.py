"""A search for a model's gain peaks, from DC to infinity."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ora2spice._arrays import Mask, Real
from ora2spice.model import Model
from ora2spice.passivity._axis import axis_grid, subdivide
from ora2spice.passivity._bound import PASSIVITY, GainBound
from ora2spice.passivity._gain import envelope, gain

# Grid step as a share of the distance to the nearest pole: a dozen points across a resonance.
_STEP = 0.4
# Radians that the longest delay turns between samples.
_DELAY_STEP = 0.7
# Between its samples the envelope rises by under 2%, so below this delays cannot bring gain.
_SAFE_ENVELOPE, _FLAT_ENVELOPE = 0.95, 1 + 1e-12
# Turns of the longest delay that are sampled; beyond them the envelope itself must stay under 1.
_MOST_TURNS = 50_000
# Once the coarse grid shows this much gain, this many fine samples are enough to work on.
_PLAIN_EXCESS, _CHEAP_SAMPLES = 1e-3, 10_000
# Each zoom halves a peak's bracket, and so quarters the error of its height.
_ZOOMS = 8


@dataclass(frozen=True)
class Scan:
    """Gain at rising frequencies in rad/s, the last one infinite; `peaks` marks local maxima."""

    omega: Real
    gain: Real
    peaks: Mask


def scan(
    model: Model,
    extra: Real | None = None,
    zooms: int = _ZOOMS,
    *,
    whole: bool = False,
    bound: GainBound = PASSIVITY,
) -> Scan:
    """Sample the gain, also at `extra` frequencies, and climb every peak that might reach 1.

    Unless the `whole` picture is asked for, a model with delays that shows gain on the coarse grid
    is sampled finely only as far up as is cheap.
    """
    omega, gain_at = _grid(model, bound), partial(gain_or_envelope, model, bound=bound)
    if model.delayed:
        low, high = risky_pieces(model, bound)
        fine = subdivide(low, high, _DELAY_STEP / longest_delay(model))[0]
        if not whole and gain_at(omega).max() > 1 + _PLAIN_EXCESS:
            fine = fine[:_CHEAP_SAMPLES]
        omega = np.union1d(omega, fine)
    if extra is not None:
        omega = np.union1d(omega, extra)
    values = gain_at(omega)

    inner = np.flatnonzero((values[1:-2] >= values[:-3]) & (values[1:-2] > values[2:-1])) + 1
    reach = 3 * values[inner] - values[inner - 1] - values[inner + 1]
    inner = inner[reach >= min(1.0, values.max())]
    tops, heights = _climb(gain_at, omega[inner - 1], omega[inner], omega[inner + 1], zooms)

    omega, first = np.unique(np.r_[omega, tops], return_index=True)
    values = np.r_[values, heights][first]
    padded = np.r_[-1, values, -1]
    return Scan(omega, values, (values >= padded[:-2]) & (values > padded[2:]))


def gain_or_envelope(model: Model, omega: Real, bound: GainBound) -> Real:
    """Return the gain, or its envelope in the far tail where delays are not sampled."""
    if not model.delayed:
        return gain(model, omega, bound)
    near = omega <= _sampled_reach(model)
    values = np.empty(len(omega))
    values[near] = gain(model, omega[near], bound)
    values[~near] = envelope(model, omega[~near], bound)
    return values


def longest_delay(model: Model) -> float:
    """Return it in seconds."""
    return max(part.delay for part in model.delayed)


def risky_pieces(model: Model, bound: GainBound) -> tuple[Real, Real]:
    """Return the ends, in rad/s, of the pieces in which the delays' phases could bring gain."""
    reach = _sampled_reach(model)
    edges = _grid(model, bound)
    edges = np.r_[edges[edges < reach], reach]
    most = envelope(model, edges, bound)
    # Without poles the envelope is the same everywhere, so there is nothing between its samples.
    risky = np.maximum(most[:-1], most[1:]) > (_SAFE_ENVELOPE if model.order else _FLAT_ENVELOPE)
    return edges[:-1][risky], edges[1:][risky]


def _grid(model: Model, bound: GainBound) -> Real:
    return np.union1d(axis_grid(model.poles, _STEP), bound.omega)


def _sampled_reach(model: Model) -> float:
    return 2 * np.pi * _MOST_TURNS / longest_delay(model)


def _climb(
    gain_at: Callable[[Real], Real], left: Real, top: Real, right: Real, zooms: int
) -> tuple[Real, Real]:
    """Narrow all brackets at once around their highest points; return those and their gain."""
    height, each = gain_at(top), np.arange(len(top))
    for _ in range(zooms):
        points = np.array([left, (left + top) / 2, top, (top + right) / 2, right])
        before, after = gain_at(points[[1, 3]].ravel()).reshape(2, -1)
        heights = np.array([height, before, after])
        best = heights.argmax(axis=0)
        middle = np.array([2, 1, 3])[best]
        left, top, right = (points[middle + side, each] for side in (-1, 0, 1))
        height = heights[best, each]
    return top, height
