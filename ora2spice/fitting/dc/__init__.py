"""What S is at 0 Hz: the data's sample, what its lowest samples prove, or what the user states."""

from ora2spice.fitting.dc._note import dc_note
from ora2spice.fitting.dc._point import DcPoint, choose_dc
from ora2spice.fitting.dc._stated import read_paths, stated_dc

__all__ = ["DcPoint", "choose_dc", "dc_note", "read_paths", "stated_dc"]
