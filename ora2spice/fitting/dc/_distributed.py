"""What can be said of DC when the sweep starts far above it: of lines, filters and resonators."""

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._neighbours import group_labels
from ora2spice.fitting.dc._low_end import COVERAGE, LowEnd
from ora2spice.measures import STRAY_SHARE, Baseline


def wave_limit(x: Real, s: Complex) -> Real:
    """Run each entry's magnitude and phase straight back to DC, as suits a long line."""
    if len(x) == 1:
        return s[0].real
    flat, line = s.reshape(len(x), -1), np.column_stack([np.ones(len(x)), x])
    size = np.maximum(np.linalg.lstsq(line, np.abs(flat))[0][0], 0)
    angle = np.linalg.lstsq(line, np.unwrap(np.angle(flat), axis=0))[0][0]
    return (size * np.cos(angle)).reshape(s.shape[1:])


def blocked_entries(data: Baseline, count: int) -> Mask:
    """Return the entries, (ports, ports), between ports that only a pass band joins.

    Such a transfer falls toward the lowest `count` samples, to a stray share of its peak.
    """
    sizes = np.abs(data.s)
    peak, lowest = sizes.max(axis=0), sizes[:count].mean(axis=0)
    rising = sizes[0] <= sizes[count - 1] + COVERAGE * data.noise[0]
    falls = (lowest < STRAY_SHARE * peak) & rising
    strong = peak > STRAY_SHARE * (peak - np.diag(np.diag(peak))).max(axis=0)
    labels = group_labels(~falls & strong)
    apart = labels[:, None] != labels
    return apart & falls & falls.T & (strong | strong.T)


def lone_part(low: LowEnd) -> Real | None:
    """Return the trials of S at DC if a narrow sweep shows one capacitive part, such as a crystal.

    Its mode is open, and the other stays the open or the short that it is. Any other reactance
    could as well be a line's, of any length.
    """
    mean = low.trials[0].mean(axis=0)
    if len(mean) > 2 or abs(mean[0, 0] - mean[-1, -1]) > STRAY_SHARE:
        return None
    modes = np.array([[1, 1], [1, -1]])[: len(mean), : len(mean)] / np.sqrt(len(mean))
    reflections = np.diag(modes @ mean @ modes)
    shorted, opened = (np.abs(reflections - end) < 2 * STRAY_SHARE for end in (-1, 1))
    if np.count_nonzero(~shorted & ~opened) > 1 or reflections[~shorted].imag.sum() >= 0:
        return None
    return modes * np.where(shorted, -1, 1) @ modes + (low.trials[:, 0] - low.trials[0, 0]).real
