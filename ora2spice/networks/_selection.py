"""A part of a network: a band of its frequencies, and some of its ports."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import skrf
from numpy.typing import NDArray

from ora2spice._arrays import Indices
from ora2spice.errors import OptionError
from ora2spice.networks._ports import Ports, find_ports, port_names
from ora2spice.networks._subject import resampled

# A limit that was typed in other units must still take in the sample that it names.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Selection:
    """The samples and the ports to keep, counted from 0. Other ports count as matched."""

    samples: Indices
    ports: Indices

    def of_array(self, values: NDArray[Any]) -> NDArray[Any]:
        """Cut an array of shape (frequencies,) or (frequencies, ports, ports)."""
        return values[np.ix_(*(self.samples, self.ports, self.ports)[: values.ndim])]

    def of_network(self, network: skrf.Network) -> skrf.Network:
        """Cut a network; the whole of one is returned as it is."""
        if len(self.samples) == len(network.f) and self.ports.tolist() == [*range(network.nports)]:
            return network
        return resampled(
            network, network.f[self.samples], self.of_array(network.s), self.ports.tolist()
        )


def select(
    network: skrf.Network,
    name: str,
    fmin: float | None,
    fmax: float | None,
    ports: Ports | None,
) -> Selection:
    """Check a band in Hz and a choice of ports against the network called `name`."""
    for option, hertz in (("fmin", fmin), ("fmax", fmax)):
        if hertz is not None and not (isinstance(hertz, Real) and hertz >= 0):
            raise OptionError(f"{option} must be a frequency in Hz from 0 up, not {hertz!r}.")
    low, high = fmin or 0, np.inf if fmax is None else fmax
    if fmin is not None and low >= high:
        raise OptionError(f"fmin ({low:g} Hz) must be below fmax ({high:g} Hz).")
    inside = (network.f >= low * (1 - _ROUNDING)) & (network.f <= high * (1 + _ROUNDING))

    wanted = range(1, network.nports + 1) if ports is None else ports
    chosen = find_ports(wanted, port_names(network), f"{name}: --ports")
    return Selection(np.flatnonzero(inside), np.array(chosen, np.intp))
