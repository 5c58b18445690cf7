"""Which ports meet: as the user says, or in a cascade."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import PurePath
from typing import NamedTuple

import skrf

from ora2spice._words import counted, listed
from ora2spice.errors import OptionError
from ora2spice.networks import find_ports, named, port_names
from ora2spice.quality import Ends, channel_ends

_EXAMPLES = {"--join": "pkg:3,4=board:1,3", "--tie": "pkg:2-7"}


@dataclass(frozen=True, eq=False)
class Piece:
    """One of the networks, with its file's `name`, and the `label` that options call it by."""

    label: str
    name: str
    network: skrf.Network


class Pin(NamedTuple):
    """A port of a piece, both counted from 0."""

    piece: int
    port: int


Node = tuple[Pin, ...]


@dataclass(frozen=True)
class Wiring:
    """Every pin is on one node.

    Attributes:
        outer: The nodes that are the result's ports, in order.
        inner: The others.
        flags: The options that say it.
    """

    outer: tuple[Node, ...]
    inner: tuple[Node, ...]
    flags: tuple[str, ...]


def pieces_of(networks: Sequence[tuple[skrf.Network, str]]) -> list[Piece]:
    """Label each by its stem, and by its position too if that is another's."""
    stems = [re.sub(r"[^\w.+-]+", "_", _stem(name)) for _, name in networks]
    labels = [
        f"{stem}_{k}" if [x.lower() for x in stems].count(stem.lower()) > 1 else stem
        for k, stem in enumerate(stems, 1)
    ]
    return [Piece(x, name, network) for x, (network, name) in zip(labels, networks, strict=True)]


def wiring_of(pieces: Sequence[Piece], joins: Sequence[str], ties: Sequence[str]) -> Wiring:
    """Read the options. Without a join, pieces that no tie links are cascaded."""
    tied = [tuple(chain(*_sides(text, pieces, "--tie"))) for text in ties]
    _require_once(chain(*tied), pieces, "--tie")
    if lone := [text for text, node in zip(ties, tied, strict=True) if len(node) < 2]:
        raise OptionError(f"--tie {lone[0]} names one port. Name those that go in parallel.")
    pins = [Pin(k, port) for k, x in enumerate(pieces) for port in range(x.network.nports)]
    node_of = {pin: (pin,) for pin in pins} | {x: tuple(sorted(own)) for own in tied for x in own}
    if not joins and all(len({pin.piece for pin in node}) == 1 for node in tied):
        joins = _cascade(pieces)
    if not (joins or ties):
        raise OptionError(f"{pieces[0].name}: one file has nothing to connect to. Give more files.")
    inner: list[Node] = []
    for text in joins:
        sides = [list(dict.fromkeys(map(node_of.__getitem__, x))) for x in _sides(text, pieces)]
        if len(sides) != 2:
            raise OptionError(f"--join takes two sides, as {_EXAMPLES['--join']}; not {text!r}.")
        if len(sides[0]) != len(sides[1]):
            counts = " with ".join(counted(len(side), "port") for side in sides)
            raise OptionError(
                f"--join {text} joins {counts}. Name as many on each side, or put some in parallel "
                "with --tie."
            )
        inner += [one + other for one, other in zip(*sides, strict=True)]
    _require_once(chain(*inner), pieces, "--join")
    outer = sorted({node for pin, node in node_of.items() if pin not in set(chain(*inner))})
    if not outer:
        raise OptionError("every port is joined, so the result would have none. Leave one free.")
    linked = {x.piece for node in (*outer, *inner) for x in node if node[0].piece != node[-1].piece}
    if len(pieces) > 1 and (apart := [x.name for k, x in enumerate(pieces) if k not in linked]):
        raise OptionError(f"nothing is wired to {listed(apart)}. Add a --join, or leave that out.")
    flags = (*(f"--tie {text}" for text in ties), *(f"--join {text}" for text in joins))
    return Wiring(tuple(outer), tuple(inner), flags)


def port_name(node: Node, pieces: Sequence[Piece]) -> str:
    """Return "pkg.2", "pkg.VDD" or, for several in parallel, "pkg.2+5_more"."""
    piece = pieces[node[0].piece]
    own = port_names(piece.network)[node[0].port] or node[0].port + 1
    return f"{piece.label}.{own}" + (f"+{len(node) - 1}_more" if node[1:] else "")


def _cascade(pieces: Sequence[Piece]) -> list[str]:
    """Return the joins from each piece's far end to the next one's near end."""
    joins = []
    for one, other in pairwise(pieces):
        (_, far), (near, _) = (_ends(x, one, other) for x in (one, other))
        join = _join(one, far, other, near)
        if len(far) != len(near):
            raise OptionError(
                f"{one.name} ends in {counted(len(far), 'port')}, but {other.name} starts with "
                f"{len(near)}. {_by_hand(one, far, other, near)}"
            )
        joins.append(join)
    return joins


def _ends(piece: Piece, one: Piece, other: Piece) -> Ends:
    network = piece.network
    if network.nports == 1:
        return (0,), (0,)
    if ends := channel_ends(network.f, network.s, network.z0[0].real):
        return ends
    far, near = (range(x.network.nports) for x in (one, other))
    raise OptionError(
        f"{piece.name}: its data does not tell which of its {network.nports} ports are its two "
        f"ends. {_by_hand(one, far[len(far) // 2 :], other, near[: max(1, len(near) // 2)])}"
    )


def _by_hand(one: Piece, far: Sequence[int], other: Piece, near: Sequence[int]) -> str:
    count = min(len(far), len(near))
    return f"Say which ports meet, as in --join {_join(one, far[:count], other, near[:count])}."


def _join(one: Piece, far: Sequence[int], other: Piece, near: Sequence[int]) -> str:
    sides = ((one, far), (other, near))
    return "=".join(f"{x.label}:{','.join(str(k + 1) for k in ports)}" for x, ports in sides)


def _sides(text: str, pieces: Sequence[Piece], flag: str = "--join") -> list[list[Pin]]:
    sides = []
    for side in text.split("="):
        label, colon, ports = side.partition(":")
        if not colon:
            raise OptionError(f"{flag} takes a file and ports, as {_EXAMPLES[flag]}; not {text!r}.")
        k = _piece_called(label.strip(), pieces, f"{flag} {text}")
        found = find_ports(ports, port_names(pieces[k].network), f"{pieces[k].name}: {flag}")
        sides.append([Pin(k, port) for port in found])
    return sides


def _piece_called(label: str, pieces: Sequence[Piece], place: str) -> int:
    names = [(x.label, x.name, _stem(x.name)) for x in pieces]
    for spelled in (str, str.casefold):
        wanted = spelled(PurePath(label).name)
        found = [k for k, own in enumerate(names) if wanted in map(spelled, own)]
        if len(found) == 1:
            return found[0]
    if label in map(str, range(1, len(pieces) + 1)):
        return int(label) - 1
    raise OptionError(
        f"{place}: {label!r} is {'several' if found else 'none'} of the files. They are "
        f"{listed(x.label for x in pieces)}, or by position 1 to {len(pieces)}."
    )


def _require_once(pins: Iterable[Pin], pieces: Sequence[Piece], flag: str) -> None:
    seen: set[Pin] = set()
    for pin in pins:
        if pin in seen:
            piece = pieces[pin.piece]
            raise OptionError(
                f"{flag} uses {named([pin.port], port_names(piece.network))} of {piece.label} "
                "twice. Name each port once; one --tie puts any number of them in parallel."
            )
        seen.add(pin)


def _stem(name: str) -> str:
    return re.sub(r"\.[a-zA-Z]\w*$", "", name)
