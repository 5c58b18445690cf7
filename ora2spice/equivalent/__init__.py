"""A part's measurement to a small circuit of positive R, L and C, and K.

Read `_fit` first. `_frames` wires a part's branches, and `_tree` is one branch. `_search` grows
them by `_moves` and `_least_squares`, `_resonances` looks between the samples, and `_assembly`
names the elements.
"""

from ora2spice.equivalent._dc import dc_fault
from ora2spice.equivalent._elements import Element, EquivalentCircuit, Wiring
from ora2spice.equivalent._fit import fit_measurement
from ora2spice.equivalent._result import PartOptions, PartResult
from ora2spice.equivalent._words import error_words, part_words
