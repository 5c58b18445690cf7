"""The DC point of a fit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice.fitting.dc._free import free_limits
from ora2spice.fitting.dc._low_end import LowEnd, low_end
from ora2spice.fitting.dc._paths import blocked_entries, conducting_groups, groups_at_dc
from ora2spice.fitting.dc._resistances import cleaned, settled
from ora2spice.measures import Baseline

# Singular values at DC stay this far under 1, so that rounding cannot make gain.
# An open port then leaks through 2e9 times its reference.
_SLACK = 1e-9
# Data that starts above this share of its top frequency points nowhere in particular.
_HIGHEST_START = 0.1


@dataclass(frozen=True)
class DcPoint:
    """S at 0 Hz.

    Attributes:
        s: (ports, ports).
        held: (ports, ports): the entries that a model must meet exactly.
        leans: Whether a model should lean toward the others.
        origin: A "sample" of the data, "stated" by the user, or "inferred" from the lowest samples.
        unresolved: In ohm: a resistance under this is lost in the data's noise, if there is one.
    """

    s: Real
    held: Mask
    leans: bool
    origin: Literal["sample", "stated", "inferred"]
    unresolved: float | None = None


def choose_dc(
    data: Baseline, stated: Real | None, *, symmetric: bool, passive: bool
) -> DcPoint | None:
    """Return the DC point for the data, or for the S that is `stated`; None if nothing is known."""
    everywhere = np.ones(data.s.shape[1:], bool)
    if stated is not None:
        point: DcPoint | None = DcPoint(stated, everywhere, False, "stated")
    elif data.hertz[0] == 0:
        point = DcPoint(data.s[0].real, everywhere, False, "sample")
    else:
        point = _inferred(data, low_end(data))
    if point is None:
        return None
    value = _clipped(point.s) if passive else point.s
    value = (value + value.T) / 2 if symmetric else value
    return DcPoint(value, point.held, point.leans, point.origin, point.unresolved)


def _inferred(data: Baseline, low: LowEnd) -> DcPoint | None:
    if low.amplifies:
        return None  # Its gain may go on rising below the band, or be cut off there.
    everywhere = np.ones(low.s.shape[1:], bool)
    limits = free_limits(data) if low.is_reciprocal and not low.narrow else None
    if limits is not None:
        s = cleaned(limits[0], data.references, groups_at_dc(limits, low))
        return DcPoint(s, everywhere, False, "inferred")
    if groups := conducting_groups(low):
        s, unresolved = settled(low, groups)
        return DcPoint(s, everywhere, False, "inferred", unresolved)
    blocked = blocked_entries(data, low)
    leans = bool(data.hertz[0] <= _HIGHEST_START * data.hertz[-1])
    if not (leans or blocked.any()):
        return None
    return DcPoint(
        np.where(blocked, 0.0, _wave_limit(low.x, low.s) * leans), blocked, leans, "inferred"
    )


def _clipped(s: Real) -> Real:
    left, gains, right = np.linalg.svd(s)
    return s - (left * np.maximum(gains - (1 - _SLACK), 0)) @ right


def _wave_limit(x: Real, s: Complex) -> Real:
    """Run each entry's magnitude and phase straight back to DC, as suits a long line."""
    if len(x) == 1:
        return s[0].real
    flat, line = s.reshape(len(x), -1), np.column_stack([np.ones(len(x)), x])
    size = np.maximum(np.linalg.lstsq(line, np.abs(flat))[0][0], 0)
    angle = np.linalg.lstsq(line, np.unwrap(np.angle(flat), axis=0))[0][0]
    return (size * np.cos(angle)).reshape(s.shape[1:])
