"""From the bytes of a Touchstone file to a `skrf.Network`.

The steps, one a module: text, numbers and header, scan, records, parameters, samples.
"""

from ora2spice.touchstone._network import as_network, data_digest
from ora2spice.touchstone._reader import read_touchstone

__all__ = ["as_network", "data_digest", "read_touchstone"]
