"""A list of ports and loads as a spreadsheet saves it. docs/circuits.md gives the columns."""

import codecs
import csv
import re
from collections.abc import Iterator
from pathlib import Path

from ora2spice.errors import OptionError

# Far more than a list of sites, and so probably a data file named by mistake.
_MOST_BYTES = 2**24
_MOST_TITLE_ROWS = 10
# What each column's heading may be. Any other column is a remark.
_HEADINGS = {
    "ports": r"(ports?|sites?)([ _]?(names?|numbers?|no\.?|#))?",
    "load": r"loads?|terminations?|(part|model|touchstone)?[ _]?files?|part|model|capacitor",
    "R": r"r|esr|resistance",
    "L": r"l|esl|inductance|l[ _]?mount(ing)?|mount(ing)?([ _]?(l|inductance))?",
    "C": r"c|capacitance",
}
_UNIT = re.compile(r"\s*(?:[(\[](.*)[)\]]|[ _/]+(\w?(?:ohms?|[\u03a9\u2126hf])))$", re.IGNORECASE)
_NUMBER = re.compile(r"[\d.,]+(e[-+]?\d+)?", re.IGNORECASE)


def table_rows(path: Path) -> Iterator[tuple[int, str, str]]:
    """Yield each row's line number, its ports, and its load as the command line would give it."""
    rows = _cells(path)
    # A title may stand above the headings.
    tops = [[_heading(cell) for cell in cells] for _, cells in rows[:_MOST_TITLE_ROWS]]
    start = next((k for k, top in enumerate(tops, 1) if "ports" in dict(top)), 0)
    headings = tops[start - 1] if start else []
    for number, cells in rows[start:]:
        if not headings:
            yield number, cells[0], ",".join(filter(None, cells[1:]))
            continue
        own = list(zip(headings, cells, strict=False))
        # A load that was typed with commas and no quotes has spilled into further cells.
        loads = [cell for (kind, _), cell in own if kind == "load"] + cells[len(headings) :]
        loads += [
            f"{kind}={cell}{unit * bool(_NUMBER.fullmatch(cell))}"
            for (kind, unit), cell in own
            if cell and kind in ("R", "L", "C")
        ]
        ports = next((cell for (kind, _), cell in own if kind == "ports" and cell), "")
        yield number, ports, ",".join(filter(None, loads))
    if len(rows) == start:
        raise OptionError(f"{path}: lists no port. Give a row to each, as in: 3,open")


def _heading(cell: str) -> tuple[str, str]:
    """Return a column's kind, and the unit that its heading gives, as in "L (nH)"."""
    unit = _UNIT.search(cell)
    words = cell[: unit.start()] if unit else cell
    kinds = (kind for kind, form in _HEADINGS.items() if re.fullmatch(form, words, re.IGNORECASE))
    return next(kinds, ""), (unit[1] or unit[2] or "").strip() if unit else ""


def _cells(path: Path) -> list[tuple[int, list[str]]]:
    """Return the line number and the cells of each row that says something."""
    lines = _text(path).splitlines()
    stated = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" ")) if lines else None
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip() and line[0] not in "#!"]
    usual = (sign for sign in "\t;" if 2 * sum(sign in line for line in bare) > len(bare))
    delimiter = stated[1] if stated else next(usual, ",")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise OptionError(
            f"{path}, line {reader.line_num}: {error}. Save it as CSV again."
        ) from error
    return [row for row in rows[bool(stated) :] if any(row[1]) and row[1][0][:1] not in ("#", "!")]


def _text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            content = stream.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise OptionError(
            f"{path}: cannot be read ({getattr(error, 'strerror', None) or error}). "
            "Give PORTS=LOAD, as in 3-20=open, or a CSV file with a row for each."
        ) from error
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    if content[1:2] == b"\0":
        return content.decode("utf-16-le", "replace")
    if len(content) > _MOST_BYTES or b"\0" in content:
        raise OptionError(f"{path}: is not a short text file. Save the sheet as CSV.")
    try:
        return content.decode("utf-8-sig").rstrip("\x1a")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")
