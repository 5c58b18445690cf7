"""How the reader's steps refuse and remark, and the limits beyond which they refuse."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ora2spice.errors import DataWarning, TouchstoneError

# All far above real use: a 128-port board at 600 frequencies has 20 million numbers.
MOST_PORTS = 1000
MOST_NUMBERS = 500_000_000

_LONGEST_QUOTE = 40


class Fault(Exception):
    """A reason to refuse the data, raised where the file's name is not known."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


@contextmanager
def reporting(name: str) -> Iterator[list[str]]:
    """Yield a list for notices; give them, or a fault, to the caller under the data's name."""
    notices: list[str] = []
    try:
        # Values that overflow are found and refused afterwards, with their line.
        with np.errstate(all="ignore"):
            yield notices
    except Fault as fault:
        place = f", line {fault.line}" if fault.line else ""
        raise TouchstoneError(f"{printable(name)}{place}: {fault}") from None
    except OSError as error:
        cause = error.strerror or error
        raise TouchstoneError(f"{printable(name)}: cannot be read ({cause}).") from error
    except MemoryError:
        raise TouchstoneError(
            f"{printable(name)}: does not fit in memory. Export fewer ports or frequencies."
        ) from None
    for notice in notices:
        # Above this frame are contextlib's, the public function's and its caller's.
        warnings.warn(f"{printable(name)}: {notice}", DataWarning, stacklevel=4)


def printable(text: str) -> str:
    """Return text with a space for each line break and control character."""
    return "".join(char if char.isprintable() else " " for char in text)


def quote(text: str) -> str:
    """Return a short, harmless quotation from a file."""
    text = text.strip()
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def check_port_count(ports: int, line: int | None = None) -> int:
    """Return `ports` if it is within the limits."""
    if not 1 <= ports <= MOST_PORTS:
        raise Fault(f"has {ports:,} ports, and 1 to {MOST_PORTS:,} can be read.", line)
    return ports
