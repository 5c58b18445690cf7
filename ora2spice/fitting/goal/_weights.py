"""The error that each sample is allowed: the least that any measure of the goal leaves it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._neighbours import running_mean
from ora2spice.fitting.goal._goal import Accuracy, Goal
from ora2spice.measures import IMPEDANCE_ALLOWANCE, LOADED_ALLOWANCE, Baseline, impedance_matrix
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
# A sample whose error is at its limit is then given this much more of its weight.
_PRESSURE = 3.0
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
    if weight == "impedance" and data.loads is not None:
        # Loads bring out errors along few directions of S, and a full weight would press on all.
        limits = {"s": tolerance, "impedance": LOADED_ALLOWANCE * tolerance}
        return Goal(data, limits, np.sqrt(_impedance_weights(data)))
    if weight == "impedance":
        return Goal(data, {"s": tolerance, "impedance": relative}, _impedance_weights(data))
    return Goal(data, {"s": tolerance}, np.ones((len(data.hertz), 1, 1)))


def loaded_goal(required: Goal, reached: Accuracy) -> Goal:
    """Return the goal that also has the transfer impedances under a user's loads."""
    data = required.data
    limits = _kept_limits(required, reached) | {"transfer": LOADED_ALLOWANCE * data.tolerance}
    return Goal(data, limits, _impedance_weights(data, transfers=True))


def whole_goal(required: Goal, reached: Accuracy) -> Goal:
    """Return the goal in every measure, given what was `reached` of the required one."""
    data, tolerance = required.data, required.data.tolerance
    limits = {
        "impedance": IMPEDANCE_ALLOWANCE * tolerance,
        "level": _LEVEL_AIM * tolerance,
        "loss": _LOSS_AIM * tolerance,
    }
    if data.pairs:
        limits["modes"] = limits["level"]
    if data.loads is not None:
        limits["transfer"] = LOADED_ALLOWANCE * tolerance
    limits |= _kept_limits(required, reached)
    for_loss = _weights_for(data, _loss_allowance(data))
    return Goal(data, limits, np.maximum(for_loss, weights_but_for_loss(data)))


def weights_but_for_loss(data: Baseline) -> Real:
    """Return the weights, (frequencies, ports, ports), for all the other measures."""
    weights = _weights_for(data, _level_allowance(data))
    weights = np.maximum(weights, _impedance_weights(data, transfers=True))
    # Samples whose noise is over the tolerance must not drown out the quiet ones.
    return weights / np.maximum(1, data.noise / data.tolerance)


def widened_goal(goal: Goal, limits: dict[str, float]) -> Goal:
    """Return a goal with other limits, and with weights for any new ones on levels and loss."""
    data, weights, new = goal.data, goal.weights, limits.keys() - goal.limits.keys()
    if "level" in new:
        share = limits["level"] / (_LEVEL_AIM * data.tolerance)
        weights = np.maximum(weights, _weights_for(data, share * _level_allowance(data)))
    if "loss" in new:
        share = limits["loss"] / (_LOSS_AIM * data.tolerance)
        weights = np.maximum(weights, _weights_for(data, share * _loss_allowance(data)))
    return replace(goal, limits=limits, weights=weights)


def gentler(goal: Goal, power: float) -> Goal:
    """Return the goal with weights nearer to 1. They assume the worst direction of error."""
    return replace(goal, weights=goal.weights**power)


def pressed(goal: Goal, response: Complex) -> Goal:
    """Return the goal with more weight where a response's peak error under the loads is.

    Least squares leaves peaks. This is one step of Lawson's iteration toward the least peak.
    """
    data = goal.data
    assert data.loads is not None
    errors = data.loaded.errors(impedance_matrix(response, data.references, data.loads))
    peaks = np.einsum("kii->ki", errors)[:, data.loaded.watched].max(axis=1, initial=0)
    ratios = np.minimum(peaks / goal.limits["impedance"], 1)[:, None, None]
    return replace(goal, weights=goal.weights * (1 + _PRESSURE * ratios**2))


def _kept_limits(required: Goal, reached: Accuracy) -> dict[str, float]:
    return {
        name: limit if reached.errors[name] <= limit else _GIVE * reached.errors[name]
        for name, limit in required.limits.items()
    }


def _level_allowance(data: Baseline) -> Real:
    levels = _least_of_modes(data, lambda own: np.maximum(np.abs(own.s), own.least_levels))
    return _LEVEL_ALLOWANCE * levels


def _loss_allowance(data: Baseline) -> Real:
    root = np.sqrt(data.losses)
    return _LOSS_ALLOWANCE * root[:, :, None] * root[:, None, :]


def _weights_for(data: Baseline, allowance: Real) -> Real:
    """Turn the errors allowed, in units of the tolerance, into weights."""
    weights = 1 / np.maximum(allowance, _WITHIN_BLUR * data.blur / data.tolerance)
    if data.hertz[0] == 0:  # where nothing is lost or coupled, and everything is held
        weights[0] = weights[1]
    return weights


def _impedance_weights(data: Baseline, *, transfers: bool = False) -> Real:
    """Weigh the error in S together with the error that it could bring to the impedances."""
    if data.loads is None:
        ratios = np.minimum(data.sensitivities, data.most_sensitivity) / IMPEDANCE_ALLOWANCE
    else:
        allowed = LOADED_ALLOWANCE + _WITHIN_BLUR * data.loaded.blur / data.tolerance
        ratios = data.loaded.sensitivity / allowed
        ratios = ratios.max(axis=2) if transfers else np.einsum("kii->ki", ratios)
        ratios = ratios[None].copy()
    if data.hertz[0] == 0:
        ratios[:, 0] = ratios[:, 1]
    return np.sqrt(1 + np.mean(ratios**2, axis=(0, 2)))[:, None, None]


def _relative_weights(data: Baseline) -> Real:
    def sizes(own: Baseline) -> Real:
        # Averaging over neighbours keeps one sample in a deep null from outweighing all others.
        local = np.sqrt(running_mean(np.abs(own.s) ** 2, 3))
        least = np.maximum(_NOISE_MARGIN * noise_floor(own.hertz, own.s), _SMALLEST_SIZE)
        return np.maximum(local, least)

    return 1 / _least_of_modes(data, sizes)


def _least_of_modes(data: Baseline, sizes: Callable[[Baseline], Real]) -> Real:
    """Return each entry's size, or that of its pairs' Sdd or Scc where that is smaller.

    A conversion needs no weight of its own: the two lines of a pair err alike, and that cancels.
    """
    least, count = sizes(data), len(data.pairs)
    if count:
        modes = sizes(data.modes)
        either = np.minimum(modes[:, :count, :count], modes[:, count:, count:])
        ports = np.ravel(data.pairs) - 1
        block = (slice(None), ports[:, None], ports)
        least[block] = np.minimum(least[block], either.repeat(2, axis=1).repeat(2, axis=2))
    return least
