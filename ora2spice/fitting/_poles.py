"""Sets of poles for a target: found afresh, grown from a smaller set, or cut from a larger one."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from ora2spice._arrays import Complex
from ora2spice._fractions import paired
from ora2spice._threads import blas_threads
from ora2spice.fitting._accuracy import Accuracy, measure
from ora2spice.fitting._delays import arranged
from ora2spice.fitting._pruning import most_useful
from ora2spice.fitting._target import Target
from ora2spice.fitting._widths import credible_widths
from ora2spice.ora import (
    Effort,
    Iterate,
    Problem,
    Responses,
    evaluate,
    find_poles,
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
# The residual is examined on this many of the worst entries.
_WORST_ENTRIES = 32
# A fit rings if its error at held-back samples is this many times its own, and the tolerance.
_RINGING = 3.0
# A lone sharp feature touches about this many samples.
_LONE_SAMPLES = 2

# The effort from no start, from a good one, before delays are chosen again, and after widening.
_COLD = Effort(steps=20, patience=2, polish=10, progress=0.005)
_WARM = Effort(steps=6, patience=2, polish=5, progress=0.01)
_ROUGH = Effort(steps=2, patience=1, polish=1, progress=0.01)
_SETTLING = Effort(steps=2, patience=1, polish=3, progress=0.01)


@dataclass(frozen=True)
class PoleSet:
    """Poles, and how well they fit before anything is enforced.

    Attributes:
        target: What they were fitted to, with the delays that go with them.
        poles: (order,), paired, in the target's unit.
        error: The weighted residual's RMS over all entries and samples.
        misfit: (samples, few): the weighted residual of the worst entries.
        optimism: How many times larger that would be at samples held back from the fit.
    """

    target: Target
    poles: Complex
    error: float
    misfit: Complex
    accuracy: Accuracy
    optimism: float

    @property
    def rings(self) -> bool:
        """Whether the fit follows its samples so closely that it is likely wrong between them."""
        return self.optimism * min(1.0, self.accuracy.shortfall) > _RINGING

    @property
    def order(self) -> int:
        return len(self.poles)


def fresh(target: Target, order: int) -> PoleSet:
    """Find poles with nothing to start from."""
    if target.delays:
        return _with_delays(target, spread_poles(target.omega, order))
    # d = 1 suits log sweeps; evenly spread poles suit the even sweeps of distributed networks.
    even = np.median(target.omega[target.omega > 0]) > 0.1
    return _relocate(target, order, spread_poles(target.omega, order) if even else None, _COLD)


def grown(smaller: PoleSet, order: int) -> PoleSet:
    """Add poles where the error is, and let all of them move."""
    target, added = smaller.target, order - smaller.order
    span = max(1, len(target.omega) // (4 * order))
    density = uniform_filter1d(np.linalg.norm(smaller.misfit, axis=1), span, mode="nearest")
    extra = spread_poles(target.omega, added, np.abs(density) + np.finfo(float).tiny ** 0.5)
    start = paired(np.r_[smaller.poles, extra])
    return _with_delays(target, start) if target.delays else _relocate(target, order, start, _WARM)


def pruned(larger: PoleSet, order: int) -> PoleSet:
    """Take out the poles that matter least, and let the others move."""
    target = larger.target
    poles = larger.poles[most_useful(target, larger.poles, larger.error, order)]
    missing = spread_poles(target.omega, order - len(poles))
    start = paired(np.r_[poles, missing])
    if target.delays and 2 <= order < FIRST_DELAYED_ORDER:  # below the rung that chose the delays
        return _with_delays(target, start)
    return _relocate(target, order, start, _WARM)


def refitted(target: Target, poles: Complex) -> PoleSet:
    """Measure given poles without moving them."""
    return _pole_set(target, evaluate(ora_problem(target, len(poles)), poles, len(poles)))


def _relocate(target: Target, order: int, start: Complex | None, effort: Effort) -> PoleSet:
    """Run ORA on the target's principal components, then fit and measure all of its entries."""
    problem = ora_problem(target, order)
    with blas_threads(len(target.omega) * order**2):
        best = find_poles(problem, order, start, effort)
    error = best.error / np.sqrt(len(target.omega)) / target.layout.ports
    problem = replace(problem, least_width=credible_widths(target, best.poles, error))
    wider = widened(problem, best.poles)
    if np.any(wider.real < _TOO_NARROW * best.poles.real):
        best = find_poles(problem, order, wider, _SETTLING)
    return _pole_set(target, best)


def ora_problem(target: Target, order: int) -> Problem:
    """Return the target as ORA takes it, compressed for `order` poles."""
    boost = np.ones(len(target.omega))
    if target.holds_dc:
        boost[0] = _DC_WEIGHT
    shared = target.weights.ndim == 1
    groups = []
    for group in target.groups:
        values = target.values[:, group.entries] * np.sqrt(target.layout.counts[group.entries])
        components = principal_components(values, group.weights, (order + 1) * len(group.delays))
        groups.append(
            Responses(components, None if shared else boost * group.weights, group.delays)
        )
    limits = (_SLOWEST * target.omega[target.omega > 0][0], _FASTEST)
    return Problem(target.omega, boost * target.common_weights, tuple(groups), pole_range=limits)


def _with_delays(target: Target, start: Complex) -> PoleSet:
    """Let poles and delays each adapt to the other."""
    order = len(start)
    poles = find_poles(ora_problem(arranged(target, start), order), order, start, _ROUGH).poles
    return _relocate(arranged(target, poles), order, poles, _WARM)


def _pole_set(target: Target, iterate: Iterate) -> PoleSet:
    fitted = np.zeros_like(target.values)
    for group, space in zip(target.groups, iterate.spaces, strict=True):
        fitted[:, group.entries] = space.fit(target.values[:, group.entries])
    weights = target.weights.reshape(len(fitted), -1) * np.sqrt(target.layout.counts)
    misfit = weights * (target.values - fitted)
    error = np.linalg.norm(misfit) / np.sqrt(len(misfit)) / target.layout.ports
    largest = np.argsort(-np.linalg.norm(misfit, axis=0))[:_WORST_ENTRIES]
    accuracy = measure(target, target.layout.unpack(fitted[target.measured]))
    misfit = misfit[:, largest]
    return PoleSet(
        target, iterate.poles, float(error), misfit, accuracy, _optimism(iterate, misfit)
    )


def _optimism(iterate: Iterate, misfit: Complex) -> float:
    """Compare the leave-one-out error, which the orthogonal basis gives for free, with the error.

    The ends of the band and a lone sharp feature cannot be predicted, and are not counted.
    """
    squares = np.sum(np.abs(iterate.basis.left_out(misfit)[1:-1]) ** 2, axis=1)
    held_back = np.sort(squares)[:-_LONE_SAMPLES].sum()
    return max(1.0, float(np.sqrt(held_back) / (np.linalg.norm(misfit) + np.finfo(float).eps)))
