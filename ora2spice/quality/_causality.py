"""How much of a response comes before time zero.

The samples, under a window, are transformed to an impulse response, and its energy before
time zero is summed. Three things put energy there even when the network is causal:

- The window smears time zero. So the sum stops short of it by the window's main lobe.
- A step of df folds time with period 1 / df, so late echoes seem early. But an echo in the
  period's last quarter follows larger ones in its middle half, so that half's energy is
  discounted.
- An uneven grid has to be interpolated. An estimate of that error is discounted too.

What is left is, by Parseval's theorem, an RMS error in S that a causal model cannot avoid.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ora2spice._arrays import Complex, Real, stack
from ora2spice._fractions import fraction_basis, paired
from ora2spice.ora import relaxation_poles, spread_poles
from ora2spice.quality._entries import entry_blocks

# Side lobes carry under 1e-3 of a response; the main lobe reaches this far, in 1 / taper width.
_KAISER_BETA = 8.0
_MAIN_LOBE = float(np.hypot(1, _KAISER_BETA / np.pi))
# Shares of the band that the windows' tapers take. The first looks closest to time zero; the
# others are flat on top and see the edge of the band, where calibrations fail first.
_TAPERS = (1.0, 1 / 4, 1 / 16)
# The middle half's amplitude is discounted this many times, since echoes and ringing also beat.
_FOLDING_MARGIN = 2.0
# A grid is even if no frequency is further than this many steps from its place.
_EVEN = 1e-4
# So many unstable poles must leave under this share of the error that as many stable ones do.
_PROBING_POLES, _TELLING = 24, 0.4
# Terms that cancel beyond this share hide a precursor as gain outside the band.
_LEAST_SINGULAR = 1e-7


@dataclass(frozen=True)
class _View:
    """An even grid to transform on. A mirrored one starts at 0 Hz and implies its negatives."""

    hertz: Real
    mirrored: bool

    @property
    def size(self) -> int:
        return 2 * len(self.hertz) - 1 if self.mirrored else len(self.hertz)

    def tapers(self) -> list[int]:
        """Return the taper widths, in samples, whose main lobe is well inside a quarter period."""
        widths = (round(share * self.size) for share in _TAPERS)
        return [width for width in widths if width > 8 * _MAIN_LOBE]


def precursors(hertz: Real, s: Complex) -> Real | None:
    """Return for each entry the RMS size in S of what precedes time zero, erring low.

    The result is (ports, ports), or None if the grid is too coarse to tell.
    """
    views = [view for view in _views(hertz) if view.tapers()]
    if not views:
        return None
    sizes = [
        np.max([_precursor(hertz, block, view) for view in views], axis=0)
        for block in entry_blocks(s)
    ]
    return np.concatenate(sizes).reshape(s.shape[1:])


def noncausal_error(hertz: Real, s: Complex, weights: Real, poles: Complex) -> float:
    """Return the weighted RMS error of the worst entry that only unstable poles can take away.

    Each entry is fitted over `poles` and a set that is spread over the band, once all stable and
    once with half of that set mirrored. Unlike `precursors`, this holds on any grid.

    Args:
        s, weights: (frequencies, ports, ports).
        poles: Those of a fit, over the top frequency in rad/s; they resolve the sharp features.
    """
    omega, count = hertz / hertz[-1], min(_PROBING_POLES, (len(hertz) - len(poles)) // 4)
    half, poles = spread_poles(omega, max(count, 0)), np.r_[poles, relaxation_poles(omega)]
    sets = [np.r_[poles, spread_poles(omega, 2 * len(half))], np.r_[poles, half, -half.conj()]]
    bases = [fraction_basis(paired(own), omega) for own in sets]

    def left(basis: Complex, entry: Complex, factors: Real) -> float:
        design, wanted = stack(basis * factors[:, None]), stack(entry * factors)
        design /= np.linalg.norm(design, axis=0)
        fitted = design @ np.linalg.lstsq(design, wanted, _LEAST_SINGULAR)[0]
        return float(np.linalg.norm(fitted - wanted) / np.sqrt(len(entry)))

    entries = zip(s.reshape(len(s), -1).T, weights.reshape(len(s), -1).T, strict=True)
    errors = np.array([[left(basis, *entry) for basis in bases] for entry in entries])
    return float(np.max(errors[:, 0] * (errors[:, 1] < _TELLING * errors[:, 0])))


def _views(hertz: Real) -> list[_View]:
    """Return the band alone and, if no more than 0 Hz is missing, with its mirror image.

    The mirror image doubles the time resolution and shows what happens near DC.
    """
    if len(hertz) < 2:
        return []
    step = np.diff(hertz).max()
    views = [_View(np.linspace(hertz[0], hertz[-1], round(np.ptp(hertz) / step) + 1), False)]
    if hertz[0] <= step * (1 + _EVEN):
        views.append(_View(np.linspace(0, hertz[-1], round(hertz[-1] / step) + 1), True))
    return views


def _precursor(hertz: Real, responses: Complex, view: _View) -> Real:
    values, doubt = _resample(hertz, responses, view.hertz)
    length = scipy.fft.next_fast_len(view.size)
    earliness = np.arange(length, 0, -1) / length  # How far before time zero, in periods.
    largest = np.zeros(len(responses))
    for taper in view.tapers():
        # With a mirror image, only the window's upper half meets samples.
        weighted = values * _window(view.size, taper)[-len(view.hertz) :]
        impulse = (scipy.fft.irfft if view.mirrored else scipy.fft.ifft)(weighted, length)
        first_late, first_early = np.searchsorted(-earliness, [-3 / 4, -1 / 4])
        quiet = impulse[:, first_late : np.searchsorted(-earliness, -_MAIN_LOBE / (taper - 1))]
        if view.mirrored:
            # A wrong or missing 0 Hz sample adds a constant, and is not a matter of causality.
            quiet -= quiet.mean(axis=1, keepdims=True)
        late, early = np.split(quiet, [first_early - first_late], axis=1)
        excess = np.linalg.norm(early, axis=1) - _FOLDING_MARGIN * np.linalg.norm(late, axis=1)
        largest = np.maximum(largest, excess * np.sqrt(length / view.size) - doubt)
    return largest


def _window(size: int, taper: int) -> Real:
    """Return a window that rises to 1 as the running sum of a Kaiser window `taper` long."""
    window = np.convolve(np.kaiser(taper, _KAISER_BETA), np.ones(size - taper + 1))
    return window / window.max()


def _resample(hertz: Real, responses: Complex, grid: Real) -> tuple[Complex, Real]:
    """Return the responses on an even grid, and for each a generous RMS error of doing so."""
    missing = len(grid) - len(hertz)
    if missing in (0, 1) and abs(grid[missing:] - hertz).max() < _EVEN * (grid[1] - grid[0]):
        return np.pad(responses, [(0, 0), (missing, 0)], "edge"), np.zeros(len(responses))
    inside = grid.clip(hertz[0], hertz[-1]) / hertz[-1]
    cubic = scipy.interpolate.CubicSpline(hertz / hertz[-1], responses, axis=1)(inside)
    linear = scipy.interpolate.make_interp_spline(hertz / hertz[-1], responses, k=1, axis=1)(inside)
    return cubic, np.sqrt(np.mean(abs(cubic - linear) ** 2, axis=1))
