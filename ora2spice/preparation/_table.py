"""A list of ports and loads as a spreadsheet saves it: read right, or refused with the cause."""

import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from ora2spice.errors import DataWarning, OptionError
from ora2spice.preparation._columns import KINDS, UNITS, Column, find_columns
from ora2spice.tables import (
    Notation,
    Row,
    base_unit,
    notation_of,
    read_sheet,
    read_value,
    split_value,
)

# From here up, farads or henries with no unit anywhere are probably meant in a smaller one.
_SUSPICIOUS = 0.01
_RENAME = "Head it R, L or C to put it in series, or else take it out."
_A_FILE = re.compile(r"\.(s\d+p|ts|csv|cti|txt)\b", re.IGNORECASE)
_A_LOAD = re.compile(rf"(?i)^(open|short|matched)$|\b(r|l|c|esr|esl) ?=|{_A_FILE.pattern}")
_PORT_NUMBERS = re.compile(r"\d+([-, ]+\d+)*")
# A size, as 0402 or 1206, or more digits than any ohms are written with.
_PART_NUMBER = re.compile(r"0\d+|1(005|206|210|608|812)|2(012|220|512)|\d{8,}")
_NOT_FITTED = re.compile(
    r"(?i)(?<![a-z0-9])(dn[pifms]|n[/.]?c\.?$|no[ -]?(pop|stuff|fit|mount)"
    r"|(not|n't|un)[ -]?(fit(ted)?|populated?|stuff(ed)?|placed?|install(ed)?|mount(ed)?))"
    r"(?![a-z0-9])"
)
_FITTED = re.compile(
    r"(fit(ted)?|populated?|stuff(ed)?|placed?|install(ed)?|mounted|qty|quantity)\??"
)
_NO = re.compile(r"(?i)no?|0|false|-")

Cells = list[tuple[Column, str]]


def table_rows(path: Path) -> Iterator[tuple[int, str, str]]:
    """Yield each row's line number, its ports, and its load as the command line would give it."""
    try:
        sheet = read_sheet(path)
    except (OSError, ValueError) as error:
        if isinstance(error, OptionError):
            raise
        raise OptionError(
            f"{path}: cannot be read ({getattr(error, 'strerror', None) or error}). "
            "Give PORTS=LOAD, as in 3-20=open, or a CSV file with a row for each."
        ) from error
    columns, rows = find_columns(sheet.rows, path)
    if not rows:
        raise OptionError(f"{path}: lists no port. Give a row to each, as in: 3,open")
    table = [
        [(x, cell) for x, cell in zip(columns, row.cells, strict=False) if cell] for row in rows
    ]
    valued = ("load", "value", *UNITS)
    notation = notation_of(cell for cells in table for x, cell in cells if x.kind in valued)
    # Each doubt is told once, at the first line that raises it.
    doubts = dict(_left_out(sheet.rows, rows, path))
    for row, cells in zip(rows, table, strict=True):
        try:
            spilled = _spilled(row, columns, sheet.separator)
            named = (cell for column, cell in cells if column.kind == "ports")
            ports = next(named, "") if columns else row.cells[0]
            if mark := _not_fitted(cells, spilled):
                load = "open"
                doubts[f"{ports} is marked {mark!r}, and so is left open."] = row.line
            elif columns:
                load, own = _load(cells, spilled, columns, notation)
                doubts = dict.fromkeys(own, row.line) | doubts
            else:
                load = ",".join(spilled)
            if not ports:
                raise OptionError("this row names no port. Fill that in, or take the row out.")
        except OptionError as error:
            raise OptionError(f"{path}, line {row.line}: {error}") from error
        yield row.line, ports, load
    for doubt, line in sorted(doubts.items(), key=lambda item: item[1]):
        warnings.warn(f"{path}, line {line}: {doubt}", DataWarning, stacklevel=4)


def _left_out(every: Sequence[Row], used: Sequence[Row], path: Path) -> Iterator[tuple[str, int]]:
    """Yield a warning and the line for each row that looks like a load, and is not read as one."""
    lines = {row.line for row in used}
    for row in every:
        first, *others = (cell.lstrip("#!%/ ") for cell in row.cells)
        if row.line in lines or not any(_is_value(x) or _A_LOAD.search(x) for x in others):
            continue
        if not row.comment and _PORT_NUMBERS.fullmatch(first):
            raise OptionError(
                f"{path}, line {row.line}: this load stands above the headings. Move it below them."
            )
        place = "is a comment" if row.comment else "stands above the headings"
        yield f"{','.join(filter(None, row.cells))!r} {place}, and so is no load.", row.line


def _not_fitted(cells: Cells, spilled: Sequence[str]) -> str | None:
    """Return the words by which a parts list says that a site is empty, if it does."""
    for column, cell in cells:
        heading = column.heading.words
        if _NOT_FITTED.fullmatch(heading) and not _NO.fullmatch(cell):
            return column.heading.text
        if _FITTED.fullmatch(heading) and _NO.fullmatch(cell):
            return f"{column.heading.text}: {cell}"
    texts = [*(cell for column, cell in cells if column.kind != "ports"), *spilled]
    return next((x for x in texts if _NOT_FITTED.search(x) and not _A_FILE.search(x)), None)


def _spilled(row: Row, columns: Sequence[Column], separator: str) -> list[str]:
    """Return the cells under no heading: a load that was typed with commas and no quotes."""
    start = len(columns) or 1
    for before, cell in zip(row.cells[start - 1 :], row.cells[start:], strict=False):
        alone = not columns and sum(map(bool, row.cells[1:])) == 1
        if split_value(cell) and not alone and not (separator == "," and "=" in before):
            raise OptionError(
                f"{cell!r} stands under no heading. Give each column one, as Port, R, L and C, "
                "and put quotes around a cell that holds a comma."
            )
    return [cell for cell in row.cells[start:] if cell]


def _load(
    cells: Cells, spilled: list[str], columns: Sequence[Column], notation: Notation
) -> tuple[str, list[str]]:
    """Return a row's load, and what its owner should know of the way that it was read."""
    cells = [(x, cell) for x, cell in cells if not _is_part_number(x, cell, cells)]
    texts = [cell for x, cell in cells if x.kind == "load" and not _is_value(cell)] + spilled
    named = bool(texts) and "=" not in texts[0]  # a part's file, or a word such as "open"
    given = {kind.upper() for kind in re.findall(r"(?i)([rlc])\s*=", ",".join(texts))}
    given |= {column.kind for column, _ in cells}
    terms: list[tuple[Column, str, float]] = []
    doubts = []
    for column, cell in cells:
        kind = _element(column, cell)
        if column.kind == "value":
            used = not named and kind not in given and (kind is not None or not texts)
        else:
            used = column.kind in UNITS or (column.kind == "load" and _is_value(cell))
        if not used:
            if column.kind not in ("ports", "load"):
                doubts += _unused(column, cell, columns, loaded=bool(texts))
            continue
        title = repr(column.heading.text)
        if kind is None:
            raise OptionError(f"{cell!r} under {title} is not one value with its unit, as 10uF is.")
        try:
            value = read_value(cell, UNITS[kind], column.unit, notation)
        except OptionError as error:
            raise OptionError(f"{kind}={cell} under {title} {error}.") from error
        terms.append((column, kind, value))
        if kind != "R" and value >= _SUSPICIOUS and not column.unit and cell[-1].isdigit():
            doubts.append(f"{title} has no unit, and is taken to be in {UNITS[kind]}.")
        if kind == "C" and named:
            doubts.append(f"{title} is taken for a capacitor in series with the part.")
    if terms and not texts:
        doubts += _without_part(terms, columns)
    return ",".join(texts + [f"{kind}={value!r}" for _, kind, value in terms]), doubts


def _is_part_number(column: Column, cell: str, cells: Cells) -> bool:
    """Tell a part's number or size from ohms. Refuse one that could be either."""
    if not (column.names_a_part and _is_value(cell) and cell[-1].isdigit()):
        return False
    others = [x for x, _ in cells if x is not column and x.kind in ("value", *UNITS)]
    if any(x.kind in ("C", "value") or not (x.is_parasitic or x.kind == "L") for x in others):
        return True
    if others or _PART_NUMBER.fullmatch(cell):
        raise OptionError(
            f"{cell!r} under {column.heading.text!r} may be a part's number or size. Give the "
            f"part's values or its file, or write R={cell} for ohms."
        )
    return False


def _is_value(cell: str) -> bool:
    parts = split_value(cell)
    return parts is not None and base_unit(parts[1]) is not None


def _element(column: Column, cell: str) -> str | None:
    """Return R, L or C. A load that is a bare number is in ohms."""
    if column.kind in UNITS:
        return column.kind
    _, unit = split_value(cell) or ("", "")
    return KINDS.get(
        base_unit(unit) or "", column.element or ("R" if column.kind == "load" else None)
    )


def _unused(column: Column, cell: str, columns: Sequence[Column], *, loaded: bool) -> list[str]:
    """Refuse a value that the load would lack, and tell of any other that is left out."""
    title = repr(column.heading.text) if column.heading.text else "a column with no heading"
    # A parts list may go on after the value, as in "10uF/6.3V".
    _, unit = split_value(cell) or split_value(re.split(r"(?<=\D)[ /_,;]", cell)[0]) or ("", "")
    kind = KINDS.get(base_unit(unit or column.unit) or "")
    if kind is None and unit and base_unit(unit) == "":
        kind = "C"  # A bare prefix, as in 100n, is most often a capacitor's.
    headed = any(x.kind == "value" or (x.kind and x.element == kind) for x in columns)
    if kind and not loaded and not headed:
        raise OptionError(f"{cell!r} under {title} would be left out of the load. {_RENAME}")
    holds_values = split_value(cell) and (kind or column.kind != "remark")
    if holds_values or column.element or column.kind == "value":
        return [f"the values under {title} are left out of the loads."]
    return []


def _without_part(
    terms: Sequence[tuple[Column, str, float]], columns: Sequence[Column]
) -> list[str]:
    """What is left of a capacitor that is not there would short the rail."""
    if any(kind == "C" or column.kind not in UNITS for column, kind, _ in terms):
        return []
    resistive = any(kind == "R" and not column.is_mounting for column, kind, _ in terms)
    empty = [x for x in columns if x.kind in ("load", "value") or x.element == x.kind == "C"]
    parasitic = all(column.is_parasitic for column, _, _ in terms)
    if empty and not resistive and (parasitic or any(x.kind != "C" for x in empty)):
        raise OptionError(
            f"{empty[0].heading.text!r} is empty, so the inductance alone would short the port. "
            "Fill it in, or write open (an empty site) or short under Part or Load."
        )
    if parasitic or (empty and not resistive):
        return ["this row has no part and no capacitance, so it conducts to ground."]
    return []
