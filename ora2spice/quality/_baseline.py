"""Data with the measure of its own faults, so that no model is blamed for those."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice._later import later
from ora2spice._neighbours import running_max
from ora2spice._singular import excess_gain, largest_singular
from ora2spice.measures import DEFAULT_TOLERANCE, LAST_DIGIT, Baseline
from ora2spice.networks import Subject
from ora2spice.quality._kind import amplifier_gain
from ora2spice.quality._noise import local_noise, white_entries

# Noise stays under this many times its RMS at all of a million samples.
NOISE_PEAK = 4.0
# A causal model has to give up this many times the gain that it removes, and over a few samples.
_GAIN_SPREAD, _GAIN_REACH = 2.0, 5
# Noise keeps this share of its size in the difference of two directions, and spans this ratio.
_INDEPENDENT, _EVEN = 0.2, 5.0
# A fault at the low end is the median over so many samples, which leaves out a glitch.
_LOWEST_SAMPLES = 5


def baseline_of(network: skrf.Network) -> Baseline:
    """Return the yardstick for passive models of a network."""
    return subject_baseline(Subject(network, ""))


def subject_baseline(
    subject: Subject, tolerance: float = DEFAULT_TOLERANCE, *, passive: bool = True
) -> Baseline:
    """Return the same with the user's pairs and loads; gain is a fault if it is to be `passive`."""
    hertz, s = subject.network.f, subject.network.s
    violation = excess_gain(s) if passive and amplifier_gain(s) is None else None
    violation = violation if np.any(violation) else None
    noise = cache(partial(local_noise, hertz, s))

    def uncertainty() -> Real:
        least = _scatter(s, noise(), tolerance)
        if violation is None:
            return least
        # Gain that the noisiest entries explain is theirs, and does not blur the quiet ones.
        unexplained = np.abs(violation).max(axis=(1, 2)) > NOISE_PEAK * noise().max(axis=(1, 2))
        gains = np.abs(violation) * unexplained[:, None, None]
        return np.maximum(least, _GAIN_SPREAD * running_max(gains, _GAIN_REACH))

    def offset() -> float:
        lowest = s[:_LOWEST_SAMPLES]
        faults = largest_singular(lowest) - 1, np.abs(lowest - lowest.mT).max(axis=(1, 2)) / 2
        return max(0.0, float(np.median(faults, axis=1).max() - 2 * noise()[0].max()))

    return Baseline(
        hertz,
        s,
        subject.references,
        noise=later(noise),
        uncertainty=later(uncertainty),
        violation=violation,
        tolerance=tolerance,
        pairs=subject.pairs,
        loads=subject.load_ohms,
        measured=later(lambda: bool(np.any(white_entries(s) & (noise()[0] > LAST_DIGIT)))),
        offset=later(offset),
    )


def without_gain_allowance(data: Baseline) -> Baseline:
    """Return the yardstick of a verdict. Gain is a reason to miss the data, but it is a miss."""
    uncertainty = _scatter(data.s, data.noise, DEFAULT_TOLERANCE)
    return replace(data, uncertainty=uncertainty, violation=None)


def _scatter(s: Complex, noise: Real, tolerance: float) -> Real:
    # Beyond the tolerance, asymmetry is the network's own.
    return np.maximum(NOISE_PEAK * noise, np.minimum(np.abs(s - s.mT) / 2, tolerance))


def is_noise(data: Baseline, row: int, column: int) -> bool:
    """Tell an entry's roughness for noise, and not for detail that the sweep steps over.

    An instrument's noise differs between the two directions of a path, and detail does not. Where
    there is no such pair to go by, noise is what lies on all of the band alike.
    """
    noise, s = data.noise, data.s
    if len(data.hertz) > 2 and len(data.references) > 1:
        other = column if row != column else (column + 1) % len(data.references)
        skew = np.abs(np.diff(s[:, row, other] - s[:, other, row], 2)) / np.sqrt(12)
        if np.median(skew) > _INDEPENDENT * np.median(noise[:, row, other]) > 0:
            return True
    low, high = np.quantile(noise[:, row, column], [0.05, 0.95])
    return bool(high < _EVEN * low)
