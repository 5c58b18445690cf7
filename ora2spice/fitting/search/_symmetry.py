"""Whether S is fitted as a symmetric matrix.

Measurements of reciprocal networks are never quite symmetric. They get a symmetric model, unless
their asymmetry is large, or is both smooth and the first thing in the way of the tolerance.
"""

import numpy as np

from ora2spice._singular import largest_singular
from ora2spice.fitting.dc import DcPoint
from ora2spice.fitting.poles import is_white
from ora2spice.measures import Baseline, entry_errors
from ora2spice.passivity import NOTABLE_SHRINK
from ora2spice.quality import local_noise

# Asymmetry of over this RMS is the network's own.
_REAL = 0.02
# From this share of the tolerance, it leaves the fit too little.
_HINDERS = 0.7


def is_reciprocal(data: Baseline, dc: DcPoint | None, *, passive: bool, bare: bool) -> bool:
    """Tell, before any fit, whether a symmetric model will do.

    A `bare` fit is asked for the least error, whatever the tolerance.
    """
    if dc is not None and dc.origin == "sample" and not dc.errors.any():
        excess = max(0.0, float(largest_singular(dc.s)) - 1) * passive
        moved = dc.constrained(symmetric=True, passive=passive).s - dc.s
        if np.abs(moved).max() > excess + NOTABLE_SHRINK:
            return False
    asymmetry = entry_errors(data.s, data.s.mT) / 2
    if not (0 if bare else _HINDERS * data.tolerance) < asymmetry.max() < _REAL:
        return bool(asymmetry.max() < _REAL)
    row, column = np.unravel_index(asymmetry.argmax(), asymmetry.shape)
    if is_white((data.s - data.s.mT)[:, row, column, None]):
        return True
    # The noise of all entries takes longer to read than a bare fit, so two ports stand for them.
    ends = np.array([row, column])
    noise = local_noise(data.hertz, data.s[:, ends[:, None], ends]) if bare else data.noise
    gain = 0 if data.violation is None else np.abs(data.violation)
    return bool(asymmetry.max() < entry_errors(0, np.maximum(noise, gain)).max())
