"""Which model: its order, and the goal and form that it is fitted in."""

from ora2spice.fitting.search._ranking import free_order, supported_order
from ora2spice.fitting.search._search import Outcome
from ora2spice.fitting.search._strategy import best_outcome

__all__ = ["Outcome", "best_outcome", "free_order", "supported_order"]
