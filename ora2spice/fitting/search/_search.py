"""The search for one goal: sweep the order, then impose the constraints and recover their cost.

Unconstrained fits repeat to many digits on any machine, and constrained models only to a few. So
the order is chosen from the first, and the second may change it only by a wide margin.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Literal

from ora2spice.fitting.constraints import (
    Candidate,
    constrained,
    relocated,
    rescaled,
    with_inserted_poles,
)
from ora2spice.fitting.poles import PoleSet, has_late_arrivals, is_expensive, is_white
from ora2spice.fitting.problem import Target
from ora2spice.fitting.search._ranking import NOTABLE, Rank, rank, rank_model
from ora2spice.fitting.search._sweep import STRIDE, Sweep, above

logger = logging.getLogger(__name__)

Stop = Literal["met", "plateau", "samples", "limit", "fixed", "budget"]

# Orders within this share of each other count as equal; twice that where fits are expensive.
_RESOLUTION = 0.04
# A filter's error stays level up to its own order. So while fits are cheap and leave more than
# noise, the sweep goes on to this multiple of the best order so far, and so many poles more.
_PATIENCE, _PATIENT_POLES = 1.7, 40
# Recovery ends after so many tries in a row without gain; twice as many if the goal is in reach.
_TRIES = 2


@dataclass(frozen=True)
class Outcome:
    """The chosen model, why the search ended, and the sweep that it was on.

    `pursuit` is why the search for the measures that are not required ended.
    """

    candidate: Candidate
    stop: Stop
    sweep: Sweep
    pursuit: Stop = "plateau"

    @property
    def target(self) -> Target:
        return self.candidate.target

    @property
    def order(self) -> int:
        """The number of poles at full rank."""
        return self.candidate.pole_set.order

    @property
    def is_large(self) -> bool:
        return self.candidate.pole_set.is_large

    @property
    def history(self) -> tuple[tuple[int, float], ...]:
        """(order, worst entry's RMS) of every unconstrained fit."""
        fits = self.sweep.fits
        return tuple((order, fits[order].accuracy.errors["s"]) for order in sorted(fits))


def choose_order(sweep: Sweep) -> tuple[int, Stop]:
    """Return the lowest order that meets the goal, or else the one past which little is gained."""
    best, last, stop = _swept(sweep)
    best = _refined(sweep, best, last)
    logger.info("order %d is chosen; the sweep ended on: %s", best, stop)
    return best, stop


def _rank_at(sweep: Sweep, order: int) -> Rank:
    expected = sweep.fit(order).expected
    overall = math.hypot(expected.overall, expected.goal.negligible)
    return rank(sweep.fit(order), replace(expected, overall=overall))


def _swept(sweep: Sweep) -> tuple[int, int, Stop]:
    """Return the best of the sweep's own orders, the last that was tried, and why that was."""
    best = sweep.orders[0]
    for below, order in pairwise([best, *sweep.orders]):
        best = min(best, order, key=partial(_rank_at, sweep))
        if _rank_at(sweep, best).will_do:
            return best, order, "met"
        if stop := _levelled_off(sweep.fit(below), sweep.fit(order), best):
            return best, order, stop
    if above(best, STRIDE) < order and not has_late_arrivals(sweep.fit(order).misfit):
        return best, order, "plateau"
    return best, order, "samples" if order >= sweep.target.supported_order else "limit"


def _refined(sweep: Sweep, best: int, last: int) -> int:
    """Look between the sweep's own orders, on either side of the best, by steps that halve."""
    step = round(best * STRIDE / (1 + STRIDE))
    while step > max(1, _RESOLUTION * best * (1 + is_expensive(sweep.fit(best).target, best))):
        step, own = -(-step // 2), _rank_at(sweep, best)
        sides = [best - step] if own.will_do else [best - step, best + step]
        best = next((x for x in sides if 0 <= x <= last and _rank_at(sweep, x) < own), best)
    return best


def _levelled_off(before: PoleSet, latest: PoleSet, best: int) -> Stop | None:
    """The stopping rule: the error has stopped falling, and the residual holds no promise."""
    target, order = latest.target, latest.order
    if best == order or NOTABLE * latest.expected.overall < before.expected.overall:
        return None
    if has_late_arrivals(latest.misfit):
        # A long channel's error stays level until the order reaches its arrivals. Delays have
        # taken those out, but are chosen anew at each order, so the next one may do better.
        patient = not target.delays or before.order == best
    else:
        futile = is_expensive(target, order) or latest.overfits or is_white(latest.misfit)
        patient = order < _PATIENCE * best + _PATIENT_POLES and not futile
    return None if patient else "samples" if latest.overfits else "plateau"


def is_costly(found: Candidate) -> bool:
    """Tell whether the constraints have raised the error of a fit over the same poles."""
    return found.accuracy.overall > NOTABLE * found.pole_set.accuracy.overall


def _cheapened(found: Candidate, report: Callable[[str], None]) -> Candidate:
    """Lower what an amplifier's bound costs: by another scaling, and by moving the poles.

    Only a fit that meets its goal is credible enough outside the band to choose the scaling there.
    """
    if is_costly(found) and found.pole_set.accuracy.met:
        found = min(found, constrained(rescaled(found.pole_set), report), key=rank_model)
    if is_costly(found) and not found.accuracy.met:
        moved = relocated(
            rescaled(found.pole_set, found.model), found.accuracy.overall * found.target.tolerance
        )
        found = min(found, constrained(moved, report), key=rank_model)
    return found


def recovered(sweep: Sweep, order: int, stop: Stop, highest: int) -> Outcome:
    """Impose the constraints. While they cost accuracy that is needed, add poles and do so again.

    Poles are inserted where the constraints bind for as long as that gains. Otherwise they are
    those of a higher order.
    """

    def model_for(poles: PoleSet) -> Candidate:
        with sweep.stages.during("passivity" if poles.target.bound else "poles") as report:
            found = constrained(poles, report)
            if poles.target.is_amplifier:
                found = _cheapened(found, report)
        error, missed = found.accuracy.errors["s"], sorted(found.accuracy.missed) or ["none"]
        logger.info(
            "model of order %d, error %.1e, misses: %s", poles.order, error, ", ".join(missed)
        )
        return found

    best = latest = model_for(sweep.fit(order))
    failures, stalled = 0, False
    while not rank_model(best).will_do and latest.pole_set.order < highest:
        expected = sweep.fit(order).expected
        costly = latest.accuracy.overall > NOTABLE * expected.overall or latest.shrunk
        in_reach = len(expected.missed) < len(best.accuracy.missed)
        if not (costly or in_reach) or failures >= _TRIES * (1 + in_reach):
            break
        poles = None
        if costly and latest.enforced and not stalled:
            poles = with_inserted_poles(latest.pole_set, latest.enforced.active, highest)
        if poles is None:
            order = min(above(order, 2 * _RESOLUTION * (1 + failures)), highest)
        before, latest, failures = latest, model_for(poles or sweep.fit(order)), failures + 1
        stalled = poles is not None and not rank_model(latest).beats(rank_model(before))
        if rank_model(latest).beats(rank_model(best)):
            best, failures = latest, 0
    if stop != "fixed" and (best.accuracy.met or stop == "met"):
        stop = "met" if best.accuracy.met else "plateau"
    return Outcome(best, stop, sweep)
