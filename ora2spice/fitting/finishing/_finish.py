"""From a set of poles to a finished model: residues, DC and passivity."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.fitting.finishing._easing import eased
from ora2spice.fitting.finishing._relief import relieved
from ora2spice.fitting.goal import Accuracy, Target, coupled_family, judge, least_squares_family
from ora2spice.fitting.poles import PoleSet, is_dear
from ora2spice.model import Model
from ora2spice.passivity import (
    Enforced,
    Passivity,
    assess_passivity,
    enforce,
    scaled,
    scan,
)

# Where gain is left free, so is the response outside the data, all but for this share.
_FREE_DAMPING = 0.01
# A fit with this much excess gain is damped as hard as the tolerance allows, before enforcement.
_LARGE_EXCESS = 0.1
# Margins are sized for an error of at least this share of the tolerance.
_LEAST_ERROR_SHARE = 0.1
# A passivity margin may use up this share of a sample's allowance, where that is a tight one.
_MARGIN_SHARE, _TIGHT = 0.03, 1.01
# Poles are eased while passivity adds more than this factor to the error, and each try pays.
_COSTLY, _WORTHWHILE, _MOST_TRIES, _MOST_DEAR_TRIES = 1.15, 0.95, 4, 2
# A try is dear too where the gain is limited at so many frequencies, as in a lossless network.
_MANY_LIMITS = 400
# Easing holds S at the watched frequencies this stiffly, over the fit's own stiffness there.
_FIRST_STIFFNESS, _STIFFENING = 1.2, 2.5
# More pairs than this add little relief.
_RELIEF_PAIRS = 3
# A last-resort scaling above this share spoils a held DC, and counts as this factor of error.
NOTABLE_SHRINK, _LOST_DC = 5e-7, 2.0
# An amplifier's gain is bounded by the first of these multiples of the data's largest that adds
# no more than this factor to its error. Gain out there makes it oscillate with mild loads.
_HEADROOMS, _UNHARMED = (1.25, 4.0, 16.0), 1.1

Report = Callable[[str], None]


@dataclass(frozen=True)
class Candidate:
    """A finished model.

    Attributes:
        pole_set: Its poles, with their free fit.
        free: The accuracy of the best free fit of this order, before any poles were eased.
        enforced: What enforcement did; None where there was none.
        reduced: Whether `model` has residues of rank one, on other poles than `pole_set`.
    """

    model: Model
    accuracy: Accuracy
    pole_set: PoleSet
    free: Accuracy
    enforced: Enforced | None
    reduced: bool = False

    @property
    def target(self) -> Target:
        return self.pole_set.target

    @property
    def shrunk(self) -> float:
        """The share that the last resort for passivity took off all of S, if that is notable."""
        share = self.enforced.shrunk if self.enforced else 0.0
        return share if share > NOTABLE_SHRINK else 0.0


def finish(pole_set: PoleSet, report: Report) -> Candidate:
    """Return the best model of this order, starting from these poles.

    The best poles for a free fit often lean on gain outside the band. Where passivity then costs
    accuracy that is needed, the poles are moved to suit the passive model.
    """
    return _finished(pole_set, 1.0 if pole_set.target.passive else None, report)


def _finished(pole_set: PoleSet, limit: float | None, report: Report) -> Candidate:
    best = latest = _with_poles(pole_set, limit, report)
    stiffness = _FIRST_STIFFNESS
    target = pole_set.target
    crowded = best.enforced is not None and len(best.enforced.watch.omega) > _MANY_LIMITS
    tries = _MOST_DEAR_TRIES if crowded or is_dear(target, pole_set.order) else _MOST_TRIES
    for _ in range(0 if target.is_heavy or target.goal.coupling else tries):
        last = latest.enforced
        if (
            last is None
            or limit is None
            or not _is_worth_easing(best.accuracy, latest.pole_set, last)
        ):
            break
        moved = eased(latest.pole_set, latest.model, last.watch, stiffness, limit)
        trial = _with_poles(moved, limit, report, last)
        best = min(best, trial, key=lambda found: (not found.accuracy.met, found.accuracy.overall))
        share = (trial.enforced or last).error / last.error
        if _WORTHWHILE < share < 1 / _WORTHWHILE:
            break
        latest, stiffness = (trial, stiffness) if share < 1 else (latest, _STIFFENING * stiffness)
    return replace(best, free=pole_set.accuracy)


def with_relief(found: Candidate, most_poles: int, report: Report) -> Candidate:
    """Return the model with a few more poles, if passivity has cost it much; else as it is."""
    pairs = min(_RELIEF_PAIRS, (most_poles - found.pole_set.order) // 2)
    if pairs < 1 or found.enforced is None or found.target.goal.coupling is not None:
        return found
    if not _is_worth_easing(found.accuracy, found.pole_set, found.enforced):
        return found
    more = relieved(found.pole_set, found.enforced.watch, pairs)
    return replace(_with_poles(more, 1.0, report), free=found.free)


def bounded(free: Candidate, gain: float, report: Report) -> Candidate:
    """Return an amplifier's model with the least gain outside the band that costs little in it."""
    for headroom in _HEADROOMS:
        if scan(free.model).gain.max() <= headroom * gain:
            break
        trial = _finished(free.pole_set, headroom * gain, report)
        if trial.accuracy.overall <= _UNHARMED * free.accuracy.overall and (
            trial.accuracy.met or not free.accuracy.met
        ):
            return trial
    return free


def assessed(found: Candidate) -> tuple[Candidate, Passivity]:
    """Assess the model. Should that find gain that enforcement missed, scale the gain away."""
    assessment = assess_passivity(found.model)
    while found.enforced and found.target.passive and not assessment.passive:
        model = scaled(found.model, 1 / assessment.sigma_max)
        shrunk = 1 - (1 - found.enforced.shrunk) / assessment.sigma_max
        accuracy = judge(found.target.goal, model.response(found.target.data.hertz))
        enforced = replace(found.enforced, shrunk=shrunk)
        found = replace(found, model=model, accuracy=accuracy, enforced=enforced)
        assessment = assess_passivity(model)
    return found, assessment


def _is_worth_easing(reached: Accuracy, pole_set: PoleSet, enforced: Enforced) -> bool:
    """Tell whether passivity stands between these poles and the goal, or costs them much."""
    costly = reached.overall >= _COSTLY * pole_set.hope or pole_set.accuracy.met
    return not reached.met and costly and bool(pole_set.order and enforced.watch.omega.size)


def _with_poles(
    pole_set: PoleSet, limit: float | None, report: Report, start: Enforced | None = None
) -> Candidate:
    """Fit the residues over exactly these poles, with no gain above `limit`."""
    target = pole_set.target
    if target.goal.coupling is not None:
        enforced: Enforced | None = _coupled(target, pole_set.poles, report)
    elif limit is not None:
        enforced = _within(pole_set, limit, report, start)
    else:
        enforced = None
    if enforced is None:
        model = least_squares_family(target, pole_set.poles, _FREE_DAMPING * pole_set.error).model()
    else:
        model = enforced.model if limit in (1, None) else scaled(enforced.model, limit)
    accuracy = judge(target.goal, model.response(target.data.hertz))
    if enforced and enforced.shrunk > NOTABLE_SHRINK and target.held.any():
        # Whatever its error, a model that has lost DC must lose to one that has not.
        shortfall = max(accuracy.shortfall, _LOST_DC)
        accuracy = replace(accuracy, shortfall=shortfall, overall=_LOST_DC * accuracy.overall)
    return Candidate(model, accuracy, pole_set, pole_set.accuracy, enforced)


def _within(pole_set: PoleSet, limit: float, report: Report, start: Enforced | None) -> Enforced:
    """Return the best model with no gain above `limit`, divided by that limit."""
    target = pole_set.target
    damping = pole_set.error * (1 if target.passive else _FREE_DAMPING)
    family = least_squares_family(target, pole_set.poles, damping)
    # A fit that is far inside the tolerance can afford to be tamer where there is no data.
    excess = scan(family.model(), zooms=0).gain.max() - 1 if target.passive else 0.0
    affordable = target.tolerance * min(1, excess / _LARGE_EXCESS)
    if affordable > 2 * damping:
        family = least_squares_family(target, pole_set.poles, affordable)
    least = _LEAST_ERROR_SHARE * (target.tolerance if target.passive else damping)
    error = max(pole_set.error, least) * len(target.omega) ** 0.5 * target.layout.ports / limit
    blocks = tuple(replace(block, best=block.best / limit) for block in family.blocks)
    hopeless = _COSTLY * start.error if start else np.inf
    margins = partial(widest_margin, target)
    return enforce(replace(family, blocks=blocks), error, margins, report, start, hopeless)


def coupled_model(target: Target, poles: Complex) -> Model:
    """Return the passive model over these poles for a goal that has a coupling."""
    return _coupled(target, poles, lambda news: None).model


def _coupled(target: Target, poles: Complex, report: Report) -> Enforced:
    family, error = coupled_family(target, poles, target.tolerance)
    return enforce(family, error, partial(widest_margin, target), report)


def widest_margin(target: Target, omega: Real) -> Real:
    """A margin of 1e-6 at 50 ohm adds tens of microohms, which can be much of a capacitor's."""
    weights = target.common_weights[target.measured]
    if weights.max() < _TIGHT or "weighted" in target.goal.limits:
        return np.ones(len(omega))
    harmless = _MARGIN_SHARE * target.tolerance / weights
    return np.interp(omega, target.omega[target.measured], harmless, right=1.0)
