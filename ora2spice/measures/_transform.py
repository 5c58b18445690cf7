"""Time responses from frequency samples alone: an inverse transform and a convolution."""

import math

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyder, polyint, polyval

from ora2spice._arrays import Complex, Real
from ora2spice.measures._stimulus import LEAD, SIGMAS_PER_BIT, Stimulus, supported_sigma, unit_step

# The transform's least period in watched durations. The latest echoes come out 0.3% too small.
_PERIODS = 32
# The part of the duration before time zero from which a response is summed: non-causal data
# answers early, and leaving that out would shift all the rest.
_HEAD_START = 1 / 32
# An edge longer than this many periods of the lowest frequency leaves no time before it in which
# causality could be read off; the 0 Hz sample, if there is one, then has to serve.
_SHARP_EDGE = 0.06
# A sweep that starts above this part of its top frequency says too little about a step.
_BAND_PASS = 0.05
# Fewer samples leave nothing to estimate a reference's uncertainty with.
_FEWEST_SAMPLES = 12


def obstacle(hertz: Real, *, undersampled: bool = False) -> str:
    """Say what keeps a sweep from giving any response in time, if anything does."""
    if len(hertz) < _FEWEST_SAMPLES:
        return f"has only {len(hertz)} frequencies"
    if hertz[0] > _BAND_PASS * hertz[-1]:
        return f"is band-pass, starting at {hertz[0] / hertz[-1]:.0%} of its top frequency"
    return "is too sparse to follow its own phase" if undersampled else ""


def respond(hertz: Real, transfer: Complex, stimulus: Stimulus) -> Real:
    """Return the response at `stimulus.time` of a transfer function sampled on any rising grid."""
    time = stimulus.time
    length = 1 << (_PERIODS * len(time) - 1).bit_length()
    grid = np.fft.rfftfreq(length, time[1])
    if stimulus.sigma * hertz[hertz > 0][0] < _SHARP_EDGE:
        bins = _causal_bins(hertz, transfer, grid, stimulus)
    else:
        bins = _on_even_bins(hertz, transfer, grid)
    # The slope of the stimulus ends, as a periodic transform requires; the stimulus does not.
    slope = np.fft.rfft(np.diff(stimulus.values(), prepend=0), length)
    early = int(_HEAD_START * len(time))
    return np.cumsum(np.roll(np.fft.irfft(bins * slope, length), early)[: early + len(time)])[
        early:
    ]


def uncertainty(hertz: Real, transfer: Complex, stimulus: Stimulus, response: Real) -> float:
    """Estimate the largest error in `response` that comes from what the samples leave out.

    Between and below the samples, that is how far the response moves with every second one gone
    and the gap above DC doubled. Above them, the transfer function is taken to keep its size.
    """
    clear = np.flatnonzero(hertz > 1.99 * hertz[hertz > 0][0])
    kept = np.unique([*np.flatnonzero(hertz == 0), *clear[::2], len(hertz) - 1])
    between = abs(respond(hertz[kept], transfer[kept], stimulus) - response).max()
    at_top = abs(transfer[hertz >= 0.95 * hertz[-1]]).max()
    above = (
        at_top
        * scipy.special.exp1(0.5 * (2 * np.pi * hertz[-1] * stimulus.sigma) ** 2)
        / (2 * np.pi)
    )
    return float(between + above)


def mean_delay(hertz: Real, transfer: Complex) -> float:
    """Return the group delay in seconds, averaged by power: when most of an impulse arrives."""
    hertz, transfer = hertz[hertz > 0], transfer[hertz > 0]
    turns = transfer[1:] * transfer[:-1].conj()
    power = abs(turns) @ np.diff(hertz)
    return max(float(-abs(turns) @ np.angle(turns) / (2 * np.pi * power)), 0.0) if power else 0.0


def travel_time(hertz: Real, transfer: Complex) -> tuple[float, float]:
    """Return how long the fastest step takes to arrive, and to be watched, in seconds."""
    delay = mean_delay(hertz, transfer * unit_step(supported_sigma(hertz[-1]), 0).spectrum(hertz))
    # An echo from the far end comes back after twice the delay, and reaches it again after three.
    return delay, 3.5 * delay


def open_eye_rate(hertz: Real, transfer: Complex, sigma: float) -> float:
    """Return the highest bit rate, to two digits, that the edge allows and that loses 6 dB."""
    nyquist = 1 / (2 * SIGMAS_PER_BIT * sigma)
    gain = abs(transfer[hertz <= nyquist])
    if gain.size:
        peak = int(np.argmax(gain))
        weak = peak + np.flatnonzero(gain[peak:] < gain[peak] / 2)
        nyquist = hertz[weak[0]] if weak.size else nyquist
    unit = 10.0 ** (math.floor(math.log10(2 * nyquist)) - 1)
    return math.floor(2 * nyquist / unit) * unit


def first_ringing(hertz: Real, impedance: Complex) -> float:
    """Return three periods of the lowest resonance, in seconds, as far as the sweep sees them."""
    level = np.log2(abs(impedance) + np.finfo(float).tiny)
    turns = []
    # A peak or a dip counts when it stands out by a factor of two on either side.
    for curve in (level, -level):
        risen = np.maximum.accumulate(curve - np.minimum.accumulate(curve) >= 1)
        highest = np.maximum.accumulate(np.where(risen, curve, -np.inf))
        if (fallen := np.flatnonzero(highest - curve >= 1)).size:
            turns.append(int(highest[: fallen[0]].argmax()))
    return float(min(3 / hertz[min(turns)], 0.1 / hertz[hertz > 0][0])) if turns else 0.0


def _causal_bins(hertz: Real, transfer: Complex, grid: Real, stimulus: Stimulus) -> Complex:
    """Return the transfer function on an even grid, with as much near DC as causality asks for.

    Neither a spline nor a 0 Hz sample tells what lies below the lowest frequency: skin effect, or
    a capacitor's pole. But a wrong guess tilts the step response, also before the edge, where it
    has to be flat.
    """
    hertz, transfer = hertz[hertz > 0], transfer[hertz > 0]
    # Without its delay the phase turns slowly, and a spline can follow it. But on a log sweep, a
    # delay that suits the lowest frequencies would set the highest spinning.
    delay = min(0, mean_delay(hertz, transfer), key=lambda d: _turning(transfer / _late(hertz, d)))
    bins = _on_even_bins(hertz, transfer / _late(hertz, delay), grid) * _late(grid, delay)
    bump = _on_even_bins(np.append(0, hertz), np.eye(1, len(hertz) + 1)[0], grid)
    # Read the tilt from `reach` before the edge to half of that: near enough for it to be the
    # same, and far enough for the early tail of slightly non-causal data to have died away.
    reach = min(0.15 / hertz[0], 2 * stimulus.duration)
    middle, span = LEAD * stimulus.sigma / 2 + 3 / 4 * reach, reach / 2
    rise = stimulus.spectrum(grid) * np.sinc(grid * span) * _late(grid, middle)
    rise[0] /= 2  # every other bin also stands for its negative frequency
    return bins - bump * (rise @ bins).real / (rise @ bump).real


def _on_even_bins(hertz: Real, values: Complex, grid: Real) -> Complex:
    """Return a spline through samples in bins on an even grid from DC; 0 above the samples.

    A bin holds a mean under a triangle, not the value at its middle. So a decay that is far slower
    than the period, as behind a blocking capacitor, does not wrap round into the result.
    """
    # The mirror image at negative frequencies carries the spline across the gap at DC.
    mirrored = np.flatnonzero(hertz > 0)[::-1]
    x = np.concatenate([-hertz[mirrored], hertz]) / grid[1]
    y = np.concatenate([values[mirrored].conj(), values])
    covered = np.count_nonzero(grid < hertz[-1])
    # Integrate only where the bins are: an integral from far outside would swamp their digits.
    knots = np.concatenate([[-1], x[(x > -1) & (x < covered)], [covered]])
    pieces, widths = _spline_pieces(x, y, knots[:-1]), np.diff(knots)
    once, twice = (polyint(pieces, times) for times in (1, 2))
    twice[1, 1:] = np.cumsum(polyval(widths, once, tensor=False))[:-1]
    twice[0, 1:] = np.cumsum(polyval(widths, twice, tensor=False))[:-1]
    places = np.arange(-1, covered + 1)
    at = np.searchsorted(knots[1:-1], places, "right")
    bins = np.zeros(len(grid), complex)
    bins[:covered] = np.diff(polyval(places - knots[at], twice[:, at], tensor=False), 2)
    return bins


def _spline_pieces(x: Real, y: Complex, starts: Real) -> Complex:
    """Return (4, starts): the natural cubic spline through x and y, in powers of x - start.

    SciPy's own splines take longer to load than a small file takes to fit.
    """
    steps, chords = np.diff(x), np.diff(y) / np.diff(x)
    bands = [steps[:-1], 2 * (steps[:-1] + steps[1:]), steps[1:]]
    bends = np.pad(scipy.linalg.solve_banded((1, 1), bands, 3 * np.diff(chords)), 1)
    slopes = chords - steps * (2 * bends[:-1] + bends[1:]) / 3
    at = np.searchsorted(x[1:-1], starts, "right")
    own = np.array([y[:-1], slopes, bends[:-1], np.diff(bends) / (3 * steps)])[:, at]
    shifted = (polyval(starts - x[at], polyder(own, k), tensor=False) for k in range(4))
    return np.array(list(shifted)) / np.array([[1], [1], [2], [6]])


def _late(hertz: Real, delay: float) -> Complex:
    return np.exp(-2j * np.pi * delay * hertz)


def _turning(values: Complex) -> float:
    return float(abs(np.angle(values[1:] * values[:-1].conj())).sum())
