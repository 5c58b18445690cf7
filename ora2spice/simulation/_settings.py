"""What the experiments drive and watch: the user's choices, and defaults that suit the data."""

from dataclasses import dataclass
from typing import Literal

from ora2spice.errors import OptionError
from ora2spice.fitting import check_dc
from ora2spice.networks import Ports, named_regulators
from ora2spice.simulation._route import Terminal, terminal
from ora2spice.specification import Specification, check_positive

# A time step costs the square of the ports. Beyond so many the runs get shorter in proportion,
# down to this share of their length.
_MANY_PORTS, _FULL_LENGTH_PORTS, _LEAST_LENGTH = 16, 12, 0.125


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The keywords of `verify` that shape its experiments, which it documents."""

    kind: Literal["auto", "signal", "power"] = "auto"
    drive: Ports | None = None
    observe: Ports | None = None
    regulator: Ports | None = None
    rise_time: float | None = None
    duration: float | None = None
    bit_rate: float | None = None
    thorough: bool = False
    dc: str = "auto"

    def __post_init__(self) -> None:
        check_dc(self.dc)
        if self.kind not in ("auto", "signal", "power"):
            raise OptionError(f"--kind must be auto, signal or power, not {self.kind!r}.")
        for option in ("rise_time", "duration", "bit_rate"):
            if getattr(self, option) is not None:
                check_positive(option.replace("_", "-"), getattr(self, option))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Those choices for one network. What is None is left to the data, or there is none."""

    power: bool
    drive: Terminal
    observe: Terminal | None
    regulator: Terminal | None
    chosen: Choices

    @property
    def length(self) -> float:
        """The share of their usual length that the runs in time get."""
        if self.chosen.thorough or self.drive.count <= _MANY_PORTS:
            return 1.0
        return max(_LEAST_LENGTH, (_FULL_LENGTH_PORTS / self.drive.count) ** 2)


def settle(choices: Choices, specification: Specification) -> Settings:
    """Find the ports that were named, and choose the others."""
    subject, count = specification.subject, specification.subject.network.nports
    drive, observe = (terminal(getattr(choices, x), subject, x) for x in ("drive", "observe"))
    regulator = terminal(choices.regulator, subject, "regulator", most=1)
    power = choices.kind == "power"
    if choices.kind == "auto":
        loaded = bool(subject.loads) and not subject.pairs
        power = loaded or specification.usage.power
    if regulator and drive and regulator.ports[0] in drive.ports:
        raise OptionError("--regulator would short the load. Give --drive another port.")
    if not power:
        signal = int(specification.usage.supplies.argmin()) + 1
        drive = drive or Terminal(subject.pairs[0] if subject.pairs else (signal,), count)
        return Settings(power=False, drive=drive, observe=observe, regulator=None, chosen=choices)

    supplies = list(regulator.ports) if regulator else named_regulators(subject.network)
    ports = range(1, count + 1)
    best = min(ports, key=lambda port: (port in supplies, port - 1 in subject.loads))
    drive = drive or Terminal((best,), count)
    if regulator and regulator.ports == drive.ports:
        raise OptionError("--regulator would short the only port. Leave it out.")
    busy = (*drive.ports, *(observe.ports if observe else ()), *(k + 1 for k in subject.loads))
    spare = [port for port in (supplies or ports) if port not in busy]
    if regulator is None and spare and not subject.regulated:
        regulator = Terminal((spare[-1],), count)
    return Settings(power=True, drive=drive, observe=observe, regulator=regulator, chosen=choices)
