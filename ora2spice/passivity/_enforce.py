"""Bring a model under a `GainBound` with the least added error, keeping its poles and a held DC.

That is: minimise |y|^2 subject to sigma_max(S(j omega; y)) <= 1 at all omega, which is convex. It
is solved by an exchange method (Hettich and Kortanek, SIAM Review 35, 1993): each round constrains
the frequencies that have come near 1 so far, then searches the whole axis for gain that is left.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.model import Model
from ora2spice.passivity import _admm, _interior
from ora2spice.passivity._admm import Demands
from ora2spice.passivity._bound import PASSIVITY, GainBound
from ora2spice.passivity._gain import scattering
from ora2spice.passivity._intervals import frequencies_above
from ora2spice.passivity._rescaled import RescaledSpace
from ora2spice.passivity._scan import Scan, scan
from ora2spice.passivity._space import PerturbationSpace, ResidueSpace, scaled

# An excess gain this small is removed by scaling all of S, which keeps DC well within 1e-6.
_HARMLESS_SHRINK = 1e-8
# Scaling by more than this share spoils a held DC.
NOTABLE_SHRINK = 5e-7
# Well inside what `assess_passivity` allows, which leaves room for a netlist's rounding.
_CLEAN_LEVEL = 1 + 2e-10
# The first margins would add this share of the error if they bound everywhere. An exact solver
# needs less room.
_MARGIN_SHARE, _EXACT_MARGIN_SHARE = 0.02, 0.0015
# Out of band a margin is almost free, but more than this would only distort the roll-off.
_LARGEST_MARGIN = 0.02
# With delays, the tail beyond this multiple of the band is kept this far under 1. The envelope then
# settles it, and the delays' ripple need not be sampled there.
_TAIL, _TAIL_MARGIN = 3.0, 0.2
# Margins grow by this factor in each round after the first few, which forces an end.
_MARGIN_GROWTH, _PATIENT_ROUNDS, _MOST_ROUNDS = 1.6, 4, 24
# Beyond so many ports a round takes up to a second, and they grow from the start.
MANY_PORTS = 16
# Rounds that multiply the error by this much will not end well.
_RUNAWAY = 5.0
# A frequency is active from the start if this many typical errors could bring it gain.
_REACH = 3.0
# Keeps a round's cost bounded where a long delay makes the gain ripple.
_MOST_NEW_POINTS = 1000
# ADMM's penalty, over the fit's stiffness at a point. Low values find the optimum fastest; a
# point that misses its margin has its own raised.
_FIRST_PENALTY, _PENALTY_GROWTH, _LARGEST_PENALTY = 20.0, 3.0, 1e7
# A run may stop this share of the error away from the optimum, which adds 5% to the error at most.
_DRIFT = 0.3


@dataclass(frozen=True)
class ActiveSet:
    """The frequencies at which the gain is constrained.

    Attributes:
        omega: (points,), in the unit of the space's poles.
        multipliers: (points, entries): Lagrange's: half the squared error's slope in S.
        penalties: (points,): ADMM's, over the fit's stiffness.
        compliance: (points,): how far S moves for a unit of added error.
    """

    omega: Real
    multipliers: Complex
    penalties: Real
    compliance: Real


@dataclass(frozen=True)
class Enforced:
    """A model that is under its bound.

    Attributes:
        shrunk: The share taken off all of S at the end; usually none.
        error: The weighted error, as a Euclidean norm, before that.
    """

    model: Model
    shrunk: float
    error: float
    active: ActiveSet


def enforce(
    space: PerturbationSpace,
    error: float,
    widest: Callable[[Real], Real],
    report: Callable[[str], None],
    most_error: float = np.inf,
    bound: GainBound = PASSIVITY,
) -> Enforced:
    """Return a member of the space that is under the bound, near the best one.

    Args:
        space: The models to choose from.
        error: The best member's weighted error, as a Euclidean norm; margins scale with it.
        widest: The largest margin that does no harm, at frequencies in the poles' unit.
        report: Told of each round, in a few words.
        most_error: An error at which to stop trying and take the last resort.
        bound: Passivity, or an amplifier's stability.
    """
    layout, model, total = space.layout, space.model(), error
    active = ActiveSet(
        np.zeros(0), np.zeros((0, len(layout.counts)), complex), np.zeros(0), np.zeros(0)
    )
    small = space if isinstance(space, ResidueSpace) and _interior.is_small(space) else None
    space = space if bound.is_passivity else RescaledSpace(space, bound)
    nearest, exact, shifts = (np.inf, model), small is not None, None
    share = _EXACT_MARGIN_SHARE if exact else _MARGIN_SHARE
    patience = _PATIENT_ROUNDS * (1 + exact) if layout.ports <= MANY_PORTS else 1
    for turn in range(_MOST_ROUNDS):
        found = scan(model, bound=bound)
        if found.gain.max() <= 1 + _HARMLESS_SHRINK:
            hidden = frequencies_above(model, max(found.gain.max(), 1) * _CLEAN_LEVEL, bound)
            if not len(hidden):
                return Enforced(*_shrink(model, found.gain.max()), total, active)
            found = scan(model, hidden, bound=bound)
        report(f"order {model.order}, gain 1 + {found.gain.max() - 1:.1e}")
        nearest = min(nearest, (found.gain.max(), model), key=lambda pair: pair[0])
        if turn and total > most_error:
            break

        # Later costs are those of the margins themselves, which must not feed on them.
        if turn <= 1:
            typical = total / np.sqrt(space.states)
            most_error = min(most_error, _RUNAWAY * total if turn else np.inf)
        added = _nearly_active(space, found, typical * (turn == 0))
        if exact and turn:  # a round then costs more than a few points do
            peaks = found.omega[found.peaks & (found.gain > 1)] / space.scale
            added = np.r_[added, _flanks(peaks, active.omega)]
        added = np.setdiff1d(added, active.omega)
        omega = np.r_[active.omega, added]
        penalties = np.r_[active.penalties, np.full(len(added), _FIRST_PENALTY)]
        points = space.points(omega, shifts)
        margins = np.minimum(share * typical * points.real_compliance, widest(omega))
        margins *= _MARGIN_GROWTH ** max(0, turn - patience)
        margins = np.minimum(margins, _LARGEST_MARGIN)
        if model.delayed:
            margins[omega > _TAIL] = _TAIL_MARGIN
        if small is not None:
            solution = _interior.solve(small, points, margins, error)
        else:
            demands = Demands(margins, _DRIFT * total, penalties / points.compliance**2)
            multipliers = np.pad(active.multipliers, ((0, len(added)), (0, 0)))
            absolute = omega * space.scale
            values = layout.pack(bound.applied(scattering(model, absolute), absolute))
            if points.mirrored and shifts is not None:
                values = points.best + points.change(shifts)
            solution = _admm.solve(layout, points, demands, values, multipliers)

        penalties[solution.lagging & (penalties < _LARGEST_PENALTY)] *= _PENALTY_GROWTH
        active = ActiveSet(omega, solution.multipliers, penalties, points.compliance)
        shifts = solution.shifts
        model, total = space.model(shifts), np.sqrt(error**2 + solution.cost)
    return Enforced(*last_resort(nearest[1], bound), total, active)


def without_gain(
    model: Model, harmless: float = _HARMLESS_SHRINK, bound: GainBound = PASSIVITY
) -> Model | None:
    """Return the model under the bound, if scaling it by a `harmless` share brings it there."""
    peak = max(1.0, scan(model, bound=bound).gain.max())
    if peak > 1 + harmless or len(frequencies_above(model, peak * _CLEAN_LEVEL, bound)):
        return None
    return _shrink(model, peak)[0]


def last_resort(model: Model, bound: GainBound = PASSIVITY) -> tuple[Model, float]:
    """Scale all of S down until no gain is left anywhere; also return the share taken off."""
    peak, hidden = 1.0, np.zeros(0)
    while True:
        peak = max(peak, scan(model, hidden, bound=bound).gain.max())
        peak += 1e-3 * (peak - 1)  # covers what the climb leaves of a peak's height
        hidden = frequencies_above(scaled(model, 1 / peak), _CLEAN_LEVEL, bound)
        if not len(hidden):
            return _shrink(model, peak)


def _nearly_active(space: PerturbationSpace, found: Scan, typical: float) -> Real:
    """Return the peaks and every other sample that have gain, or are within reach of it."""
    chosen = found.peaks | (np.arange(len(found.omega)) % 2 == 0)
    chosen[[0, -1]] = True
    places = np.flatnonzero(chosen & (found.gain > (0.5 if typical else 1)))
    gains = found.gain[places]
    peaks_first = np.lexsort((-gains, ~(found.peaks[places] & (gains > 1))))[:_MOST_NEW_POINTS]
    omega = found.omega[places[peaks_first]] / space.scale
    reach = _REACH * typical * space.points(omega).real_compliance if typical else 0
    return omega[gains[peaks_first] + reach > 1]


def _flanks(peaks: Real, active: Real) -> Real:
    """Return points on both sides of each peak, since a limit at its top only moves it aside."""
    ends, peaks = np.unique(np.r_[0, active, np.inf]), peaks[np.isfinite(peaks)]
    after = np.maximum(np.searchsorted(ends, peaks), 1)
    sides = np.array([ends[after - 1], np.minimum(ends[after], 3 * peaks)])
    return np.r_[2 * peaks + sides, peaks + 2 * sides].ravel() / 3


def _shrink(model: Model, peak: float) -> tuple[Model, float]:
    return (model, 0.0) if peak <= 1 else (scaled(model, 1 / peak), float(1 - 1 / peak))
