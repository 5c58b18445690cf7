"""From a network to a model: weights, order, DC, delays and passivity."""

from ora2spice.fitting._fit import fit_subject, settled_dc
from ora2spice.fitting._options import Options
from ora2spice.fitting._result import FitResult, Progress
from ora2spice.fitting._stages import Stages
from ora2spice.fitting.dc import DcPoint, check_dc, dc_point
