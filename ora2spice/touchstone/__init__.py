"""From the bytes of a Touchstone file, a CITIfile or a table of impedance to a `skrf.Network`.

Touchstone's steps, one a module: text, numbers and header, scan, records, parameters, samples.
"""

from ora2spice.touchstone._impedance_table import read_columns
from ora2spice.touchstone._network import Columns, as_network, data_digest
from ora2spice.touchstone._reader import read_touchstone

__all__ = ["Columns", "as_network", "data_digest", "read_columns", "read_touchstone"]
