"""The search: meet the tolerance, then raise the weights where the specification is missed."""

import logging
from dataclasses import replace

import numpy as np

from ora2spice.fitting._options import Options
from ora2spice.fitting._stages import Stages
from ora2spice.fitting.poles import PoleSet, fresh, implied_poles
from ora2spice.fitting.problem import Target, make_target
from ora2spice.fitting.search._noncausal import noncausal_goal
from ora2spice.fitting.search._ranking import NOTABLE, rank, rank_model
from ora2spice.fitting.search._search import Outcome, choose_order, recovered
from ora2spice.fitting.search._sweep import Sweep
from ora2spice.specification import VERDICT, Goal, fuller_goal, judge, reweighted

logger = logging.getLogger(__name__)

# Beyond the size that costs nothing, the finer aims may add this share of poles ...
_CHEAP = 0.2
# ... and are not pursued at all beyond this multiple of it, where a second fit takes long.
_LARGE = 4
# A verdict on the whole band is worth this many times the poles, and so many turns of reweighting.
_FOR_VERDICT, _MOST_TURNS = 1.5, 4
# Weights only move an error about. Where the tolerance is missed too, and over this share of the
# samples are off, it has nowhere to go.
_MOST_OFF = 0.1


def searched(target: Target, options: Options, stages: Stages) -> Outcome:
    """Return the best model of full rank."""
    logger.info("search for the tolerance: %s", ", ".join(target.goal.limits))
    best = _at_best_order(_sweep(target, options.max_order, options, stages), options)
    if best.target.delays:  # a plain model may be about as good for its size
        plain = replace(best.target, delays=())
        highest = plain.size.most_poles(NOTABLE * best.target.size.elements(best.order))
        if implied_poles(plain).sum() <= highest:
            logger.info("search without delays")
            best = _better(best, _at_best_order(_sweep(plain, highest, options, stages), options))
    goal = best.target.goal
    if "impedance" in goal.limits and "s" in best.candidate.accuracy.missed:
        # Weights for impedance assume the worst direction of error, and may cost the tolerance.
        logger.info("search with softer weights")
        highest = max(best.target.size.free_order, 2 * best.order)
        softer = _like(best, replace(goal, weights=goal.weights**0.5))
        rival = _at_best_order(_sweep(softer, highest, options, stages), options)
        best = _better(best, rival, goal)
    pursuit = _pursued(best, options) if options.pursues_all else best
    # The tolerance was met, or missed, for the first search's reason.
    return replace(pursuit, stop=best.stop, pursuit="limit" if _is_large(best) else pursuit.pursuit)


def _pursued(first: Outcome, options: Options) -> Outcome:
    """Add the verdict and any finer aims, and reweight for as long as that nears the verdict."""
    data, stages = first.target.data, first.sweep.stages
    goal = fuller_goal(first.candidate.accuracy, small=not _is_large(first))
    best = latest = _judged(first, goal)
    if best.candidate.accuracy.missed - {VERDICT}:
        logger.info("search for the finer aims: %s", ", ".join(goal.limits))
        growth = 1 + (_CHEAP if data.loads is None else 1)
        highest = max(first.target.size.free_order, round(growth * first.order))
        goal = noncausal_goal(goal, first.candidate) or goal
        best = _judged(first, goal)
        sweep = _sweep(
            _like(first, goal), highest, options, stages, first.sweep.seed_for(first.order)
        )
        latest = _at_best_order(sweep, options, best)
        best = latest = replace(_better(best, latest, goal), pursuit=latest.stop)

    turn_goal, highest = latest.target.goal, round(_FOR_VERDICT * max(best.order, 2))
    for _ in range(_MOST_TURNS):
        response = latest.candidate.model.response(data.hertz)
        excess = goal.specification.excess(response)
        hopeless = (
            np.mean(excess > 1) > _MOST_OFF
            and first.candidate.accuracy.errors["s"] > data.tolerance
        )
        if VERDICT not in best.candidate.accuracy.missed or hopeless:
            break
        logger.info(
            "reweighting for the verdict, missed at %d samples by up to %.3g times",
            np.sum(excess > 1),
            excess.max(),
        )
        weights = reweighted(goal, turn_goal.weights, response, {VERDICT, "s"})
        if _is_large(first):  # each set of weights needs a basis of its own
            weights = np.sqrt(np.mean(weights**2, axis=(1, 2), keepdims=True))
        limits = {x: goal.limits[x] for x in {VERDICT, *goal.required}}
        turn_goal = replace(goal, limits=limits, weights=weights, values=None, coupling=None)
        sweep = _sweep(
            _like(latest, turn_goal), highest, options, stages, latest.candidate.pole_set
        )
        latest = _at_best_order(sweep, options)
        best = replace(_better(best, _judged(latest, goal), goal), pursuit=best.pursuit)
        if latest.candidate.accuracy.errors[VERDICT] > excess.max():
            break
    # A smaller model has to keep this one's own goal, and a verdict that it has reached.
    whole = VERDICT not in best.candidate.accuracy.missed
    return _judged(best, best.target.goal.with_verdict(wanted=whole))


def _sweep(
    target: Target, highest: int, options: Options, stages: Stages, seed: PoleSet | None = None
) -> Sweep:
    highest = min(highest, options.max_order, target.supported_order)
    return Sweep(target, stages, max(highest, options.order or 0), seed)


def _at_best_order(sweep: Sweep, options: Options, best: Outcome | None = None) -> Outcome:
    """Return the model for one goal; `best` if no unconstrained fit promises to beat that."""
    if options.order is not None and options.is_bare:
        sweep.fits[options.order] = fresh(sweep.target, options.order)
    order, stop = choose_order(sweep) if options.order is None else (options.order, "fixed")
    poles = sweep.fit(order)
    if best is not None and not rank(poles, poles.expected).beats(rank_model(best.candidate)):
        return replace(best, stop=stop)
    return recovered(sweep, order, stop, order if stop == "fixed" else sweep.highest)


def _better(old: Outcome, new: Outcome, goal: Goal | None = None) -> Outcome:
    taken = rank_model(new.candidate, goal).beats(rank_model(old.candidate, goal))
    logger.info("that model is %s", "taken" if taken else "no better")
    return new if taken else old


def _judged(outcome: Outcome, goal: Goal) -> Outcome:
    accuracy = judge(goal, outcome.candidate.model.response(goal.data.hertz))
    return replace(outcome, candidate=replace(outcome.candidate, accuracy=accuracy))


def _is_large(outcome: Outcome) -> bool:
    return outcome.order > _LARGE * outcome.target.size.free_order


def _like(outcome: Outcome, goal: Goal) -> Target:
    """Return the target for another goal, in the form of an earlier outcome."""
    old = outcome.target
    new = make_target(goal, old.dc, symmetric=old.layout.symmetric, passive=old.passive)
    return replace(new, delays=old.delays)
