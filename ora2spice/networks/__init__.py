"""Network to Network: a part of the data, or the whole of a half-measured one."""

from ora2spice.networks._dropped import dropped_ports, loading
from ora2spice.networks._mirror import mirrored, one_path
from ora2spice.networks._selection import Selection, select

__all__ = ["Selection", "dropped_ports", "loading", "mirrored", "one_path", "select"]
