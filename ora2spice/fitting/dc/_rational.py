"""S at DC by a rational fit to the lowest decade, where the data is clean enough to pin it.

That sees past corners at or below the first sample, which no trend in the lowest octave can.
"""

import numpy as np

from ora2spice._arrays import Complex, Real, stack
from ora2spice._fractions import fraction_basis
from ora2spice.fitting.dc._low_end import COVERAGE, LowEnd, uncertainty
from ora2spice.ora import Rational, approximate

_MOST_ORDER, _ITERATIONS = 8, 6
# The fit has to come within this many times the scatter of the trials.
_NEAR = 1.5


def rational_limit(low: LowEnd) -> Real | None:
    """Return the trials of S at DC, (1 + trials, ports, ports); None if they do not agree."""
    values = low.trials.reshape(*low.trials.shape[:2], -1)
    if not values[0].any():  # matched ports, to the last digit
        return None
    scatter = np.sqrt(np.mean(uncertainty(values) ** 2, axis=0)) / COVERAGE

    def fitted(trial: int, order: int) -> Rational:
        whitened = values[trial] / scatter
        return approximate(low.x, whitened, order=order, iterations=_ITERATIONS, polish=False)

    first = next((f for n in range(1, _MOST_ORDER + 1) if (f := fitted(0, n)).rms <= _NEAR), None)
    if first is None:
        return None
    # The trials share a few sets of poles: for more of them, for fewer, and for other errors.
    order = len(first.poles) + 1
    fits = [fitted(0, order), first, fitted(0, order + 1), fitted(1, order), fitted(2, order)]
    rows = np.array([_extrapolation(low.x, fit.poles) for fit in fits])
    limits = [rows[k % len(rows)] @ stack(trial) for k, trial in enumerate(values)]
    trials = np.reshape(limits, (len(values), *low.trials.shape[2:]))
    # The extrapolation may cost half of the data's digits.
    return trials if uncertainty(trials).max() ** 2 < COVERAGE * low.drift.max() else None


def _extrapolation(x: Real, poles: Complex) -> Real:
    """Return the map, (2 samples,), from real and imaginary parts to a fit's value at DC."""
    design = stack(fraction_basis(poles, x))
    sizes = np.linalg.norm(design, axis=0)
    return fraction_basis(poles, np.zeros(1))[0].real / sizes @ np.linalg.pinv(design / sizes)
