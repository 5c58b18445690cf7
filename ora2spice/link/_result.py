"""What `eye` returns."""

from dataclasses import dataclass, field
from pathlib import Path

from ora2spice._arrays import Real
from ora2spice.fitting import FitResult
from ora2spice.link._channel import Channel
from ora2spice.link._signal import Signal

# The two eyes agree if their heights are within this share of the data's. The second share, of the
# main cursor, serves for an eye that is all but closed.
AGREEMENT, _OF_CURSOR = 0.02, 0.002


@dataclass(frozen=True)
class EyeFigures:
    """Heights in volts and widths in unit intervals: in ngspice, and from the data alone.

    They are 0 for a closed eye. With four levels they are those of the worst of the three eyes.
    """

    height: float
    width: float
    height_from_data: float
    width_from_data: float


@dataclass(frozen=True, eq=False, kw_only=True)
class LinkResult:
    """A simulated link.

    Attributes:
        eye, eye_alone: With the aggressors, and without them.
        loss: The thru path's at the Nyquist frequency, in dB.
        taps: The feed-forward equaliser's, the earliest first.
        ctle: By how many decibels the CTLE lowers DC; None without one.
        signal: What was sent: `bit_rate`, `bits`, `pam4`, `swing`, `rise_time`, the unit
            `interval` and the `nyquist` frequency.
        channels, fits: The thru path and then each aggressor, and their models.
        dialect: "osdi" for compiled devices, or "ngspice" for netlists.
        time, volts: (samples,): the receiver's output in ngspice, with the aggressors.
        instants: (symbols,): when each measured symbol is in the middle of the eye, in seconds.
        pulse, bare_pulse: The response to one symbol from the data, `signal.step` apart: with the
            equalisers, and without.
        seconds: How long ngspice took.
        deck: Where the deck was kept, if anywhere.
        notes: Sentences on what was decided, and on why the two eyes disagree.
    """

    eye: EyeFigures
    eye_alone: EyeFigures
    loss: float
    taps: tuple[float, ...]
    ctle: float | None
    signal: Signal
    channels: tuple[Channel, ...] = field(repr=False)
    fits: tuple[FitResult, ...] = field(repr=False)
    dialect: str
    time: Real = field(repr=False)
    volts: Real = field(repr=False)
    instants: Real = field(repr=False)
    pulse: Real = field(repr=False)
    bare_pulse: Real = field(repr=False)
    seconds: float
    deck: Path | None
    notes: tuple[str, ...]

    @property
    def agrees(self) -> bool:
        """Whether ngspice and the data give the same heights, within 2%."""
        least = _OF_CURSOR * abs(self.pulse).max()
        return all(
            abs(x.height - x.height_from_data) <= max(AGREEMENT * x.height_from_data, least)
            for x in (self.eye, self.eye_alone)
        )
