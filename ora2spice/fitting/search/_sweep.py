"""The order sweep: unconstrained fits of one target, each of which depends on its order alone.

The sweep's own orders follow from the data, and each is grown from the one below. Any other is
pruned from the one above it. So the tolerance decides only where a search stops, and a fixed order
gives the very poles that a search finds there.
"""

import logging
from bisect import bisect_left
from dataclasses import dataclass, field
from functools import cached_property

from ora2spice._arrays import Real
from ora2spice.fitting._stages import Stages
from ora2spice.fitting.poles import (
    FIRST_DELAYED_ORDER,
    PoleSet,
    fresh,
    grown,
    implied_poles,
    is_expensive,
    pruned,
    retargeted,
)
from ora2spice.fitting.problem import Target

logger = logging.getLogger(__name__)

# Each order has this share more poles; half as many more where fits are expensive.
STRIDE = 0.4
# Below this order a sweep from nothing takes no time.
_LEAST_START = 30
# Other weights need at least this share of the poles. Under so many they start from nothing.
_SEED_SHARE, _LEAST_SEED = 0.65, 12


@dataclass
class Sweep:
    """Makes each fit when it is first asked for.

    Attributes:
        highest: The highest order that will be asked for.
        seed: A fit of a similar target, from whose poles and order the sweep starts.
    """

    target: Target
    stages: Stages
    highest: int
    seed: PoleSet | None = None
    fits: dict[int, PoleSet] = field(default_factory=dict)

    @cached_property
    def orders(self) -> list[int]:
        """From the last that the data's delay shows to be too low, up to `highest`."""
        delayed = bool(self.target.delays)
        first = self.seed.order if self.seed else FIRST_DELAYED_ORDER * delayed
        orders = [min(first, self.highest)]
        while orders[-1] < self.highest:
            stride = STRIDE / (1 + (not delayed and is_expensive(self.target, orders[-1])))
            orders.append(min(above(orders[-1], stride), self.highest))
        too_low = [order for order in orders if _LEAST_START <= order <= self._implied.sum()]
        return orders[orders.index(too_low[-1]) :] if too_low and not first else orders

    def fit(self, order: int) -> PoleSet:
        """Return the unconstrained fit of an order."""
        if order not in self.fits:
            found = self.fits[order] = self._find(order)
            news = f"order {order}, error {found.accuracy.errors['s']:.1e}"
            self.stages.report("poles", news)
            logger.info("unconstrained fit of %s%s", news, ", overfitted" * found.overfits)
        return self.fits[order]

    def seed_for(self, order: int) -> PoleSet | None:
        """Return a fit that a similar target needs too, if this one has needed `order` poles."""
        lower = [own for own in self.orders if _LEAST_SEED <= own <= _SEED_SHARE * order]
        return self.fit(lower[-1] if lower else order) if lower or self.target.delays else None

    @cached_property
    def _implied(self) -> Real:
        return implied_poles(self.target)

    def _find(self, order: int) -> PoleSet:
        place = bisect_left(self.orders, order)
        if self.orders[place] > order:
            return pruned(self.fit(self.orders[place]), order)
        if place:
            return grown(self.fit(self.orders[place - 1]), order)
        if self.seed is not None:
            return retargeted(self.seed, self.target)
        return fresh(self.target, order, self._implied if order >= _LEAST_START else None)


def above(order: int, share: float) -> int:
    """Return an order that is higher by about this share, in pairs of poles."""
    return order + (1 if order < 2 else 2 * max(1, round(order * share / 2)))
