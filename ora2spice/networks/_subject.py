"""The network that a job is about, with what the user has said of its surroundings."""

from dataclasses import dataclass, field

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice.measures import Pairs
from ora2spice.networks._loads import Load, load_impedances
from ora2spice.networks._origin import Origin, origin_of


@dataclass(frozen=True, eq=False)
class Subject:
    """Data after all that was done to it. Its own ports are the ones that are counted here.

    Attributes:
        name, digest: Of the data that it came from.
        notes: Sentences on what was done.
        details: Those of them that a short summary may leave out.
        pairs: Its differential pairs.
        loads: What will be connected, by port from 0.
        regulated: Whether one of those, or a port that was closed, holds it down at DC.
        assembled: Whether ports of a board were closed, so that it is no single part.
        origin: What the file holds; None where that is the network itself.
        left_out: For a network between the members of a sweep, its S with one of those left out.
    """

    network: skrf.Network
    name: str
    digest: str = ""
    notes: tuple[str, ...] = ()
    pairs: Pairs = ()
    loads: dict[int, Load] = field(default_factory=dict)
    regulated: bool = False
    assembled: bool = False
    details: tuple[str, ...] = ()
    origin: Origin | None = None
    left_out: Complex | None = None

    @property
    def file(self) -> Origin:
        """What the user's data holds."""
        return self.origin or origin_of(self.network)

    @property
    def references(self) -> Real:
        """(ports,) in ohm."""
        return self.network.z0[0].real

    @property
    def load_ohms(self) -> Complex | None:
        """(frequencies, ports); None if no load was given."""
        return load_impedances(self.loads, self.network.f, self.references) if self.loads else None


def resampled(
    like: skrf.Network, hertz: Real, s: Complex, ports: list[int] | None = None
) -> skrf.Network:
    """Return a network with other samples, and the references and names of some `ports` from 0."""
    ports = list(range(like.nports)) if ports is None else ports
    network = skrf.Network(
        frequency=skrf.Frequency.from_f(hertz, unit="Hz"),
        s=s,
        z0=np.tile(like.z0[0, ports], (len(hertz), 1)),
        name=like.name,
    )
    if like.port_names is not None:
        network.port_names = [like.port_names[port] for port in ports]
    return network
