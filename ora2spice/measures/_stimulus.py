"""Stimuli made of Gaussian edges, which have next to nothing above a chosen frequency."""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Mask, Real

# A Gaussian edge's time from 10% to 90%, in standard deviations.
RISE_PER_SIGMA = 2.563
# Standard deviations from time zero to the first edge's middle: it starts under 1e-9.
LEAD = 8.0

# The longest default run in standard deviations of its edge, which slows down to stay within it.
# A power network is watched for a few periods of a resonance, and gets the second.
SIGNAL_SIGMAS, LOAD_STEP_SIGMAS = 3000, 400
# A bit lasts this many standard deviations of its edges.
SIGMAS_PER_BIT = 6

# A lumped part settles in so many.
_SETTLING = 60
# What the edge's spectrum has left at the top of the band. The part beyond, on which the data
# is silent, can then move a step response by 3e-4 at most.
_SPECTRUM_AT_BAND_EDGE = 0.01
# 13 samples from 10% to 90% draw an edge smoothly.
_SAMPLES_PER_SIGMA = 5
# ngspice has no error function. (1 + tanh(a x + b x^3)) / 2 is within 2e-4 of the Gaussian edge.
EDGE_LINEAR, EDGE_CUBIC = 0.79788, 0.035677


@dataclass(frozen=True, eq=False, kw_only=True)
class Stimulus:
    """A sum of smooth steps.

    Attributes:
        sigma: Each edge's standard deviation, in seconds.
        starts: (edges,) the time of each edge's middle, in seconds.
        heights: (edges,) what each adds.
        duration: How long to watch, in seconds.
    """

    sigma: float
    starts: Real
    heights: Real
    duration: float

    @property
    def time(self) -> Real:
        """The evenly spaced times, in seconds, at which responses are compared."""
        samples = int(np.ceil(self.duration / self.sigma * _SAMPLES_PER_SIGMA))
        return np.linspace(0, self.duration, samples + 1)

    def values(self, time: Real | None = None) -> Real:
        """Return the stimulus at these times, by default its own."""
        time = self.time if time is None else time
        total = np.zeros(len(time))
        for start, height in zip(self.starts, self.heights, strict=True):
            x = (time - start) / self.sigma
            total += height * (1 + np.tanh(x * (EDGE_LINEAR + EDGE_CUBIC * x * x))) / 2
        return total

    def spectrum(self, hertz: Real) -> Real:
        """Return the spectrum of one edge's slope, which is 1 at DC."""
        return np.exp(-0.5 * (2 * np.pi * hertz * self.sigma) ** 2)


def supported_sigma(top_hertz: float) -> float:
    """Return the standard deviation, in seconds, of the fastest edge that a band supports."""
    return float(np.sqrt(-2 * np.log(_SPECTRUM_AT_BAND_EDGE)) / (2 * np.pi * top_hertz))


def unit_step(sigma: float, duration: float) -> Stimulus:
    """Return one edge from 0 to 1, watched for `duration` seconds after its middle, or its end."""
    start = LEAD * sigma
    return Stimulus(
        sigma=sigma,
        starts=np.array([start]),
        heights=np.ones(1),
        duration=start + max(duration, start),
    )


def default_step(sigma: float, span: float, most_sigmas: float) -> Stimulus:
    """Return a step that shows `span` seconds of a response, with an edge of `sigma` or slower."""
    sigma = max(sigma, span / most_sigmas)
    return unit_step(sigma, span + _SETTLING * sigma)


def unit_pulse(sigma: float, duration: float) -> Stimulus:
    """Return a pulse of height 1, as short as its edges allow, watched for `duration` in all."""
    starts = sigma * np.array([LEAD, 2 * LEAD])
    return Stimulus(sigma=sigma, starts=starts, heights=np.array([1, -1]), duration=duration)


def prbs(order: int, count: int | None = None) -> Mask:
    """Return bits of x^order + x^(order - 1) + 1; by default one period of PRBS7 or PRBS15."""
    bits = [True] * order
    for _ in range(2**order - 1 if count is None else count):
        bits.append(bits[-order] ^ bits[1 - order])
    return np.array(bits[order:])


def bit_pattern(bits: Mask, bit_time: float, sigma: float, latency: float) -> Stimulus:
    """Return bits at -1/2 and +1/2, starting from 0, watched until `latency` after the last."""
    changes = np.diff(bits - 0.5, prepend=0)
    at = np.flatnonzero(changes)
    start = LEAD * sigma
    return Stimulus(
        sigma=sigma,
        starts=start + at * bit_time,
        heights=changes[at],
        duration=start + len(bits) * bit_time + latency,
    )
