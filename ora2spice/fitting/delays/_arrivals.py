"""When each entry's energy arrives, read from impulse responses.

Times are in the target's unit: the radians that a delay turns at the top frequency.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._neighbours import running_mean

Delays = tuple[tuple[float, ...], ...]

# A line shorter than two cycles saves under four poles, and would set a simulator's time step.
SHORTEST_DELAY = 4 * np.pi
# The top of the band is faded over this share, and a low edge above DC over this.
_TOP_FADE, _LOW_FADE = 0.5, 0.1
# The time axis wraps round; its last tenth is taken as time before zero.
_CAUSAL_SHARE = 0.9
# An arrival begins where its power has fallen to this share of its peak, or to the floor.
_ONSET, _ABOVE_FLOOR = 1e-4, 10.0
# The first arrival is the first with this share of the strongest one's peak power.
_SIGNIFICANT = 1e-3
# An echo's window may leave out this share of its energy at the front.
_FRONT_SHARE = 0.003
# Bounds the memory of a transform.
_LONGEST_GRID = 2**16
# The phase at DC is expected from the trend of this many samples.
_TREND_SAMPLES = 4


@dataclass(frozen=True)
class Impulses:
    """Energy (times, entries) at even times from 0, each column summing to the mean of |S|^2."""

    step: float
    energy: Real


def impulses(omega: Real, values: Complex) -> Impulses:
    """Transform responses (samples, entries) on any rising grid that ends at 1."""
    steps = np.diff(omega)
    spacing = np.median(steps[omega[1:] > 0.5])  # a sweep is coarsest, and even, near its top
    grid = np.linspace(0, 1, min(_LONGEST_GRID, max(8, round(1 / spacing))) + 1)
    # Magnitude and phase vary slowly even where the delay is long.
    columns = zip(np.abs(values).T, _phases(omega, values).T, strict=True)
    even = np.array(
        [
            np.interp(grid, omega, size) * np.exp(1j * np.interp(grid, omega, angle))
            for size, angle in columns
        ]
    ).T
    window = _fade((1 - grid) / _TOP_FADE)
    if omega[0] > 0:
        window *= _fade((grid - omega[0]) / (_LOW_FADE * (1 - omega[0])))
    # The real response, unlike the analytic one, has no skirts that run ahead of an arrival.
    energy = np.fft.irfft(window[:, None] * even, axis=0) ** 2
    energy = running_mean(energy, 3, "wrap")
    energy *= np.mean(np.abs(even) ** 2, axis=0) / np.maximum(energy.sum(axis=0), 1e-300)
    return Impulses(np.pi, energy[: int(_CAUSAL_SHARE * len(energy))])


def first_arrivals(found: Impulses, window: float) -> Delays:
    """Return one delay for each entry, shared where they lie close."""
    onsets = []
    for energy in found.energy.T:
        floor = _ABOVE_FLOOR * np.median(energy)
        first = np.argmax(energy >= min(max(_SIGNIFICANT * energy.max(), 10 * floor), energy.max()))
        quiet = np.flatnonzero(energy[:first] < max(_ONSET * energy.max(), floor))
        onsets.append(found.step * quiet[-1] if len(quiet) else 0.0)
    shared: list[float] = [0.0]
    for onset in sorted(onsets):
        _share(onset, shared, window)
    return tuple((max(delay for delay in shared if delay <= onset),) for onset in onsets)


def with_echoes(
    delays: Delays, misfit: Impulses, wanting: Sequence[int], window: float, least_share: float
) -> Delays:
    """Give each of the `wanting` entries one more delay, if a window holds enough of its misfit."""
    width = max(1, min(round(window / misfit.step), len(misfit.energy) // 2))
    echoes = {}
    for entry in wanting:
        gathered = np.r_[0, np.cumsum(misfit.energy[:, entry])]
        inside = gathered[width:] - gathered[:-width]
        starts = misfit.step * np.arange(len(inside))
        for own in delays[entry]:  # a window that mostly repeats one of the entry's adds nothing
            inside[(starts > own - window / 4) & (starts < own + window / 2)] = 0
        best = int(inside.argmax())
        if inside[best] > least_share * gathered[-1]:
            front = np.searchsorted(gathered, gathered[best] + _FRONT_SHARE * inside[best]) - 2
            echoes[entry] = max(0.0, front * misfit.step)
    shared = sorted({0.0, *(delay for own in delays for delay in own)})
    result = list(delays)
    for entry in sorted(echoes, key=lambda entry: echoes[entry]):
        delay = _share(echoes[entry], shared, window)
        if min(abs(delay - own) for own in delays[entry]) > window / 4:
            result[entry] = tuple(sorted({*delays[entry], delay}))
    return tuple(result)


def _share(onset: float, shared: list[float], window: float) -> float:
    """Return a known delay a little before `onset`, or else add `onset` to the known ones."""
    before = max(delay for delay in shared if delay <= onset + np.pi)
    if onset - before < (window / 8 if before else max(window / 3, SHORTEST_DELAY)):
        return before
    shared.append(float(onset))
    return float(onset)


def _phases(omega: Real, values: Complex) -> Real:
    """Unwrap the phase. Between DC and a late first sample it may have made whole turns."""
    phases = np.unwrap(np.angle(values), axis=0)
    if omega[0] == 0 and len(omega) > _TREND_SAMPLES:
        trend = slice(1, _TREND_SAMPLES + 1)
        expected = np.polynomial.polynomial.polyfit(omega[trend], phases[trend], 1)[0]
        phases[0] += 2 * np.pi * np.round((expected - phases[0]) / (2 * np.pi))
    return phases


def _fade(x: Real) -> Real:
    return np.sin(np.pi / 2 * np.clip(x, 0, 1)) ** 2
