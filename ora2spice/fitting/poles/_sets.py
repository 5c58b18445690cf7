"""Sets of poles for a target: found afresh, grown from a smaller set, or cut from a larger one."""

from dataclasses import astuple, replace

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._fractions import paired
from ora2spice._neighbours import running_mean
from ora2spice.fitting.delays import arranged
from ora2spice.fitting.poles._pole_set import PoleSet, error_of, fitted_values, measured
from ora2spice.fitting.poles._pruning import most_useful
from ora2spice.fitting.poles._widths import credible_widths
from ora2spice.fitting.problem import Regulariser, Target, is_breached, regulariser_for
from ora2spice.ora import (
    Effort,
    Problem,
    Responses,
    evaluate,
    moved_poles,
    principal_components,
    spread_poles,
    widened,
)

# A held DC point counts as this many samples' weight while poles are sought.
_DC_WEIGHT = 10.0
# Poles stay within these multiples of the lowest and the top frequency. Farther out they do
# nothing that nearer ones cannot, and only stiffen a simulation.
_SLOWEST, _FASTEST = 1e-6, 1e3
# With delays a search starts here: shorter windows cannot tell an echo from an arrival's tail.
FIRST_DELAYED_ORDER = 16
# Poles are widened when one is under its credible width by this factor.
_TOO_NARROW = 1.2
# A start that follows the phase spreads this share more evenly over all samples.
_ELSEWHERE = 0.05
# The regulariser is weakened once the error is under this share of what it was sized for, and this
# often at most.
_RESIZED, _MOST_RESIZINGS = 0.3, 4
# Starts are rounded to this share of each pole's width.
_GRAIN = 2.0**-7

# From so many poles, or poles times delays, a fit takes tenths of a second, and gets this effort.
_EXPENSIVE_ORDER, _BRISK = 150, Effort(steps=3, patience=1, polish=4, progress=0.02)
# The effort from no start, from a good one, before delays are chosen again, and after widening.
_COLD = Effort(steps=20, patience=2, polish=10, progress=0.005)
_WARM = Effort(steps=6, patience=2, polish=5, progress=0.01)
_ROUGH = Effort(steps=2, patience=1, polish=1, progress=0.01)
_SETTLING = Effort(steps=2, patience=1, polish=3, progress=0.01)


def fresh(target: Target, order: int, implied: Real | None = None) -> PoleSet:
    """Find poles from a start that is even, or follows the (samples,) poles that are `implied`."""
    if implied is not None:
        start = spread_poles(target.omega, order, implied + _ELSEWHERE * implied.mean())
        return _relocate(target, order, start, _BRISK)
    start = spread_poles(target.omega, order)
    if target.delays:
        return _with_delays(arranged(target, start), start)
    return _relocate(target, order, start, _COLD)


def grown(smaller: PoleSet, order: int) -> PoleSet:
    """Add poles where the error is, and let all of them move."""
    target, added = smaller.target, order - smaller.order
    span = max(1, len(target.omega) // (4 * order))
    density = running_mean(np.linalg.norm(smaller.misfit, axis=1), span)
    extra = spread_poles(target.omega, added, density + np.finfo(float).tiny ** 0.5)
    start = paired(np.r_[smaller.poles, extra])
    if target.delays:
        return _with_delays(target, start)
    return _relocate(target, order, start, _effort(target, order), smaller.error / 2)


def pruned(larger: PoleSet, order: int) -> PoleSet:
    """Take out the poles that matter least, and let the others move."""
    target = larger.target
    poles = larger.poles[most_useful(target, larger.poles, larger.error, order)]
    missing = spread_poles(target.omega, order - len(poles))
    start = paired(np.r_[poles, missing])
    if target.delays and 2 <= order < FIRST_DELAYED_ORDER:  # below the order that chose the delays
        return _with_delays(arranged(target, start), start)
    return _relocate(target, order, start, _effort(target, order), larger.error)


def retargeted(guide: PoleSet, target: Target) -> PoleSet:
    """Let the poles of a fit to a similar target move, keeping its delays."""
    target = replace(target, delays=guide.target.delays)
    return _relocate(target, guide.order, guide.poles, _WARM, guide.error)


def refitted(target: Target, poles: Complex) -> PoleSet:
    """Measure given poles without moving them."""
    found = evaluate(ora_problem(target, len(poles)), poles, len(poles))
    return measured(target, found, fitted_values(target, found))


def is_expensive(target: Target, order: int) -> bool:
    """Tell whether a fit of this order takes so long that the last few percent are not worth it."""
    return order * target.parts >= _EXPENSIVE_ORDER


def _effort(target: Target, order: int) -> Effort:
    return _BRISK if is_expensive(target, order) else _WARM


def _relocate(
    target: Target, order: int, start: Complex, effort: Effort, expected: float = 0.0
) -> PoleSet:
    """Run ORA on the target's principal components, then fit and measure all of its entries.

    Under a bound, a regulariser, sized for the `expected` error, holds the gain out of band.
    """
    expected = float(_rounded(np.array(expected))) if expected else 0.0
    regulariser = regulariser_for(target, expected) if expected and target.bound else None
    for _ in range(_MOST_RESIZINGS):
        regularised = target if regulariser is None else target.with_samples(*astuple(regulariser))
        problem = ora_problem(regularised, order)
        best = moved_poles(problem, rounded_poles(start), effort)
        values, outside = np.split(fitted_values(regularised, best), [len(target.omega)])
        error = error_of(target, values)
        if regulariser is None or error >= _RESIZED * expected:
            break
        if is_breached(target, regulariser, outside):
            break
        reached = _rounded(np.array(error))
        regulariser = Regulariser(
            regulariser.omega, outside, regulariser.weights * reached / expected
        )
        start, effort, expected = best.poles, _SETTLING, float(reached)
    problem = replace(problem, least_width=credible_widths(target, best.poles, error))
    wider = widened(problem, best.poles)
    if np.any(wider.real < _TOO_NARROW * best.poles.real):
        best = moved_poles(problem, rounded_poles(wider), _SETTLING)
        values = fitted_values(regularised, best)[: len(target.omega)]
    return measured(target, best, values)


def rounded_poles(poles: Complex) -> Complex:
    """Round poles that are to start an iteration, so that rounding errors cannot build up.

    On data that is not quite causal each step may double a difference in the last digit, and a
    search takes hundreds of steps. From a rounded start every machine takes the same ones.
    """
    width = _rounded(-poles.real)
    finest = np.where(poles.imag == 0, width, np.minimum(width, np.abs(poles.imag)))
    step = _GRAIN * 2 ** np.floor(np.log2(finest) + _GRAIN / 2)
    return paired(-width + 1j * step * np.round(poles.imag / step))


def _rounded(sizes: Real) -> Real:
    return 2 ** (_GRAIN * np.round(np.log2(sizes + np.finfo(float).tiny) / _GRAIN))


def ora_problem(target: Target, order: int) -> Problem:
    """Return the target as ORA takes it, compressed for `order` poles."""
    boost = np.ones(len(target.omega))
    if target.held.any():
        boost[0] = _DC_WEIGHT
    weightings = list(boost * target.weightings.T) if target.weightings.shape[1] > 1 else [None]
    groups = []
    for group in target.groups:
        values = target.values[:, group.entries] * np.sqrt(target.layout.counts[group.entries])
        components = principal_components(values, group.weights, (order + 1) * len(group.delays))
        weights = weightings[target.weighting_of[group.entries[0]]]
        groups.append(Responses(np.asfortranarray(components), weights, group.delays))
    limits = (_SLOWEST * target.omega[target.omega > 0][0], _FASTEST)
    common = boost * target.common_weights
    if len(weightings) > 1 and not np.ptp(target.weightings[1:], axis=1).any():
        common = weightings[target.weightings[0].argmax()]  # they differ at DC alone: save a basis
    return Problem(target.omega, common, tuple(groups), pole_range=limits)


def _with_delays(target: Target, start: Complex) -> PoleSet:
    """Let the poles adapt to the target's delays, the delays to them, and the poles again."""
    order = len(start)
    poles = moved_poles(ora_problem(target, order), rounded_poles(start), _ROUGH).poles
    target = arranged(target, poles)
    return _relocate(target, order, poles, _effort(target, order))
