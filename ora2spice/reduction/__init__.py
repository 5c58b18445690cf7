"""A model with residues of rank one, which needs one state a pole and not one a port."""

from ora2spice.reduction._family import TermFamily
from ora2spice.reduction._polish import polished
from ora2spice.reduction._samples import Samples, samples_for
from ora2spice.reduction._terms import Terms
from ora2spice.reduction._truncation import Balanced, balanced

__all__ = [
    "Balanced",
    "Samples",
    "TermFamily",
    "Terms",
    "balanced",
    "polished",
    "samples_for",
]
