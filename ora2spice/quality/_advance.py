"""A reference plane that lies beyond the part: its reflection comes back before it was sent.

Too much port extension or de-embedding does that. The advance may be far shorter than the band
resolves in time, but a stable rational function tells it by how well it can follow.
"""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.ora import approximate

# Delays are tried from this many radians at the top frequency, in steps of this ratio, up to this.
_LEAST_TURN, _RATIO, _MOST_TURN = 0.1, 2.0, 220.0
# The fit has this many poles, and at most this many samples.
_ORDER, _MOST_SAMPLES = 16, 400
# A delay must divide the error by this much to count, and is enough within this of the best.
_TELLING, _ENOUGH = 4.0, 1.5
_BISECTIONS = 4


@dataclass(frozen=True)
class Advance:
    """The round trip in seconds that makes a reflection causal, and a fit's RMS error then."""

    seconds: float
    after: float


def reflection_advance(hertz: Real, reflection: Complex, least_error: float) -> Advance | None:
    """Return how early a reflection is; None if it is not. Errors under `least_error` are none."""
    kept = slice(None, None, -(-len(hertz) // _MOST_SAMPLES))
    omega, values = hertz[kept] / hertz[-1], reflection[kept]
    order = min(_ORDER, len(omega) // 3)

    def error(turn: float) -> float:
        delayed = values * np.exp(-1j * turn * omega)
        fit = approximate(omega, delayed, order=order, iterations=6, polish=False)
        # A fit that needs gain beyond the band has only hidden the advance there.
        beyond = np.abs(fit(np.geomspace(1, 30, 60))).max() / max(1, np.abs(values).max())
        return fit.rms * max(1.0, beyond - 1) if beyond < 1e6 else np.inf

    unmoved = error(0.0)
    if unmoved < _TELLING * least_error:
        return None
    turns = _LEAST_TURN * _RATIO ** np.arange(np.log(_MOST_TURN / _LEAST_TURN) / np.log(_RATIO))
    errors = np.array([error(turn) for turn in turns])
    enough = max(_ENOUGH * errors.min(), least_error)
    if _TELLING * enough > unmoved:
        return None
    high = float(turns[np.argmax(errors <= enough)])
    low = high / _RATIO
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if error(middle) <= enough else (middle, high)
    # Delay hides any precursor little by little. It mends an advance all at once.
    if error(high / _RATIO) < _TELLING * error(high):
        return None
    return Advance(high / (2 * np.pi * float(hertz[-1])), float(error(high)))
