"""A part's data to a small circuit of positive R, L and C, and K.

Read `_fit` first. `_mounting` finds the part in the data, `_frames` wires its branches, and `_tree`
is one branch. `_search` grows them by `_moves` and `_least_squares`, and `_assembly` names the
elements.
"""

from ora2spice.equivalent._dc import dc_fault
from ora2spice.equivalent._elements import Element, EquivalentCircuit, Wiring
from ora2spice.equivalent._figures import part_figures
from ora2spice.equivalent._fit import (
    PartOptions,
    PartResult,
    error_words,
    fit_measurement,
    part_words,
)
from ora2spice.equivalent._measurement import Measurement, PartMounting
from ora2spice.equivalent._mounting import measure
