"""The way in for every function that takes a path or a `skrf.Network`."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import skrf

from ora2spice._files import (
    CITI_MARK,
    MDIF_MARK,
    TABLE_SUFFIXES,
    TOUCHSTONE_SUFFIX,
    StrPath,
    digest_of,
    file_digest,
    has_rows_of_numbers,
    head_of,
    is_touchstone,
)
from ora2spice.errors import OptionError, TouchstoneError
from ora2spice.readers._citi import read_citi
from ora2spice.readers._faults import Fault, check_port_count, printable, reporting
from ora2spice.readers._members import Member
from ora2spice.readers._noise import set_noise
from ora2spice.readers._samples import Samples, to_network
from ora2spice.readers.impedance import read_impedance_table
from ora2spice.readers.mdif import read_mdif
from ora2spice.readers.touchstone import clean_name, read_touchstone

# The headings of an impedance table, as "f,r,x" or one by one.
Columns = str | Sequence[str] | None


def as_network(source: StrPath | skrf.Network, columns: Columns = None) -> tuple[skrf.Network, str]:
    """Return a new network as `read_touchstone` gives them, and its name for messages.

    A file may also be MDIF, a CITIfile or a table of impedance, and only a table has `columns`.
    A network passes the same checks as a file, and is itself left unchanged.
    """
    if isinstance(source, str | PathLike):
        return _read_any(Path(source), columns), printable(Path(source).name)
    if not isinstance(source, skrf.Network):
        raise OptionError(
            f"the data must be a path or a skrf.Network, not {type(source).__name__}."
        )
    name = printable(str(source.name or "network"))
    with reporting(name) as notices:
        hertz, s = np.array(source.f, float), np.array(getattr(source, "s", []), complex, order="C")
        if not s.size:
            raise Fault("is empty.")
        if s.shape != (len(hertz), s.shape[1], s.shape[1]):
            raise Fault(f"has {len(hertz)} frequencies, but S of shape {s.shape}.")
        check_port_count(s.shape[1])
        references = np.broadcast_to(source.z0, s.shape[:2])
        network = to_network(Samples(hertz, s, references, source.s_def), notices)
        if source.noisy and network.nports == 2:
            set_noise(network, np.array(source.noise_freq.f), np.array(source.noise), notices)
    network.name, network.comments = name, source.comments
    network.params = source.params
    if source.port_names is not None:
        network.port_names = [clean_name(str(port)) for port in source.port_names]
    return network, name


def members_in(path: Path) -> list[Member]:
    """Return those of an MDIF file or a CITIfile, and none for any other file."""
    head = head_of(path)
    if CITI_MARK.search(head):
        return read_citi(path)
    return read_mdif(path) if MDIF_MARK.search(head) else []


def _read_any(path: Path, columns: Columns) -> skrf.Network:
    if len(members := members_in(path)) > 1:
        raise TouchstoneError(
            f"{printable(str(path))}: is a sweep of {len(members)} networks, and one is needed "
            "here. Make one with `ora2spice fit --at` and `ora2spice export --touchstone`."
        )
    if members:
        return members[0].read()
    may_be_table = not (TOUCHSTONE_SUFFIX.fullmatch(path.suffix) or is_touchstone(path))
    if may_be_table and (columns is not None or path.suffix.lower() in TABLE_SUFFIXES):
        return read_impedance_table(path, columns)
    try:
        return read_touchstone(path)
    except TouchstoneError:
        if not (may_be_table and has_rows_of_numbers(path)):
            raise
    return read_impedance_table(path, None)


def data_digest(source: StrPath | skrf.Network, network: skrf.Network) -> str:
    """Return the digest of a file or, where there is none, of the network that was read."""
    of_file = file_digest(source) if isinstance(source, str | PathLike) else ""
    arrays = (network.f, network.s, network.z0[0], *([network.noise] if network.noisy else []))
    return of_file or digest_of(np.ascontiguousarray(x, "<c16").data for x in arrays)
