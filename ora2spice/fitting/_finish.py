"""From a set of poles to a finished model: residues, DC and passivity."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ora2spice._arrays import Real
from ora2spice.fitting._accuracy import Accuracy, measure
from ora2spice.fitting._easing import eased
from ora2spice.fitting._poles import PoleSet
from ora2spice.fitting._residues import least_squares_family
from ora2spice.fitting._target import Target
from ora2spice.model import Model
from ora2spice.passivity import HARMLESS_SHRINK, Enforced, enforce, scaled, scan

# Where gain is left free, so is the response outside the data, all but for this share.
_FREE_DAMPING = 0.01
# A fit with this much excess gain is damped as hard as the tolerance allows, before enforcement.
_LARGE_EXCESS = 0.1
# Margins are sized for an error of at least this share of the damping.
_LEAST_ERROR_SHARE = 0.1
# A passivity margin may use up this share of the allowance on impedance.
_IMPEDANCE_MARGIN = 0.03
# Poles are eased while passivity adds more than this factor to the error, and each try pays.
_COSTLY, _WORTHWHILE, _MOST_TRIES = 1.15, 0.95, 4
# Enforcement is cut short once its error is this many times that of another order.
_FAR_BEHIND = 1.5
# From that far behind, easing goes on only while each try halves the error.
_CATCHING_UP = 0.5
# Easing holds S at the watched frequencies this stiffly, over the fit's own stiffness there.
_FIRST_STIFFNESS, _STIFFENING = 1.2, 2.5
# A last-resort scaling above this share spoils a held DC, and counts as this factor of error.
NOTABLE_SHRINK, _LOST_DC = 5e-7, 2.0

Report = Callable[[str], None]


@dataclass(frozen=True)
class Candidate:
    """A finished model.

    Attributes:
        pole_set: Its poles, with their free fit.
        free: The accuracy of the best free fit of this order, before any poles were eased.
        enforced: What enforcement did; None where there was none.
    """

    model: Model
    accuracy: Accuracy
    pole_set: PoleSet
    free: Accuracy
    enforced: Enforced | None

    @property
    def target(self) -> Target:
        return self.pole_set.target


def finish(pole_set: PoleSet, report: Report, rival: Candidate | None) -> Candidate:
    """Return the best model of this order, starting from these poles; try less hard if far behind.

    The best poles for a free fit often lean on gain outside the band. Where passivity then costs
    accuracy that is needed, the poles are moved to suit the passive model.
    """
    hopeless = np.inf
    if rival and rival.enforced:
        passable = _norm(pole_set.target, pole_set.target.tolerance)
        hopeless = _FAR_BEHIND * max(rival.enforced.error, passable)
    best = latest = _with_poles(pole_set, report, None, hopeless)
    stiffness = _FIRST_STIFFNESS
    for _ in range(bool(rival) if pole_set.target.is_heavy else _MOST_TRIES):
        last = latest.enforced
        if last is None or not _is_worth_easing(best.accuracy, latest.pole_set, last):
            break
        moved = eased(latest.pole_set, latest.model, last.watch, stiffness)
        trial = _with_poles(moved, report, last, min(hopeless, _COSTLY * last.error))
        best = min(best, trial, key=lambda c: (c.accuracy.shortfall > 1, c.accuracy.overall))
        share = (trial.enforced or last).error / last.error
        settled = _WORTHWHILE < share < 1 / _WORTHWHILE
        if settled or (last.error > hopeless and share > _CATCHING_UP):
            break
        latest, stiffness = (trial, stiffness) if share < 1 else (latest, _STIFFENING * stiffness)
    return replace(best, free=pole_set.accuracy)


def _is_worth_easing(reached: Accuracy, pole_set: PoleSet, enforced: Enforced) -> bool:
    """Tell whether passivity stands between these poles and the tolerance, or costs them much."""
    free = pole_set.accuracy
    costly = reached.overall >= _COSTLY * free.overall or free.shortfall <= 1
    return reached.shortfall > 1 and costly and bool(pole_set.order and enforced.watch.omega.size)


def _with_poles(
    pole_set: PoleSet, report: Report, start: Enforced | None, hopeless: float
) -> Candidate:
    """Fit the residues over exactly these poles, within the target's gain limit."""
    target = pole_set.target
    limit, enforced = target.gain_limit, None
    damping = pole_set.error * (_FREE_DAMPING if limit is None else 1)
    family = least_squares_family(target, pole_set.poles, damping)
    model = family.model()
    if limit is not None:
        # A fit that is far inside the tolerance can afford to be tamer where there is no data.
        excess = scan(model, zooms=0).gain.max() / limit - 1
        affordable = target.tolerance * min(1, excess / _LARGE_EXCESS)
        if affordable > 2 * damping:
            damping = affordable
            family = least_squares_family(target, pole_set.poles, damping)
        typical = max(pole_set.error, _LEAST_ERROR_SHARE * damping, HARMLESS_SHRINK)
        error = _norm(target, typical) / limit
        blocks = tuple(replace(block, best=block.best / limit) for block in family.blocks)
        family = replace(family, blocks=blocks)
        enforced = enforce(family, error, partial(_widest_margin, target), report, start, hopeless)
        model = enforced.model if limit == 1 else scaled(enforced.model, limit)
    accuracy = measure(target, model.response(target.data.hertz))
    if enforced and enforced.shrunk > NOTABLE_SHRINK and target.holds_dc:
        # Whatever its error, a model that has lost DC must lose to one that has not.
        shortfall = max(accuracy.shortfall, _LOST_DC)
        accuracy = replace(accuracy, shortfall=shortfall, overall=_LOST_DC * accuracy.overall)
    return Candidate(model, accuracy, pole_set, pole_set.accuracy, enforced)


def _norm(target: Target, rms: float) -> float:
    """Return the Euclidean norm of an error with this RMS over all entries and samples."""
    return rms * len(target.omega) ** 0.5 * target.layout.ports


def _widest_margin(target: Target, omega: Real) -> Real:
    """A margin of 1e-6 at 50 ohm adds tens of microohms, which can be much of a capacitor's."""
    data = target.data
    if data.kind != "impedance":
        return np.ones(len(omega))
    harmless = _IMPEDANCE_MARGIN * target.tolerance / data.weights
    return np.interp(omega, target.omega[target.measured], harmless, right=1.0)
