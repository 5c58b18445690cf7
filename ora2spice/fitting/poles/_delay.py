"""The poles that a delay implies. Each turns the phase by half a turn at most."""

import numpy as np

from ora2spice._arrays import Real
from ora2spice._neighbours import running_mean
from ora2spice.fitting.problem import Target
from ora2spice.measures import DEFAULT_TOLERANCE

# An entry's phase counts where it is this many times the usual tolerance and the noise: a model
# that could not follow it there would be far from any goal.
_PLAIN = 20.0
# A delay turns the phase steadily, and a null at one sample. So many samples are taken together.
_STEADY = 5
# Of a large network only so many entries are looked at, the strongest.
_MOST_ENTRIES = 64


def implied_poles(target: Target) -> Real:
    """Return (samples,): about the fewest poles that each step of the sweep calls for."""
    values, floor = target.values, max(DEFAULT_TOLERANCE, float(np.median(target.data.noise)))
    values = values[:, np.argsort(-np.abs(values).sum(axis=0), kind="stable")[:_MOST_ENTRIES]]
    plain = np.abs(values) > _PLAIN * floor
    steps = values[:-1] * values[1:].conj() * (plain[:-1] & plain[1:])
    turns = np.angle(running_mean(steps, _STEADY)) * (steps != 0)
    return np.r_[0, np.maximum(turns[:, turns.sum(axis=0).argmax()], 0)] / np.pi
