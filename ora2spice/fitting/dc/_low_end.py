"""The lowest samples of a sweep, as the evidence on DC, and how far they can be trusted.

Uncertainty is carried by Monte Carlo. An array of *trials* holds the data's own value first, and
then the values that the same steps give for copies of the data with fresh errors.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures import Baseline

# A figure is proven if it is this many standard deviations from zero.
COVERAGE = 4.0
# So many trials over the ports give covariances to a tenth. Large networks get the fewest.
_TRIALS, _FEWEST_TRIALS = 600, 40
# More samples than this add time and little knowledge.
_MOST_SAMPLES = 48
# Bounds the noise that is read off a sweep too short to tell it from its signal.
_COARSEST_DIGIT = 1e-3


@dataclass(frozen=True)
class LowEnd:
    """Samples of a reciprocal network, with their uncertainty.

    Attributes:
        x: (samples,): their frequencies, over the lowest.
        trials: (1 + trials, samples, ports, ports): symmetric S.
        drift: (samples, ports, ports): the standard deviation of the trials' smooth error.
    """

    x: Real
    trials: Complex
    drift: Real


def low_end(data: Baseline, count: int, caution: float) -> LowEnd:
    """Return the lowest `count` samples, with `caution` times the calibration's error."""
    chosen = slice(0, count, -(-count // _MOST_SAMPLES))
    x, s, noise = data.hertz[chosen] / data.hertz[0], data.s[chosen], data.noise[chosen]
    if not data.noise.any():
        curve, flat = np.vander(x, 3), s.reshape(len(x), -1)
        scatter = np.abs(flat - curve @ np.linalg.lstsq(curve, flat)[0]).max(axis=0)
        noise = np.minimum(scatter, _COARSEST_DIGIT).reshape(s.shape[1:])
    # A calibration's error has a part that stays, and one that grows toward the low end.
    drift = caution * data.calibration[chosen] / COVERAGE
    steady, rising, *white = unit_errors(len(x) + 2, len(data.references))
    smooth = np.sqrt(2) * (steady[:, None] + rising[:, None] / x[:, None, None])
    errors = noise * np.stack(white, axis=1) + drift * smooth
    trials = np.concatenate([s[None], s + errors])
    return LowEnd(x, (trials + trials.mT) / 2, drift)


@lru_cache(maxsize=2)
def unit_errors(count: int, ports: int) -> Complex:
    """Return (count, trials, ports, ports) complex Gaussian errors of RMS 1, always the same."""
    shape = (count, max(_TRIALS // ports, _FEWEST_TRIALS), ports, ports, 2)
    return np.random.default_rng(0).normal(size=shape).view(complex)[..., 0] / np.sqrt(2)


def uncertainty(trials: Complex) -> Real:
    """Return how far a figure may be from its first trial, at the coverage that counts as proof."""
    return COVERAGE * np.sqrt(np.mean(np.abs(trials[1:] - trials[0]) ** 2, axis=0))


def cayley(matrix: Complex, times: Real | None = None) -> Complex:
    """Return (I + M)^-1 (I - M), `times` any columns: normalised admittance from S, and back."""
    # An ideal short has no admittance; it gets one of 1e12.
    eye = np.eye(matrix.shape[-1])
    right = eye - matrix if times is None else times - matrix @ times
    return np.linalg.solve((1 + 2e-12) * eye + matrix, right)
