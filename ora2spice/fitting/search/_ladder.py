"""The fit of a target at any order, which depends on that order alone and not on the search.

The *rungs* are fixed orders, each grown from the one below. Any other order is pruned from the rung
above it. So a fixed order gives the very model that a search finds there.
"""

from dataclasses import dataclass, field

from ora2spice.fitting._stages import Stages
from ora2spice.fitting.finishing import Candidate, finish
from ora2spice.fitting.goal import Target
from ora2spice.fitting.poles import FIRST_DELAYED_ORDER, PoleSet, fresh, grown, pruned, retargeted
from ora2spice.fitting.search._ranking import supported_order

# Each rung has this share more poles.
STRIDE = 0.4
# A rung that leaves more than this share of the error of the one below has slowed.
_SLOW = 0.8
# Up to this order a slow rung is also tried from scratch, in case it is stuck in a poor minimum.
# That has to gain this factor, or rounding would choose between equals.
_CHEAP_ORDER, _UNSTUCK = 100, 1.02


@dataclass
class Ladder:
    """Free fits and finished models of one target, each made when it is first asked for.

    Attributes:
        ceiling: The highest rung.
        guide: A ladder for a similar target, whose poles serve as the start at each order.
    """

    target: Target
    stages: Stages
    ceiling: int
    guide: "Ladder | None" = None
    fits: dict[int, PoleSet] = field(default_factory=dict)
    models: dict[int, Candidate] = field(default_factory=dict)

    @property
    def rungs(self) -> list[int]:
        top = min(self.ceiling, supported_order(self.target))
        orders = [min(FIRST_DELAYED_ORDER, top) if self.target.delays else 0]
        while orders[-1] < top:
            orders.append(min(top, above(orders[-1], STRIDE)))
        return orders

    def fit(self, order: int) -> PoleSet:
        """Return the free fit of an order, which is cheap."""
        if order not in self.fits:
            found = self.fits[order] = self._find(order)
            self.stages.report("poles", f"order {order}, error {found.accuracy.errors['s']:.1e}")
        return self.fits[order]

    def model(self, order: int) -> Candidate:
        """Return the finished model of an order, with DC and passivity, which is dear."""
        if order not in self.models:
            self.models[order] = self.finished(self.fit(order))
        return self.models[order]

    def finished(self, poles: PoleSet) -> Candidate:
        with self.stages.during("passivity" if self.target.passive else "poles") as report:
            return finish(poles, report)

    def _find(self, order: int) -> PoleSet:
        if self.guide is not None:
            return retargeted(self.guide.fit(order), self.target)
        rungs = self.rungs
        if order not in rungs and order < rungs[-1]:
            return pruned(self.fit(min(rung for rung in rungs if rung > order)), order)
        if order == rungs[0]:
            return fresh(self.target, order)
        lower = self.fit(max(rung for rung in rungs if rung < order))
        higher = grown(lower, order)
        if is_slow(lower, higher) and order <= _CHEAP_ORDER and not self.target.delays:
            other = fresh(self.target, order, higher.error)
            return other if _UNSTUCK * other.error < higher.error else higher
        return higher


def above(order: int, share: float) -> int:
    """Return an order that is higher by about this share, in pairs of poles."""
    return order + (1 if order < 2 else 2 * max(1, round(order * share / 2)))


def is_slow(lower: PoleSet, higher: PoleSet) -> bool:
    """Tell whether more poles have gained little."""
    return higher.hope > _SLOW * lower.hope
