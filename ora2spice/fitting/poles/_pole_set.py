"""A set of poles with the figures by which a search judges it."""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex
from ora2spice.fitting.goal import Accuracy, Target, judge
from ora2spice.ora import Iterate, fitted

# The residual is examined on this many of the worst entries.
_WORST_ENTRIES = 32
# A fit rings if its error at held-back samples is this many times its own, and the tolerance.
_RINGING = 3.0
# A free fit with this share of the error that is hoped for adds only 5% to it.
_AT_FLOOR = 0.3
# An error within this factor of the noise leaves no rung its cost to gain.
_NEAR_NOISE = 1.1
# Where enforcement is slow, the free fit leaves it this much room, so that one try is enough.
_HEAVY_HEADROOM = 0.5
# A lone sharp feature touches about this many samples.
_LONE_SAMPLES = 2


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
    def need(self) -> float:
        """The factor by which the error must still fall for the finished model to meet the goal."""
        headroom = _HEAVY_HEADROOM if self.target.is_heavy else 1
        return max(self.accuracy.shortfall / headroom, float(np.finfo(float).eps))

    @property
    def hope(self) -> float:
        """The `overall` error to expect of the finished model, given the data's own gain."""
        floor = self.target.floor
        return float(np.hypot(self.accuracy.overall, floor.overall if floor else 0.0))

    @property
    def is_at_floor(self) -> bool:
        """Whether that gain is nearly all of it."""
        return self.accuracy.overall < _AT_FLOOR * self.hope

    @property
    def is_at_noise(self) -> bool:
        """Whether the error is no more than the data's roughness."""
        goal = self.target.goal
        return bool(self.error**2 <= np.mean((_NEAR_NOISE * goal.data.noise * goal.weights) ** 2))

    @property
    def order(self) -> int:
        return len(self.poles)


def fitted_values(target: Target, iterate: Iterate) -> Complex:
    """Fit every entry of the target that the iterate was found for: (samples, entries)."""
    values = np.zeros_like(target.values)
    fits = fitted(iterate.spaces, [target.values[:, group.entries] for group in target.groups])
    for group, fit in zip(target.groups, fits, strict=True):
        values[:, group.entries] = fit
    return values


def _misfit(target: Target, values: Complex) -> Complex:
    return (target.values - values) * (target.weights * np.sqrt(target.layout.counts))


def error_of(target: Target, values: Complex) -> float:
    """Return the weighted RMS error of values, (samples, entries)."""
    return float(np.linalg.norm(_misfit(target, values)) / len(values) ** 0.5 / target.layout.ports)


def measured(target: Target, iterate: Iterate, values: Complex) -> PoleSet:
    """Return an iterate's poles with the figures of their fit, which has these values."""
    misfit = _misfit(target, values)
    worst = misfit[:, np.argsort(-np.linalg.norm(misfit, axis=0))[:_WORST_ENTRIES]]
    accuracy = judge(target.goal, target.layout.unpack(values[target.measured]))
    error, optimism = error_of(target, values), _optimism(iterate, worst)
    return PoleSet(target, iterate.poles, error, worst, accuracy, optimism)


def _optimism(iterate: Iterate, misfit: Complex) -> float:
    """Compare the leave-one-out error, which the orthogonal basis gives for free, with the error.

    The ends of the band and a lone sharp feature cannot be predicted, and are not counted.
    """
    padded = np.pad(misfit, ((0, len(iterate.basis.weights) - len(misfit)), (0, 0)))
    squares = np.sum(np.abs(iterate.basis.left_out(padded)[1 : len(misfit) - 1]) ** 2, axis=1)
    held_back = np.sort(squares)[:-_LONE_SAMPLES].sum()
    return max(1.0, float(np.sqrt(held_back) / (np.linalg.norm(misfit) + np.finfo(float).eps)))
