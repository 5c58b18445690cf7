"""Which goals are pursued, and at which order."""

from ora2spice.fitting.search._attempts import PURSUED, REQUIRED, Attempt, is_large
from ora2spice.fitting.search._ranking import rank, rank_model
from ora2spice.fitting.search._search import Outcome, choose_order, recovered
from ora2spice.fitting.search._sweep import Sweep
from ora2spice.fitting.search._symmetry import is_reciprocal

__all__ = [
    "PURSUED",
    "REQUIRED",
    "Attempt",
    "Outcome",
    "Sweep",
    "choose_order",
    "is_large",
    "is_reciprocal",
    "rank",
    "rank_model",
    "recovered",
]
