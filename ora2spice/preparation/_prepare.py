"""The steps from a source to the subject of a job, in order."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np
import skrf

from ora2spice._arrays import Complex, Indices, Real
from ora2spice._threads import blas_threads
from ora2spice._words import band_words, quantity
from ora2spice.errors import DataWarning, FitError, OptionError
from ora2spice.measures import Pairs
from ora2spice.networks import (
    Load,
    Ports,
    Selection,
    Subject,
    carry_noise,
    closed,
    dropped_ports,
    find_ports,
    load_impedances,
    loading,
    mirrored,
    named,
    origin_of,
    port_names,
    select,
    with_member_left_out,
)
from ora2spice.preparation._attachments import Attachments, by_port, read_attachments
from ora2spice.preparation._parts import uncovered
from ora2spice.preparation._planes import Extensions, extended
from ora2spice.preparation._termination import terminated
from ora2spice.quality import channel_pairs
from ora2spice.readers import Columns

# Pairs, each as "P,N" or (P, N); one such pair; "none"; or None, to have them recognised.
PairChoice = Ports | Iterable[Ports] | None

# A load of under this many ohms at DC is a regulator's.
_REGULATOR_OHMS = 1.0


class _NoSamples(FitError, OptionError):
    """An empty band, which is too little data to `fit` and a wrong option to `verify`."""


@dataclass(frozen=True, kw_only=True)
class Setup:
    """The options that say which network is meant, as `fit` documents them.

    With `to_dc`, a network whose ports are closed gets a 0 Hz sample where that can be told.
    """

    fmin: float | None = None
    fmax: float | None = None
    ports: Ports | None = None
    mirror: bool = False
    columns: Columns = None
    terminate: Attachments = None
    load: Attachments = None
    diff_pair: PairChoice = None
    extend: Extensions = None
    to_dc: bool = True


def prepare(network: skrf.Network, name: str, setup: Setup) -> tuple[Subject, Indices]:
    """Return the subject, and which of the data's ports it has, counted from 0.

    Every option is checked before any port is closed.
    """
    names, given = port_names(network), network
    network = mirrored(network, name) if setup.mirror else network
    notes = []
    if network is not given:
        notes.append("The data was measured one way and mirrored: the part is taken as symmetric.")
    part = select(network, name, setup.fmin, setup.fmax, setup.ports)
    endings = by_port(read_attachments(setup.terminate, "--terminate"), names, name)
    part = _without(part, endings, names, name, chosen=setup.ports is not None)
    kept = part.ports.tolist()
    loads = by_port(read_attachments(setup.load, "--load"), names, name)
    _require_kept(loads, kept, names, f"{name}: --load")
    pairs = _named_pairs(setup.diff_pair, network, kept, name)
    if not part.samples.size:
        raise _NoSamples(
            f"{name}: too few samples between fmin and fmax: none, of {len(network.f)} from "
            f"{band_words(network.f)}. Widen the band."
        )

    dropped = np.setdiff1d(np.arange(network.nports), [*kept, *endings])
    parts = {load.label: load for load in (*endings.values(), *loads.values())}.values()
    gaps = [uncovered(load, network.f[part.samples]) for load in parts]
    cautions = list(dict.fromkeys(filter(None, [*gaps, loading(network, part, dropped)])))
    for caution in cautions:
        warnings.warn(f"{name}: {caution}", DataWarning, stacklevel=4)

    details, left_out = [], None
    closing: dict[int, Load] = {}
    with blas_threads(0):
        whole = Selection(part.samples, np.arange(network.nports)).of_network(network)
        unmoved, (whole, moves) = whole, extended(whole, name, setup.extend)
        notes += [*moves, *dropped_ports(whole, dropped), *cautions]
        if endings:
            closing = endings | {int(port): Load("", ohms=None) for port in dropped}
            chosen = terminated(whole, closing, part.ports, to_dc=setup.to_dc and not setup.fmin)
            notes.append(
                f"The model's ports are the file's {named(kept, names)}, in that order; "
                f"terminations are built in at {len(endings)} more."
            )
            details += _closing_notes(endings, whole, chosen)
        else:
            chosen = Selection(np.arange(len(whole.f)), part.ports).of_network(whole)
        if (other := with_member_left_out(given)) is not None:
            other = mirrored(other, name) if setup.mirror else other
            moved = other.s[part.samples] * np.exp(1j * np.angle(whole.s * unmoved.s.conj()))
            left_out = chosen.s + _change(whole, moved, closing, part.ports, chosen.f)
    notes += carry_noise(given, chosen)
    details += [f"It is judged with {what} on {ports}." for ports, what in _grouped(loads, names)]
    if loads and (bare := [port for port in kept if port not in loads]):
        notes.append(f"--load names nothing for {named(bare, names)}, so an open is assumed there.")
    if pairs is None:
        pairs = channel_pairs(chosen.f, chosen.s, chosen.z0[0].real)
        details += [_recognition(pairs)] if pairs else []
    elif pairs:
        details.append(f"Its differential pairs are {_listed(pairs)}.")
    references, at_dc = network.z0[0].real, np.zeros(1)
    regulated = any(
        abs(load.impedance(at_dc, references[port])[0]) < _REGULATOR_OHMS
        for port, load in (endings | loads).items()
    )
    subject = Subject(
        chosen,
        name,
        notes=(*notes, *details),
        pairs=pairs,
        loads={kept.index(port): load for port, load in loads.items()},
        regulated=regulated,
        assembled=bool(endings) and network.nports > 2,
        details=tuple(details),
        origin=origin_of(given),
        left_out=left_out,
    )
    return subject, part.ports


def _change(
    whole: skrf.Network, other: Complex, closing: dict[int, Load], kept: Indices, hertz: Real
) -> Complex:
    """Return at these frequencies how the `kept` ports change if the whole has an `other` S."""
    references, sides = whole.z0[0].real, (other, whole.s)
    if closing:
        ohms = load_impedances(closing, whole.f, references)
        after, before = (closed(s, references, ohms, kept) for s in sides)
    else:
        after, before = (s[:, kept[:, None], kept] for s in sides)
    return (after - before)[np.searchsorted(whole.f, hertz).clip(max=len(whole.f) - 1)]


def _without(
    part: Selection, endings: dict[int, Load], names: list[str], name: str, *, chosen: bool
) -> Selection:
    """Take the ports that are closed out of a selection, which must not have `chosen` them."""
    closing = np.isin(part.ports, list(endings))
    if chosen and closing.any():
        raise OptionError(
            f"{name}: --ports keeps {named(part.ports[closing], names)}, which --terminate closes. "
            "Name a port in one of them; --load keeps a port and says what is on it."
        )
    if closing.all():
        raise OptionError(f"{name}: --terminate closes all {len(names)} ports. Leave at least one.")
    return replace(part, ports=part.ports[~closing])


def _require_kept(ports: Iterable[int], kept: list[int], names: list[str], place: str) -> None:
    if gone := [port for port in ports if port not in kept]:
        raise OptionError(
            f"{place} names {named(gone, names)}, which --terminate or --ports leaves out."
        )


def _named_pairs(
    given: PairChoice, network: skrf.Network, kept: list[int], name: str
) -> Pairs | None:
    """Return the pairs among the `kept` ports, counted from 1; None if none were mentioned."""
    if given is None:
        return None
    items: Sequence = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    if [str(item).lower() for item in items] == ["none"]:
        return ()
    names, place = port_names(network), f"{name}: --diff-pair"
    if len(items) == 2 and all(
        isinstance(item, Integral | str) and len(find_ports(item, names, place)) == 1  # type: ignore[arg-type]
        for item in items
    ):
        items = [items]
    pairs = [find_ports(item, names, place) for item in items]
    for item, pair in zip(items, pairs, strict=True):
        if len(pair) != 2:
            raise OptionError(f"{place} takes the plus and the minus port, as 1,3; not {item!r}.")
        if np.ptp(network.z0[0, pair].real):
            raise OptionError(
                f"{place}: {named(pair, names)} have different references. Renormalise them."
            )
    if pairs:
        paired = find_ports([port + 1 for pair in pairs for port in pair], names, place)
        _require_kept(paired, kept, names, place)
    return tuple((kept.index(plus) + 1, kept.index(minus) + 1) for plus, minus in pairs)


def _grouped(loads: dict[int, Load], names: list[str]) -> list[tuple[str, str]]:
    """Return the ports that have each load, and the load, in words."""
    labels = dict.fromkeys(load.label for load in loads.values())
    return [
        (named([port for port in loads if loads[port].label == label], names), label)
        for label in labels
    ]


def _closing_notes(
    endings: dict[int, Load], whole: skrf.Network, chosen: skrf.Network
) -> list[str]:
    names = port_names(whole)
    notes = [
        f"Inside the model, {what} terminates the file's {ports}."
        for ports, what in _grouped(endings, names)
    ]
    if added := len(chosen.f) - len(whole.f):
        notes.append(
            f"{added} frequencies were added to the file's, to resolve the loads' resonances."
        )
    if chosen.f[0] < whole.f[0]:
        notes.append(f"Below {quantity(whole.f[0], 'Hz')}, the network is extrapolated to DC.")
    return notes


def _recognition(pairs: Pairs) -> str:
    (plus, minus), (far_plus, far_minus) = pairs
    return (
        f"This is taken for a differential channel, with lines from port {plus} to {far_plus} and "
        f"from {minus} to {far_minus}. Its pairs are {_listed(pairs)}; --diff-pair names others, "
        "or none."
    )


def _listed(pairs: Pairs) -> str:
    return " and ".join(f"{plus},{minus}" for plus, minus in pairs)
