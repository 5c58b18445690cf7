"""The order: the smallest that meets the tolerance, or else the one past which little is gained."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ora2spice._fractions import paired
from ora2spice.fitting._finish import Candidate
from ora2spice.fitting._ladder import Ladder, is_ample, is_slow
from ora2spice.fitting._misfit import LATE, WHITE, Makeup, makeup
from ora2spice.fitting._poles import PoleSet, fresh, refitted
from ora2spice.fitting._ranking import cost, supported_order
from ora2spice.fitting._stages import Stages
from ora2spice.fitting._target import Target
from ora2spice.ora import spread_poles

Stop = Literal["met", "noise", "plateau", "samples", "max_order", "fixed"]

# Each rung has this share more poles. Once only passivity stands between a model and the
# tolerance, steps start small again and double.
_STRIDE, _SHORT_STRIDE = 0.4, 0.08
# The climb ends at this multiple of the best order so far, and this many poles more.
_PATIENCE, _PATIENT_POLES = 1.7, 40
# A fixed order is fitted a second way if DC and passivity multiply its error by this much.
_SPOILED = 2.0


@dataclass(frozen=True)
class Outcome:
    """The chosen model, why the search ended, and (order, worst entry's RMS) of every free fit."""

    candidate: Candidate
    stop: Stop
    history: tuple[tuple[int, float], ...]

    @property
    def target(self) -> Target:
        return self.candidate.target


def fixed_order(start: PoleSet, stages: Stages) -> Outcome:
    """Return a model of exactly the order of `start`.

    With poles to spare, the best free fit can be of no use to a passive model. The model that a
    search finds is then filled up with more poles, which can only improve it.
    """
    ladder = Ladder(stages)
    found = ladder.finish(ladder.add(start))
    spoiled = found.accuracy.shortfall > max(1, _SPOILED * start.accuracy.shortfall)
    if spoiled and start.order and not start.target.delays:
        smaller = search_order(fresh(start.target, 0), start.order, stages).candidate.pole_set
        spare = spread_poles(start.target.omega, start.order - smaller.order)
        ladder.finish(refitted(start.target, paired(np.r_[smaller.poles, spare])))
    return _outcome(ladder, "fixed")


def search_order(start: PoleSet, max_order: int, stages: Stages) -> Outcome:
    """Climb from `start`, each rung warm from the last, then come down as far as does no harm."""
    ladder = Ladder(stages)
    rung, slow, stride, reached = ladder.add(start), False, _STRIDE, False
    while True:
        if is_ample(rung) and not reached:
            rung, stride, reached = ladder.smallest_ample(rung), _SHORT_STRIDE, True
        top, misfit = min(max_order, supported_order(rung.target)), makeup(rung.misfit)
        # A long channel's error stays level until the order reaches its arrivals. With delays
        # those have been taken out, and what is still late is clutter.
        stalled = slow and (misfit.late < LATE or bool(rung.target.delays))
        if reached or stalled or rung.order >= top:
            ladder.finish_promising(rung)
            if stop := _reason_to_stop(ladder.best, rung, misfit, top, max_order):
                ladder.strip_best()
                return _outcome(ladder, "met" if ladder.best.accuracy.shortfall <= 1 else stop)
        added = 1 if rung.order < 2 else 2 * max(1, round(rung.order * stride / 2))
        higher = ladder.climb(rung, min(top, rung.order + added))
        rung, slow, stride = higher, is_slow(rung, higher), min(2 * stride, _STRIDE)


def _reason_to_stop(
    best: Candidate, rung: PoleSet, misfit: Makeup, top: int, max_order: int
) -> Stop | None:
    chosen = best.model.order
    if cost(best.pole_set, best.accuracy) < 0:
        return "met"
    if rung.rings and chosen < rung.order:
        return "samples"
    if misfit.white > WHITE and misfit.late < LATE and chosen < rung.order and not is_ample(rung):
        return "noise"
    if rung.order >= top and (
        chosen * (1 + _STRIDE) >= top or misfit.late >= LATE or top < _PATIENT_POLES
    ):
        return "max_order" if top == max_order else "samples"
    if rung.order >= min(top, _PATIENCE * chosen + _PATIENT_POLES):
        return "plateau"
    return None


def _outcome(ladder: Ladder, stop: Stop) -> Outcome:
    history = {rung.order: rung.accuracy.worst_rms for rung in ladder.rungs}
    return Outcome(ladder.best, stop, tuple(sorted(history.items())))
