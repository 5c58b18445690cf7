"""From poles to a model: residues, passivity or a bound on gain, and no needless terms."""

from ora2spice.fitting.finishing._finish import (
    Candidate,
    assessed,
    bounded,
    coupled_model,
    finish,
    widest_margin,
    with_relief,
)
from ora2spice.fitting.finishing._thinning import thinned

__all__ = [
    "Candidate",
    "assessed",
    "bounded",
    "coupled_model",
    "finish",
    "thinned",
    "widest_margin",
    "with_relief",
]
