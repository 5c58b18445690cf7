"""The fit of a target at any order, which depends on that order alone and not on the search.

The *rungs* are orders that the target decides, each grown from the one below. Any other order is
pruned from the rung above it. So a fixed order gives the very model that a search finds there.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from math import log

from ora2spice._arrays import Real
from ora2spice.fitting._stages import Stages
from ora2spice.fitting.finishing import Candidate, finish, with_relief
from ora2spice.fitting.goal import Target
from ora2spice.fitting.poles import (
    FIRST_DELAYED_ORDER,
    PoleSet,
    following,
    fresh,
    grown,
    implied_poles,
    is_dear,
    pruned,
    retargeted,
)
from ora2spice.fitting.search._ranking import supported_order

# Each rung has this share more poles, or near the goal a multiple of the second share.
STRIDE, _SHORTEST_STRIDE = 0.4, 0.05
# A rung that leaves more than this share of the error of the one below has slowed.
_SLOW = 0.8
# Up to this order a slow rung is also tried from scratch, in case it is stuck in a poor minimum.
# That has to gain this factor, or rounding would choose between equals.
_CHEAP_ORDER, _UNSTUCK = 100, 1.02
# Where that has failed at this order or above, the error is level, and the next rung is spared it.
_QUICK_ORDER = 16
# Below this order a climb from nothing takes no time.
_LEAST_FOOT = 30
# Other weights need at least this share of the poles. Under so many they start from nothing.
_SEED_SHARE, _LEAST_SEED = 0.65, 12


@dataclass
class Ladder:
    """Free fits and finished models of one target, each made when it is first asked for.

    Attributes:
        ceiling: The highest rung.
        guide: A ladder for a similar target, whose poles serve as the start at each order.
        seed: A fit of a similar target, from whose poles and order the climb starts.
    """

    target: Target
    stages: Stages
    ceiling: int
    guide: "Ladder | None" = None
    seed: PoleSet | None = None
    fits: dict[int, PoleSet] = field(default_factory=dict)
    models: dict[int, Candidate] = field(default_factory=dict)
    _level: set[int] = field(default_factory=set)

    @cached_property
    def bottom(self) -> int:
        """The lowest rung."""
        return min(FIRST_DELAYED_ORDER, self.top) if self.target.delays else 0

    @cached_property
    def top(self) -> int:
        """The highest rung."""
        return min(self.ceiling, supported_order(self.target))

    @cached_property
    def foot(self) -> int:
        """The rung to start from: the highest that the data's delay shows to be too low."""
        if self.seed is not None:
            return self.seed.order
        foot = self.bottom
        if not self.target.delays and self.guide is None:
            while above(foot, STRIDE) <= min(self._implied.sum(), self.top):
                foot = above(foot, STRIDE)
        return foot if foot >= _LEAST_FOOT else self.bottom

    def rungs(self, reaching: int) -> Iterator[int]:
        """Yield the rungs on the way to an order, and on to the top. Each decides the next."""
        if self.guide is not None:
            yield from self.guide.rungs(reaching)
            return
        lower, order = None, self.foot if reaching >= self.foot else self.bottom
        while order < self.top:
            yield order
            lower, order = order, min(self.top, above(order, self._stride(lower, order)))
        yield order

    def _stride(self, lower: int | None, order: int) -> float:
        """Where fits are dear, go little further than their trend says that the goal is."""
        if lower is None or order <= self.foot or not is_dear(self.fit(order).target, order):
            return STRIDE
        before, now = (self.fit(rung).need for rung in (lower, order))
        if not (1 < now < before and self.target.may_be_met):
            return STRIDE
        share = (1 - lower / order) * log(now) / log(before / now)
        return min(STRIDE, _SHORTEST_STRIDE + round(share / _SHORTEST_STRIDE) * _SHORTEST_STRIDE)

    def is_near_miss(self, lower: int | None, order: int) -> bool:
        """The rung after such a one, once pruned, beats it: pruning moves poles across the band."""
        if self._stride(lower, order) > STRIDE / 2 or order == self.top:
            return False
        return not self.fit(order).is_at_noise

    @cached_property
    def _implied(self) -> Real:
        return implied_poles(self.target)

    def seed_for(self, order: int) -> PoleSet | None:
        """Return a rung that a similar target needs too, if this one has needed `order` poles."""
        lower = [0, *takewhile(lambda rung: rung <= _SEED_SHARE * order, self.rungs(order))]
        return self.fit(lower[-1]) if lower[-1] >= _LEAST_SEED else None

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

    def relieved(self, found: Candidate, most_poles: int) -> Candidate:
        with self.stages.during("passivity" if self.target.passive else "poles") as report:
            return with_relief(found, most_poles, report)

    def _find(self, order: int) -> PoleSet:
        if self.guide is not None:
            return retargeted(self.guide.fit(order), self.target)
        below = None
        for rung in self.rungs(order):
            if rung > order and not self.is_near_miss(below, rung):
                return pruned(self.fit(rung), order)
            if rung == order:
                break
            below = rung
        if below is not None:
            return self._grown(self.fit(below), order)
        if order == self.bottom:
            return fresh(self.target, order)
        if self.seed is not None:
            return retargeted(self.seed, self.target)
        return following(self.target, order, self._implied)

    def _grown(self, lower: PoleSet, order: int) -> PoleSet:
        higher = grown(lower, order)
        if not is_slow(lower, higher) or order > _CHEAP_ORDER or self.target.delays:
            return higher
        if lower.order not in self._level:
            other = fresh(self.target, order, higher.error)
            if _UNSTUCK * other.error < higher.error:
                return other
        if order >= _QUICK_ORDER:
            self._level.add(order)
        return higher


def above(order: int, share: float) -> int:
    """Return an order that is higher by about this share, in pairs of poles."""
    return order + (1 if order < 2 else 2 * max(1, round(order * share / 2)))


def is_slow(lower: PoleSet, higher: PoleSet) -> bool:
    """Tell whether more poles have gained little."""
    return higher.hope > _SLOW * lower.hope
