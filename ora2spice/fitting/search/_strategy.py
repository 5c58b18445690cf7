"""The fits that one call makes: first for what is required, then for every measure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import hypot, prod

from ora2spice.fitting._options import Options
from ora2spice.fitting._stages import Stages
from ora2spice.fitting.dc import DcPoint
from ora2spice.fitting.delays import ideal_lines, with_first_arrivals
from ora2spice.fitting.finishing import Candidate
from ora2spice.fitting.goal import (
    Accuracy,
    Goal,
    Target,
    gentler,
    judge,
    loaded_goal,
    make_target,
    pressed,
    whole_goal,
)
from ora2spice.fitting.poles import FIRST_DELAYED_ORDER, fresh, implied_poles
from ora2spice.fitting.search._causal import causal_goal
from ora2spice.fitting.search._ladder import Ladder
from ora2spice.fitting.search._ranking import free_order, size, supported_order
from ora2spice.fitting.search._search import Choice, Outcome, choose, settle
from ora2spice.fitting.search._symmetry import (
    asymmetry_may_pay,
    asymmetry_pays,
    is_plainly_asymmetric,
)

# Where weights cost the tolerance, these powers of them are tried.
_GENTLER = (0.5, 0.0)
# Beyond the size that costs nothing, the other measures may add this share of poles ...
_CHEAP = 0.2
# ... and are not pursued at all beyond this multiple of it, where a second fit takes long.
_LARGE = 4
# Between goals that are missed, an error counts by this power. One at this share of its limit is
# as good as none. A model must gain the last factor to displace an earlier one.
_POWERS = {"s": 1.0, "impedance": 0.75, "weighted": 1.0, "level": 0.3, "loss": 0.5, "modes": 0.3}
_POWERS["transfer"] = 0.5
_MET, _DISPLACES = 0.7, 1.2
# The resonances of a single part are among the poles of the first of these orders that will do.
_PART_ORDERS = (12, 16)
# Data that a plain model of this order fits has no delay worth a line.
_SHORT_ORDER = 28
# Lines are less portable, so they must gain this factor in size or error.
_DELAYS_PAY = 1.15


@dataclass(frozen=True)
class _Job:
    """What all the fits of one call share."""

    options: Options
    stages: Stages
    passive: bool
    dc: DcPoint | None

    def target(self, goal: Goal, *, symmetric: bool) -> Target:
        point = self.dc and self.dc.constrained(symmetric=symmetric, passive=self.passive)
        return make_target(goal, point, symmetric=symmetric, passive=self.passive)

    def ladder(self, target: Target, guide: Outcome | None = None) -> Ladder:
        """Return a ladder that starts from nothing, or from the poles of a guide."""
        order = self.options.order
        ceiling = max(self.options.max_order, order or 0)
        ladder = Ladder(target, self.stages, ceiling, guide.ladder if guide else None)
        if order is not None and self.options.is_bare and guide is None:
            ladder.fits[order] = fresh(target, order)
        return ladder

    def choose(self, ladder: Ladder, low: int = 0, high: int | None = None) -> Choice:
        """Take the user's order, or choose one from free fits."""
        order, most = self.options.order, self.options.max_order
        return (
            Choice(ladder, order)
            if order is not None
            else choose(ladder, low, min(most, high or most))
        )

    def choose_anew(self, target: Target, first: Outcome, high: int) -> Choice:
        """Do the same for other weights, starting from what a first search has found."""
        if target.delays:
            return self.choose(self.ladder(target, first), first.order, high)
        top = (
            min(high, self.options.max_order) if self.options.order is None else self.options.order
        )
        ladder = Ladder(target, self.stages, top, seed=first.ladder.seed_for(first.order))
        return self.choose(ladder, 0, high)

    def fit(self, target: Target, guide: Outcome | None = None, high: int | None = None) -> Outcome:
        return settle(self.choose(self.ladder(target, guide), guide.order if guide else 0, high))


def best_outcome(
    required: Goal,
    options: Options,
    dc: DcPoint | None,
    stages: Stages,
    *,
    passive: bool,
    binding: bool,
) -> Outcome:
    """Return the model for a goal; with the weight "auto", one that is right in every measure.

    Unless the goal is `binding`, the verdict rests on its limit on S alone.
    """
    job = _Job(options, stages, passive, dc)
    best = _for_required(job, required, binding)
    return _for_whole(job, required, best) if options.pursues_all else best


def _for_required(job: _Job, goal: Goal, binding: bool) -> Outcome:
    target = job.target(goal, symmetric=True)
    if is_plainly_asymmetric(target):
        target = job.target(goal, symmetric=False)
    best = _with_delays(job, target) if job.options.delays else job.fit(target)

    if target.layout.symmetric and asymmetry_may_pay(best):
        other = job.fit(job.target(goal, symmetric=False), best, 2 * best.order + 2)
        best = other if asymmetry_pays(best, other) else best

    if goal.data.loads is not None and "impedance" in goal.limits and best.stop != "met":
        harder = pressed(goal, best.candidate.model.response(goal.data.hertz))
        other = job.fit(_like(job, harder, best), high=2 * best.order)
        best = other if _displaces(goal, other.candidate, best.candidate) else best

    for power in _GENTLER[: 1 if binding else 2] if "impedance" in goal.limits else ():
        ratios = {
            name: best.candidate.accuracy.errors[name] / goal.limits[name] for name in goal.limits
        }
        # With both at their limits, one could be met only by missing the other.
        balanced = binding and all(_MET < ratio < 1 / _MET for ratio in ratios.values())
        if ratios["s"] > 1 and not balanced:
            high = max(free_order(best.target), 2 * best.order) if binding else None
            other = job.fit(_like(job, gentler(goal, power), best), high=high)
            # A board that is not failed for its impedance must not be failed for weighing it.
            saves = not binding and other.candidate.accuracy.errors["s"] <= goal.limits["s"]
            best = other if saves or _displaces(goal, other.candidate, best.candidate) else best
    return best


def _for_whole(job: _Job, required: Goal, first: Outcome) -> Outcome:
    """Pursue the other measures, as far as the size allows and at no cost to what is required."""
    reached, free = first.candidate.accuracy, free_order(first.target)
    loaded, large = required.data.loads is not None, first.order > _LARGE * free
    if large and not loaded:
        return replace(first, pursuit="limit")
    goal = (loaded_goal if large else whole_goal)(required, reached)
    if first.is_spoiled or _judged(goal, first.candidate).met:
        return replace(first, pursuit="limit") if large else first
    pursuit = first.stop
    # Whoever names the loads has asked for their transfer impedances, at any size.
    high = max(free, first.order + round((1 if loaded else _CHEAP) * first.order))
    for attempt in [goal] if large else _attempts(goal, required, first):
        choice = job.choose_anew(_like(job, attempt, first), first, high)
        ladder = choice.ladder
        pursuit = "limit" if large else "plateau" if choice.stop == "met" else choice.stop
        hoped, before = ladder.fit(choice.order).accuracy, _judged(attempt, first.candidate)
        if not (_keeps(required, attempt, hoped) and _is_better(attempt, hoped, before)):
            continue  # Finishing is dear, and would only add to the error.
        # Spare poles make up for what passivity costs a fit, but not for the data's own gain.
        other = settle(choice if first.target.may_be_met else replace(choice, high=choice.order))
        if _keeps(required, attempt, other.candidate.accuracy) and _displaces(
            attempt, other.candidate, first.candidate
        ):
            # What was required may have been missed, for the first search's reason.
            return replace(other, stop=first.stop, pursuit="limit" if large else other.stop)
    return replace(first, pursuit=pursuit)


def _keeps(required: Goal, attempt: Goal, accuracy: Accuracy) -> bool:
    return all(accuracy.errors[name] <= attempt.limits[name] for name in required.limits)


def _attempts(goal: Goal, required: Goal, first: Outcome) -> Iterator[Goal]:
    """Yield the ways to pursue the whole goal, each for when the last has failed."""
    target = replace(first.target, goal=required)
    if target.passive and target.layout.symmetric and not target.delays:
        fewer, more = (first.ladder.fit(min(n, supported_order(target))) for n in _PART_ORDERS)
        resonances = (fewer if fewer.accuracy.met else more).poles
        if causal := causal_goal(goal, target, _judged(goal, first.candidate), resonances):
            yield causal
    yield goal
    yield gentler(goal, _GENTLER[0])


def _like(job: _Job, goal: Goal, outcome: Outcome) -> Target:
    """Return the target for another goal, in the form of an earlier outcome."""
    target = job.target(goal, symmetric=outcome.target.layout.symmetric)
    return replace(target, delays=outcome.target.delays)


def _judged(goal: Goal, found: Candidate) -> Accuracy:
    return judge(goal, found.model.response(goal.data.hertz))


def _displaces(goal: Goal, new: Candidate, old: Candidate) -> bool:
    """Tell whether a model from other weights is the better one for a goal."""
    if new.shrunk > old.shrunk or (new.pole_set.rings and not old.pole_set.rings):
        return False
    return _is_better(goal, _judged(goal, new), _judged(goal, old))


def _is_better(goal: Goal, new: Accuracy, old: Accuracy) -> bool:
    def badness(accuracy: Accuracy) -> float:
        ratios = {name: accuracy.errors[name] / limit for name, limit in goal.limits.items()}
        return prod(hypot(ratio, _MET) ** _POWERS[name] for name, ratio in ratios.items())

    return new.met if new.met != old.met else _DISPLACES * badness(new) < badness(old)


def _with_delays(job: _Job, target: Target) -> Outcome:
    """Fit with delays, unless a plain model is about as good for its size."""
    options = job.options
    if not options.order and (lines := _as_ideal_lines(job, target)):
        return lines
    highest = options.max_order if options.order is None else options.order
    highest = min(highest, supported_order(target))
    fewest = implied_poles(target).sum()
    short = min(_SHORT_ORDER, highest)
    if highest < 2 or (fewest <= short and fresh(target, short).accuracy.met):
        return job.fit(target)
    delayed = job.fit(with_first_arrivals(target, FIRST_DELAYED_ORDER))
    model, accuracy = delayed.candidate.model, delayed.candidate.accuracy

    same_size = min(highest, int(_DELAYS_PAY * size(delayed.target, model.order) / size(target, 1)))
    if model.delayed and (
        same_size < fewest or not _as_good(fresh(target, same_size).accuracy, accuracy)
    ):
        return delayed
    plain = job.fit(target)
    return plain if not model.delayed or _as_good(plain.candidate.accuracy, accuracy) else delayed


def _as_ideal_lines(job: _Job, target: Target) -> Outcome | None:
    model = ideal_lines(target)
    if model is None:
        return None
    accuracy = judge(target.goal, model.response(target.data.hertz))
    if not accuracy.met:
        return None
    poles = replace(fresh(target, 0), accuracy=accuracy, optimism=1.0)
    ladder = Ladder(target, job.stages, 0, fits={0: poles})
    return Outcome(Candidate(model, accuracy, poles, accuracy, None), "met", ladder)


def _as_good(plain: Accuracy, delayed: Accuracy) -> bool:
    if plain.met or delayed.met:
        return plain.met
    return plain.overall <= _DELAYS_PAY * delayed.overall
