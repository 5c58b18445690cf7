"""The goals that one call pursues after its first. Each depends on the best model so far."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ora2spice.fitting.poles import PoleSet, implied_poles
from ora2spice.fitting.problem import Target, make_target
from ora2spice.fitting.search._noncausal import noncausal_goal
from ora2spice.fitting.search._ranking import NOTABLE
from ora2spice.fitting.search._search import Outcome
from ora2spice.goals import Goal, full_goal, judge, transfer_goal

# Beyond the size that costs nothing, the other measures may add this share of poles ...
_CHEAP = 0.2
# ... and are not pursued at all beyond this multiple of it, where a second fit takes long.
_LARGE = 4


@dataclass(frozen=True)
class Attempt:
    """A search to make.

    Attributes:
        purpose: In a few words.
        highest: Its highest order.
        judge: The goal by which its model is compared with the best so far.
        seed: A fit to start from.
    """

    purpose: str
    target: Target
    highest: int
    judge: Goal
    seed: PoleSet | None = None


def without_delays(best: Outcome) -> Attempt | None:
    """A plain model may be about as good for its size."""
    if not best.target.delays:
        return None
    plain = replace(best.target, delays=())
    highest = plain.size.most_poles(NOTABLE * best.target.size.elements(best.order))
    if implied_poles(plain).sum() > highest:
        return None
    return Attempt("a model without delays", plain, highest, plain.goal)


def softer_weights(best: Outcome) -> Attempt | None:
    """Weights for impedance assume the worst direction of error, and may cost the tolerance."""
    goal = best.target.goal
    if "impedance" not in goal.limits or "s" not in best.candidate.accuracy.missed:
        return None
    softer = replace(goal, weights=goal.weights**0.5)
    highest = max(best.target.size.free_order, 2 * best.order)
    return Attempt("softer weights", _like(best, softer), highest, goal)


def loss_before_reactance(best: Outcome) -> Attempt | None:
    """A part whose data is not causal keeps its loss."""
    attempt = every_measure(best)
    if attempt is None or (goal := noncausal_goal(attempt.judge, best.candidate)) is None:
        return None
    return replace(attempt, purpose="loss before reactance", target=_like(best, goal), judge=goal)


def every_measure(best: Outcome) -> Attempt | None:
    """Levels, loss and impedance are pursued as far as the size allows."""
    reached, free = best.candidate.accuracy, best.target.size.free_order
    loaded = reached.goal.data.loads is not None
    if reached.goal.coupling is not None or (is_large(best) and not loaded):
        return None
    goal = (transfer_goal if is_large(best) else full_goal)(reached)
    if judge(goal, best.candidate.model.response(goal.data.hertz)).met:
        return None
    # Whoever names the loads has asked for their transfer impedances, at any size.
    highest = max(free, round(best.order * (2 if loaded else 1 + _CHEAP)))
    return Attempt(
        "every measure", _like(best, goal), highest, goal, best.sweep.seed_for(best.order)
    )


def is_large(outcome: Outcome) -> bool:
    """Tell whether the measures that are not required are only reported."""
    return outcome.order > _LARGE * outcome.target.size.free_order


def _like(outcome: Outcome, goal: Goal) -> Target:
    """Return the target for another goal, in the form of an earlier outcome."""
    old = outcome.target
    new = make_target(goal, old.dc, symmetric=old.layout.symmetric, passive=old.passive)
    return replace(new, delays=old.delays)


Step = Callable[[Outcome], Attempt | None]
# For what is required, and then for the rest.
REQUIRED: tuple[Step, ...] = (without_delays, softer_weights)
PURSUED: tuple[Step, ...] = (loss_before_reactance, every_measure)
