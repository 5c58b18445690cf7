"""A file as rows of cells, whatever its encoding and its separator."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from ora2spice._files import MOST_TEXT_BYTES, open_input
from ora2spice.tables._values import TableError, split_value

BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
# A spreadsheet's error, such as #N/A or #REF!, is no comment: its row would be lost in silence.
_COMMENT = re.compile(r"(?!#(?:N/A|[A-Z/0]+[!?])(?:\W|$))[#!%]|//")
# A rule under headings, or the fence around a table that was copied from a page of Markdown.
_DECORATION = re.compile(r"[-=:+_ ]*|```\w*")
# Enough lines to tell the separator by.
_EXAMINED = 2000
# The most rows above a table's headings, and the most columns. Instruments write a few dozen.
MOST_TITLES, _MOST_COLUMNS = 1000, 1000


@dataclass(frozen=True)
class Row:
    """The cells of one row, its line in the file, and whether it is marked as a comment."""

    line: int
    cells: tuple[str, ...]
    comment: bool = False


@dataclass(frozen=True)
class Sheet:
    """The rows that say something, and their separator: " " for any white space."""

    rows: tuple[Row, ...]
    separator: str


def read_sheet(path: Path) -> Sheet:
    """Read a table of text.

    Raises:
        TableError: With the file, the line and the cause.
        OSError: The file cannot be opened.
    """
    lines = io.StringIO(_text(path), newline=None).readlines()
    for number, line in enumerate(lines, 1):
        if len(line) > _MOST_COLUMNS and _columns(line) > _MOST_COLUMNS:
            raise TableError(
                f"{path}, line {number}: has over {_MOST_COLUMNS:,} columns. Save one row for each "
                "frequency or port, with the columns that are needed."
            )
    stated = re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0].strip(" \n")) if lines else None
    if stated:
        lines[0] = "\n"
    separator = stated[1] if stated else _separator(lines)
    split = _by_spaces(lines) if separator == " " else _by_sign(lines, separator, path)
    rows = [
        Row(line, cells, bool(_COMMENT.match(cells[0])))
        for line, cells in split
        if not all(map(_DECORATION.fullmatch, cells))
    ]
    return Sheet(tuple(rows), separator)


def _columns(line: str) -> int:
    """Return the most that any separator would make of a line."""
    spaced = 0 if re.search("[a-df-zA-DF-Z]{4}", line) else len(line.split())
    return max(spaced, *(line.count(sign) + 1 for sign in ",;|\t"))


def _separator(lines: list[str]) -> str:
    """Take the sign that parts most of the lines that any does. A comma may be a decimal one."""
    bare = [
        re.sub(r'"[^"]*"', "x", line).strip(" \n")
        for line in lines[:_EXAMINED]
        if line.strip() and not _COMMENT.match(line.lstrip())
    ]
    counts = {sign: sum(sign in line for line in bare) for sign in "\t;|"}
    spaced = [_is_spaced(line) for line in bare]
    parted = sum(
        own or bool(re.search("[\t;|,]", line)) for own, line in zip(spaced, bare, strict=True)
    )
    # Numbers that are aligned by a mix of tabs and spaces have no one separator.
    mixed = any(
        own and re.search(r"[0-9] +[-+.0-9]", line) for own, line in zip(spaced, bare, strict=True)
    )
    if mixed and 2 * sum(spaced) > parted:
        return " "
    return next((sign for sign, count in counts.items() if 2 * count > parted), ",")


def _is_spaced(line: str) -> bool:
    words = line.split()
    return len(words) > 1 and all(
        split_value(word) and "," not in (word[0], word[-1]) and ";" not in word for word in words
    )


def _by_spaces(lines: list[str]) -> list[tuple[int, tuple[str, ...]]]:
    """A unit in brackets stays with its heading, and so do words if wider gaps part the others."""
    rows = []
    for number, line in enumerate((line.strip() for line in lines), 1):
        wide = not _is_spaced(line) and re.search(r"\w\S*(\s\s|\t)", line)
        cells = re.split(r"\s\s+|\t" if wide else r"(?<![#!%/])\s+(?![\s(\[/])", line)
        rows.append((number, tuple(cell.strip(' "') for cell in cells)))
    return rows


def _by_sign(lines: list[str], separator: str, path: Path) -> list[tuple[int, tuple[str, ...]]]:
    # The empty row at the end shows a quote that is still open there.
    widest = max([1, *(line.count(separator) for line in lines)])
    ended = [line.removesuffix("\n") + "\n" for line in lines] + [separator * widest]
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            inner = (part for cell in cells for part in cell.split("\n")[1:])
            if any(part.count(separator) >= max(len(cells) - 1, 1) for part in inner):
                raise csv.Error("a quote opens here, and takes in the rows below")
            rows.append((line, tuple(cell.strip() for cell in cells)))
            line = reader.line_num + 1
    except csv.Error as error:
        raise TableError(f"{path}, line {line}: {error}. Save it as CSV again.") from error
    return rows


def _text(path: Path) -> str:
    with open_input(path) as stream:
        content = stream.read(MOST_TEXT_BYTES + 1)
    if len(content) > MOST_TEXT_BYTES:
        raise TableError(f"{path}: is too long for a table, at over {MOST_TEXT_BYTES // 2**20} MB.")
    for marks, encoding in BYTE_ORDER_MARKS:
        if content.startswith(marks):
            return content.decode(encoding, "replace")
    # Without a mark, UTF-16 shows by the zero in one half of its first characters.
    if (zeros := [byte == 0 for byte in content[:4]]) in ([0, 1, 0, 1], [1, 0, 1, 0]):
        return content.decode("utf-16-be" if zeros[0] else "utf-16-le", "replace")
    content = content.rstrip(b"\x1a\0")  # the padding of DOS-era tools
    if b"\0" in content:
        raise TableError(f"{path}: is not text. If it is a workbook, save the sheet as CSV.")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")
