"""Network to Model: the specification, one search, a smaller model, and the verdict."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import skrf

from ora2spice._arrays import Real
from ora2spice._threads import blas_threads
from ora2spice.errors import FitError, OptionError
from ora2spice.fitting._budget import smallest_outcome
from ora2spice.fitting._measured import fit_result
from ora2spice.fitting._options import Options
from ora2spice.fitting._result import FitResult
from ora2spice.fitting._stages import Stages
from ora2spice.fitting.constraints import Candidate, assessed, sparsified
from ora2spice.fitting.dc import dc_point
from ora2spice.fitting.delays import ideal_lines, with_first_arrivals
from ora2spice.fitting.poles import FIRST_DELAYED_ORDER, fresh, implied_poles
from ora2spice.fitting.problem import Target, make_target
from ora2spice.fitting.search import Outcome, Sweep, is_reciprocal, rank_model, searched
from ora2spice.measures import by_transfer
from ora2spice.networks import Subject
from ora2spice.passivity import PASSIVITY, stability_bound
from ora2spice.quality import amplifier_gain, baseline_of
from ora2spice.specification import first_goal, judge, specify

logger = logging.getLogger(__name__)

# Two samples determine a model of order 1, but leave nothing to show whether it is right.
_FEWEST_SAMPLES = 3
# Real channels take between these multiples of the poles that their phase alone implies.
_POLES_NEEDED = np.array([2, 8])
_DC_WORDS = {"sample": "from the 0 Hz sample", "stated": "as stated", "inferred": "extrapolated"}


def fit_subject(subject: Subject, options: Options, stages: Stages | None = None) -> FitResult:
    """Fit a model, and measure it. A weight array has the subject's own samples and ports."""
    stages = stages or Stages(None)
    _require_samples(subject, options)

    with blas_threads(0), stages.during("poles"):
        amplifier = options.passivity == "auto" and bool(amplifier_gain(subject.network.s))
        passive = options.passivity != "off" and not amplifier
        weight = options.weight if isinstance(options.weight, str) else np.asarray(options.weight)
        specification = specify(
            subject, options.tolerance, passive=passive, edge=options.edge,
            for_impedance=isinstance(weight, str) and weight == "impedance",
        )  # fmt: skip
        required = first_goal(specification, weight, data := specification.data)

        best_known = by_transfer(data) if options.pursues_all else data
        goal = required if best_known is data else first_goal(specification, weight, best_known)
        dc = dc_point(subject, best_known, options.dc)
        symmetric = is_reciprocal(best_known, dc, passive=passive, bare=options.is_bare)
        dc = dc and dc.constrained(symmetric=symmetric, passive=passive)
        bound = PASSIVITY if passive else None
        if amplifier:
            bound = stability_bound(data.hertz, data.s, symmetric=symmetric)
        target = make_target(goal, dc, symmetric=symmetric, bound=bound)
        form = "passive " * passive + "symmetric " * symmetric
        logger.info("the %smodel has its DC %s", form, _DC_WORDS[dc.origin] if dc else "free")

        def full_rank(most_poles: int, *, delays: bool) -> Outcome:
            own = replace(options, max_order=most_poles, delays=delays)
            best = _best_outcome(target, own, stages)
            return (
                replace(best, candidate=sparsified(best.candidate)) if own.order is None else best
            )

        def smallest(delays: bool) -> Outcome:
            search = partial(full_rank, delays=delays)
            return smallest_outcome(search, goal, options, stages, subject.name)

        if options.delays == "auto" and options.order is None:
            outcome = _with_delays_if_needed(smallest, target, options.max_order)
        else:
            outcome = smallest(options.delays != "auto" and bool(options.delays))

    found, assessment = outcome.candidate, None
    if options.passivity != "off":
        with stages.during("certify"):
            found, assessment = assessed(found)

    with blas_threads(0):
        outcome = replace(outcome, candidate=found)
        return fit_result(outcome, required, options, assessment, stages.seconds)


def _best_outcome(target: Target, options: Options, stages: Stages) -> Outcome:
    if options.delays and not options.order and (lines := _as_ideal_lines(target, stages)):
        return lines
    if options.delays and min(options.order or options.max_order, target.supported_order) >= 2:
        target = with_first_arrivals(target, FIRST_DELAYED_ORDER)
    return searched(target, options, stages)


def _with_delays_if_needed(
    smallest: Callable[[bool], Outcome], target: Target, max_order: int
) -> Outcome:
    """Take delay lines only if the data's delay needs more poles than are allowed."""
    fewest, most = _POLES_NEEDED * implied_poles(target).sum()
    plain = None if fewest > max_order else smallest(False)
    if plain and (plain.stop != "limit" or most < max_order):
        return plain
    logger.info("the delay needs more than %d poles", max_order)
    try:
        lines = smallest(True)
    except OptionError:  # the lines alone are over the budget
        return plain or smallest(False)
    if plain is None:
        return lines
    new, old = (rank_model(one.candidate, target.goal) for one in (lines, plain))
    return lines if new.beats(old) else plain


def _as_ideal_lines(target: Target, stages: Stages) -> Outcome | None:
    if (model := ideal_lines(target)) is None:
        return None
    accuracy = judge(target.goal, model.response(target.data.hertz))
    if not accuracy.met:
        return None
    logger.info("ideal lines meet the tolerance with no pole")
    poles = replace(fresh(target, 0), accuracy=accuracy, leave_one_out=1.0)
    sweep = Sweep(target, stages, 0, fits={0: poles})
    return Outcome(Candidate(model, accuracy, poles, None), "met", sweep)


def settled_dc(network: skrf.Network) -> Real | None:
    """Return S at DC, (ports, ports), if the lowest samples prove all of it."""
    point = dc_point(Subject(network, ""), baseline_of(network), "auto")
    return point.s if point is not None and point.held.all() else None


def _require_samples(subject: Subject, options: Options) -> None:
    count = len(subject.network.f)
    if count < _FEWEST_SAMPLES:
        raise FitError(
            f"{subject.name}: too few samples to fit: {count}. Give at least {_FEWEST_SAMPLES} "
            "frequencies between fmin and fmax."
        )
    if options.order is not None and options.order >= 2 * count - 2:
        raise FitError(
            f"{subject.name}: {count} samples are too few for order {options.order}. "
            "Lower the order, or leave it to be found."
        )
