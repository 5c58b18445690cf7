"""Printing. Results go to stdout; progress, warnings and errors go to stderr.

Names from files pass through here as plain text: never as rich markup or terminal escapes.
"""

import json
import math
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ora2spice.errors import noting_warnings

# Exit statuses.
CHECK_FAILED = 1
BAD_INPUT = 2

_LABEL_WIDTH = 11
_WIDEST_TEXT = 100


def printable(text: object) -> str:
    """Return text for one line, with control characters spelled out as in Python."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(text))


def print_line(text: str = "") -> None:
    """Print one line of a result."""
    sys.stdout.write(printable(text) + "\n")


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    """Print indented (label, text) rows, wrapped on a terminal and whole in a pipe."""
    rows = list(rows)
    width = max([_LABEL_WIDTH, *(len(label) + 2 for label, _ in rows)])
    columns = min(shutil.get_terminal_size().columns, _WIDEST_TEXT)
    room = max(columns - width - 2, 20) if sys.stdout.isatty() else sys.maxsize
    for label, text in rows:
        lines = textwrap.wrap(printable(text), room, break_long_words=False, break_on_hyphens=False)
        for number, line in enumerate(lines):
            print_line(f"  {'' if number else label:{width}}{line}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print aligned columns, one line a row, so that a script can filter them."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print_line("  ".join(map(str.ljust, row, widths)).rstrip())


def print_json(document: object) -> None:
    """Print strict JSON. Arrays become lists, paths text, and NaN and infinity null."""
    sys.stdout.write(json.dumps(_jsonable(document), indent=2, allow_nan=False) + "\n")


def print_warning(message: str) -> None:
    """Print a warning on one line."""
    sys.stderr.write(f"warning: {printable(message)}\n")


@contextmanager
def keeping_warnings() -> Iterator[list[str]]:
    """Print each warning as it comes, and keep it for `--json`."""
    noted: list[str] = []

    def note(message: str) -> None:
        noted.append(message)
        print_warning(message)

    with noting_warnings(note):
        yield noted


def print_error(message: str) -> None:
    """Print an error. Its further lines, such as a simulator's words, are indented."""
    sys.stderr.write("error: " + "\n  ".join(map(printable, message.split("\n"))) + "\n")


def _jsonable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return os.fspath(value) if isinstance(value, os.PathLike) else value
