"""What a transmitter sends: its rate, levels, edges and pattern."""

import math
from dataclasses import dataclass
from functools import cache
from numbers import Integral

import numpy as np

from ora2spice._arrays import Real
from ora2spice._words import quantity
from ora2spice.errors import OptionError
from ora2spice.measures import LEAD, RISE_PER_SIGMA, SIGMAS_PER_BIT, prbs
from ora2spice.specification import check_positive

PRBS_ORDER = 15
PERIOD = 2**PRBS_ORDER - 1
# Fewer symbols than this might lack a level, and say little of an eye.
_FEWEST_SYMBOLS = 64
# Straight lines between so many samples lose 0.2% at the Nyquist frequency, and follow an edge.
_SAMPLES_PER_SYMBOL, _SAMPLES_PER_SIGMA = 20, 3
# An edge that takes more unit intervals than this leaves no eye for any equaliser to open.
_SLOWEST_EDGE = 4
# ngspice keeps every time step in memory: a million symbols at the usual edge.
_MOST_SAMPLES = 2e7
# Patterns that start at multiples of this share of the period stay far apart, however many.
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, kw_only=True)
class Signal:
    """The keywords of `eye` that shape the signal, which it documents."""

    bit_rate: float
    bits: int
    pam4: bool
    swing: float
    edge: float | None

    def __post_init__(self) -> None:
        check_positive("bit-rate", self.bit_rate)
        check_positive("swing", self.swing)
        if self.edge is not None:
            check_positive("rise-time", self.edge)
        fewest = _FEWEST_SYMBOLS * self.bits_per_symbol
        if not isinstance(self.bits, Integral) or self.bits < fewest:
            raise OptionError(f"--bits must be a whole number from {fewest} up, not {self.bits!r}.")
        if self.rise_time > _SLOWEST_EDGE * self.interval:
            raise OptionError(
                f"--rise-time {quantity(self.rise_time, 's')} is far longer than a symbol of "
                f"{quantity(self.interval, 's')}. Write it with its unit, as 15ps."
            )
        if (samples := self.count * self.samples) > _MOST_SAMPLES:
            raise OptionError(
                f"{self.bits} bits with edges of {quantity(self.rise_time, 's', 3)} need "
                f"{samples:.1e} time steps. Give fewer --bits, or a longer --rise-time."
            )

    @property
    def bits_per_symbol(self) -> int:
        return 2 if self.pam4 else 1

    @property
    def count(self) -> int:
        """How many symbols are measured."""
        return self.bits // self.bits_per_symbol

    @property
    def interval(self) -> float:
        """The unit interval: a symbol's time in seconds."""
        return self.bits_per_symbol / self.bit_rate

    @property
    def nyquist(self) -> float:
        """Half the symbol rate, in Hz."""
        return 0.5 / self.interval

    @property
    def rise_time(self) -> float:
        """From 10% to 90%, in seconds."""
        return self.edge or RISE_PER_SIGMA * self.interval / SIGMAS_PER_BIT

    @property
    def sigma(self) -> float:
        """The standard deviation of the Gaussian edges, in seconds."""
        return self.rise_time / RISE_PER_SIGMA

    @property
    def start(self) -> float:
        """The time of the first symbol's edge, in seconds."""
        return LEAD * self.sigma

    @property
    def samples(self) -> int:
        """How many samples of a waveform, or time steps, a symbol needs."""
        return max(_SAMPLES_PER_SYMBOL, math.ceil(_SAMPLES_PER_SIGMA * self.interval / self.sigma))

    @property
    def step(self) -> float:
        """The time between those samples, in seconds."""
        return self.interval / self.samples

    def symbols(self, transmitter: int, count: int) -> Real:
        """Return levels from -1 to 1, which repeat after PERIOD. Each transmitter has its own."""
        first = int((transmitter + 1) * _GOLDEN * PERIOD)
        bits = _period().take(first + np.arange(count * self.bits_per_symbol), mode="wrap")
        if not self.pam4:
            return 2 * bits - 1
        return (2 * bits[::2] - 1) * (3 - 2 * bits[1::2]) / 3  # a Gray code


@cache
def _period() -> Real:
    return prbs(PRBS_ORDER).astype(float)
