"""Which ports of a channel are at its one end, and which at the other."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures import mean_delay
from ora2spice.quality._kind import channel_pairs, is_crosstalk

# The near ports and, line by line, the far ones; counted from 0.
Ends = tuple[tuple[int, ...], tuple[int, ...]]

# Lines are told in this share of the samples, where each passes this many times any other path.
_LOW_END, _APART = 0.1, 2.0
# Ports at one end hear each other at once, and ports at opposite ends only after the lines' delay.
# That shows if the delay is so many periods of the top frequency, and the sound is this loud and
# this many times its rival's.
_PERIODS, _AUDIBLE, _LOUDER = 4.0, 1e-4, 10.0


def channel_ends(hertz: Real, s: Complex, references: Real) -> Ends | None:
    """Return the ends of one or more lines; None if the data does not tell them.

    Port 1 is near. Any other line runs the way that its crosstalk shows or, failing that, from its
    lower port, if the numbering is then a usual one.
    """
    if s.shape[1] == 2:
        return (0,), (1,)
    if is_crosstalk(hertz, s):
        pairs = channel_pairs(hertz, s, references)
        near, far = (tuple(port - 1 for port in pair) for pair in pairs or ((), ()))
        return (near, far) if pairs else None
    lines, shown = _lines(s), True
    for k in range(1, len(lines)):
        before = np.array(lines[:k]).T
        delay = min(mean_delay(hertz, s[:, one, other]) for one, other in lines[: k + 1])
        along, against = (
            _early(hertz, s[:, np.array(line)[:, None], before], delay)
            for line in (lines[k], lines[k][::-1])
        )
        shown &= max(along, against) > max(_AUDIBLE, _LOUDER * min(along, against))
        if against > max(_AUDIBLE, _LOUDER * along):
            lines[k] = lines[k][::-1]
    if not lines:
        return None
    near, far = zip(*sorted(lines), strict=True)
    return (near, far) if shown or list(far) == sorted(far) else None


def _lines(s: Complex) -> list[tuple[int, int]]:
    """Return the two ports of each line, if every port has just one other that it feeds."""
    ports = np.arange(s.shape[1])
    if len(ports) % 2:
        return []
    low = np.abs(s[: max(2, round(_LOW_END * len(s)))]) * (1 - np.eye(len(ports)))
    low = np.maximum(low, low.mT)
    # Take the strongest of them: a channel may have blocking capacitors.
    sizes = low[low.max(axis=1).sum(axis=1).argmax()]
    others, (second, first) = sizes.argmax(axis=0), np.sort(sizes, axis=0)[-2:]
    if np.any(others[others] != ports) or np.any(first <= _APART * second):
        return []
    return [(port, other) for port, other in enumerate(others.tolist()) if port < other]


def _early(hertz: Real, transfers: Complex, delay: float) -> float:
    """Return the peak of the impulse responses, (frequencies, ...), in half of the `delay`."""
    if delay * hertz[-1] < _PERIODS or delay * np.diff(hertz).max() > 1 / _PERIODS:
        return 0.0
    window = np.cos(np.pi / 2 * hertz / hertz[-1]) ** 4 * np.gradient(hertz)
    times = np.arange(0, min(delay / 2, _PERIODS**2 / hertz[-1]), 1 / hertz[-1])
    waves = np.exp(2j * np.pi * np.outer(times, hertz)) * window / window.sum()
    return float(np.abs(waves @ transfers.reshape(len(hertz), -1)).max())
