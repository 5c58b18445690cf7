"""A reference plane that lies beyond the part: its reflection comes back before it was sent.

Too much port extension or de-embedding does that. The advance may be far shorter than the band
resolves in time, but a stable rational function tells it by how well it can follow.
"""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.ora import approximate
from ora2spice.quality._causality import precursors
from ora2spice.quality._noise import noise_floor

# Delays are tried from this many radians at the top frequency, in steps of this ratio, up to this.
_LEAST_TURN, _RATIO, _MOST_TURN = 0.1, 2.0, 220.0
# The fit has this many poles, and at most this many samples.
_ORDER, _MOST_SAMPLES = 16, 400
# A delay must divide the error by this much to count, and is enough within this of the best.
_TELLING, _ENOUGH = 4.0, 1.5
_BISECTIONS = 4
# The time axis wraps round, so an advance of over this share of its period looks like a late echo.
_LONGEST_SHARE = 0.25
# A model spends two poles on each cycle of delay at its top frequency. Beyond this round trip, the
# line would leave the network itself under a fifth of the thousand that a search may use.
_MOST_CYCLES = 400
# The transform cannot see the last cycles of the top frequency before time zero.
_UNSEEN_CYCLES = 1.5


def port_advances(hertz: Real, s: Complex, ports: list[int], least_error: float) -> Real:
    """Return the least delay at each of `ports`, one way and in seconds, that makes S causal.

    The reflections tell it. What a port's strongest transfer is early beyond that is shared out.
    A delay is infinite where no line that a model could follow will do; the rest then mean nothing.
    """
    least = np.maximum(least_error, noise_floor(hertz, s) / 2)
    delays = np.zeros(s.shape[1])
    for port in ports:
        delays[port] = _advance(hertz, s[:, port, port], least[port, port]) / 2
    sizes = np.abs(s).max(axis=0) * (1 - np.eye(len(delays)))
    for one, other in sorted(
        {tuple(sorted((port, int(sizes[:, port].argmax())))) for port in ports}
    ):
        if np.isinf(delays).any():
            break
        movable = [port for port in (one, other) if port in ports]
        moved = s[:, other, one] * np.exp(-2j * np.pi * hertz * (delays[one] + delays[other]))
        if one != other:
            delays[movable] += _advance(hertz, moved, least[other, one]) / len(movable)
    return delays[ports]


def _advance(hertz: Real, entry: Complex, least_error: float) -> float:
    """Return how early an entry is in seconds: by a rational fit, or if it is too long, in time."""
    if found := reflection_advance(hertz, entry, least_error):
        return found

    def early(seconds: float) -> float:
        sizes = precursors(hertz, (entry * np.exp(-2j * np.pi * hertz * seconds))[:, None, None])
        return 0.0 if sizes is None else float(sizes[0, 0])

    enough = max(least_error, early(0.0) / _TELLING**2)
    if early(0.0) < _TELLING * least_error:
        return 0.0
    low, high = 0.0, 1 / float(hertz[-1])
    longest = min(_LONGEST_SHARE / np.diff(hertz).max(), _MOST_CYCLES * high)
    while early(high) > enough:
        if high >= longest:
            return np.inf
        low, high = high, min(_RATIO * high, longest)
    for _ in range(2 * _BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if early(middle) <= enough else (middle, high)
    return high + _UNSEEN_CYCLES / float(hertz[-1])


def reflection_advance(hertz: Real, reflection: Complex, least_error: float) -> float:
    """Return how early a reflection is in seconds, or 0. Errors under `least_error` are none."""
    kept = trial_samples(hertz)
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
        return 0.0
    turns = _LEAST_TURN * _RATIO ** np.arange(np.log(_MOST_TURN / _LEAST_TURN) / np.log(_RATIO))
    errors = np.array([error(turn) for turn in turns])
    enough = max(_ENOUGH * errors.min(), least_error)
    if _TELLING * enough > unmoved:
        return 0.0
    high = float(turns[np.argmax(errors <= enough)])
    low = high / _RATIO
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if error(middle) <= enough else (middle, high)
    # Delay hides any precursor little by little. It mends an advance all at once.
    if error(high / _RATIO) < _TELLING * error(high):
        return 0.0
    return high / (2 * np.pi * float(hertz[-1]))


def trial_samples(hertz: Real) -> slice:
    """Return as many samples as a trial fit of a reflection needs."""
    return slice(None, None, -(-len(hertz) // _MOST_SAMPLES))
