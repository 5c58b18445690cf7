"""Which port, or differential pair, is driven, and which is watched."""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.errors import OptionError
from ora2spice.networks import Ports, Subject, find_ports, port_names


@dataclass(frozen=True)
class Terminal:
    """One port, or the plus and minus ports of a pair, counted from 1 among `count` ports."""

    ports: tuple[int, ...]
    count: int

    def __str__(self) -> str:
        return ("port " if len(self.ports) == 1 else "pair ") + ",".join(map(str, self.ports))

    @property
    def signs(self) -> Real:
        """(count,): the weights that turn port voltages into this terminal's voltage."""
        signs = np.zeros(self.count)
        signs[np.array(self.ports) - 1] = (1, -1)[: len(self.ports)]
        return signs


def terminal(choice: Ports | None, subject: Subject, option: str, most: int = 2) -> Terminal | None:
    """Return the terminal that a user chose with `option`, of at most `most` ports."""
    if choice is None:
        return None
    names = port_names(subject.network)
    ports = find_ports(choice, names, f"{subject.name}: --{option}")
    if len(ports) > most:
        wanted = "one port" if most == 1 else "one port or a pair"
        raise OptionError(f"{subject.name}: --{option} must be {wanted}, not {len(ports)} ports.")
    return Terminal(tuple(port + 1 for port in ports), len(names))


def far_end(s: Complex, drive: Terminal) -> Terminal:
    """Return the other ports that receive most from each driven one; `drive` if there are none."""
    taken = list(drive.ports)
    if 2 * len(taken) > drive.count:
        return drive
    for port in drive.ports:
        # The peak, because on average crosstalk may well exceed what a lossy channel passes.
        received = abs(s[:, :, port - 1]).max(axis=0)
        received[np.array(taken) - 1] = -1
        taken.append(int(np.argmax(received)) + 1)
    return Terminal(tuple(taken[len(drive.ports) :]), drive.count)


def worst_victim(s: Complex, drive: Terminal, observe: Terminal) -> Terminal | None:
    """Return the port off the path that receives most; None if there is no such port."""
    received = abs(s @ drive.signs).max(axis=0)
    received[np.array(drive.ports + observe.ports) - 1] = -1
    return Terminal((int(received.argmax()) + 1,), drive.count) if received.max() >= 0 else None
