"""A transmitter's taps and a receiver's CTLE: what they do to a pulse, and what was asked for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from ora2spice._arrays import Real
from ora2spice.errors import OptionError

TapChoice = Literal["auto"] | str | Sequence[float] | None
CtleChoice = Literal["auto"] | str | float | None

# The CTLE is that of IEEE 802.3, annex 93A. Its poles are at these shares of the symbol rate.
CTLE_POLES = (0.25, 1.0)
# More than any receiver has; a larger number is probably a ratio or a frequency.
_MOST_DECIBELS = 40
# Its slower pole has died away, to 1e-5, after so many symbols.
_CTLE_SETTLING = 8


@dataclass(frozen=True)
class Equaliser:
    """Both equalisers. Neither has gain, so no eye is opened by mere size.

    Attributes:
        taps: One a symbol, the earliest first. Their sizes add up to 1 at most.
        ctle: By how many decibels the CTLE lowers DC; None if there is no CTLE.
    """

    taps: tuple[float, ...] = (1.0,)
    ctle: float | None = None

    def applied(self, pulse: Real) -> Real:
        """Return a pulse response, (symbols, samples in each), with both equalisers in its path."""
        count, samples = pulse.shape
        if self.ctle is not None:
            length = scipy.fft.next_fast_len((count + _CTLE_SETTLING) * samples, real=True)
            first, second = (1j * np.fft.rfftfreq(length, 1 / samples) / x for x in CTLE_POLES)
            gain = (10 ** (-self.ctle / 20) + first) / (1 + first) / (1 + second)
            flat = np.fft.irfft(np.fft.rfft(pulse.ravel(), length) * gain, length)
            pulse = flat[: pulse.size].reshape(pulse.shape)
        return scipy.signal.lfilter(self.taps, 1, pulse, axis=0)


def read_taps(choice: TapChoice) -> tuple[float, ...] | None:
    """Return the taps, scaled down if they would exceed the swing; None for "auto"."""
    if choice is None or _is_word(choice, "none", "off"):
        return (1.0,)
    if _is_word(choice, "auto"):
        return None
    try:
        items = choice.replace(",", " ").split() if isinstance(choice, str) else choice
        taps = [float(x) for x in items]
    except (TypeError, ValueError):
        taps = []
    if not 0 < (total := sum(map(abs, taps))) < math.inf:
        raise OptionError(f"--ffe takes auto or taps, as -0.1,0.7,-0.2, not {choice!r}.")
    return tuple(round(x / max(total, 1), 9) for x in taps)


def read_ctle(choice: CtleChoice) -> float | Literal["auto"] | None:
    """Return the decibels. Standards give them as a gain at DC, so either sign will do."""
    if choice is None or _is_word(choice, "none", "off"):
        return None
    if _is_word(choice, "auto"):
        return "auto"
    try:
        decibels = abs(float(str(choice).lower().removesuffix("db")))
    except ValueError:
        decibels = math.nan
    if not decibels <= _MOST_DECIBELS:
        raise OptionError(
            f"--ctle takes auto or up to {_MOST_DECIBELS} decibels, as 9 or 9dB, not {choice!r}."
        )
    return decibels


def _is_word(choice: object, *words: str) -> bool:
    return isinstance(choice, str) and choice.strip().lower() in words
