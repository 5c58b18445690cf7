"""What a model's time scales say of how to step through it."""

import numpy as np

from ora2spice._arrays import Real
from ora2spice.model import Model
from ora2spice.quality import hides_milliohms, is_power_network

# Enough for a median.
_SAMPLES = 101
# A network is long once its phase turns by this much between DC and the middle of its band.
_LONG_ANGLE = np.pi
# The share of a frequency over which that slope is taken: within any resonance, far over rounding.
_NUDGE = 1e-7


def integration_rule(model: Model, asked: str = "auto") -> str:
    """Return the rule asked for, or "exponential" for a long signal path and else "trapezoidal".

    Both err by (omega h)^2 / 12. The trapezoidal rule does so in frequency, which a long path
    turns into as many times that in S as it has radians. The exponential one does so as a loss
    in S, which swamps the milliohms of a rail or a coil. It also mixes frequencies, which keeps
    a model passive but need not keep an amplifier stable.
    """
    if asked != "auto":
        return asked
    if model.provenance.stability:
        return "trapezoidal"
    hertz = _band(model)
    s = model.response(hertz)
    if is_power_network(hertz, s, model.references) or hides_milliohms(hertz, s, model.references):
        return "trapezoidal"
    change = np.linalg.norm(model.response(hertz * (1 + _NUDGE)) - s, axis=(1, 2)) / _NUDGE
    is_long = np.median(change - _LONG_ANGLE * np.linalg.norm(s, axis=(1, 2))) > 0
    return "exponential" if is_long else "trapezoidal"


def top_of_band(model: Model) -> float:
    """Return the highest frequency that the steps need follow, in rad/s."""
    return float(2 * np.pi * _band(model)[-1])


def transit_time(model: Model) -> float:
    """Return how long a pulse may stay in the network unseen, in seconds.

    A pair of poles turns the phase by 2 pi at most, and half of the pairs lie below their median.
    """
    omega = model.poles.imag[model.poles.imag > 0]
    in_poles = float(np.pi * len(omega) / np.median(omega)) if len(omega) else 0.0
    return in_poles + max((part.delay for part in model.delayed), default=0.0)


def _band(model: Model) -> Real:
    """Return even frequencies in Hz across the band, or without one up to the fastest pole."""
    low, high = model.provenance.band or (0.0, 0.0)
    rates = [*np.abs(model.poles), *(2 * np.pi * _SAMPLES / part.delay for part in model.delayed)]
    return np.linspace(low, high or max(rates, default=1.0) / (2 * np.pi), _SAMPLES)
