"""How narrow a pole may be. One that hides between samples would make the model ring there.

A resonance narrower than the sample spacing can be real: then its tails leave a kink in the data
that stands far above the fit's error, and its peak is no higher than a passive network's. Poles
that fit single noisy samples, or that mimic a non-causal trend in smooth data, show no such kink.
"""

from collections.abc import Callable
from math import comb

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._neighbours import running_max
from ora2spice.fitting.problem import Target, least_squares
from ora2spice.passivity import all_residues

# With half-widths of this share of the gap, a model varies no faster than its samples can show.
_VISIBLE = 0.8
# Evidence of this many times the error halves the width demanded; more counts by its square.
_CONVINCING = 3.0
# An isolated passive resonance peaks at 2 at most; neighbours can add to that.
_TALLEST_PEAK = 3.0
# A kink is what remains after differences of this order.
_KINK_ORDER = 6
# Outside the band this share of the way to it counts as the gap: a wide peak there harms nobody.
_OUTSIDE_SHARE = 0.4


def credible_widths(target: Target, poles: Complex, error: float) -> Callable[[Real], Real]:
    """Return the least half-width at any frequency, lower around those poles that have evidence.

    `error` is the weighted RMS error of the fit over `poles`.
    """
    centres = np.abs(poles.imag)
    gaps = _gaps(target.omega, centres)
    narrow = -poles.real < _VISIBLE * gaps
    centres, gaps, allowed = centres[narrow], gaps[narrow], np.zeros(0)
    if narrow.any():
        model = least_squares(target, poles, error).model()
        sizes = target.layout.pack(np.abs(all_residues(model)[:, narrow]).sum(axis=0))
        sizes /= target.scale
        doubt = 1 / (1 + (_evidence(target, centres, sizes / gaps[:, None]) / _noticed(error)) ** 2)
        tallest = np.full(len(centres), _TALLEST_PEAK)
        if not target.passive:  # gain that is left free may go on rising outside the band
            inside = (target.data.hertz[0] / target.data.hertz[-1] < centres) & (centres < 1)
            inside |= target.bound is not None
            tallest *= np.where(inside, max(1, np.abs(target.values).max()), np.inf)
        allowed = np.maximum(_VISIBLE * gaps * doubt, sizes.max(axis=1) / tallest)

    def least_width(omega: Real) -> Real:
        near = np.abs(omega[:, None] - centres) < gaps / 2
        evidenced = np.where(near, allowed, np.inf).min(axis=1, initial=np.inf)
        return np.minimum(evidenced, _VISIBLE * _gaps(target.omega, omega))

    return least_width


def _noticed(error: float) -> float:
    return _CONVINCING * error + float(np.finfo(float).eps)


def _evidence(target: Target, centres: Real, tails: Real) -> Real:
    """Return how plainly the data shows each pole, whose terms are `tails` one gap away."""
    samples = target.omega
    nearest = np.minimum(np.searchsorted(samples, centres), len(samples) - 1)
    weights = target.weights
    shown = _rms(target, tails * weights[nearest])
    if len(samples) <= _KINK_ORDER:
        return shown
    kinks = np.diff(target.values, _KINK_ORDER, axis=0) / comb(2 * _KINK_ORDER, _KINK_ORDER) ** 0.5
    kinks = _rms(target, np.pad(kinks, ((_KINK_ORDER // 2,), (0,)), mode="edge") * weights)
    # Outside the samples there can be no kink, and a pole's tails are all there is to go by.
    inside = (samples[samples > 0][0] < centres) & (centres < samples[-1])
    return np.where(inside, np.minimum(shown, running_max(kinks, 3)[nearest]), shown / 2)


def _rms(target: Target, entries: Complex) -> Real:
    return np.sqrt(np.abs(entries) ** 2 @ target.layout.counts) / target.layout.ports


def _gaps(samples: Real, omega: Real) -> Real:
    """Return the spacing of the samples around each frequency, or the way to them from outside."""
    after = np.clip(np.searchsorted(samples, omega), 1, len(samples) - 1)
    outside = np.maximum(samples[0] - omega, omega - samples[-1])
    return np.maximum(samples[after] - samples[after - 1], _OUTSIDE_SHARE * outside)
