"""A link's waveforms from its data alone, by Fourier transform, and the equaliser that suits it.

Pulses and waveforms are (symbols, samples in each), in volts, from time zero.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from ora2spice._arrays import Real
from ora2spice.link._channel import Channel
from ora2spice.link._equaliser import Equaliser
from ora2spice.link._signal import Signal
from ora2spice.measures import WARM_UP_SYMBOLS, gaps, respond, travel_time, unit_step

# A pulse is followed for so many standard deviations of its edge beyond its last echo: as a rule a
# thousand symbols, after which the skin effect leaves some 1e-5 of it. But for no fewer symbols
# than the second number, which leaves room for the equalisers.
_TAIL_SIGMAS, _TAIL_SYMBOLS = 6000, 64
# The equaliser is chosen on so many symbols at most, at so many instants in each.
_SEARCHED_SYMBOLS, _SEARCHED_INSTANTS = 10_000, 20
# The settings of IEEE 802.3's widest CTLE, in decibels. None is a receiver without one.
_CTLE_SETTINGS = (None, *map(float, range(21)))
# The taps before and after the main one from which the search starts, and the digits that it finds.
_FIRST_TAPS, _TAP_DIGITS = ((0.0, 0.0), (-0.2, 0.0), (0.0, -0.4)), 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction:
    """An equalised link.

    Attributes:
        pulses: Each channel's response to one symbol of 1, the thru's first.
        bare: The thru's without the equalisers.
        lags: By how many samples each channel's pattern starts late.
        latency: The sample at which the thru's pulse peaks.
    """

    signal: Signal
    equaliser: Equaliser
    pulses: Sequence[Real]
    bare: Real
    lags: tuple[int, ...]
    latency: int

    @property
    def sent(self) -> int:
        """How many symbols are sent: they go on until the last measured one has arrived."""
        return WARM_UP_SYMBOLS + self.signal.count + self.latency // self.signal.samples + 3

    def waveforms(self) -> Real:
        """Return (channels, samples): what each delivers, one `signal.step` apart."""
        waves = []
        for k, (pulse, lag) in enumerate(zip(self.pulses, self.lags, strict=True)):
            wave = _superposed(pulse, self.signal.symbols(k, self.sent)).ravel()
            waves.append(np.pad(wave, (lag, 0))[: len(wave)])
        return np.array(waves)


def predict(
    channels: Sequence[Channel],
    signal: Signal,
    taps: tuple[float, ...] | None,
    ctle: float | Literal["auto"] | None,
) -> Prediction:
    """Choose what was left open, taps of None included, for the highest eye with all aggressors."""
    bare = [_pulse(x, signal, len(taps or ())) for x in channels]
    rivals = [Equaliser(taps or (1.0,), x) for x in (_CTLE_SETTINGS if ctle == "auto" else [ctle])]
    equaliser = rivals[0]
    if taps is None or len(rivals) > 1:
        tried = [_tuned(bare, signal, x, with_taps=taps is None) for x in rivals]
        equaliser = max(tried, key=lambda found: found[0])[1]
    pulses = [equaliser.applied(x) for x in bare]
    latency = int(abs(pulses[0]).argmax())
    # An aggressor has a clock of its own, so at some time its worst instant meets the victim's.
    lags = [(latency - int((x**2).sum(axis=0).argmax())) % signal.samples for x in pulses[1:]]
    return Prediction(
        signal=signal,
        equaliser=equaliser,
        pulses=pulses,
        bare=bare[0],
        lags=(0, *lags),
        latency=latency,
    )


def _pulse(channel: Channel, signal: Signal, taps: int) -> Real:
    tail = max(_TAIL_SIGMAS * signal.sigma, (_TAIL_SYMBOLS + taps) * signal.interval)
    hertz, transfer = channel.hertz[channel.swept], channel.transfer[channel.swept]
    count = math.ceil((travel_time(hertz, transfer)[1] + tail) / signal.interval)
    step = unit_step(signal.sigma, count * signal.interval)
    volts = signal.swing / 2 * respond(hertz, transfer, step)
    time = signal.step * np.arange(count * signal.samples).reshape(count, -1)
    return np.diff(scipy.interpolate.CubicSpline(step.time, volts)(time), axis=0, prepend=0)


def _superposed(pulse: Real, symbols: Real) -> Real:
    return scipy.signal.fftconvolve(symbols[:, None], pulse, axes=0)[: len(symbols)]


def _tuned(
    bare: Sequence[Real], signal: Signal, equaliser: Equaliser, *, with_taps: bool
) -> tuple[float, Equaliser]:
    """Return a score, and the equaliser; `with_taps`, the best one of three taps.

    The score is the eye's height. That of a closed eye is negative and counts against the main
    cursor, since otherwise the weakest signal would win.
    """
    pulses = [equaliser.applied(x) for x in bare]
    peak, stride = int(abs(pulses[0]).argmax()), signal.samples // _SEARCHED_INSTANTS
    count = WARM_UP_SYMBOLS + min(signal.count, _SEARCHED_SYMBOLS)
    sent = count + peak // signal.samples + 3
    wave = sum(_superposed(x, signal.symbols(k, sent)) for k, x in enumerate(pulses))
    instants = peak + stride * (np.arange(_SEARCHED_INSTANTS) - _SEARCHED_INSTANTS // 2)
    places = signal.samples * np.arange(WARM_UP_SYMBOLS - 1, count + 1)[:, None] + instants
    cursor = float(pulses[0].flat[peak])
    samples = np.ravel(wave)[places] / (cursor or 1)
    symbols = signal.symbols(0, count)[WARM_UP_SYMBOLS:]
    neighbours = np.stack([samples[2:], samples[1:-1], samples[:-2]], axis=-1)

    def three_taps(outer: Real) -> Real:
        return np.array([outer[0], 1, outer[1]]) / (1 + abs(outer).sum())

    def score(outer: Real) -> float:
        taps = three_taps(outer)
        bottom, top = gaps(neighbours @ taps, symbols)
        height = float((top - bottom).min(axis=0).max())
        return height * abs(cursor) if height > 0 else height / taps[1]

    if not with_taps:
        return score(np.zeros(2)), equaliser
    settings = {"initial_simplex": _FIRST_TAPS, "xatol": 10.0**-_TAP_DIGITS, "fatol": math.inf}
    best = scipy.optimize.minimize(
        lambda outer: -score(outer), _FIRST_TAPS[0], method="Nelder-Mead", options=settings
    )
    before, _, after = (round(float(x), _TAP_DIGITS) + 0.0 for x in three_taps(best.x))
    main = round(1 - abs(before) - abs(after), _TAP_DIGITS)
    return -best.fun, Equaliser((before, main, after), equaliser.ctle)
