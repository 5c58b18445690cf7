"""Quantities and entries as an engineer would write them."""

import re
from collections.abc import Iterable
from typing import Any, Literal

PREFIXES = {"T": 1e12, "G": 1e9, "M": 1e6, "k": 1e3, "": 1.0}
PREFIXES |= {"m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_SPELLINGS = str.maketrans({"K": "k", "\N{MICRO SIGN}": "u", "\N{GREEK SMALL LETTER MU}": "u"})
# Under these, a value would need an exponent, or a percentage too many zeros.
_NOTHING, _LEAST_PERCENT = 1e-18, 1e-5


_MOST_QUOTED_LINES = 6

# What a note tells: planes were moved; an error that the tolerance's own line has too; a measure
# that is off; its cause or remedy; another fault of a model; a serious or lesser one of the data.
Code = Literal["planes", "error", "off", "cause", "fault", "serious", "lesser"]


class _Note(str):
    code: Code


def coded(code: Code, text: str) -> str:
    """Return a note that is plain text to a user, and has a code for whoever sorts notes."""
    note = _Note(text)
    note.code = code
    return note


def code_of(text: str) -> Code | None:
    """Return the code of a note, if it has one."""
    return text.code if isinstance(text, _Note) else None


def quantity(value: float, unit: str, digits: int = 4) -> str:
    """Return, for example, "2.5 GHz" or "12.5 ps"."""
    rounded = float(f"{value:.{digits}g}") if not abs(value) < _NOTHING else 0.0
    fallback = "f" if abs(rounded) > 0 else ""
    prefix = next((prefix for prefix, scale in PREFIXES.items() if abs(rounded) >= scale), fallback)
    return f"{rounded / PREFIXES[prefix]:.{max(digits, 4)}g} {prefix}{unit}"


def band_words(hertz: Any, digits: int = 4) -> str:
    """Return "1 MHz to 2 GHz" for rising frequencies, or for the two ends of a band."""
    return f"{quantity(hertz[0], 'Hz', digits)} to {quantity(hertz[-1], 'Hz', digits)}"


def percent(share: float, digits: int = 2) -> str:
    """Return a share, as in "12%", "0.013%" or "4.7 ppm"."""
    scale, unit = (1e6, " ppm") if 0 < abs(share) < _LEAST_PERCENT else (100, "%")
    return _rounded(scale * share, digits) + unit


def error_percent(share: float) -> str:
    """Return a relative error, without digits that mean nothing at either extreme."""
    return "over 100%" if share >= 1 else "under 0.01%" if share < 1e-4 else percent(share)


def apart(data: float, model: float) -> str:
    """Return how far a value is from the data's: "34%", or from twofold on "a factor of 2.5"."""
    if min(data, model) <= 0:
        return "more than its whole value"
    factor = max(model / data, data / model)
    return percent(abs(model / data - 1)) if factor < 2 else f"a factor of {_rounded(factor, 2)}"


def _rounded(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):f}".rstrip("0").removesuffix(".")


def counted(count: int, noun: str) -> str:
    """Return "1 port" or "2 ports"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str]) -> str:
    """Return "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def quotation(lines: Iterable[str]) -> str:
    """Return the first lines of what another program said."""
    return "\n".join(list(lines)[:_MOST_QUOTED_LINES] or ["nothing"])


def in_sentence(name: str) -> str:
    """Return a label without its capital, unless it starts as "ESR" or "S-parameters" do."""
    return name[0].lower() + name[1:] if name[1:2].islower() else name


def capitalised(words: str) -> str:
    """Return words that start with a capital, and keep those that they have."""
    return words[:1].upper() + words[1:]


def entry_name(row: int, column: int) -> str:
    """Return "S21", or "S12,3" where the digits would run together. Ports count from 1."""
    return f"S{row}{',' if max(row, column) > 9 else ''}{column}"


def read_quantity(text: str, unit: str) -> float | None:
    """Read "50m", "4.7 kohm" or "1e-3"; `unit` is a pattern. M and meg are mega, m is milli."""
    found = re.fullmatch(
        rf"((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*((?i:meg)|[TGMKkmunpf\u00b5\u03bc]?)(?i:{unit})?",
        text.strip(),
    )
    if found is None:
        return None
    prefix = "M" if found[2].lower() == "meg" else found[2].translate(_SPELLINGS)
    return float(found[1]) * PREFIXES[prefix]
