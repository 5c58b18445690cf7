"""The search for an order, and for weights that meet the specification."""

from ora2spice.fitting.search._ranking import rank_model
from ora2spice.fitting.search._search import Outcome, is_costly
from ora2spice.fitting.search._sweep import Sweep
from ora2spice.fitting.search._symmetry import is_reciprocal
from ora2spice.fitting.search._turns import searched
