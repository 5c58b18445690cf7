"""A set of poles with the figures by which a search judges it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ora2spice._arrays import Complex
from ora2spice.fitting.problem import Target
from ora2spice.ora import Iterate, fitted
from ora2spice.passivity import MANY_PORTS
from ora2spice.specification import VERDICT, Accuracy, judge

# The residual is examined on this many of the worst entries.
_WORST_ENTRIES = 32
# A fit overfits if its error at held-back samples is this many times its own, and the tolerance.
_OVERFITTING = 3.0
# With many ports enforcement is slow, and what it changes has full rank and spoils a reduction. So
# a fit leaves it this much room, and twice over for a largest error.
_MANY_PORTS_HEADROOM = 0.5
# With so many impedances, this many samples give their RMS error closely enough to choose an order.
_ENOUGH_SAMPLES = 100
# Beyond this multiple of the size that costs nothing, a second fit takes long.
_LARGE = 4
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
        leave_one_out: How many times larger that would be at samples held back from the fit.
    """

    target: Target
    poles: Complex
    error: float
    misfit: Complex
    accuracy: Accuracy
    leave_one_out: float

    @property
    def overfits(self) -> bool:
        """Whether the fit follows its samples so closely that it is likely wrong between them."""
        return self.leave_one_out * min(1.0, self.accuracy.normalised_error) > _OVERFITTING

    @cached_property
    def expected(self) -> Accuracy:
        """The accuracy to expect once passivity holds, given the data's own gain."""
        own, floor = self.accuracy, self.target.floor
        many = self.target.passive and self.target.layout.ports > MANY_PORTS
        room = _MANY_PORTS_HEADROOM if many else 1
        least = floor.errors if floor else {}
        errors = {
            name: max(x / (room**2 if name == VERDICT else room), least.get(name, 0))
            for name, x in own.errors.items()
        }
        return Accuracy(
            own.goal, errors, float(np.hypot(own.overall, floor.overall if floor else 0))
        )

    @property
    def order(self) -> int:
        return len(self.poles)

    @property
    def is_large(self) -> bool:
        return self.order > _LARGE * self.target.size.free_order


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
    stride = 1 + len(values) // _ENOUGH_SAMPLES * (target.layout.ports > MANY_PORTS)
    accuracy = judge(target.goal, target.layout.unpack(values[target.measured]), stride)
    error, leave_one_out = error_of(target, values), _leave_one_out(iterate, worst)
    return PoleSet(target, iterate.poles, error, worst, accuracy, leave_one_out)


def _leave_one_out(iterate: Iterate, misfit: Complex) -> float:
    """Compare the leave-one-out error with the error.

    That is e_k / (1 - h_kk) for the leverage h, which the orthogonal basis gives for free (Allen,
    Technometrics 16, 1974).
    The ends of the band and a lone sharp feature cannot be predicted, and are not counted.
    """
    padded = np.pad(misfit, ((0, len(iterate.basis.weights) - len(misfit)), (0, 0)))
    squares = np.sum(np.abs(iterate.basis.left_out(padded)[1 : len(misfit) - 1]) ** 2, axis=1)
    held_back = np.sort(squares)[:-_LONE_SAMPLES].sum()
    return max(1.0, float(np.sqrt(held_back) / (np.linalg.norm(misfit) + np.finfo(float).eps)))
