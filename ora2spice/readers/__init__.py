"""From the bytes of a file to a `skrf.Network`: a folder or a module for each format."""

from ora2spice.readers._faults import printable
from ora2spice.readers._members import Member
from ora2spice.readers._network import Columns, as_network, data_digest, members_in
from ora2spice.readers._noise import FOUR_KT
from ora2spice.readers.impedance import read_columns
from ora2spice.readers.touchstone import read_touchstone
