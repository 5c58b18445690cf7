"""Sets of poles with their free fits: started, grown, pruned and kept credible."""

from ora2spice.fitting.poles._delay import implied_poles
from ora2spice.fitting.poles._misfit import LATE, WHITE, makeup
from ora2spice.fitting.poles._pole_set import PoleSet
from ora2spice.fitting.poles._sets import (
    FIRST_DELAYED_ORDER,
    following,
    fresh,
    grown,
    is_dear,
    ora_problem,
    pruned,
    refitted,
    retargeted,
    steadied,
)
from ora2spice.fitting.poles._widths import credible_widths

__all__ = [
    "FIRST_DELAYED_ORDER",
    "LATE",
    "WHITE",
    "PoleSet",
    "credible_widths",
    "following",
    "fresh",
    "grown",
    "implied_poles",
    "is_dear",
    "makeup",
    "ora_problem",
    "pruned",
    "refitted",
    "retargeted",
    "steadied",
]
