"""The mark by which a later run knows that a user has edited a netlist."""

import re

from ora2spice._files import digest_of

BLANK_CHECKSUM = "0" * 8
_CHECKSUM = re.compile(r"(?<=Checksum:  )[0-9a-f]{8}\b")


def with_checksum(netlist: str) -> str:
    """Fill in the checksum of the header."""
    return _CHECKSUM.sub(_checksum(netlist), netlist, count=1)


def is_edited(netlist: str) -> bool:
    """Tell whether a netlist differs from what was written, in more than its spacing."""
    found = _CHECKSUM.search(netlist)
    return found is not None and found[0] != _checksum(netlist)


def _checksum(netlist: str) -> str:
    words = _CHECKSUM.sub("", netlist, count=1).encode("ascii", "ignore").split()
    return digest_of([b" ".join(words)])[-len(BLANK_CHECKSUM) :]
