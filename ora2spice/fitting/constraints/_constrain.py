"""From a set of poles to a model: residue identification, with DC and a bound as constraints."""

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
    GainBound,
    Passivity,
    assess_passivity,
    enforce,
    peak_over,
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


def constrained(pole_set: PoleSet, report: Report) -> Candidate:
    """Return the best model over these poles that is right at DC, and under the target's bound.

    It minimises the weighted error subject to S(0) = S_dc and sigma_max(S(j omega)) <= 1, for an
    amplifier with S rescaled. The problem is convex: see Grivet-Talocia and Gustavsen, "Passive
    Macromodeling" (Wiley, 2016).
    """
    target, poles, enforced = pole_set.target, pole_set.poles, None
    if target.goal.coupling is not None:
        enforced = coupled_enforcement(target, poles, report)
    elif target.bound is not None:
        enforced = _within(pole_set, target.bound, report)
    if enforced is None:
        model = least_squares(target, poles, _FREE_DAMPING * pole_set.error).model()
    else:
        model = enforced.model
    return Candidate(
        model, judge(target.goal, model.response(target.data.hertz)), pole_set, enforced
    )


def rescaled(pole_set: PoleSet, guide: Model | None = None) -> PoleSet:
    """Return the same under a bound that is scaled, outside the band, for a model or the free fit.

    Any scaling proves stability. The data's stays as it is at the ends of the band, and so holds a
    gain to about what it is there. To alternate between model and scaling is Doyle's D-K iteration.
    """
    target = pole_set.target
    if target.bound is None or target.layout.symmetric:
        return pole_set
    guide = guide or least_squares(target, pole_set.poles, pole_set.error).model()
    low, high = 2 * np.pi * target.data.hertz[[0, -1]]
    return replace(
        pole_set, target=replace(target, bound=target.bound.suited_to(guide, (low, high)))
    )


def assessed(found: Candidate) -> tuple[Candidate, Passivity]:
    """Assess the model. Should that find gain that enforcement missed, scale the gain away."""
    bound = found.target.bound
    while bound and found.target.is_amplifier and (peak := peak_over(found.model, bound)) > 1:
        found = _shrunk(found, peak)
    assessment = assess_passivity(found.model)
    while found.enforced and found.target.passive and not assessment.passive:
        found = _shrunk(found, assessment.sigma_max)
        assessment = assess_passivity(found.model)
    return found, assessment


def _shrunk(found: Candidate, peak: float) -> Candidate:
    model, before = scaled(found.model, 1 / peak), found.enforced
    enforced = before and replace(before, shrunk=1 - (1 - before.shrunk) / peak)
    accuracy = judge(found.accuracy.goal, model.response(found.target.data.hertz))
    return replace(found, model=model, accuracy=accuracy, enforced=enforced)


def _within(pole_set: PoleSet, bound: GainBound, report: Report) -> Enforced:
    target, damping = pole_set.target, pole_set.error
    space = least_squares(target, pole_set.poles, damping)
    # A fit that is far inside the tolerance can afford to be tamer where there is no data.
    excess = scan(space.model(), zooms=0, bound=bound).gain.max() - 1
    if (affordable := target.tolerance * min(1, excess / _LARGE_EXCESS)) > 2 * damping:
        space = least_squares(target, pole_set.poles, affordable)
    error = max(pole_set.error, LEAST_ERROR_SHARE * target.tolerance)
    error = error * len(target.omega) ** 0.5 * target.layout.ports
    return enforce(space, error, partial(widest_margin, target), report, bound=bound)


def coupled_enforcement(target: Target, poles: Complex, report: Report) -> Enforced:
    """Return the passive model over these poles for a goal that has a coupling."""
    space, error = coupled_least_squares(target, poles, target.tolerance)
    return enforce(space, error, partial(widest_margin, target), report)


def widest_margin(target: Target, omega: Real) -> Real:
    """A margin of 1e-6 at 50 ohm adds tens of microohms, which can be much of a capacitor's."""
    weights = target.common_weights[target.measured]
    if weights.max() < _TIGHT or "weighted" in target.goal.limits or not target.passive:
        return np.ones(len(omega))
    harmless = _MARGIN_SHARE * target.tolerance / weights
    return np.interp(omega, target.omega[target.measured], harmless, right=1.0)
