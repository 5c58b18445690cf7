"""From a set of poles to a model: residue identification, with DC and passivity as constraints."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.fitting.poles import PoleSet
from ora2spice.fitting.problem import Target, coupled_least_squares, least_squares
from ora2spice.model import Model
from ora2spice.passivity import (
    NOTABLE_SHRINK,
    Enforced,
    Passivity,
    assess_passivity,
    enforce,
    scaled,
    scan,
)
from ora2spice.specification import LEAST_ERROR_SHARE, Accuracy, Goal, judge

# Where gain is left free, so is the response outside the data, all but for this share.
_FREE_DAMPING = 0.01
# A fit with this much excess gain is damped as hard as the tolerance allows, before enforcement.
_LARGE_EXCESS = 0.1
# A passivity margin may use up this share of a sample's allowance, where that is a tight one.
_MARGIN_SHARE, _TIGHT = 0.03, 1.01
# An amplifier's gain is bounded by the first of these multiples of the data's largest that adds
# no more than this factor to its error. Gain out there makes it oscillate with mild loads.
_HEADROOMS, _UNHARMED = 1.25 * 3.0 ** np.arange(5), 1.1

Report = Callable[[str], None]


@dataclass(frozen=True)
class Candidate:
    """A model that meets the constraints.

    Attributes:
        pole_set: Its poles, with their unconstrained fit.
        enforced: What enforcement did; None where there was none.
        reduced: Whether `model` has residues of rank one, on other poles than `pole_set`.
    """

    model: Model
    accuracy: Accuracy
    pole_set: PoleSet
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

    def judged(self, goal: Goal) -> "Candidate":
        """Return the same with its accuracy by this goal."""
        response = self.model.response(goal.data.hertz)
        return replace(self, accuracy=judge(goal, response, known=self.accuracy))


def constrained(pole_set: PoleSet, report: Report, limit: float | None = None) -> Candidate:
    """Return the best model over these poles that is right at DC, and passive if it has to be.

    It minimises the weighted error subject to S(0) = S_dc and sigma_max(S(j omega)) <= `limit`,
    which is 1 for a passive model. The problem is convex: see Grivet-Talocia and Gustavsen,
    "Passive Macromodeling" (Wiley, 2016).
    """
    target, poles = pole_set.target, pole_set.poles
    if target.goal.coupling is not None:
        enforced: Enforced | None = coupled_enforcement(target, poles, report)
    elif target.passive or limit is not None:
        enforced = _within(pole_set, limit or 1.0, report)
    else:
        enforced = None
    if enforced is None:
        model = least_squares(target, poles, _FREE_DAMPING * pole_set.error).model()
    else:
        model = enforced.model if limit is None else scaled(enforced.model, limit)
    return Candidate(
        model, judge(target.goal, model.response(target.data.hertz)), pole_set, enforced
    )


def bounded(free: Candidate, gain: float, report: Report) -> Candidate:
    """Return an amplifier's model with the least gain outside the band that costs little in it."""
    for headroom in _HEADROOMS:
        if scan(free.model).gain.max() <= headroom * gain:
            break
        trial = constrained(free.pole_set, report, headroom * gain)
        trial = trial.judged(free.accuracy.goal)
        unharmed = trial.accuracy.overall <= _UNHARMED * free.accuracy.overall
        if unharmed and trial.accuracy.missed <= free.accuracy.missed and not trial.shrunk:
            return trial
    return free


def assessed(found: Candidate) -> tuple[Candidate, Passivity]:
    """Assess the model. Should that find gain that enforcement missed, scale the gain away."""
    assessment = assess_passivity(found.model)
    while found.enforced and found.target.passive and not assessment.passive:
        model = scaled(found.model, 1 / assessment.sigma_max)
        shrunk = 1 - (1 - found.enforced.shrunk) / assessment.sigma_max
        enforced = replace(found.enforced, shrunk=shrunk)
        accuracy = judge(found.accuracy.goal, model.response(found.target.data.hertz))
        found = replace(found, model=model, accuracy=accuracy, enforced=enforced)
        assessment = assess_passivity(model)
    return found, assessment


def _within(pole_set: PoleSet, limit: float, report: Report) -> Enforced:
    """Return the best model with no gain above `limit`, divided by that limit."""
    target = pole_set.target
    damping = pole_set.error * (1 if target.passive else _FREE_DAMPING)
    space = least_squares(target, pole_set.poles, damping)
    # A fit that is far inside the tolerance can afford to be tamer where there is no data.
    excess = scan(space.model(), zooms=0).gain.max() - 1 if target.passive else 0.0
    if (affordable := target.tolerance * min(1, excess / _LARGE_EXCESS)) > 2 * damping:
        space = least_squares(target, pole_set.poles, affordable)
    least = LEAST_ERROR_SHARE * (target.tolerance if target.passive else damping)
    error = max(pole_set.error, least) * len(target.omega) ** 0.5 * target.layout.ports / limit
    blocks = tuple(replace(block, best=block.best / limit) for block in space.blocks)
    return enforce(replace(space, blocks=blocks), error, partial(widest_margin, target), report)


def coupled_enforcement(target: Target, poles: Complex, report: Report) -> Enforced:
    """Return the passive model over these poles for a goal that has a coupling."""
    space, error = coupled_least_squares(target, poles, target.tolerance)
    return enforce(space, error, partial(widest_margin, target), report)


def widest_margin(target: Target, omega: Real) -> Real:
    """A margin of 1e-6 at 50 ohm adds tens of microohms, which can be much of a capacitor's."""
    weights = target.common_weights[target.measured]
    if weights.max() < _TIGHT or "weighted" in target.goal.limits:
        return np.ones(len(omega))
    harmless = _MARGIN_SHARE * target.tolerance / weights
    return np.interp(omega, target.omega[target.measured], harmless, right=1.0)
