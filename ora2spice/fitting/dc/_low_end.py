"""The lowest samples of a sweep, as the evidence on DC."""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures import Baseline
from ora2spice.quality import amplifier_gain

# The evidence is the lowest octave, or as far up to this ratio as it takes to show a curve.
FEWEST_SAMPLES, _FARTHEST = 4, 8.0
# More samples than this add time and no knowledge.
_MOST_SAMPLES = 64
# A sweep that spans less than this ratio shows no trend. This share of it is its low end.
_NARROW, _NARROW_SHARE = 1.5, 0.05
# Copies of the samples with fresh noise; their scatter is the doubt of any figure, to a third.
_TRIALS = 6
# Measurements of one path from its two ends agree to within this, unless it is one-way.
_RECIPROCAL = 0.05
# Bounds the noise that is read off a sweep too short to tell it from its signal.
_COARSEST_DIGIT = 1e-3


@dataclass(frozen=True)
class LowEnd:
    """The samples, and how sure they are.

    Attributes:
        x: (samples,): their frequencies, over the lowest.
        s, noise: (samples, ports, ports).
        references: (ports,) in ohm.
        narrow: Whether the whole sweep is too narrow to show a trend.
        amplifies: Whether the data is an amplifier's.
    """

    x: Real
    s: Complex
    noise: Real
    references: Real
    narrow: bool
    amplifies: bool

    @property
    def is_reciprocal(self) -> bool:
        return bool(np.abs((self.s - self.s.mT).mean(axis=0)).max() < _RECIPROCAL)

    def trials(self, noise: Real) -> Complex:
        """Return (1 + trials, samples, ports, ports): symmetric S, then copies with more noise."""
        random = np.random.default_rng(0).normal(size=(_TRIALS, *self.s.shape, 2))
        copies = self.s + noise * random.view(complex)[..., 0] / np.sqrt(2)
        stack = np.concatenate([self.s[None], copies])
        return (stack + stack.mT) / 2


def low_end(data: Baseline) -> LowEnd:
    """Return the low end of data that has no 0 Hz sample."""
    hertz = data.hertz
    narrow = bool(hertz[-1] < _NARROW * hertz[0])
    count = int(_NARROW_SHARE * len(hertz)) if narrow else np.count_nonzero(hertz <= 2 * hertz[0])
    count = min(max(count, FEWEST_SAMPLES), np.count_nonzero(hertz <= _FARTHEST * hertz[0]))
    chosen = slice(0, count, -(-count // _MOST_SAMPLES))
    x, s, noise = hertz[chosen] / hertz[0], data.s[chosen], data.noise[chosen]
    if not data.noise.any():
        curve, flat = np.vander(x, 3), s.reshape(len(x), -1)
        scatter = np.abs(flat - curve @ np.linalg.lstsq(curve, flat)[0]).max(axis=0)
        noise = np.broadcast_to(np.minimum(scatter, _COARSEST_DIGIT).reshape(s.shape[1:]), s.shape)
    return LowEnd(x, s, noise, data.references, narrow, amplifier_gain(data.s) is not None)


def doubt(trials: Complex) -> Real:
    """Return the RMS by which a figure moves with the noise; its first axis is `LowEnd.trials`'."""
    return np.sqrt(np.mean(np.abs(trials[1:] - trials[0]) ** 2, axis=0))


def cayley(matrix: Complex) -> Complex:
    """Return (I - M)(I + M)^-1: normalised admittance from S, and S from that."""
    # An ideal short has no admittance; it gets one of 1e12.
    eye = np.eye(matrix.shape[-1])
    return np.linalg.solve((1 + 2e-12) * eye + matrix, eye - matrix)


def unit_volts(references: Real) -> Real:
    """Return (ports, ports) factors from a normalised admittance to siemens times the mean ohm."""
    root = np.sqrt(references)
    return references.mean() / np.outer(root, root)
