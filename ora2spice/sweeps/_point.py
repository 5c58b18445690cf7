"""The network at a point of a sweep, reached one parameter at a time."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np
import skrf

from ora2spice._files import StrPath
from ora2spice._words import counted, listed
from ora2spice.errors import DataWarning, OptionError
from ora2spice.networks import SweepPoint, mark_point, port_names
from ora2spice.readers import Columns, Member
from ora2spice.sweeps._between import Choices, Estimate, between
from ora2spice.sweeps._parameter import Point, plain
from ora2spice.sweeps._request import At, points_of
from ora2spice.sweeps._sweep import ParameterSweep, few, require_sweep, unchosen_sweep

# So many members along a parameter are used. Further ones tell little, and the work stays bounded.
_NEAREST = 9

Members = dict[Member, Point]


def one_network(source: StrPath | skrf.Network, at: At, columns: Columns) -> StrPath | skrf.Network:
    """Return the network that a sweep has `at` one point, or any other source as it is."""
    sweep = unchosen_sweep(source, columns) if at is None else require_sweep(source, columns)
    if sweep is None:
        return source
    point, *others = points_of(sweep, at)
    if others:
        raise OptionError(
            f"{sweep.name}: --at names {len(others) + 1} networks, and one is needed here. Give "
            "each parameter one value."
        )
    return network_at(sweep, point)


def network_at(sweep: ParameterSweep, point: Point) -> skrf.Network:
    """Return a member, or a network between members. It is marked with where it came from."""
    try:
        found = _estimate(sweep.members, point, {})
    except OptionError as error:
        raise OptionError(f"{sweep.name}: {error}") from None
    if found is None:
        raise sweep.refusal(
            f"{sweep.words(point)} lies in a gap of the sweep, with no members on both sides."
            + "".join(_reach(sweep, point))
        )
    network, sources = found.network.copy(), [x.read() for x in found.members]
    if found.methods:
        shared = set.intersection(*({*(x.comments or "").splitlines()} for x in sources))
        own = (sources[0].comments or "").splitlines()
        network.comments = "\n".join(x for x in own if x in shared)
    if any(x.noisy for x in sources) and not network.noisy:
        words = f"there is no noise at {sweep.words(point)}, as a member beside it has none."
        warnings.warn(f"{sweep.name}: {words}", DataWarning, stacklevel=2)
    network.name = sweep.stem(point)
    gaps = (
        f"{x}={plain(low)} and {sweep.parameters[x].words(high)}"
        for x, (low, high) in found.gaps.items()
    )
    record = SweepPoint(
        values=point,
        place=f"{sweep.name} at {sweep.words(point)}",
        words=sweep.words(point),
        matched=few([x.place for x in sweep.members]) if sweep.of_files else "",
        members=_members_in_words(sweep, found.members, point),
        method=" and then ".join(found.methods.values()),
        gap=", and between ".join(gaps),
        error=found.error if len(found.untested) < len(found.methods) else None,
        noise_error=found.noise_error or None,
        untested=found.untested,
    )
    mark_point(network, record, found.left_out if record.error is not None else None)
    return network


def _estimate(members: Members, point: Point, choices: Choices) -> Estimate | None:
    """Prefer a member, then the best line of members through the point, then lines beside it."""
    if exact := list(_sharing(members, point, point)):
        network = exact[0].read()
        return Estimate(network, (exact[0],), np.zeros_like(network.s))
    texts = [name for name, value in point.items() if isinstance(value, str)]
    names = [x for x in point if x not in texts]
    lines = {x: _sharing(members, point, set(point) - {x}) for x in names}
    if through := [y for x in names if (y := _along(x, lines[x], point, choices))]:
        return min(through, key=lambda x: (not x.network.noisy, len(x.untested), x.error))
    members = _sharing(members, point, texts)
    # Going along a parameter passes over the members that are at its very value.
    names.sort(key=lambda x: any(own[x] == point[x] for own in members.values()))
    beside = (_along(x, members, point, choices) for x in names if len(names) > 1)
    return next(filter(None, beside), None)


def _along(name: str, members: Members, point: Point, choices: Choices) -> Estimate | None:
    wanted, rest = float(point[name]), {x: y for x, y in point.items() if x != name}
    groups: dict[float, Members] = {}
    for member, own in members.items():
        groups.setdefault(float(own[name]), {})[member] = own
    sides = sorted(x for x in groups if x < wanted)[::-1], sorted(x for x in groups if x > wanted)
    ranks = {x: (k, abs(x - wanted)) for side in sides for k, x in enumerate(side)}
    line: dict[float, Estimate] = {}
    for value in sorted(ranks, key=ranks.__getitem__) if all(sides) else ():
        if len(line) < _NEAREST and (found := _estimate(groups[value], rest, choices)):
            line[value] = found
    if not (line and min(line) < wanted < max(line)):
        return None
    _require_alike([x.members[0] for x in line.values()])
    return between(name, line, wanted, choices)


def _sharing(members: Members, point: Point, names: Iterable[str]) -> Members:
    wanted = {name: point[name] for name in names}.items()
    return {member: own for member, own in members.items() if wanted <= own.items()}


def _require_alike(members: list[Member]) -> None:
    first, *others = members
    for other in others:
        ours, theirs = (port_names(x.read()) for x in (first, other))
        if len(ours) != len(theirs):
            raise OptionError(
                f"{first.place} has {counted(len(ours), 'port')}, but {other.place} has "
                f"{len(theirs)}. Give members that are alike."
            )
        if ours != theirs and sorted(ours) == sorted(theirs):
            raise OptionError(
                f"{first.place} and {other.place} have their ports in different orders. Export "
                "them alike."
            )


def _reach(sweep: ParameterSweep, point: Point) -> Iterator[str]:
    """Say how far the members go along each parameter, at the point's other values."""
    for name in (x for x in point if not sweep.parameters[x].is_text):
        rest = {x: y for x, y in point.items() if x != name}
        if values := sorted(x[name] for x in _sharing(sweep.members, point, rest).values()):
            span = f"from {plain(values[0])} to {sweep.parameters[name].words(values[-1])}"
            yield f" At {sweep.words(rest)}, {name} runs {span}."


def _members_in_words(sweep: ParameterSweep, members: tuple[Member, ...], point: Point) -> str:
    if sweep.of_files:
        return few([x.place for x in members])
    if len(members) == 1:
        return f"the one at {members[0].place}"
    used = {x: sorted({sweep.members[member][x] for member in members}) for x in point}
    each = (
        f"{x}={listed([*map(plain, y[:-1]), sweep.parameters[x].words(y[-1])])}"
        for x, y in used.items()
    )
    return f"{len(members)} members, at {'; '.join(each)}"
