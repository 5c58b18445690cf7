"""The frequencies at which a model is written as data."""

import numpy as np

from ora2spice._arrays import Real
from ora2spice.errors import OptionError
from ora2spice.model import Model

# A default sweep has this many steps, or more where the model needs them, up to the second number.
_USUAL_STEPS, _MOST_DEFAULT_STEPS = 1000, 20_000
# Samples in one turn of the longest delay, and in a decade of a logarithmic sweep.
_PER_TURN, _PER_DECADE = 8, 100
# A logarithmic sweep starts this far under the slowest pole, where the model is all but at DC.
_BELOW_POLE = 0.1
# Gigabytes of text, even for few ports.
_MOST_NUMBERS = 2e8


def sweep(
    model: Model,
    *,
    fmin: float | None = None,
    fmax: float | None = None,
    points: int | None = None,
    step: float | None = None,
    spacing: str = "auto",
) -> Real:
    """Return rising frequencies in Hz, `points` in all. A logarithmic sweep has 0 Hz before them.

    By default they are even and from DC to the top of the band, and follow every pole and delay.
    Where no even sweep of a sensible size can, it is logarithmic.
    """
    band = model.provenance.band
    if fmax is None and band is None:
        raise OptionError("this model records no band. Give the highest frequency with --fmax.")
    top = band[1] if fmax is None and band else fmax or 0.0
    if top <= (fmin or 0):
        raise OptionError(f"the sweep must end above its start, not at {top:g} Hz. Give --fmax.")
    if step is not None and (points is not None or spacing == "log" or not 0 < step <= top):
        raise OptionError(
            "--step must lie within the band, and goes with neither --points nor --spacing log."
        )
    poles = model.poles[np.abs(model.poles) < 2 * np.pi * top] / (2 * np.pi)
    turns = [1 / (_PER_TURN * part.delay) for part in model.delayed]
    finest = min([top / _USUAL_STEPS, *(-poles.real / 2), *turns])
    slowest = np.abs(poles).min(initial=top)
    if spacing == "auto":
        slow = slowest < top / _MOST_DEFAULT_STEPS and not (model.delayed or step or points)
        spacing = "log" if slow else "linear"

    low = fmin or (_BELOW_POLE * min(slowest, top / _USUAL_STEPS) if spacing == "log" else 0.0)
    if step is not None:
        points = int((top - low) / step * (1 + 1e-12)) + 1
        top = low + (points - 1) * step
    elif points is None and spacing == "log":
        points = round(_PER_DECADE * np.log10(top / low)) + 2
    elif points is None:  # in whole thousands, which gives a round step
        steps = _USUAL_STEPS * int(np.ceil(top / finest / _USUAL_STEPS - 1e-9))
        points = min(steps, _MOST_DEFAULT_STEPS) + 1
    if points * model.ports**2 > _MOST_NUMBERS:
        raise OptionError(f"{points} frequencies are too many to write. Ask for fewer.")
    if spacing == "log":
        return np.r_[0, np.geomspace(top, low, points - 1)[::-1]]
    return np.linspace(low, top, points)
