"""The smallest netlist for a goal, or the best one for a budget."""

from ora2spice.fitting.compacting._choice import smallest_outcome

__all__ = ["smallest_outcome"]
