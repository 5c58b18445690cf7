"""One file of a link: where a signal enters and leaves it, and what passes between."""

import warnings
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import skrf

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._files import StrPath
from ora2spice._words import counted, quantity
from ora2spice.errors import DataWarning, OptionError
from ora2spice.link._signal import Signal
from ora2spice.measures import obstacle
from ora2spice.networks import Ports, Subject
from ora2spice.preparation import Setup, prepare
from ora2spice.quality import baseline_of, channel_ends, is_crosstalk, undersampling
from ora2spice.readers import as_network
from ora2spice.simulation import Terminal, far_end, matched_bench, terminal

Role = Literal["thru", "next", "fext"]

# No sweep steps by this factor, unless its first sample is meant as DC.
_ISOLATED = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class Channel:
    """A path from a transmitter to the receiver.

    Attributes:
        role: The victim's own "thru" path, or near-end or far-end crosstalk.
        label: Its name in the deck, as "next2".
        name: Its file's.
        network: All the file's ports, in the chosen band.
        drive, observe: The port or pair at each end.
        transfer: (frequencies,): volts received for each volt sent, with every port matched.
    """

    role: Role
    label: str
    name: str
    network: skrf.Network = field(repr=False)
    drive: Terminal
    observe: Terminal
    transfer: Complex = field(repr=False)

    @property
    def hertz(self) -> Real:
        return self.network.f

    @property
    def ports(self) -> list[int]:
        """Those that are used, which its model has, counted from 1."""
        return sorted(self.drive.ports + self.observe.ports)

    @property
    def swept(self) -> Mask:
        """The samples that a spline may join: not one that stands for DC, far below the next."""
        lowest, second = self.hertz[self.hertz > 0][:2]
        return (self.hertz != lowest) | (second < _ISOLATED * lowest)

    def level(self, hertz: float) -> float:
        """Return the transfer in dB at one frequency."""
        with np.errstate(divide="ignore"):
            return float(20 * np.log10(np.interp(hertz, self.hertz, abs(self.transfer))))


@dataclass(frozen=True)
class Route:
    """The user's choice of ports and band, for every file of a link."""

    drive: Ports | None
    observe: Ports | None
    fmin: float | None
    fmax: float | None


def read_channel(
    source: StrPath | skrf.Network, role: Role, route: Route, before: list[Channel]
) -> Channel:
    """Read the next file of a link, whose thru path is the first of those `before`."""
    network, name = as_network(source)
    subject = prepare(network, name, Setup(fmin=route.fmin, fmax=route.fmax))[0]
    network, references = subject.network, subject.references
    drive, observe = _ends(subject, route, before[0] if before else None)
    if role == "thru" and network.nports <= 4 and is_crosstalk(network.f, network.s):
        words = "looks like crosstalk. Give the thru path first, and this with --next or --fext."
        warnings.warn(f"{name}: {words}", DataWarning, stacklevel=4)
    elif role != "thru" and before[0].network == network:
        raise OptionError(f"{name}: --{role} is the thru path again. Give a file of crosstalk.")
    volts = matched_bench(references, drive).voltages(network.f, network.s, references)
    number = 1 + sum(x.role == role for x in before)
    return Channel(
        role=role,
        label=f"{role}{number}" if number > 1 else role,
        name=name,
        network=network,
        drive=drive,
        observe=observe,
        transfer=volts @ observe.signs,
    )


def check_band(channel: Channel, signal: Signal) -> None:
    """Refuse data that cannot give an eye at this rate, and warn of data that may not."""
    hertz, name = channel.hertz, channel.name
    if cause := obstacle(hertz):
        raise OptionError(f"{name}: the data {cause}. An eye needs a sweep from near DC.")
    if hertz[-1] < signal.nyquist:
        raise OptionError(
            f"{name}: the data ends at {quantity(hertz[-1], 'Hz')}, below the Nyquist frequency of "
            f"{quantity(signal.nyquist, 'Hz')}. Give a lower --bit-rate, or a wider sweep."
        )
    if step := undersampling(baseline_of(channel.network)):
        words = f"the phase turns by {step.value:.0f} degrees a step, so both eyes may be wrong."
        warnings.warn(f"{name}: {words} Sweep it more finely.", DataWarning, stacklevel=4)


def _ends(subject: Subject, route: Route, thru: Channel | None) -> tuple[Terminal, Terminal]:
    """An aggressor's file is numbered like the thru's, unless its own data says otherwise."""
    network, name = subject.network, subject.name
    count = network.nports
    if count < 2:
        raise OptionError(f"{name}: has one port, and a channel has two ends. Give its whole file.")
    alike = thru is not None and thru.network.nports == count
    if thru is None and (drive := terminal(route.drive, subject, "drive")):
        observe = terminal(route.observe, subject, "observe") or far_end(network.s, drive)
        if len(drive.ports) != len(observe.ports) or set(drive.ports) & set(observe.ports):
            raise OptionError(
                f"{name}: {drive} and {observe} are not two ends of a line or of a pair. Give "
                "--drive and --observe one port each, or two, and none twice."
            )
        return drive, observe
    if thru is None and route.observe is not None:
        raise OptionError("--observe needs --drive. Give both ends, or neither.")
    found = channel_ends(network.f, network.s, subject.references) if count <= 4 else None
    if thru is not None and alike and (found is None or route.drive is not None):
        return thru.drive, thru.observe
    if found is None:
        remedy = "Give --drive and --observe, as --drive 1,3 --observe 2,4."
        raise OptionError(
            f"{name}: the data does not tell which of its {counted(count, 'port')} are the link's. "
            + (remedy if thru is None else "Number its ports like the thru's.")
        )
    near, far = (Terminal(tuple(port + 1 for port in end), count) for end in found)
    if thru is not None and len(near.ports) != len(thru.drive.ports):
        raise OptionError(
            f"{name}: it ends in {far}, and {thru.name} in {thru.observe}. Give files that are "
            "all differential, or all single-ended."
        )
    return near, far
