"""An operating point as users give it."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real

from ora2spice._words import read_quantity
from ora2spice.errors import OptionError
from ora2spice.networks import find_ports, named
from ora2spice.realization import OperatingPoint

# "1=0.8V:0.2mA,2=3V:40mA", several such, or volts and amperes by port.
BiasChoice = str | Iterable[str] | Mapping[int | str, tuple[float, float]] | None

# A list of ports has commas too, so an item ends at the first one after its values.
_ITEM = re.compile(r"([^=]+)=([^=,;]+)(?:[,;]\s*|$)")
_FORM = "each port's voltage and the current into it, as in 1=0.8V:0.2mA,2=3V:40mA"


def read_bias(given: BiasChoice) -> list[tuple[int | str, float, float]]:
    """Return each item's ports, volts and amperes."""
    if isinstance(given, Mapping):
        return [(ports, *_checked(values)) for ports, values in given.items()]
    if given is None:
        return []
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for text in texts:
        if not (isinstance(text, str) and text and not _ITEM.sub("", text)):
            raise OptionError(f"--bias takes {_FORM}; not {text!r}.")
    return [(ports, *_values(text)) for one in texts for ports, text in _ITEM.findall(one)]


def operating_point(given: BiasChoice, names: Sequence[str], source: str) -> OperatingPoint:
    """Return the bias by port number, for the ports of these `names` in the data `source`."""
    point: dict[int, tuple[float, float]] = {}
    for ports, volts, amperes in read_bias(given):
        for port in find_ports(ports, names, f"{source}: --bias"):
            if port + 1 in point:
                raise OptionError(f"{source}: --bias names {named([port], names)} twice.")
            point[port + 1] = volts, amperes
    return point


def _values(text: str) -> tuple[float, float]:
    voltage, _, current = text.partition(":")
    volts, amperes = _signed(voltage, "v"), _signed(current, "a")
    if volts is None or amperes is None:
        raise OptionError(f"--bias takes {_FORM}; not {text!r}.")
    if "M" in text:  # SPICE reads it as milli, and every other option here as mega
        raise OptionError(f"--bias: M is mega in {text!r}. Write milliamperes as mA.")
    return _checked((volts, amperes))


def _signed(text: str, unit: str) -> float | None:
    text = text.strip()
    size = read_quantity(text[1:] if text.startswith(("+", "-")) else text, unit)
    return -size if size and text.startswith("-") else size


def _checked(values: object) -> tuple[float, float]:
    pair = list(values) if isinstance(values, Iterable) else []
    if len(pair) != 2 or not all(isinstance(x, Real) and math.isfinite(x) for x in pair):
        raise OptionError(f"a port's bias is its volts and its amperes, not {values!r}.")
    return float(pair[0]), float(pair[1])
