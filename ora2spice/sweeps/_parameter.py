"""A swept parameter, and its values with their units."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ora2spice._words import PREFIXES, listed

Value = float | str
Point = dict[str, Value]

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({NUMBER})\s*((?:[^\W\d_]|[%\N{{DEGREE SIGN}}])*)")
_PREFIXES = {"meg": 1e6, "Meg": 1e6, "K": 1e3, "c": 1e-2}
_PREFIXES |= {prefix: factor for prefix, factor in PREFIXES.items() if prefix}
_SPELLINGS = str.maketrans({"\N{MICRO SIGN}": "u", "\N{GREEK SMALL LETTER MU}": "u"})
# Values are equal if they are to so many digits, which undoes the rounding of a conversion.
_DIGITS = 12
_MOST_LISTED = 20


class _Unit(NamedTuple):
    """A value is `factor` times as many of the `base` unit, plus `offset`."""

    base: str
    factor: float = 1.0
    offset: float = 0.0


_UNITS = {x: _Unit(x) for x in ("", "v", "a", "f", "h", "m", "s", "hz", "ohm", "w", "k")}
_UNITS |= {"mil": _Unit("m", 25.4e-6), "in": _Unit("m", 0.0254), "ohms": _Unit("ohm")}
_UNITS |= dict.fromkeys(("c", "degc", "\N{DEGREE SIGN}c"), _Unit("k", 1.0, 273.15))


@dataclass(frozen=True)
class Parameter:
    """One that is swept, with its distinct `values`: rising numbers in its `unit`, or text."""

    name: str
    unit: str
    values: tuple[Value, ...]

    @property
    def is_text(self) -> bool:
        return isinstance(self.values[0], str)

    @property
    def _suffix(self) -> str:
        return self.unit if self.unit in ("", *_PREFIXES) else f" {self.unit}"

    def words(self, value: Value) -> str:
        """Return, for example, "12 mA"."""
        return plain(value) + self._suffix

    def listing(self) -> str:
        """Return its values in words; of very many, the first and the last."""
        shown = [plain(x) for x in self.values]
        if len(shown) > _MOST_LISTED:
            return f"{', '.join(shown[:3])} ... {self.words(self.values[-1])} ({len(shown)} values)"
        return listed(shown) + self._suffix

    def readings(self, text: str) -> list[float]:
        """Return what a user's value may be in this unit. A plain number is in it already."""
        return _converted(text, self.unit) if not self.is_text else []


def parameter_of(name: str, texts: Sequence[str]) -> tuple[Parameter, list[Value]]:
    """Return a parameter and each member's value. Unlike prefixes give way to their base unit."""
    found = [_QUANTITY.fullmatch(text) for text in texts]
    units = {x[2] for x in found if x}
    for unit in sorted({x[k:] for x in units for k in (0, 1)}, key=lambda x: x not in units):
        readings = [_converted(text, unit) for text in texts]
        if all(readings) and (len(units) == 1 or _meanings(unit)[0].factor == 1):
            values: list[Value] = [x[0] for x in readings]
            return Parameter(name, unit, tuple(sorted(set(values)))), values
    return Parameter(name, "", tuple(dict.fromkeys(texts))), list(texts)


def plain(value: Value) -> str:
    """Return a value without its unit."""
    return value if isinstance(value, str) else f"{value:.10g}"


def rounded(value: float) -> float:
    """Return a value without the digits that arithmetic may have spoilt."""
    return float(f"{value:.{_DIGITS}g}") + 0.0


def _converted(text: str, unit: str) -> list[float]:
    if not (found := _QUANTITY.fullmatch(text.strip())):
        return []
    if found[2] in ("", unit):
        return [rounded(float(found[1]))]
    return [
        rounded((float(found[1]) * given.factor + given.offset - own.offset) / own.factor)
        for own in _meanings(unit)[:1]
        for given in _meanings(found[2])
        if given.base == own.base or not (given.base and own.base)
    ]


def _meanings(unit: str) -> list[_Unit]:
    """Return the likeliest first. "m" is milli before it is metres, as in SPICE."""
    unit = unit.translate(_SPELLINGS)

    def prefixed() -> Iterator[_Unit]:
        for prefix, factor in _PREFIXES.items():
            if unit.startswith(prefix) and (own := _UNITS.get(unit[len(prefix) :].lower())):
                yield _Unit(own.base, factor * own.factor)

    whole = [_UNITS[unit.lower()]] if unit.lower() in _UNITS else []
    found = [*whole, *prefixed()] if unit == "K" else [*prefixed(), *whole]
    return found or [_Unit(unit.lower())]
