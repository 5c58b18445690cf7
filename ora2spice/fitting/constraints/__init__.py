"""From poles to a model: residues, DC, passivity or stability, and no needless terms."""

from ora2spice.fitting.constraints._constrain import (
    Candidate,
    assessed,
    constrained,
    coupled_enforcement,
    rescaled,
    widest_margin,
)
from ora2spice.fitting.constraints._insertion import with_inserted_poles
from ora2spice.fitting.constraints._relocation import relocated
from ora2spice.fitting.constraints._sparsification import sparsified
