"""Which of two models is the better: the limits that it misses, its error and its size."""

from typing import NamedTuple

from ora2spice.fitting.constraints import Candidate
from ora2spice.fitting.poles import PoleSet
from ora2spice.fitting.problem import MOST_FREEDOM
from ora2spice.specification import VERDICT, Accuracy, Goal

# Doubling a netlist must take 18% off the error to be worth its cost in simulation.
_SIZE_POWER = 0.28
# Sizes are compared as if with this many poles more, since no small model is slow.
_FREE_POLES = 10
# Constrained models repeat only to a few digits, so a difference under this factor is none.
NOTABLE = 1.15


class Rank(NamedTuple):
    """Lower is better, field by field.

    Attributes:
        lost_dc: Whether the model was made passive by the last resort, which spoils a held DC.
        required, pursued: How many limits of either kind it misses. One that overfits is taken
            to miss all, since it does between its samples.
        untrusted: Whether it misses a verdict on the whole band that is asked for.
        cost: Its size if it misses none; else its error, with a price on size.
    """

    lost_dc: bool
    required: int
    untrusted: bool
    pursued: int
    cost: float

    @property
    def will_do(self) -> bool:
        return not any(self[:-1])

    def beats(self, other: "Rank") -> bool:
        """Tell whether it is better by more than rounding could make it."""
        return self._replace(cost=NOTABLE * self.cost) < other


def rank(pole_set: PoleSet, accuracy: Accuracy, *, shrunk: bool = False) -> Rank:
    """Rank a model with these poles and this accuracy, be it reached or only expected."""
    target = pole_set.target
    missed = set(accuracy.goal.limits) if pole_set.overfits else accuracy.missed
    cost = target.size.elements(pole_set.order + _FREE_POLES)
    if missed:
        # Fitting noise lowers the error by just this root, and so gains nothing.
        unused = max(1 - pole_set.order * target.freedom_per_pole, 1 - MOST_FREEDOM)
        optimism = max(unused**-0.5, pole_set.leave_one_out * pole_set.overfits)
        cost = accuracy.overall * optimism * cost**_SIZE_POWER
    # Lines are less portable, so a plain model that is about as good displaces them.
    cost *= NOTABLE**2 if any(map(any, target.delays)) else 1
    required = len(missed & accuracy.goal.required)
    return Rank(
        shrunk, required, VERDICT in missed, len(missed - {VERDICT}) - required, float(cost)
    )


def rank_model(found: Candidate, goal: Goal | None = None) -> Rank:
    """Rank a model by its own goal, or by another."""
    accuracy = (found if goal is None else found.judged(goal)).accuracy
    return rank(found.pole_set, accuracy, shrunk=bool(found.shrunk and found.target.held.any()))
