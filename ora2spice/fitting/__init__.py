"""From a network to a model: weights, order, DC, delays and passivity."""

from ora2spice.fitting._fit import fit
from ora2spice.fitting._result import FitResult, Progress
from ora2spice.fitting.dc import read_paths

__all__ = ["FitResult", "Progress", "fit", "read_paths"]
