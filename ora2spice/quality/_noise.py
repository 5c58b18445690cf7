"""The white noise on sampled responses.

Three filters each remove a kind of signal (smooth curves, delays, resonances) but not white
noise. What one lets through of the signal can only raise its reading, so the lowest is taken.
"""

from math import comb

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ora2spice._arrays import Complex, Indices, Mask, Real
from ora2spice.quality._entries import entry_blocks

# Removes polynomials below this degree, yet is short enough to fit between sharp resonances.
_DIFFERENCE_ORDER = 8
# With fewer samples a median cannot tell noise from features.
FEWEST_SAMPLES = 2 * _DIFFERENCE_ORDER
# Stretches this long leave most of the time axis clear of any one arrival, at side lobes of 1e-9.
_SHORTEST_STRETCH, _LONGEST_STRETCH, _KAISER_BETA = 32, 128, 24.0
# The share of the time axis that is taken to hold nothing but noise.
_QUIET_SHARE = 0.25
# White noise is as strong in its quietest stretch as in the quiet ones, to within this factor.
_EVEN = 3.0
# Noise all but never has this many times the power of that share; an arrival does.
_ARRIVAL = 30.0
# Rational functions of this degree are fitted to a few patches of this many samples.
_RATIONAL_DEGREE, _PATCH_SAMPLES, _PATCHES = 5, FEWEST_SAMPLES, 9
# Such a fit also absorbs most of the noise, and how much varies. Raised by this factor, its
# reading stays above true noise, and so only counts where the others were fooled.
_RATIONAL_MARGIN = 50.0
# Noise changes slowly over a band. A reading of one stretch may be low in power by this factor.
_MOST_STRETCHES, _LOCAL_DOUBT = 24, 10.0
# Neighbouring high differences of white noise have a correlation of -8/9; a curve's is positive.
_ALTERNATING = -0.5


def noise_floor(hertz: Real, s: Complex) -> Real:
    """Return the RMS of each entry's sample-to-sample noise, (ports, ports), erring low.

    Noise that varies over the band counts at its median level. With fewer than
    `FEWEST_SAMPLES` frequencies the result is zero.

    Args:
        hertz: (frequencies,) rising, on any grid.
        s: (frequencies, ports, ports).
    """
    if len(hertz) < FEWEST_SAMPLES:
        return np.zeros(s.shape[1:])
    starts = np.unique(np.linspace(0, len(hertz) - _PATCH_SAMPLES, _PATCHES).astype(int))
    weights, patches = _difference_weights(hertz), _patches(hertz, starts)
    power = []
    for block in entry_blocks(s):
        readings = (
            np.median(_power_off_curve(block, weights), axis=1),
            _power_between_arrivals(block),
            np.median(_power_off_resonances(block, *patches), axis=0),
        )
        power.append(np.min(readings, axis=0))
    return np.sqrt(np.concatenate(power)).reshape(s.shape[1:])


def local_noise(hertz: Real, s: Complex) -> Real:
    """Return the RMS of the noise around each sample, in the shape of `s`, erring high.

    It is that of `noise_floor`, read stretch by stretch.
    """
    if len(hertz) < FEWEST_SAMPLES + _DIFFERENCE_ORDER:
        return np.broadcast_to(noise_floor(hertz, s), s.shape)
    weights = _difference_weights(hertz)
    count = min(_MOST_STRETCHES, len(weights) // FEWEST_SAMPLES)
    stretches = np.array_split(np.arange(len(weights)), count)
    middles = np.array([part.mean() + _DIFFERENCE_ORDER / 2 for part in stretches])
    patches = _patches(hertz, (middles - _PATCH_SAMPLES / 2).astype(int))
    powers = []
    for block in entry_blocks(s):
        rough = _power_off_curve(block, weights)
        power = np.array([np.median(rough[:, part], axis=1) for part in stretches])
        # Where delays have fooled the differences, the quiet times tell by how much.
        overall = np.median(rough, axis=1) + np.finfo(float).tiny
        power *= np.minimum(_LOCAL_DOUBT * _power_between_arrivals(block), overall) / overall
        powers.append(np.minimum(power, _LOCAL_DOUBT * _power_off_resonances(block, *patches)))
    levels = np.sqrt(np.concatenate(powers, axis=1))
    place = np.interp(np.arange(len(hertz)), middles, np.arange(count))
    return np.maximum(
        levels[np.floor(place).astype(int)], levels[np.ceil(place).astype(int)]
    ).reshape(s.shape)


def ever_present_noise(s: Complex) -> float:
    """Return the RMS of noise that lies evenly on the reflections of S; zero if there is none.

    A coarse sweep looks rough wherever the response is busy, which can raise `noise_floor`.
    White noise is everywhere, so only the smoothest stretches are looked at here.
    """
    if len(s) < _DIFFERENCE_ORDER + FEWEST_SAMPLES:
        return 0.0
    steps = np.diff(np.einsum("kii->ki", s), _DIFFERENCE_ORDER, axis=0)
    power = np.mean(abs(steps) ** 2, axis=1) / comb(2 * _DIFFERENCE_ORDER, _DIFFERENCE_ORDER)
    levels = np.sqrt(sliding_window_view(power, FEWEST_SAMPLES).mean(axis=1))
    quiet = float(np.quantile(levels, _QUIET_SHARE))
    return quiet if quiet < _EVEN * levels.min() else 0.0


def white_entries(s: Complex) -> Mask:
    """Return the entries, (ports, ports), whose lowest samples show white noise."""
    steps = np.sign(np.diff(s[:_LONGEST_STRETCH], _DIFFERENCE_ORDER, axis=0))
    if len(s) < FEWEST_SAMPLES:
        return np.zeros(s.shape[1:], bool)
    return np.asarray(np.mean(steps[1:] * steps[:-1].conj(), axis=0).real < _ALTERNATING)


def _difference_weights(hertz: Real) -> Real:
    """Return the weights of a divided difference at each position, scaled to unit length."""
    nodes = sliding_window_view(hertz, _DIFFERENCE_ORDER + 1)
    gaps = (nodes[:, :, None] - nodes[:, None, :]) / np.ptp(nodes, axis=1)[:, None, None]
    gaps += np.eye(_DIFFERENCE_ORDER + 1)
    # In logarithms, since the products underflow where a grid leaps over decades.
    sizes = -np.log(abs(gaps)).sum(axis=2)
    weights = np.sign(gaps).prod(axis=2) * np.exp(sizes - sizes.max(axis=1, keepdims=True))
    return weights / np.linalg.norm(weights, axis=1, keepdims=True)


def _power_off_curve(responses: Complex, weights: Real) -> Real:
    """Measure what is not locally smooth: (entries, places), whose median is the noise's power.

    Holds on any grid, but not under fast rotation.
    """
    windows = sliding_window_view(responses, _DIFFERENCE_ORDER + 1, axis=1)
    return abs(np.einsum("efk,fk->ef", windows, weights)) ** 2 / _quantile(0.5)


def _power_between_arrivals(responses: Complex) -> Real:
    """Measure the quiet times of short impulse responses. Holds for any delay on an even grid."""
    entries, samples = responses.shape
    length = min(samples, _LONGEST_STRETCH)
    if length < _SHORTEST_STRETCH:
        return np.full(entries, np.inf)
    window = np.kaiser(length, _KAISER_BETA)
    stretches = sliding_window_view(responses, length, axis=1)[:, :: length // 3]
    power = abs(np.fft.fft(stretches * (window / np.linalg.norm(window)))) ** 2
    rank = int(_QUIET_SHARE * length)
    level = np.partition(power, rank)[..., rank]
    # Times that arrivals take up are not noise, and must not count in the quantile.
    quiet = np.count_nonzero(power <= _ARRIVAL * level[..., None], axis=2)
    return np.median(level / _quantile(rank / quiet), axis=1)


def _patches(hertz: Real, starts: Indices) -> tuple[Indices, Real]:
    """Return each patch's samples, and its map from them to the equations for a denominator.

    If a response is p / q, then q times it has no part outside the polynomials. The equations
    are that part for each q of a basis, which is scaled so that white noise gives unit power.
    """
    samples = starts[:, None] + np.arange(_PATCH_SAMPLES)
    nodes = hertz[samples] - hertz[starts, None]
    powers = np.polynomial.legendre.legvander(2 * nodes / nodes[:, -1:] - 1, _RATIONAL_DEGREE)
    inside, outside = np.split(np.linalg.qr(powers, "complete").Q, [_RATIONAL_DEGREE + 1], axis=2)
    exposure = np.linalg.norm(outside, axis=2, keepdims=True) + np.finfo(float).eps
    denominators = np.linalg.qr(exposure * inside).Q / exposure
    return samples, outside[..., None] * denominators[:, :, None, :]


def _power_off_resonances(responses: Complex, samples: Indices, maps: Real) -> Real:
    """Measure what no rational function follows, (patches, entries), however sharp a resonance."""
    equations = responses.T[samples].mT @ maps.reshape(*samples.shape, -1)
    equations = equations.reshape(len(samples), len(responses), *maps.shape[2:])
    smallest = np.linalg.svd(equations, compute_uv=False)[..., -1]
    return _RATIONAL_MARGIN * smallest**2


def _quantile(share: float | Real) -> Real:
    """Return the power that this share of complex Gaussian noise of unit power stays below."""
    return -np.log1p(-share)
