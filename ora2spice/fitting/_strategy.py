"""The choices that `auto` stands for: read from the data, or else settled by trying."""

from dataclasses import replace
from functools import partial

from ora2spice._arrays import Complex
from ora2spice.fitting._accuracy import Accuracy
from ora2spice.fitting._delays import with_first_arrivals
from ora2spice.fitting._options import Options
from ora2spice.fitting._poles import FIRST_DELAYED_ORDER, PoleSet, fresh, refitted
from ora2spice.fitting._ranking import cost, size, supported_order
from ora2spice.fitting._search import Outcome, fixed_order, search_order
from ora2spice.fitting._stages import Stages
from ora2spice.fitting._symmetry import asymmetry_may_pay, asymmetry_must_pay, is_plainly_asymmetric
from ora2spice.fitting._target import Target, make_target
from ora2spice.fitting._weights import Weighting
from ora2spice.quality import amplifier_gain

# An active model's gain is bounded by this multiple of the data's largest.
_ACTIVE_HEADROOM = 1.25
# Impedance weights assume the worst direction of error, so gentler powers of them can do better.
# They are tried where S misses the tolerance, or the order is over this.
_GENTLER_WEIGHTS, _LUMPED_ORDER = (0.5, 0.0), 24
# Data that a plain model of this order fits has no delay worth a line.
_SHORT_ORDER = 28
# Lines are less portable, so they must gain this factor in size or error.
_DELAYS_PAY = 1.15


def best_outcome(data: Weighting, options: Options, stages: Stages) -> Outcome:
    """Fit the data, and fit it again in another way wherever that might do much better."""
    limit = _gain_limit(data.s, options.passivity)
    prepare = partial(make_target, data, options.tolerance, limit, set_dc=options.dc == "auto")
    target = prepare(symmetric=True)
    if is_plainly_asymmetric(target):
        target = prepare(symmetric=False)
    best = (_with_delays if options.delays else _fit_target)(target, options, stages)

    if target.layout.symmetric and asymmetry_may_pay(best):
        full = prepare(symmetric=False)
        if best.target.delays:
            twins = target.layout.index[full.layout.places]
            full = replace(full, delays=tuple(best.target.delays[entry] for entry in twins))
        other = _fit_target(full, options, stages, refitted(full, best.candidate.pole_set.poles))
        best = _better(best, other, asymmetry_must_pay(best))

    weighted = best.target
    for power in _GENTLER_WEIGHTS if data.kind == "impedance" else ():
        if best.candidate.accuracy.worst_rms > options.tolerance or _might_shrink(best):
            gentler = replace(weighted, weights=weighted.weights**power)
            best = min(best, _fit_target(gentler, options, stages), key=_cost)
    return best


def _fit_target(
    target: Target, options: Options, stages: Stages, start: PoleSet | None = None
) -> Outcome:
    """Fit at the user's order, or search for one."""
    if options.order is not None:
        return fixed_order(start or fresh(target, options.order), stages)
    first = min(FIRST_DELAYED_ORDER if target.delays else 0, options.max_order)
    return search_order(start or fresh(target, first), options.max_order, stages)


def _with_delays(target: Target, options: Options, stages: Stages) -> Outcome:
    """Fit with delays, unless a plain model is about as good for its size."""
    highest = options.max_order if options.order is None else options.order
    highest = min(highest, supported_order(target))
    if highest < 2 or fresh(target, min(_SHORT_ORDER, highest)).accuracy.shortfall <= 1:
        return _fit_target(target, options, stages)
    delayed = _fit_target(with_first_arrivals(target, FIRST_DELAYED_ORDER), options, stages)
    model, accuracy = delayed.candidate.model, delayed.candidate.accuracy

    same_size = min(highest, int(_DELAYS_PAY * size(delayed.target, model.order) / size(target, 1)))
    if model.delayed and not _as_good(fresh(target, same_size).accuracy, accuracy):
        return delayed
    plain = _fit_target(target, options, stages)
    return plain if not model.delayed or _as_good(plain.candidate.accuracy, accuracy) else delayed


def _might_shrink(outcome: Outcome) -> bool:
    is_large = outcome.candidate.model.order > _LUMPED_ORDER and outcome.stop != "fixed"
    return is_large and not outcome.target.is_heavy


def _cost(outcome: Outcome) -> float:
    return cost(outcome.candidate.pole_set, outcome.candidate.accuracy)


def _as_good(plain: Accuracy, delayed: Accuracy) -> bool:
    if min(plain.shortfall, delayed.shortfall) <= 1:
        return plain.shortfall <= 1
    return plain.overall <= _DELAYS_PAY * delayed.overall


def _better(first: Outcome, second: Outcome, share: float) -> Outcome:
    """Return the second if only it meets the tolerance, or if it has under `share` of the error."""
    old, new = first.candidate.accuracy, second.candidate.accuracy
    newly_met = new.shortfall <= 1 < old.shortfall
    gain = new.rms / old.rms if old.relative is None else new.overall / old.overall
    return second if newly_met or gain < share else first


def _gain_limit(s: Complex, passivity: str) -> float | None:
    """Return 1 for a passive model, a bound for an active one, or None to leave the gain free."""
    if passivity == "off":
        return None
    gain = amplifier_gain(s) if passivity == "auto" else None
    return 1.0 if gain is None else _ACTIVE_HEADROOM * gain
