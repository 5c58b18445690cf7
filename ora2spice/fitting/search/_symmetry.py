"""Whether S is fitted as a symmetric matrix.

Measurements of reciprocal networks are never quite symmetric. They get a symmetric model, unless
their asymmetry is large, or is both smooth and a good part of the error.
"""

import numpy as np

from ora2spice._singular import largest_singular
from ora2spice.fitting.goal import Target, judge
from ora2spice.fitting.poles import WHITE, makeup
from ora2spice.fitting.search._search import Outcome
from ora2spice.measures import Baseline, entry_errors

# Asymmetry of over this RMS is the network's own.
_REAL = 0.02
# Keeping asymmetry must bring the error down to this share. A user who fixes the order asks for
# the least error at that order.
_PAYS, _PAYS_AT_FIXED_ORDER = 0.88, 0.95
# A symmetric model may miss a 0 Hz sample by this much.
_DC_ASYMMETRY = 5e-7
# Whether asymmetry is noise is judged on this many of the worst entries.
_ENTRIES_EXAMINED = 32


def is_plainly_asymmetric(symmetric: Target) -> bool:
    """Tell whether a symmetric model is ruled out before any fit."""
    data = symmetric.data
    if _asymmetry(data).max() > _REAL:
        return True
    if symmetric.dc is None or symmetric.dc.origin != "sample" or symmetric.dc.errors.any():
        return False
    sample = data.s[0].real
    excess = max(0.0, float(largest_singular(sample)) - 1) if symmetric.passive else 0.0
    return bool(np.abs(symmetric.dc.s - sample).max() > excess + _DC_ASYMMETRY)


def asymmetry_may_pay(outcome: Outcome) -> bool:
    """Tell whether a symmetric model lost enough for a second fit to be worth trying."""
    found, data = outcome.candidate.accuracy, outcome.target.data
    if outcome.stop == "met":
        return False
    floor = judge(outcome.target.goal, (data.s + data.s.mT) / 2)
    share = max(floor.overall / found.overall, floor.errors["rms"] / found.errors["rms"])
    could_meet = found.shortfall > 1 >= found.shortfall**2 - floor.shortfall**2
    if not could_meet and share**2 <= 1 - _share(outcome) ** 2:
        return False
    largest = np.argsort(-_asymmetry(data), axis=None)[:_ENTRIES_EXAMINED]
    rows, columns = np.unravel_index(largest, data.s.shape[1:])
    return makeup(data.s[:, rows, columns] - data.s[:, columns, rows]).white <= WHITE


def asymmetry_pays(symmetric: Outcome, other: Outcome) -> bool:
    """Tell whether only the other fit meets the goal, or whether it has much less error."""
    old, new = symmetric.candidate.accuracy, other.candidate.accuracy
    share = min(new.overall / old.overall, new.errors["rms"] / old.errors["rms"])
    return (new.met and not old.met) or (share < _share(symmetric) and new.overall < old.overall)


def _share(outcome: Outcome) -> float:
    return _PAYS_AT_FIXED_ORDER if outcome.stop == "fixed" else _PAYS


def _asymmetry(data: Baseline) -> np.ndarray:
    return entry_errors(data.s, data.s.mT) / 2
