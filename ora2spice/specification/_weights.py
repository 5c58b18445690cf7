"""The error that each sample is allowed: the least that any measure of the goal leaves it."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._neighbours import running_max, running_mean
from ora2spice.measures import Baseline, entry_errors
from ora2spice.quality import noise_floor
from ora2spice.specification._goal import VERDICT, Accuracy, Goal
from ora2spice.specification._limits import (
    IMPEDANCE,
    INDIRECT,
    LEVEL,
    LOADED_IMPEDANCE,
    LOSS,
    RECEIVED,
)
from ora2spice.specification._readings import level_errors, loss_errors
from ora2spice.specification._specification import Specification

# No sample is held closer than this share of its uncertainty: 1.6 times its noise.
_WITHIN_UNCERTAINTY = 0.4
# Relative weights stop growing at -120 dB, or at 30 times the noise.
_SMALLEST_SIZE, _NOISE_MARGIN = 1e-6, 30.0
# Two transistors of one type differ by more than so many tolerances of each entry: 2% by default.
_SPREAD = 20.0
# Impedance is not pursued in data whose noise hides this share of it.
_MOSTLY_HIDDEN = 0.9
# Weights are raised where an error is over this share of its limit, by this factor at most a turn.
_NEAR_LIMIT, _MOST_RAISED = 0.6, 3.0
# That seldom helps an error of over this many times its limit.
WITHIN_REWEIGHTING = 1.7
# Up to so many ports, each entry is reweighted by itself.
FEW_PORTS = 8
# A weight of zero is raised to this share of the largest, which keeps the basis well defined.
LEAST_WEIGHT = 1e-8


def first_goal(specification: Specification, weight: str | Real, data: Baseline) -> Goal:
    """Return what the tolerance asks of `data`, for a `weight` that is named or given as an array.

    With "auto", a bare board is fitted for its impedance like any power network, but not failed
    for it.
    """
    tolerance, on_s, goal = data.tolerance, frozenset({"s"}), partial(Goal, specification, data)
    if not isinstance(weight, str):
        weights = np.maximum(weight / weight.max(), LEAST_WEIGHT)
        weights = weights if weights.ndim == 3 else weights[:, None, None]
        weights = weights / np.sqrt(np.mean(weights**2))
        return goal({"weighted": tolerance}, frozenset({"weighted"}), weights)
    if weight == "relative":
        limits = {"s": tolerance, "weighted": IMPEDANCE.aim * tolerance}
        return goal(limits, frozenset(limits), _relative_weights(data))
    if weight != "uniform" and data.loads is not None:
        # Loads bring out errors along few directions of S, and a full weight would press on all.
        limits = {"s": tolerance, "impedance": LOADED_IMPEDANCE.aim * tolerance}
        return goal(limits, frozenset(limits), np.sqrt(_impedance_weights(data)))
    limits = {"s": tolerance, "impedance": IMPEDANCE.aim * tolerance}
    if weight == "impedance":
        return goal(limits, frozenset(limits), _impedance_weights(data))
    if weight == "auto":
        usage = specification.usage
        if usage.kind == "amplifier":
            return goal({"s": tolerance}, on_s, _amplifier_weights(data), negligible=_SPREAD)
        if (usage.power or usage.milliohms) and data.hidden_impedances < _MOSTLY_HIDDEN:
            required = frozenset(limits) if usage.power else on_s
            return goal(limits, required, _impedance_weights(data))
    return goal({"s": tolerance}, on_s, np.ones((len(data.hertz), 1, 1)))


def fuller_goal(reached: Accuracy, *, finer: bool) -> Goal:
    """Return the goal that keeps what was reached, and adds the verdict and any `finer` aims.

    Whoever names loads has asked for the transfer impedances under them, at any size.
    """
    data, kept, weights = reached.goal.data, reached.kept_limits, reached.goal.weights
    aims = {}
    if data.loads is not None:
        aims["transfer"], weights = LOADED_IMPEDANCE.aim, _impedance_weights(data, transfers=True)
    if finer:
        aims |= {"impedance": IMPEDANCE.aim, "level": LEVEL.aim, "loss": LOSS.aim}
        aims |= {"modes": LEVEL.aim} if data.pairs else {}
        weights = np.maximum(_weights_for(data, _loss_allowance(data)), weights_but_for_loss(data))
    limits = {name: aim * data.tolerance for name, aim in aims.items()} | kept
    return replace(
        reached.goal, limits=limits, required=frozenset(kept), weights=weights
    ).with_verdict()


def reweighted(goal: Goal, weights: Real, response: Complex, aims: Collection[str]) -> Real:
    """Return weights that are raised where a response is near or beyond a limit of these `aims`.

    Least squares leaves peaks, and this is Lawson's way to level them (thesis, UCLA, 1961). A
    measure of the verdict that is missed first gets the weights that its allowance calls for.
    """
    data, ratios = goal.data, np.zeros((len(response), 1, 1))
    for measure, excess in goal.specification.excesses(response) if VERDICT in aims else ():
        if excess.max() > _NEAR_LIMIT:
            ratios = np.maximum(ratios, measure.on_entries(excess))
        if excess.max() > 1:
            weights = np.maximum(weights, _weights_for(data, measure.allowance() / data.tolerance))
    for name, errors in (("level", level_errors), ("loss", loss_errors)):
        if name in aims:
            ratios = np.maximum(ratios, errors(data, response) / goal.limits[name])
    ratios = running_max(ratios, 3)
    if "s" in aims:
        ratios = np.maximum(ratios, entry_errors(data.s, response) / goal.limits["s"])
    return weights * np.clip(ratios / _NEAR_LIMIT, 1, _MOST_RAISED)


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
        share = limits["level"] / (LEVEL.aim * data.tolerance)
        weights = np.maximum(weights, _weights_for(data, share * _level_allowance(data)))
    if "loss" in new:
        share = limits["loss"] / (LOSS.aim * data.tolerance)
        weights = np.maximum(weights, _weights_for(data, share * _loss_allowance(data)))
    return replace(goal, limits=limits, weights=weights)


def _level_allowance(data: Baseline) -> Real:
    levels = _least_of_modes(data, lambda own: np.maximum(np.abs(own.s), own.least_levels))
    return LEVEL.allowed * levels


def _loss_allowance(data: Baseline) -> Real:
    root = np.sqrt(data.losses)
    return LOSS.allowed * root[:, :, None] * root[:, None, :]


def _weights_for(data: Baseline, allowance: Real) -> Real:
    """Turn the errors allowed, in units of the tolerance, into weights."""
    weights = 1 / np.maximum(allowance, _WITHIN_UNCERTAINTY * data.uncertainty / data.tolerance)
    if data.hertz[0] == 0:  # where nothing is lost or coupled, and everything is held
        weights[0] = weights[1]
    return weights


def _impedance_weights(data: Baseline, *, transfers: bool = False) -> Real:
    """Weigh the error in S together with the error that it could bring to the impedances."""
    if data.loads is None:
        ratios = np.minimum(data.sensitivities, data.most_sensitivity) / IMPEDANCE.allowed
    else:
        allowed = (
            LOADED_IMPEDANCE.allowed
            + _WITHIN_UNCERTAINTY * data.loaded.uncertainty / data.tolerance
        )
        ratios = data.loaded.sensitivity / allowed
        ratios = ratios.max(axis=2) if transfers else np.einsum("kii->ki", ratios)
        ratios = ratios[None].copy()
    if data.hertz[0] == 0:
        ratios[:, 0] = ratios[:, 1]
    return np.sqrt(1 + np.mean(ratios**2, axis=(0, 2)))[:, None, None]


def _amplifier_weights(data: Baseline) -> Real:
    """Weigh each entry against its own size, down to the verdict's floors."""
    floors = 10 ** (np.where(np.eye(len(data.references)), INDIRECT, RECEIVED) / 20)
    sizes = np.maximum(np.sqrt(running_mean(np.abs(data.s) ** 2, 3)), floors)
    return 1 / np.maximum(sizes, _NOISE_MARGIN * noise_floor(data.hertz, data.s))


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
