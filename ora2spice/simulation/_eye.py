"""Fold a bit pattern's response into an eye, and measure its opening."""

import numpy as np

from ora2spice._arrays import Mask, Real
from ora2spice.measures import WARM_UP_SYMBOLS, Opening, eye_opening
from ora2spice.simulation._result import Eye, Waveform

# Sampling instants tried in each bit while looking for the eye.
_COARSE = 8
_DRAWN_SAMPLES = 65


def measure_eye(waveform: Waveform, bits: Mask, first_edge: float, bit_time: float) -> Eye:
    """Return the eye of a response to `bits`, the first of which is sent at `first_edge`."""
    assert waveform.reference is not None
    sent = first_edge + bit_time * np.arange(WARM_UP_SYMBOLS, len(bits))
    ones = bits[WARM_UP_SYMBOLS:]

    def traces(volts: Real, offsets: Real) -> Real:
        return np.interp(sent[:, None] + offsets, waveform.time, volts)

    def opening(volts: Real) -> tuple[Opening, float]:
        """Return the opening and the latency, for a path that may invert."""
        offsets = np.arange(0, waveform.time[-1] - sent[-1], bit_time / _COARSE)
        samples = traces(volts, offsets)
        likeness = samples[ones].mean(axis=0) - samples[~ones].mean(axis=0)
        best = np.argmax(abs(likeness))
        symbols = np.copysign(1, likeness[best]) * (ones - 0.5)
        found, middle = eye_opening(
            lambda time: np.interp(time, waveform.time, volts),
            symbols,
            sent + offsets[best],
            bit_time,
        )
        return found, offsets[best] + middle

    reference, latency = opening(waveform.reference)
    simulated, _ = opening(np.nan_to_num(waveform.simulated))
    time = bit_time * np.linspace(-1, 1, _DRAWN_SAMPLES)
    return Eye(
        bit_rate=1 / bit_time,
        height=simulated.height,
        width=simulated.width * bit_time,
        reference_height=reference.height,
        reference_width=reference.width * bit_time,
        time=time,
        simulated=traces(waveform.simulated, latency + time),
        reference=traces(waveform.reference, latency + time),
    )
