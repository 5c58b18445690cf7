"""Ports as users give them: numbers, ranges, names and patterns of names."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from numbers import Integral

import numpy as np
import skrf

from ora2spice._arrays import Mask
from ora2spice.errors import OptionError

# A number from 1, text such as "1,3-5" or "*_C1*", or a sequence of those.
Ports = int | str | Sequence[int | str]

_RANGE = re.compile(r"(\d{1,9})(?:\s*-\s*(\d{1,9}))?", re.ASCII)
# More names than this are abridged.
_MOST_NAMES = 4
# What layout tools and their users call the port of a supply.
_REGULATOR = re.compile(
    r"vrm|pmic|regulator|dc_?dc|smps|(?<![a-z])(vr|v?reg|ldo|buck)(?![a-z])", re.I
)
# And the net of one.
_SUPPLY = re.compile(r"(?<![a-z])([ad]?v(dd|cc)|vtt|vbat|vcore|pwr)", re.I)


def port_names(network: skrf.Network) -> list[str]:
    """Return a name for each port, empty where it has none."""
    return list(network.port_names or [""] * network.nports)


def named_regulators(network: skrf.Network) -> list[int]:
    """Return the ports, counted from 1, whose names say that a regulator sits there."""
    return [k for k, name in enumerate(port_names(network), 1) if _REGULATOR.search(name)]


def named_supplies(network: skrf.Network) -> Mask:
    """Return (ports,): those whose names are a supply net's."""
    return np.array([bool(_SUPPLY.search(name)) for name in port_names(network)])


def find_ports(given: Ports, names: Sequence[str], place: str) -> list[int]:
    """Return the ports, counted from 0, in the order given. `place` begins any error."""
    items = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    found = [port for item in items for port in _of_item(item, names, place)]
    if not found:
        raise OptionError(f"{place} names no port. {_offer(names)}")
    for port in found:
        if found.count(port) > 1:
            raise OptionError(f"{place} names {named([port], names)} twice.")
    return found


def named(ports: Iterable[int], names: Sequence[str]) -> str:
    """Return "port 3 (VRM)" or "ports 3-20 (C1 to C18)", for ports counted from 0."""
    ports = list(ports)
    if len(ports) <= _MOST_NAMES:
        labels = [f"{port + 1} ({names[port]})" if names[port] else f"{port + 1}" for port in ports]
        return f"port{'s' * (len(labels) > 1)} {', '.join(labels)}"
    runs = [
        [port + 1 for _, port in run] for _, run in groupby(enumerate(ports), lambda x: x[1] - x[0])
    ]
    numbers = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs)
    first, last = names[ports[0]], names[ports[-1]]
    return f"ports {numbers}" + f" ({first} to {last})" * bool(first and last)


def _of_item(item: object, names: Sequence[str], place: str) -> list[int]:
    if isinstance(item, bool) or not isinstance(item, Integral | str):
        raise OptionError(f"{place} takes port numbers or names, not {item!r}.")
    text = str(item).strip()
    if span := _RANGE.fullmatch(text):
        first, last = int(span[1]), int(span[2] or span[1])
        if not 1 <= first <= last <= len(names):
            raise OptionError(f"{place} names port{'s' * bool(span[2])} {text}. {_offer(names)}")
        return list(range(first - 1, last))
    # A whole name comes first, since it may hold a comma or a star itself.
    for spelled in (str, str.casefold):
        same = [port for port, name in enumerate(names) if name and spelled(name) == spelled(text)]
        if same:
            return same
    if "," in text:
        return [port for part in text.split(",") for port in _of_item(part, names, place)]
    # Brackets are common in names, as in DQ[0], and so stand for themselves.
    pattern = re.escape(re.sub(r"\*+", "*", text)).replace(r"\*", ".*").replace(r"\?", ".")
    matches = [
        port for port, name in enumerate(names) if text and re.fullmatch(pattern, name, re.I)
    ]
    if not matches:
        raise OptionError(f"{place}: {text!r} matches no port. {_offer(names)}")
    return matches


def _offer(names: Sequence[str]) -> str:
    known = [name for name in names if name]
    some = ", ".join(known[:_MOST_NAMES]) + " and so on" * (len(known) > _MOST_NAMES)
    return f"Give numbers from 1 to {len(names)}" + (
        f", or names: {some}." if known else "; these ports have no names."
    )
