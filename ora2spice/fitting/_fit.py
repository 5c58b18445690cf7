"""Network to Model: the goal, the search, and the verdict."""

from dataclasses import replace

import numpy as np
import skrf

from ora2spice._arrays import Real
from ora2spice._threads import blas_threads
from ora2spice.errors import FitError
from ora2spice.fitting._options import Options
from ora2spice.fitting._result import FitResult
from ora2spice.fitting._stages import Stages
from ora2spice.fitting._verdict import chosen_weight, fit_result
from ora2spice.fitting.compacting import smallest_outcome
from ora2spice.fitting.dc import dc_point, find_dc
from ora2spice.fitting.finishing import assessed, bounded, thinned
from ora2spice.fitting.goal import required_goal
from ora2spice.fitting.search import Outcome, best_outcome
from ora2spice.measures import by_transfer
from ora2spice.networks import Subject
from ora2spice.quality import amplifier_gain, baseline_of, subject_baseline

# Two samples determine a model of order 1, but leave nothing to show whether it is right.
_FEWEST_SAMPLES = 3


def fit_subject(subject: Subject, options: Options, stages: Stages | None = None) -> FitResult:
    """Fit a model, and measure it. A weight array has the subject's own samples and ports."""
    stages = stages or Stages(None)
    _require_samples(subject, options)

    with blas_threads(0), stages.during("poles") as report:
        gain = amplifier_gain(subject.network.s) if options.passivity == "auto" else None
        passive = options.passivity != "off" and gain is None
        data = subject_baseline(subject, options.tolerance, passive=passive)
        weight = options.weight if isinstance(options.weight, str) else np.asarray(options.weight)
        choice, binding = chosen_weight(data, weight)
        required = required_goal(data, choice)
        best_known = by_transfer(data) if options.pursues_all else data
        goal = required if best_known is data else required_goal(best_known, choice)
        dc = dc_point(subject, best_known, options.dc)

        def full_rank(most_poles: int) -> Outcome:
            bounds = replace(options, max_order=min(options.max_order, most_poles))
            best = best_outcome(goal, bounds, dc, stages, passive=passive, binding=binding)
            found = best.candidate if gain is None else bounded(best.candidate, gain, report)
            return replace(best, candidate=thinned(found) if options.order is None else found)

        outcome = smallest_outcome(full_rank, goal, options, stages, subject.name)

    found = outcome.candidate
    assessment = None
    if options.passivity != "off":
        with stages.during("certify"):
            found, assessment = assessed(found)

    with blas_threads(0):
        outcome = replace(outcome, candidate=found)
        return fit_result(outcome, required, binding, options, subject, assessment, stages.seconds)


def settled_dc(network: skrf.Network) -> Real | None:
    """Return S at DC, (ports, ports), if the lowest samples prove all of it."""
    point = find_dc(baseline_of(network))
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
