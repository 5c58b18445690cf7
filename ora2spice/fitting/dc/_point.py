"""The DC point of a fit: which evidence decides it, and how sure that is."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ora2spice._arrays import Mask, Real
from ora2spice._neighbours import group_labels
from ora2spice.fitting.dc._distributed import blocked_entries, lone_part, wave_limit
from ora2spice.fitting.dc._groups import conditioned, find_wiring
from ora2spice.fitting.dc._low_end import COVERAGE, low_end, uncertainty, unit_errors
from ora2spice.fitting.dc._modes import modal_limit
from ora2spice.fitting.dc._rational import rational_limit
from ora2spice.measures import STRAY_SHARE, Baseline, Mounting
from ora2spice.quality import amplifier_gain

# Singular values at DC stay this far under 1, so that rounding cannot make gain.
# An open port then leaks through 2e9 times its reference.
_SLACK = 1e-9
# A trend is read off the lowest octave, or off so many samples if they lie within this ratio.
_TREND_SAMPLES, _FARTHEST = 4, 8.0
# A rational fit takes the lowest decade, or else so many samples.
_RATIONAL_SAMPLES = 16
# A sweep within this ratio shows no trend. This share of it is its low end.
_NARROW, _NARROW_SHARE = 1.5, 0.05
# Measurements of one path from its two ends agree to within this, unless it is one-way.
_RECIPROCAL = 0.05
# One pole turns an entry by at most 39 degrees an octave; a line turns it more. The phase of an
# entry under the second figure is not looked at.
_MOST_TURN, _FAINT = np.radians(45), 0.1
# With this share of itself in quadrature, an entry that has one pole is within 3% of its DC value.
_LEVEL = 0.25
# Data that is printed with three decimals has more noise than this, and one with four has less.
_NOISY = 1e-4
# Data that starts above this share of its top frequency points nowhere in particular.
_HIGHEST_START = 0.1
# One draw of noise is all but never under this share of its RMS.
_LEAST_DRAW = 0.01


@dataclass(frozen=True)
class DcPoint:
    """S at 0 Hz.

    Attributes:
        s: (ports, ports).
        held: (ports, ports): the entries that a model must meet exactly.
        leans: Whether a model should lean toward the others.
        origin: A "sample" of the data, "stated" by the user, or "inferred" from the lowest samples.
        errors: (1 + trials, ports, ports): zero, then what the data's errors may do to `s`.
        mounting: That of the one part that the data was taken for, if any.
    """

    s: Real
    held: Mask
    leans: bool
    origin: Literal["sample", "stated", "inferred"]
    errors: Real = field(default_factory=lambda: np.zeros((2, 1, 1)))
    mounting: Mounting | None = None

    @property
    def uncertainty(self) -> Real:
        """(ports, ports): how far the truth may be from `s`."""
        return np.broadcast_to(uncertainty(self.errors), self.s.shape)

    @property
    def wiring(self) -> tuple[tuple[int, ...], int]:
        """Each port's group, and how many modes are open."""
        open_modes = np.linalg.eigvalsh(self.s) > 1 - 2 * _SLACK
        return tuple(group_labels(np.abs(self.s) > _SLACK)), int(open_modes.sum())

    def constrained(self, *, symmetric: bool, passive: bool) -> "DcPoint":
        """Return the nearest point that such a model can meet."""
        s = self.s
        if passive:
            left, gains, right = np.linalg.svd(s)
            s = s - (left * np.maximum(gains - (1 - _SLACK), 0)) @ right
        return replace(self, s=(s + s.T) / 2 if symmetric else s)


def find_dc(data: Baseline, mounting: Mounting | None, caution: float = 1.0) -> DcPoint | None:
    """Return what the data shows of DC, or None; `caution` scales its calibration's error.

    An error of tracking on a part in series looks like a huge inductor to ground, which would be a
    short at DC. So such a stray is taken off a measurement; in other data it leaves DC untold.
    """
    if data.hertz[0] == 0:
        return _sampled(data)
    point, wave = _inferred(data, caution), data.references**-0.5
    common = np.outer(wave, wave) / (wave @ wave)
    stray = np.abs(np.sum(common * data.s[:_TREND_SAMPLES], (1, 2)).mean() - 1) < 2 * STRAY_SHARE
    if mounting == "series" and stray and point and np.sum(common * point.s) < 0:
        rest = np.eye(2) - common
        alone = replace(data, s=common + rest @ data.s @ rest)
        point = _inferred(alone, caution) if data.measured else None
    return point and replace(point, mounting=mounting)


def _inferred(data: Baseline, caution: float) -> DcPoint | None:
    hertz = data.hertz

    def within(ratio: float) -> int:
        return int(np.count_nonzero(hertz <= ratio * hertz[0]))

    narrow = within(_NARROW) == len(hertz)
    count = int(_NARROW_SHARE * len(hertz)) if narrow else within(2)
    count = min(max(count, _TREND_SAMPLES), within(_FARTHEST))
    s, estimates = data.s[:count], []
    leans = bool(hertz[0] <= _HIGHEST_START * hertz[-1])
    if amplifier_gain(data.s) is not None:
        # Its gain may go on rising below the band, or be cut off there, so nothing is held. A
        # guess steadies a fit to noisy data; an exact fit would spend poles on its error.
        level = leans and _is_level(s[0]) and data.noise.max() > _NOISY
        guess = wave_limit(hertz[:count] / hertz[0], s)
        return DcPoint(guess, np.zeros(guess.shape, bool), True, "inferred") if level else None
    if np.abs((s - s.mT).mean(axis=0)).max() < _RECIPROCAL:
        if narrow:
            estimates.append(lone_part(low_end(data, count, caution)))
        elif len(hertz) >= _RATIONAL_SAMPLES:
            decade = max(within(10), _RATIONAL_SAMPLES)
            estimates.append(rational_limit(low_end(data, decade, caution)))
        if not narrow and _is_lumped(hertz[:count], s):
            estimates.append(modal_limit(low_end(data, count, caution)))
    if points := [_wired(trials, data, "inferred") for trials in estimates if trials is not None]:
        return points[-1] if _refines(points[-1], points[0]) else points[0]
    blocked = blocked_entries(data, count)
    if not (leans or blocked.any()):
        return None
    limit = wave_limit(hertz[:count] / hertz[0], s)
    return DcPoint(np.where(blocked, 0.0, limit * leans), blocked, leans, "inferred")


def _sampled(data: Baseline) -> DcPoint:
    """Take the 0 Hz sample, without what its noise has added.

    S at DC is real and symmetric. A sample is noisy if it is off that by about its neighbours'
    noise. Any other has been solved for or extrapolated, and is taken as it is.
    """
    sample, noise = data.s[0], data.noise[0]
    fault = np.abs(sample - sample.T.conj()) / (noise + noise.T + _SLACK)
    if not (data.measured and _LEAST_DRAW < fault.max() < COVERAGE):
        return DcPoint(sample.real, np.ones(sample.shape, bool), False, "sample")
    errors = noise * unit_errors(1, len(sample))[0].real
    trials = np.concatenate([sample.real[None], sample.real + errors])
    return _wired((trials + trials.mT) / 2, data, "sample")


def _wired(trials: Real, data: Baseline, origin: Literal["sample", "inferred"]) -> DcPoint:
    kept = conditioned(trials, find_wiring(trials, data.s[0], data.references))
    return DcPoint(kept[0], np.ones(kept[0].shape, bool), False, origin, kept - kept[0])


def _refines(point: DcPoint, other: DcPoint) -> bool:
    """Tell whether a point has the wiring of another, lies within its uncertainty, and has less."""
    own, wider = point.uncertainty, other.uncertainty
    near = np.abs(point.s - other.s) <= wider + _SLACK
    return bool(point.wiring == other.wiring and near.all() and own.sum() < wider.sum())


def _is_level(lowest: Real) -> bool:
    """Tell whether S, (ports, ports), has levelled off toward DC: its large entries are real."""
    return bool(np.all(np.abs(lowest.imag) < np.maximum(_LEVEL * np.abs(lowest.real), _FAINT)))


def _is_lumped(hertz: Real, s: Real) -> bool:
    large = np.abs(s) > _FAINT
    steps = np.angle(s[1:] * s[:-1].conj()) * (large[1:] & large[:-1])
    turn = np.abs(steps.sum(axis=0)).max()
    return len(s) >= _TREND_SAMPLES and bool(turn < _MOST_TURN * np.log2(hertz[-1] / hertz[0]))
