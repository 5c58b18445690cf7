"""A few samples that stand apart from the rest: glitches, or a solver's poor lowest points."""

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from ora2spice._arrays import Complex, Indices, Real
from ora2spice._neighbours import running_max, running_median

# More samples in a row than this are a feature, and more such places a coarse sweep.
_MOST = 3
# A jump in S must be this large, and this many times the steps between the samples beside it.
_JUMP, _STEEPER, _BESIDE = 0.01, 10.0, 3
# In magnitude that least jump is a tenth of a neper, or about a decibel. It counts for less
# under -80 dB.
_PER_NEPER, _FAINT = 0.1, 1e-4
# The roughest entries are looked at, so many.
_ENTRIES = 16
# Samples that hold this share of the squared error, and are under this share of all, drive it.
_MOST_ERROR, _FEW = 0.5, 0.05


@dataclass(frozen=True)
class OddSamples:
    """Samples in a row, from 0; the entry, from 1, that shows it best; a sound sample beside."""

    samples: range
    entry: tuple[int, int]
    neighbour: int


def odd_samples(hertz: Real, s: Complex) -> list[OddSamples]:
    """Return the places where S jumps away and back, or away at an end of the sweep.

    A 0 Hz sample is not looked at: any capacitor makes it stand apart.
    """
    first = int(hertz[0] == 0)
    if len(hertz) - first < _BESIDE / _FEW:
        return []
    flat, found = s[first:].reshape(len(s) - first, -1), dict[range, OddSamples]()
    entries = np.argsort(-np.abs(np.diff(flat, 2, axis=0)).max(axis=0), kind="stable")[:_ENTRIES]
    for steps, length in product(_steps(hertz[first:], flat[:, entries]), range(1, _MOST + 1)):
        sizes = _jumps(steps, length)
        for start in np.flatnonzero(sizes.any(axis=1)).tolist():
            samples = range(first + start, first + start + length)
            row, column = divmod(int(entries[sizes[start].argmax()]), s.shape[1])
            beside = samples.start - 1 if start else samples.stop
            if not any(set(samples) & set(other) for other in found):
                found[samples] = OddSamples(samples, (row + 1, column + 1), beside)
            if len(found) > _MOST:
                return []
    return sorted(found.values(), key=lambda odd: odd.samples.start)


def _steps(hertz: Real, values: Complex) -> list[Real]:
    """Return the sizes of the steps between samples, in three ways that each show some jumps.

    Those in dB see no delay, and see a faint entry. A slope cannot be taken off at an end.
    """
    logarithms = _PER_NEPER * np.log(np.abs(values) + _FAINT)
    sloped = np.abs(np.diff(logarithms, axis=0))
    return [sloped, _without_slope(hertz, logarithms), _without_slope(hertz, values)]


def _without_slope(hertz: Real, values: Complex) -> Real:
    """Return each step less the local slope, but no less than what the curvature there leaves."""
    steps, widths = np.diff(values, axis=0), np.diff(hertz)[:, None]
    median = partial(running_median, width=2 * _MOST + 3)  # odd samples spoil under half of those
    slopes = median(steps.real / widths) + 1j * median(steps.imag / widths)
    bends = np.abs(np.diff(steps / widths, axis=0, prepend=slopes[:1])) * widths
    return np.maximum(np.abs(steps - slopes * widths), median(bends))


def _jumps(steps: Real, length: int) -> Real:
    """Return (starts, entries): the lesser jump into and out of `length` samples, if it is odd."""
    starts, entries = len(steps) + 2 - length, steps.shape[1]
    ends = np.full((1, entries), np.inf)
    edges = np.concatenate([ends, steps, ends])
    jumps = np.minimum(edges[:starts], edges[length:])
    # Row k of `largest` is that of the `_BESIDE` steps which end before the step into sample k.
    padded = np.pad(steps, [(_BESIDE + 1, _BESIDE + 1), (0, 0)])
    largest = running_max(padded, _BESIDE)[_BESIDE // 2 :]
    after = length + _BESIDE + 1
    usual = np.maximum(largest[:starts], largest[after : after + starts])
    return np.where(jumps > np.maximum(_JUMP, _STEEPER * usual), jumps, 0)


def costly_samples(s: Complex, response: Complex) -> Indices:
    """Return the few samples, rising, that hold most of a model's error; none if it is spread."""
    squares = np.sum(np.abs(response - s) ** 2, axis=(1, 2))
    worst = np.argsort(-squares)[: min(_MOST, int(_FEW * len(s)))]
    if not squares[worst].sum() > _MOST_ERROR * squares.sum():
        return worst[:0]
    return np.sort(worst[squares[worst] > squares[worst[0]] / _STEEPER])
