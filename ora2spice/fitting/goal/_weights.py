"""The error that each sample is allowed: the least that any measure of the goal leaves it."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from ora2spice._arrays import Real
from ora2spice.fitting.goal._goal import Accuracy, Goal
from ora2spice.measures import IMPEDANCE_ALLOWANCE, Baseline
from ora2spice.quality import noise_floor

# What is aimed at beside the tolerance, in proportion to it. By default that is a quarter of a
# decibel and 2% of the loss, well inside what is reported as off.
_LEVEL_AIM, _LOSS_AIM = 250.0, 20.0
# The RMS errors that keep the largest ones there: 1% of an entry, and 0.3% of the loss.
_LEVEL_ALLOWANCE, _LOSS_ALLOWANCE = 10.0, 3.0
# No sample is held closer than this share of its blur: 1.6 times its noise.
_WITHIN_BLUR = 0.4
# An error that misses its limit anyway may grow by this factor for the sake of the others.
_GIVE = 1.05
# Relative weights stop growing at -120 dB, or at 30 times the noise.
_SMALLEST_SIZE, _NOISE_MARGIN = 1e-6, 30.0
# A weight of zero is raised to this share of the largest, which keeps the basis well defined.
LEAST_WEIGHT = 1e-8


def required_goal(data: Baseline, weight: str | Real) -> Goal:
    """Return what must be met at any size, for a `weight` that is named or given as an array."""
    tolerance = data.tolerance
    if not isinstance(weight, str):
        weights = np.maximum(weight / weight.max(), LEAST_WEIGHT)
        weights = weights if weights.ndim == 3 else weights[:, None, None]
        return Goal(data, {"weighted": tolerance}, weights / np.sqrt(np.mean(weights**2)))
    relative = IMPEDANCE_ALLOWANCE * tolerance
    if weight == "relative":
        return Goal(data, {"s": tolerance, "weighted": relative}, _relative_weights(data))
    if weight == "impedance":
        return Goal(data, {"s": tolerance, "impedance": relative}, _impedance_weights(data))
    return Goal(data, {"s": tolerance}, np.ones((len(data.hertz), 1, 1)))


def whole_goal(required: Goal, reached: Accuracy) -> Goal:
    """Return the goal in every measure, given what was `reached` of the required one."""
    data, tolerance = required.data, required.data.tolerance
    limits = {
        "impedance": IMPEDANCE_ALLOWANCE * tolerance,
        "level": _LEVEL_AIM * tolerance,
        "loss": _LOSS_AIM * tolerance,
    }
    for name, limit in required.limits.items():
        error = reached.errors[name]
        limits[name] = limit if error <= limit else _GIVE * error
    root = np.sqrt(data.losses)
    for_loss = _weights_for(data, _LOSS_ALLOWANCE * root[:, :, None] * root[:, None, :])
    return Goal(data, limits, np.maximum(for_loss, weights_but_for_loss(data)))


def weights_but_for_loss(data: Baseline) -> Real:
    """Return the weights, (frequencies, ports, ports), for all the other measures."""
    levels = np.maximum(np.abs(data.s), data.least_levels)
    weights = np.maximum(_weights_for(data, _LEVEL_ALLOWANCE * levels), _impedance_weights(data))
    # Samples whose noise is over the tolerance must not drown out the quiet ones.
    return weights / np.maximum(1, data.noise / data.tolerance)


def gentler(goal: Goal, power: float) -> Goal:
    """Return the goal with weights nearer to 1. They assume the worst direction of error."""
    return replace(goal, weights=goal.weights**power)


def _weights_for(data: Baseline, allowance: Real) -> Real:
    """Turn the errors allowed, in units of the tolerance, into weights."""
    weights = 1 / np.maximum(allowance, _WITHIN_BLUR * data.blur / data.tolerance)
    if data.hertz[0] == 0:  # where nothing is lost or coupled, and everything is held
        weights[0] = weights[1]
    return weights


def _impedance_weights(data: Baseline) -> Real:
    """Weigh the error in S together with the error that it could bring to the impedances."""
    ratios = np.minimum(data.sensitivities, data.most_sensitivity) / IMPEDANCE_ALLOWANCE
    if data.hertz[0] == 0:
        ratios[:, 0] = ratios[:, 1]
    return np.sqrt(1 + np.mean(ratios**2, axis=(0, 2)))[:, None, None]


def _relative_weights(data: Baseline) -> Real:
    # Averaging over neighbours keeps one sample in a deep null from outweighing all others.
    local = np.sqrt(np.abs(uniform_filter1d(np.abs(data.s) ** 2, 3, axis=0, mode="nearest")))
    least = np.maximum(_NOISE_MARGIN * noise_floor(data.hertz, data.s), _SMALLEST_SIZE)
    return 1 / np.maximum(local, least)
