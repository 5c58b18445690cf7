"""A cell as a number: decimal marks, groups of digits, prefixes and units."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from ora2spice.errors import OptionError, TouchstoneError

_EXPONENTS = {"T": 12, "G": 9, "M": 6, "meg": 6, "k": 3, "K": 3, "": 0, "m": -3, "f": -15}
# SPICE ignores case, and these prefixes have no capital twin.
_EXPONENTS |= {"u": -6, "U": -6, "n": -9, "N": -9, "p": -12, "P": -12, "F": -15}
_SHARES = {"%": -2, "ppm": -6}
_BASES = {
    "ohm": "(?i:ohms?|\u03a9)",
    "Hz": "(?i:hz|hertz)",
    "H": "(?i:h|henr(?:y|ys|ies))",
    "F": "(?i:f|farads?)",
    "S": "S|(?i:siemens)",
    "deg": "\u00b0|(?i:deg\\.?|degs|degrees?)",
    "rad": "(?i:rad|radians?)",
    "dB": "(?i:db ?(?:ohms?|\u03a9)?)",
}
_PREFIX = "(?i:meg)|g(?=(?i:hz))|[TGMKkmUuNnPpFf]|"
_SPELLED = {"micro": "u", "milli": "m", "nano": "n", "pico": "p", "kilo": "k", "mega": "meg"}
_SPELLED |= {"\u03bc": "u", "\u039c": "u"}  # mu, and its capital in a heading in upper case
# Full-width signs, and what word processors make of minus signs and spaces. Unicode's own
# normalisation will not do for digits: it turns ten cubed into 103.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: 0x2D, 0x2019: 0x27}
_PLAIN |= dict.fromkeys([0xA0, 0x2009, 0x202F, 0x3000], 0x20)
_VALUE = re.compile(
    r"([-+]?(?:[0-9]{1,3}(?:[ '][0-9]{3})+(?![0-9])|[0-9]|[.,][0-9])[0-9.,]*"
    r"(?:[eE][-+]?[0-9]{1,4})?) *([^-+0-9.,]*)"
)
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]*)?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


class TableError(OptionError, TouchstoneError):
    """A table cannot be read, whether it is an option's value or data."""


@dataclass(frozen=True)
class Notation:
    """The signs that a table's unambiguous numbers use as decimal marks, and between thousands."""

    decimal: frozenset[str] = frozenset()
    grouping: frozenset[str] = frozenset()


_NO_EVIDENCE = Notation()


def plain(text: str) -> str:
    """Return text with the ASCII twin of each full-width sign, minus and space."""
    return text.translate(_PLAIN).strip()


def split_value(cell: str) -> tuple[str, str] | None:
    """Return the number and the unit of a cell such as "4,7 uF"; None if it is not of that form."""
    found = _VALUE.fullmatch(plain(cell))
    return (found[1], found[2]) if found else None


@lru_cache
def base_unit(unit: str) -> str | None:
    """Return "F" for "uF", "" for a bare prefix or nothing, and None for what is no unit."""
    if bases := [base for base in _BASES if _prefix(unit, base)]:
        return bases[0]
    return "" if re.fullmatch(_PREFIX, _respelled(unit)) else None


def notation_of(cells: Iterable[str]) -> Notation:
    """Return what the numbers among these cells prove of the way that they are written."""
    decimal: set[str] = set()
    grouping: set[str] = set()
    for number, _ in filter(None, map(split_value, cells)):
        if _EITHER.fullmatch(number):
            continue
        if grouped := _GROUPED.fullmatch(number):
            grouping.add(grouped[1])
            decimal.update(grouped[2] or "")
        else:
            decimal.update(set(number) & set(".,"))
    return Notation(frozenset(decimal), frozenset(grouping))


def read_value(cell: str, base: str, unit: str = "", notation: Notation = _NO_EVIDENCE) -> float:
    """Return a cell's value in the `base` unit. `unit` is its heading's, for a bare number.

    Raises:
        TableError: With the cause, to follow the cell's own text.
    """
    number, own = split_value(cell) or ("", "")
    digits, _, exponent = _with_point(number, notation).lower().partition("e")
    if not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)", digits):
        raise TableError("is not a number")
    # Adding exponents is exact, where 4.1 * 1e9 would fall just short of 4.1 GHz.
    value = float(f"{digits}e{int(exponent or 0) + _exponent(own or unit, base)}")
    if math.isinf(value):
        raise TableError("is too large")
    return value


def _with_point(number: str, notation: Notation) -> str:
    if either := _EITHER.fullmatch(number):
        sign = either[1]
        marks = notation.decimal or {"."} - notation.grouping
        if sign in notation.grouping and sign not in notation.decimal:
            return number.replace(sign, "")
        if marks != {sign} or sign in notation.grouping:
            whole, share = number.replace(sign, ""), float(number.replace(sign, "."))
            raise TableError(f"could be {whole} or {share:g}. Write one of those")
    elif grouped := _GROUPED.fullmatch(number):
        number = number.replace(grouped[1], "")
    return number.replace(",", ".")


def _respelled(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit).strip()
    return re.sub(f"(?i)^({'|'.join(_SPELLED)}) ?", lambda x: _SPELLED[x[1].lower()], unit)


def _prefix(unit: str, base: str) -> re.Match[str] | None:
    if unit == "f":  # femto, as in SPICE
        return None
    return re.fullmatch(f"({_PREFIX}) ?(?:{_BASES[base]})", _respelled(unit)) if base else None


@lru_cache
def _exponent(unit: str, base: str) -> int:
    if not base and unit in _SHARES:
        return _SHARES[unit]
    found = _prefix(unit, base) or re.fullmatch(f"({_PREFIX})", _respelled(unit))
    if found is None or found[0] == found[1] == "F":
        raise TableError(f"is in {unit!r}, which is not a unit of {base or 'a plain number'}")
    prefix = "meg" if found[1].lower() == "meg" else found[1]
    if base == "Hz":
        # "mhz" is what people type for megahertz.
        if found[0] in ("m", "mHz"):
            raise TableError("could be in millihertz or megahertz. Write Hz or MHz")
        return _EXPONENTS[prefix.upper() if prefix in "mg" else prefix]
    if prefix == "M" and found[0].isascii():
        raise TableError("could be milli, as in SPICE, or mega. Write m or meg")
    return _EXPONENTS[prefix]
