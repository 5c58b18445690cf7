"""The order: the smallest that meets the goal, or else the one past which little is gained.

Free fits repeat to many digits on any machine, and finished models only to a few. So the order is
chosen from the first, and the second may change it only by a wide margin.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ora2spice._fractions import paired
from ora2spice.fitting.finishing import Candidate
from ora2spice.fitting.goal import Target
from ora2spice.fitting.poles import LATE, WHITE, PoleSet, is_dear, makeup, refitted
from ora2spice.fitting.search._ladder import STRIDE, Ladder, above, is_slow
from ora2spice.fitting.search._ranking import cost, hoped_cost, supported_order
from ora2spice.ora import spread_poles

Stop = Literal["met", "plateau", "samples", "limit", "fixed", "budget"]

# Orders this near to each other count as equal: when the goal is met, and when it is not.
_FINE, _COARSE = 0.04, 0.08
# A try by the trend goes at most this share of the way to an order that failed.
_BOLDEST = 0.75
# The climb ends at this multiple of the best order so far, and this many poles more.
_PATIENCE, _PATIENT_POLES = 1.7, 40
# Higher orders are finished too if passivity adds this factor to the error. They must then gain it.
_NOTABLE = 1.15
# One may fail to, two in a row where a free fit meets the goal, and four where it has no more
# than this share of the error allowed.
_ROOMY = 0.7
# A fit is spoiled if DC and passivity multiply its error by this much.
_SPOILED = 2.0


@dataclass(frozen=True)
class Choice:
    """An order that was fixed, or chosen from the free fits at the `climbed` rungs up to `high`."""

    ladder: Ladder
    order: int
    stop: Stop = "fixed"
    climbed: tuple[int, ...] = ()
    high: int = 0


@dataclass(frozen=True)
class Outcome:
    """The chosen model, why the search ended, and the ladder that it was on.

    `pursuit` is why the search for the measures that are not required ended.
    """

    candidate: Candidate
    stop: Stop
    ladder: Ladder
    pursuit: Stop = "plateau"

    @property
    def target(self) -> Target:
        return self.candidate.target

    @property
    def order(self) -> int:
        """The number of poles at full rank."""
        return self.candidate.pole_set.order

    @property
    def is_spoiled(self) -> bool:
        """Whether the goal is missed, and passivity is most of the error."""
        return _is_spoiled(self.ladder, self.candidate)

    @property
    def history(self) -> tuple[tuple[int, float], ...]:
        """(order, worst entry's RMS) of every free fit."""
        fits = self.ladder.fits
        return tuple((order, fits[order].accuracy.errors["s"]) for order in sorted(fits))


def choose(ladder: Ladder, low: int, high: int) -> Choice:
    """Return the order from `low` to `high` whose free fit is the best buy."""
    high = max(low, min(high, supported_order(ladder.target)))
    climbed, stop = _climb(ladder, _rungs(ladder, low, high))
    if stop == "met":
        failing = climbed[-2] if len(climbed) > 1 else low - 1
        if len(climbed) > 2 and ladder.is_near_miss(*climbed[-3:-1]):
            failing = climbed[-3]
        order = _lowest_ample(ladder, failing, climbed[-1])
    else:
        order = _best_buy(ladder, climbed, 0.0)
    return Choice(ladder, order, stop, tuple(climbed), high)


def settle(choice: Choice) -> Outcome:
    """Finish the chosen order, and others if passivity has cost it much."""
    ladder, order, stop = choice.ladder, choice.order, choice.stop
    found = ladder.model(order)
    if stop == "fixed":
        return Outcome(
            _filled(ladder, found) if _is_spoiled(ladder, found) else found, stop, ladder
        )
    if stop != "met" and _is_spoiled(ladder, found):  # a lower order may reach the same floor
        lower = _best_buy(ladder, choice.climbed, found.accuracy.overall)
        order = min(lower, order, key=lambda order: cost(ladder.model(order)))
    found = _with_spare_poles(ladder, order, choice.high)
    if found.accuracy.met or stop == "met":
        stop = "met" if found.accuracy.met else "plateau"
    return Outcome(found, stop, ladder)


def _is_spoiled(ladder: Ladder, found: Candidate) -> bool:
    hope = ladder.fit(found.pole_set.order).hope
    return not found.accuracy.met and found.accuracy.overall > _SPOILED * hope


def _filled(ladder: Ladder, spoiled: Candidate) -> Candidate:
    """With poles to spare, the best free fit can be of no use to a passive model.

    So fill up the model that a search finds with more poles, which can only improve it.
    """
    target, order = spoiled.target, spoiled.model.order
    if target.delays or ladder.guide is not None:
        return spoiled
    smaller = settle(choose(ladder, 0, order)).candidate.pole_set
    if smaller.order == order:
        return spoiled
    spare = spread_poles(target.omega, order - smaller.order)
    return min(
        spoiled, ladder.finished(refitted(target, paired(np.r_[smaller.poles, spare]))), key=cost
    )


def _rungs(ladder: Ladder, low: int, high: int) -> Iterator[int]:
    """Yield the rungs between two orders, with those two if they cut the ladder short."""
    rungs = ladder.rungs(high)
    order = max(low, min(next(rungs), high))
    while order < high:
        yield order
        order = min(high, next((rung for rung in rungs if rung > order), high))
    yield order


def _climb(ladder: Ladder, rungs: Iterable[int]) -> tuple[list[int], Stop]:
    """Return the rungs up to the first that will do, or until higher ones hold no promise."""
    fits: list[PoleSet] = []
    for order in rungs:
        fits.append(rung := ladder.fit(order))
        climbed = [fit.order for fit in fits]
        if _is_ample(rung):
            return climbed, "met"
        # A long channel's error stays level until the order reaches its arrivals. With delays
        # those have been taken out, and what is still late is clutter.
        misfit = makeup(rung.misfit)
        waiting = misfit.late >= LATE and not rung.target.delays and not rung.is_at_floor
        stalled = len(fits) > 1 and is_slow(fits[-2], rung) and not waiting
        chosen = min(fits, key=hoped_cost).order
        gaining = chosen * (1 + STRIDE) >= order or waiting
        if order >= supported_order(rung.target) or (stalled and rung.rings and chosen < order):
            few = gaining or rung.rings or order < _PATIENT_POLES
            return climbed, "samples" if few else "plateau"
        patient = order < _PATIENCE * chosen + _PATIENT_POLES * (not rung.target.is_heavy)
        patient &= not is_dear(rung.target, order) and misfit.white + misfit.early <= WHITE
        floored = rung.is_at_floor or (misfit.white > WHITE and rung.is_at_noise)
        if floored or (stalled and chosen < order and not patient):
            return climbed, "plateau"
    return climbed, "limit" if gaining else "plateau"


def _best_buy(ladder: Ladder, climbed: Sequence[int], floor: float) -> int:
    """Walk down from the best rung in small steps, or else up, for as long as that pays."""

    def price(order: int) -> float:
        return hoped_cost(ladder.fit(order), floor)

    best = start = min(climbed, key=price)
    for direction in (-1, 1):
        while best == start or direction * (best - start) > 0:
            order = best + direction * (above(best, _COARSE) - best)
            if not climbed[0] <= order <= climbed[-1] or price(order) >= price(best):
                break
            best = order
    return best


def _with_spare_poles(ladder: Ladder, order: int, high: int) -> Candidate:
    """Finish an order, with more poles if passivity is what holds the model back.

    Relief takes one try, and higher orders several. But those may end on fewer poles, so they go
    first where they are quick.
    """
    found = ladder.model(order)
    if is_dear(found.target, order):
        return _at_higher_orders(ladder, _with_relief(ladder, found, high), order, high)
    return _with_relief(ladder, _at_higher_orders(ladder, found, order, high), high)


def _with_relief(ladder: Ladder, found: Candidate, high: int) -> Candidate:
    if cost(found) < 0:
        return found
    other = ladder.relieved(found, high)
    return other if _NOTABLE * cost(other) < cost(found) else found


def _at_higher_orders(ladder: Ladder, best: Candidate, order: int, high: int) -> Candidate:
    latest, stride, failures, shortfall = best, _COARSE, 0, np.inf
    while cost(best) > 0 and order < high:
        hoped = ladder.fit(order)
        if hoped.target.may_be_met:
            shortfall = min(shortfall, hoped.accuracy.shortfall)
        if shortfall > 1 and latest.accuracy.overall < _NOTABLE * hoped.hope:
            break
        if failures >= 1 + (shortfall <= 1) + 2 * (shortfall < _ROOMY):
            break
        failing, order = order, min(high, above(order, stride))
        stride, failures = min(2 * stride, STRIDE), failures + 1
        if shortfall > 1 and ladder.fit(order).hope > best.accuracy.overall:
            continue  # Finishing only adds to an error.
        latest = ladder.model(order)
        if cost(latest) < 0 and not (latest.target.is_heavy or is_dear(latest.target, order)):
            return ladder.model(_lowest(failing, order, lambda n: cost(ladder.model(n)) < 0))
        if _NOTABLE * cost(latest) < cost(best):
            best, failures = latest, 0
    return best


def _lowest(failing: int, passing: int, passes: Callable[[int], bool]) -> int:
    """Bisect for the lowest order that passes."""
    while passing - failing > max(1, _FINE * passing):
        middle = (failing + passing) // 2
        failing, passing = (failing, middle) if passes(middle) else (middle, passing)
    return passing


def _lowest_ample(ladder: Ladder, failing: int, passing: int) -> int:
    """Where each try is dear, go by the trend of the error, and only for a saving worth having."""
    if failing not in ladder.fits or not is_dear(ladder.fit(passing).target, passing):
        return _lowest(failing, passing, lambda order: _is_ample(ladder.fit(order)))
    while True:
        over, under = (np.log(ladder.fit(order).need) for order in (failing, passing))
        spare = -under / (over - under) if over > 0 else 0.5
        order = passing - 2 * int(min(spare, _BOLDEST) * (passing - failing) / 2)
        order -= 2 * (order in ladder.fits and order < passing)  # not the near miss itself
        if order <= failing or passing - order < _FINE * passing:
            return passing
        failing, passing = (failing, order) if _is_ample(ladder.fit(order)) else (order, passing)


def _is_ample(rung: PoleSet) -> bool:
    """Tell whether a free fit is good enough that its finished model may meet the goal."""
    return rung.need <= 1 and not rung.rings and rung.target.may_be_met
