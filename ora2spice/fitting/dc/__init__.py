"""What S is at 0 Hz: the data's sample, what its lowest samples prove, or what the user states."""

from ora2spice.fitting.dc._low_end import COVERAGE, cayley
from ora2spice.fitting.dc._point import DcPoint, find_dc
from ora2spice.fitting.dc._stated import check_dc, dc_point
