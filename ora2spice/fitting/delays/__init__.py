"""Arrivals, and the delays that take them out of the poles."""

from ora2spice.fitting.delays._ideal import ideal_lines
from ora2spice.fitting.delays._windows import arranged, with_first_arrivals
