"""The search: meet the tolerance, then raise the weights where the specification is missed."""

import logging
from dataclasses import replace

import numpy as np

from ora2spice.fitting._options import Options
from ora2spice.fitting._stages import Stages
from ora2spice.fitting.poles import PoleSet, fresh, implied_poles, refitted
from ora2spice.fitting.problem import Target, least_squares
from ora2spice.fitting.search._lawson import GROWTH, levelled
from ora2spice.fitting.search._noncausal import noncausal_goal
from ora2spice.fitting.search._ranking import NOTABLE, rank, rank_model
from ora2spice.fitting.search._search import Outcome, choose_order, is_costly, recovered
from ora2spice.fitting.search._sweep import Sweep
from ora2spice.model import Model
from ora2spice.quality import noise_floor
from ora2spice.specification import MOST_OFF, SLIGHT_SHARE, VERDICT, Goal, fuller_goal

logger = logging.getLogger(__name__)

# Beyond the size that costs nothing, the finer aims may add this share of poles.
_CHEAP = 0.2
# An amplifier turns stable outside its band with poles that its data does not ask for. One that
# misses the tolerance starts from so many.
_AMPLIFIER_POLES = 12


def searched(target: Target, options: Options, stages: Stages) -> Outcome:
    """Return the best model of full rank."""
    logger.info("search for the tolerance: %s", ", ".join(target.goal.limits))
    best = _at_best_order(_sweep(target, options.max_order, options, stages), options)
    if options.pursues_all and options.order is None and (early := _stopped_early(best)):
        return early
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
        softer = best.target.for_goal(replace(goal, weights=goal.weights**0.5))
        rival = _at_best_order(_sweep(softer, highest, options, stages), options)
        best = _better(best, rival, goal)
    if target.is_amplifier and options.order is None:
        best = _with_fewer_poles(_evenly_weighted(best, options))
    pursuit = _pursued(best, options) if options.pursues_all else best
    # The tolerance was met, or missed, for the first search's reason.
    return replace(pursuit, stop=best.stop, pursuit="limit" if best.is_large else pursuit.pursuit)


def _evenly_weighted(first: Outcome, options: Options) -> Outcome:
    """Gain is weighed against its size. Without that, quiet data meets the tolerance sooner."""
    goal, data, met = first.target.goal, first.target.data, first.candidate.accuracy.met
    noisy = noise_floor(data.hertz, data.s).max() > data.tolerance
    small = met and first.order <= _AMPLIFIER_POLES
    if noisy or small or is_costly(first.candidate) or not options.pursues_all:
        return first
    logger.info("search with even weights")
    even = replace(goal, weights=np.ones((len(goal.weights), 1, 1)), negligible=0.0)
    highest = first.order // 2 if met else round(GROWTH * first.order)
    sweep = _sweep(first.target.for_goal(even), highest, options, first.sweep.stages)
    rival = _at_best_order(sweep, options)
    return rival if rival.candidate.accuracy.met else first


def _with_fewer_poles(first: Outcome) -> Outcome:
    """An amplifier's order was chosen without the bound, for an accuracy which that takes away."""
    sweep, reached = first.sweep, first.candidate.accuracy
    enough = max(NOTABLE * reached.overall, reached.goal.negligible)
    for order in (x for x in sweep.orders if _AMPLIFIER_POLES <= x < first.order):
        if not reached.met and sweep.fit(order).accuracy.overall < enough:
            logger.info("search from order %d, which loses less to the bound", order)
            return _better(recovered(sweep, order, first.stop, first.order), first)
    return first


def _stopped_early(first: Outcome) -> Outcome | None:
    """Return the fewest poles that are trusted as widely, for a part whose data is flawed.

    Its S has the fixture's ripple too, which more poles follow with no gain in its impedance.
    """
    sweep, specification = first.sweep, first.target.goal.specification

    def share(model: Model) -> float:
        return specification.verdict(model.response(specification.data.hertz)).share

    flawed = first.stop == "plateau" and "s" in first.candidate.accuracy.missed
    if not (flawed and specification.usage.is_lumped):
        return None
    if not 0 < (reached := share(first.candidate.model)) < 1 - MOST_OFF:
        return None
    for fit in (sweep.fit(order) for order in sweep.orders if order < first.order):
        if share(least_squares(fit.target, fit.poles, fit.error).model()) >= reached - SLIGHT_SHARE:
            fewer = recovered(sweep, fit.order, first.stop, fit.order)
            if share(fewer.candidate.model) >= reached - SLIGHT_SHARE:
                logger.info("order %d is trusted as widely", fit.order)
                return fewer
    return None


def _pursued(first: Outcome, options: Options) -> Outcome:
    """Add the verdict and any finer aims to what the first model has reached."""
    reached = first.candidate.accuracy
    goal = fuller_goal(reached, finer=not (first.is_large or first.target.is_amplifier))
    best = _judged(first, goal)
    if best.candidate.accuracy.missed - {VERDICT}:
        logger.info("search for the finer aims: %s", ", ".join(goal.limits))
        growth = 1 + (_CHEAP if goal.data.loads is None else 1)
        highest = max(first.target.size.free_order, round(growth * first.order))
        if noncausal := noncausal_goal(goal, first.candidate):
            best = _judged(first, goal := noncausal)
        seed = first.sweep.seed_for(first.order)
        sweep = _sweep(first.target.for_goal(goal), highest, options, first.sweep.stages, seed)
        rival = _at_best_order(sweep, options, best)
        best = replace(_better(best, rival), pursuit=rival.stop)
    before = best.target.goal.weights
    if VERDICT in best.candidate.accuracy.missed:
        best = levelled(best, options, tolerance_met=reached.met)
    # A smaller model has to keep this one's own goal, and a verdict that it has reached. It has
    # other poles, which only half of the reweighting suits.
    goal, whole = best.target.goal, VERDICT not in best.candidate.accuracy.missed
    goal = goal if goal.weights is before else replace(goal, weights=(before * goal.weights) ** 0.5)
    return _judged(best, goal.with_verdict(wanted=whole))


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
    if stop == "met" and options.pursues_all and sweep.fit(order).is_large:
        order = _with_verdict(sweep, order)
    if sweep.target.is_amplifier and stop not in ("met", "fixed"):
        ample = min(_AMPLIFIER_POLES, sweep.highest)
        order = ample if order < ample and not sweep.fit(ample).overfits else order
    poles = sweep.fit(order)
    if best is not None and not rank(poles, poles.expected).beats(rank_model(best.candidate)):
        return replace(best, stop=stop)
    return recovered(sweep, order, stop, order if stop == "fixed" else sweep.highest)


def _with_verdict(sweep: Sweep, order: int) -> int:
    """Return the lowest order at hand that promises a whole verdict too, to save an enforcement."""
    goal = replace(sweep.target.goal, limits={}).with_verdict()
    for own in sorted(x for x in sweep.fits if order <= x <= GROWTH * order):
        fit = sweep.fit(own)
        if fit.expected.met and refitted(replace(fit.target, goal=goal), fit.poles).expected.met:
            return own
    return order


def _better(old: Outcome, new: Outcome, goal: Goal | None = None) -> Outcome:
    taken = rank_model(new.candidate, goal).beats(rank_model(old.candidate, goal))
    logger.info("that model is %s", "taken" if taken else "no better")
    return new if taken else old


def _judged(outcome: Outcome, goal: Goal) -> Outcome:
    return replace(outcome, candidate=outcome.candidate.judged(goal))
