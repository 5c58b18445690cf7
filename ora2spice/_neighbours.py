"""Running means, medians and maxima, and groups of joined ports.

SciPy has them all, in packages that take longer to load than a small file takes to fit.
"""

from typing import Literal

import numpy as np

from ora2spice._arrays import Complex, Indices, Mask, Real


def running_max(values: Real, width: int) -> Real:
    """Return the largest of the `width` values around each, along the first axis."""
    return _running(np.maximum, values, width, "edge")


def running_mean(values: Complex, width: int, ends: Literal["edge", "wrap"] = "edge") -> Complex:
    """Return their mean. Beyond the ends the values stay as they are, or wrap round."""
    return _running(np.add, values, width, ends) / width


def running_median(values: Real, width: int) -> Real:
    """Return the median of an odd `width` of them."""
    padded = np.pad(values, [(width // 2, width // 2)] + [(0, 0)] * (values.ndim - 1), "edge")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, width, axis=0), axis=-1)


def group_labels(linked: Mask) -> Indices:
    """Number the groups that links, (ports, ports) and one-way or not, join; from 0, by port."""
    reached = linked | linked.T | np.eye(len(linked), dtype=bool)
    for _ in range(len(linked).bit_length()):  # each squaring doubles the length of the paths
        reached = reached.astype(float) @ reached > 0
    return np.unique(reached.argmax(axis=1), return_inverse=True)[1]


def _running(join: np.ufunc, values: Complex, width: int, ends: Literal["edge", "wrap"]) -> Complex:
    """Join stretches whose lengths are the powers of two in the width."""
    margins = [(width // 2, (width - 1) // 2)] + [(0, 0)] * (values.ndim - 1)
    stretches, result, done = np.pad(values, margins, ends), None, 0
    for length in (1 << bit for bit in range(width.bit_length())):
        if length > 1:
            stretches = join(stretches[: -length // 2], stretches[length // 2 :])
        if width & length:
            part = stretches[done : done + len(values)]
            result, done = part if result is None else join(result, part), done + length
    return np.asarray(result)
