"""The way in for every function that takes a path or a `skrf.Network`."""

from os import PathLike
from pathlib import Path

import numpy as np
import skrf

from ora2spice._files import StrPath, digest_of, file_digest
from ora2spice.errors import OptionError
from ora2spice.touchstone._comments import clean_name
from ora2spice.touchstone._faults import Fault, check_port_count, printable, reporting
from ora2spice.touchstone._reader import read_touchstone
from ora2spice.touchstone._samples import Samples, to_network


def as_network(source: StrPath | skrf.Network) -> tuple[skrf.Network, str]:
    """Return a new network as `read_touchstone` gives them, and its name for messages.

    A network passes the same checks as a file, and is itself left unchanged.
    """
    if isinstance(source, str | PathLike):
        return read_touchstone(source), printable(Path(source).name)
    if not isinstance(source, skrf.Network):
        raise OptionError(
            f"the data must be a path or a skrf.Network, not {type(source).__name__}."
        )
    name = printable(str(source.name or "network"))
    with reporting(name) as notices, np.errstate(all="ignore"):
        hertz, s = np.array(source.f, float), np.array(getattr(source, "s", []), complex, order="C")
        if not s.size:
            raise Fault("is empty.")
        if s.shape != (len(hertz), s.shape[1], s.shape[1]):
            raise Fault(f"has {len(hertz)} frequencies, but S of shape {s.shape}.")
        check_port_count(s.shape[1])
        references = np.broadcast_to(source.z0, s.shape[:2])
        network = to_network(Samples(hertz, s, references, source.s_def), notices)
    network.name, network.comments = name, source.comments
    if source.port_names is not None:
        network.port_names = [clean_name(str(port)) for port in source.port_names]
    return network, name


def data_digest(source: StrPath | skrf.Network, network: skrf.Network) -> str:
    """Return the digest of a file or, where there is none, of the network that was read."""
    of_file = file_digest(source) if isinstance(source, str | PathLike) else ""
    arrays = (network.f, network.s, network.z0[0])
    return of_file or digest_of(np.ascontiguousarray(x, "<c16").data for x in arrays)
