"""[Mixed-Mode Order]: differential and common modes back to single-ended ports."""

import re

import numpy as np

from ora2spice._arrays import Real
from ora2spice.readers._faults import Fault, quote
from ora2spice.readers.touchstone._header import Line

_MODE = re.compile(r"([DC])\s*([0-9]{1,4})\s*[,;]\s*([0-9]{1,4})|S\s*([0-9]{1,4})")


def read_modes(order: Line, references: Real) -> tuple[Real, Real]:
    """Return the orthogonal M with mode waves = M @ port waves, and the modes' references.

    In "D2,3" port 2 is the positive one. A pair of reference R has a differential mode of
    reference 2 R and a common mode of reference R / 2.
    """
    ports, text = len(references), order.text.upper()
    modes = _MODE.findall(text)
    if len(modes) != ports or _MODE.sub("", text).strip(' \t,;"'):
        raise Fault(
            f"[Mixed-Mode Order] needs {ports} entries such as D1,2 C1,2 S3, "
            f"not {quote(order.text)}.",
            order.number,
        )
    mixing, mode_references = np.zeros((ports, ports)), np.ones(ports)
    for row, (kind, *numbers) in enumerate(modes):
        members = [int(number) - 1 for number in numbers if number]
        if not all(0 <= port < ports for port in members):
            raise Fault(f"[Mixed-Mode Order] names a port outside 1 to {ports}.", order.number)
        if np.ptp(references[members]):
            raise Fault(
                f"ports {numbers[0]} and {numbers[1]} are a pair, but have different references.",
                order.number,
            )
        signs, factor = {"D": ([1, -1], 2.0), "C": ([1, 1], 0.5), "": ([1], 1.0)}[kind]
        mixing[row, members] = np.array(signs) / np.sqrt(len(signs))
        mode_references[row] = factor * references[members[0]]
    if not np.allclose(mixing @ mixing.T, np.eye(ports)):
        raise Fault(
            "[Mixed-Mode Order] must name each port in one S entry, or in one D and one C entry "
            "of the same pair.",
            order.number,
        )
    return mixing, mode_references
