"""What `--at` asks for: values of the parameters, checked against the sweep."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from ora2spice._words import listed
from ora2spice.sweeps._parameter import Parameter, Point, Value, plain, rounded
from ora2spice.sweeps._sweep import ParameterSweep

# "Vc=2,Ic=12m", several such texts, or values by name.
At = str | Sequence[str] | Mapping[str, float | str] | None

# More is probably a step with a wrong unit.
_MOST_POINTS = 10_000
_ALL = "all"


def points_of(sweep: ParameterSweep, at: At) -> list[Point]:
    """Return each point once, in the order asked."""
    points = [point for asked in _groups(sweep, at) for point in _points(sweep, asked)]
    if not points:
        raise sweep.refusal(f"is {sweep.how_to_choose}.")
    return list({tuple(x.items()): x for x in points}.values())


def _groups(sweep: ParameterSweep, at: At) -> Iterator[dict[str, list[str]]]:
    """Yield texts by parameter. Flags add up, until one names a parameter again."""
    if isinstance(at, Mapping):
        yield {_named(sweep, str(name)): [str(value)] for name, value in at.items()}
        return
    group: dict[str, list[str]] = {}
    for text in at if isinstance(at, list | tuple) else [] if at is None else [str(at)]:
        own = _read(sweep, text)
        if own.keys() & group.keys():
            yield group
            group = {}
        group |= own
    yield from [group] if group else []


def _read(sweep: ParameterSweep, text: str) -> dict[str, list[str]]:
    varied = sweep.varied
    if text.strip().lower() == _ALL:
        return {name: [_ALL] for name in varied}
    asked: dict[str, list[str]] = {}
    name = varied[0] if len(varied) == 1 else None
    for item in re.split(r"[,;]|(?<=[^\s,;])\s+(?=\w+\s*=)", text):
        given, equals, value = item.rpartition("=")
        if (name := _named(sweep, given.strip()) if equals else name) is None:
            raise sweep.refusal(f"--at {text} names no parameter. It is {sweep.how_to_choose}.")
        asked.setdefault(name, []).append(value.strip())
    return asked


def _named(sweep: ParameterSweep, name: str) -> str:
    alike = [x for x in sweep.parameters if x.casefold() == name.casefold()]
    if name not in alike and len(alike) != 1:
        raise sweep.refusal(f"has no parameter {name!r}. It has these:")
    return name if name in alike else alike[0]


def _points(sweep: ParameterSweep, asked: dict[str, list[str]]) -> Iterator[Point]:
    names, members = [x for x in sweep.parameters if x in asked], sweep.members.values()
    if len({tuple(x[name] for name in names) for x in members}) < len(members):
        raise sweep.refusal(f"--at also needs {listed(x for x in sweep.varied if x not in names)}.")
    every = [x for x in names if _ALL in map(str.lower, asked[x])]
    lists = {
        name: [x for text in asked[name] for x in _values(sweep, sweep.parameters[name], text)]
        for name in names
        if name not in every
    }
    if math.prod(map(len, lists.values())) > _MOST_POINTS:
        raise sweep.refusal(f"--at asks for over {_MOST_POINTS} models. Take longer steps.")
    for values in product(*lists.values()):
        given = dict(zip(lists, values, strict=True))
        # A grid may have gaps. So "all" is all that there is at the other values, if those are its.
        own = [x for x in members if given.items() <= x.items()] or members
        for rest in sorted({tuple(x[name] for name in every) for x in own}):
            point = given | dict(zip(every, rest, strict=True))
            yield {name: point[name] for name in names}


def _values(sweep: ParameterSweep, parameter: Parameter, text: str) -> list[Value]:
    name = parameter.name
    if parameter.is_text:
        for spelled in (str, str.casefold):
            if found := [x for x in parameter.values if spelled(str(x)) == spelled(text)]:
                return found[:1]
        raise sweep.refusal(f"{name} is never {text!r}, and there is nothing between texts.")
    parts = [parameter.readings(x) for x in text.split(":")]
    if not all(parts) or len(parts) not in (1, 3):
        unit = f", in {parameter.unit} or with a unit of that kind" if parameter.unit else ""
        raise sweep.refusal(f"{name}={text} is not a number or FIRST:LAST:STEP{unit}.")
    low, high = float(parameter.values[0]), float(parameter.values[-1])
    ends = []
    for readings in parts[:2]:
        if not (inside := [x for x in readings if low <= x <= high]):
            raise sweep.refusal(
                f"{name}={parameter.words(readings[0])} is outside the sweep, which runs from "
                f"{plain(low)} to {parameter.words(high)}. Nothing is extrapolated."
            )
        ends.append(inside[0])
    if len(parts) == 1:
        return [ends[0]]
    first, span, step = ends[0], ends[1] - ends[0], abs(parts[2][0])
    if not step * _MOST_POINTS > abs(span):
        raise sweep.refusal(f"{name}={text} has over {_MOST_POINTS} steps. Take longer ones.")
    steps = range(math.floor(rounded(abs(span) / step)) + 1)
    return [rounded(first + rounded(math.copysign(k * step, span))) for k in steps]
