"""Lawson's iteration: raise the weights where the verdict is missed, and fit again."""

import logging
from dataclasses import replace

import numpy as np

from ora2spice._arrays import Complex
from ora2spice.fitting._options import Options
from ora2spice.fitting.poles import PoleSet, grown, refitted, retargeted
from ora2spice.fitting.problem import Target, least_squares
from ora2spice.fitting.search._search import Outcome, recovered
from ora2spice.fitting.search._sweep import Sweep, above
from ora2spice.specification import (
    FEW_PORTS,
    MOST_OFF,
    VERDICT,
    WITHIN_REWEIGHTING,
    judge,
    reweighted,
)

logger = logging.getLogger(__name__)

# A verdict on the whole band is worth this many times the elements, added this share at a time.
GROWTH, _STRIDE = 1.5, 0.125
# At most so many enforcements, moves of the poles before each, and reweightings before each move.
_MOST_TURNS, _MOST_MOVES, _MOST_STEPS = 3, 6, 20
# Where the tolerance is missed anyway, it is worth this many times the error too.
_ROOM = 1.25


def levelled(start: Outcome, options: Options, *, tolerance_met: bool) -> Outcome:
    """Return a model that holds on the whole band and keeps what is required; else `start`."""
    first, size = start.candidate, start.target.size
    goal, room = first.accuracy.goal, 1 if tolerance_met else _ROOM
    limits = {name: room * goal.limits[name] for name in sorted(goal.required)} | {VERDICT: 1.0}
    goal = replace(goal, limits=limits, values=None, coupling=None)
    highest = max(size.most_poles(GROWTH * size.elements(start.order)), size.free_order)
    highest = min(highest, options.max_order, start.target.supported_order)
    highest = highest if options.order is None else options.order
    latest, target = first, start.target.for_goal(replace(goal, weights=start.target.goal.weights))
    for _ in range(_MOST_TURNS):
        response = latest.model.response(goal.data.hertz)
        excess = goal.specification.excess(response)
        off = np.mean(excess > 1)
        logger.info("%.2g%% of the samples are off, up to %.3g times", 100 * off, excess.max())
        if off > MOST_OFF and latest.accuracy.errors["s"] > goal.data.tolerance:
            break  # weights only move an error about, and it has nowhere to go
        if latest is not first and not 1 < excess.max() < WITHIN_REWEIGHTING:
            break  # passivity, or another limit, is in the way
        fit = _levelled_fit(_raised(target, response, start), latest.pole_set, highest, start)
        if fit is None:
            break
        most = max(min(above(fit.order, _STRIDE), highest), fit.order)
        sweep = Sweep(fit.target, start.sweep.stages, most, fit, {fit.order: fit})
        latest = recovered(sweep, fit.order, "met", sweep.highest).candidate
        target, overfits = latest.target, latest.pole_set.overfits > first.pole_set.overfits
        if latest.accuracy.met and not (latest.shrunk or overfits):
            return replace(start, candidate=latest)
    return start


def _levelled_fit(target: Target, fit: PoleSet, highest: int, start: Outcome) -> PoleSet | None:
    """Return an unconstrained fit that meets the goal, on the same poles or with a few more."""
    for _ in range(_MOST_MOVES):
        target, met = _on_same_poles(target, fit, start)
        fit = refitted(target, fit.poles)
        if met:
            return fit
        if fit.order < highest:
            fit = grown(fit, min(above(fit.order, _STRIDE), highest))
        elif start.is_large:
            break
        else:
            fit = retargeted(fit, target)
        logger.info("unconstrained fit of order %d, reweighted", fit.order)
        target = fit.target
    return None


def _on_same_poles(target: Target, fit: PoleSet, start: Outcome) -> tuple[Target, bool]:
    """Reweight the residues alone, which is quick and leaves passivity about as it was.

    Return the weights that meet the goal. If none do, return those of the first step: the later
    ones have peaks that suit only these poles.
    """
    trial, least = target, np.inf
    for step in range(_MOST_STEPS):
        response = least_squares(trial, fit.poles, fit.error).model().response(trial.data.hertz)
        accuracy = judge(trial.goal, response)
        if accuracy.met:
            return trial, True
        if accuracy.normalised_error >= least:
            break
        least, trial = accuracy.normalised_error, _raised(trial, response, start)
        target = target if step else trial
        if VERDICT not in accuracy.missed or (start.is_large and least > WITHIN_REWEIGHTING):
            break
    return target, False


def _raised(target: Target, response: Complex, start: Outcome) -> Target:
    weights = reweighted(target.goal, target.goal.weights, response, {VERDICT, "s"})
    if start.is_large or target.layout.ports > FEW_PORTS:  # each set of weights needs a basis
        weights = np.sqrt(np.mean(weights**2, axis=(1, 2), keepdims=True))
    return target.for_goal(replace(target.goal, weights=weights), exact=True)
