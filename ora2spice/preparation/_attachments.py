"""What the user puts on which ports: PORTS=LOAD, a CSV file of those, or a mapping in Python."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from numbers import Real as Number
from os import PathLike
from os.path import isfile
from pathlib import Path
from typing import Any

import skrf

from ora2spice._files import StrPath
from ora2spice._words import quantity
from ora2spice.errors import OptionError, TouchstoneError
from ora2spice.networks import Load, Ports, find_ports, named
from ora2spice.preparation._columns import KINDS, UNITS
from ora2spice.preparation._parts import part_model
from ora2spice.preparation._table import table_rows
from ora2spice.tables import TableError, base_unit, read_value, split_value

_NAMED = {
    "open": Load("an open", farads=0.0),
    "short": Load("a short"),
    "matched": Load("the reference", ohms=None),
}
# The last term of a load. A comma before a digit is a decimal one, and a plus an exponent's.
_LAST_TERM = re.compile(
    r"(?:^|\s*[,;+ ]\s*)(?:(r|l|c|esr|esl)\s*=\s*((?:[^,;+=]|[,+](?=\d))*)|(series|shunt))\s*$",
    re.IGNORECASE,
)
_FORMS = "Give open, short, matched, a series branch such as R=4m,L=0.5n,C=10u, or a part's file."


@dataclass(frozen=True)
class Attachment:
    """A load, the ports that get it, and where the user said so."""

    ports: Ports
    load: Load
    place: str


Attachments = StrPath | Mapping[Any, Any] | Iterable[StrPath | Attachment] | None


def read_attachments(given: Attachments, flag: str) -> tuple[Attachment, ...]:
    """Read the value of an option, with each part that it names fitted once."""
    model_of = cache(part_model)
    found = []
    for item in _items(given, flag):
        if isinstance(item, Attachment):
            found.append(item)
            continue
        ports, text, folder, place = item
        try:
            found.append(Attachment(ports, _load(text, folder, model_of), place))
        except (OptionError, TouchstoneError) as error:
            raise type(error)(f"{place}: {error}") from error
    return tuple(found)


def by_port(attachments: Iterable[Attachment], names: list[str], name: str) -> dict[int, Load]:
    """Return the load of each port, counted from 0, of the data called `name`."""
    owners: dict[int, Attachment] = {}
    for one in attachments:
        for port in find_ports(one.ports, names, f"{name}: {one.place}"):
            if port in owners:
                raise OptionError(
                    f"{name}: {named([port], names)} is given twice, by {owners[port].place} and "
                    f"by {one.place}. Give each port one load."
                )
            owners[port] = one
    return {port: owners[port].load for port in sorted(owners)}


def _is_table(item: StrPath) -> bool:
    if not isinstance(item, str) or "=" not in item:
        return True
    # A part's own file may be a table too, as in 3=cap.csv.
    return item.lower().endswith(".csv") and isfile(item)  # noqa: PTH113 (never raises)


def _items(given: Attachments, flag: str) -> Iterator[Attachment | tuple[Ports, Any, Path, str]]:
    """Yield the ports, the load, the folder that a part's name starts from, and the place."""
    if isinstance(given, Mapping):
        yield from ((ports, load, Path(), f"{flag} {ports}") for ports, load in given.items())
        return
    alone = not isinstance(given, Iterable) or isinstance(given, str)
    for item in () if given is None else [given] if alone else given:  # type: ignore[union-attr]
        if isinstance(item, Attachment):
            yield item
        elif not isinstance(item, str | PathLike):
            raise OptionError(f"{flag} takes PORTS=LOAD, a CSV file or a mapping, not {item!r}.")
        elif _is_table(item):
            for line, ports, load in table_rows(path := Path(item)):
                yield ports, load, path.parent, f"{path}, line {line}"
        else:
            ports, _, load = str(item).partition("=")
            yield ports, load, Path(), f"{flag} {item}"


def _load(given: Any, folder: Path, model_of: Any) -> Load:
    if isinstance(given, skrf.Network | PathLike):
        model = part_model(given, None)
        return Load(model.provenance.source, part=model)
    if not isinstance(given, str | Number) or isinstance(given, bool):
        raise OptionError(f"{given!r} is not a load. {_FORMS}")
    rest = "open" if given == math.inf else str(given).strip()
    if rest.lower() in _NAMED:
        return _NAMED[rest.lower()]
    if (bare := split_value(rest)) and (unit := base_unit(bare[1])) is not None:
        rest = f"{KINDS.get(unit, 'R')}={rest}"

    terms: dict[str, list[float]] = {"R": [], "L": [], "C": []}
    mounting = None
    while term := _LAST_TERM.search(rest):
        rest, mounting = rest[: term.start()], (term[3] or "").lower() or mounting
        if term[1]:
            terms[term[1][-1].upper()].append(_value(term[1][-1].upper(), term[2]))
    if len(terms["C"]) > 1:
        raise OptionError("C is given twice. A load is one series branch.")
    values = {kind: sum(own) for kind, own in terms.items() if own}
    words = [quantity(value, UNITS[kind]) for kind, value in values.items()]
    part = None
    if rest.lower() == "open":  # whatever the way to it
        return _NAMED["open"]
    if not values or rest.lower() not in ("", "short"):
        # A sheet that was made on Windows has its separators.
        paths = (folder / rest, folder / rest.replace("\\", "/"))
        path = next(filter(isfile, paths), None) if rest else None
        if path is None:
            raise OptionError(f"{rest!r} is neither a load nor a file that exists. {_FORMS}")
        part = model_of(path, mounting)
        words.insert(0, part.provenance.source)
    branch = (values.get("R", 0.0), values.get("L", 0.0), values.get("C", math.inf))
    return Load(" + ".join(words), *branch, part)


def _value(kind: str, text: str) -> float:
    try:
        if (value := read_value(text, UNITS[kind])) < 0:
            raise TableError("is not a value from 0 up")
    except TableError as error:
        hint = "" if "Write" in str(error) else " Write it as in R=4m,L=0.5n,C=10u."
        raise OptionError(f"{kind}={text.strip()} {error}.{hint}") from error
    return value
