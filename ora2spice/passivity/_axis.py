"""The frequency axis, cut into pieces across which a model changes little."""

import numpy as np

from ora2spice._arrays import Complex, Real

# Beyond this multiple of its largest pole, a model is a quickly converging series in 1 / s.
_FAR = 4.0
# Halving 200 times resolves any pole that floating point can place.
_MOST_HALVINGS = 200
# Distances that are taken at once, so that they stay in the cache.
_AT_ONCE = 30_000


def far_edge(poles: Complex) -> float:
    """Return the frequency, in the unit of the poles, at which the smooth tail begins."""
    return _FAR * float(np.abs(poles).max()) if len(poles) else 1.0


def pole_distance(poles: Complex, omega: Real) -> Real:
    """Return the distance from each finite j omega to the nearest pole: the scale of change."""
    if not len(poles):
        return np.full(len(omega), np.inf)
    upper = poles[poles.imag >= 0]
    parts = np.array_split(np.abs(omega), 1 + len(omega) * len(upper) // _AT_ONCE)
    squares = [((x[:, None] - upper.imag) ** 2 + upper.real**2).min(axis=1) for x in parts]
    return np.sqrt(np.concatenate(squares))


def cut_axis(poles: Complex, step: float) -> Real:
    """Return edges from 0 to `far_edge`, at most `step` times the nearest pole's distance apart."""
    edges = [np.array([0.0, far_edge(poles)])]
    low, high = edges[0][:1], edges[0][1:]
    for _ in range(_MOST_HALVINGS):
        middle = (low + high) / 2
        wide = (high - low > step * pole_distance(poles, middle)) & (low < middle) & (middle < high)
        if not wide.any():
            break
        edges.append(middle[wide])
        low, high = np.concatenate([low[wide], edges[-1]]), np.concatenate([edges[-1], high[wide]])
    return np.sort(np.concatenate(edges))


def axis_grid(poles: Complex, step: float) -> Real:
    """Return `cut_axis` and a tail that is even in 1 / omega, up to and including infinity."""
    tail = far_edge(poles) / np.array([2 / 3, 1 / 3, 1 / 9, 1 / 81])
    return np.r_[cut_axis(poles, step), tail, np.inf]


def unseen_by(omega: Real, poles: Complex, grid: Real) -> Real:
    """Return the points of a finite grid at which no sample of the rising `omega` holds a model."""
    after = np.clip(np.searchsorted(omega, grid), 1, len(omega) - 1)
    to_sample = np.minimum(np.abs(grid - omega[after - 1]), np.abs(grid - omega[after]))
    return grid[to_sample > pole_distance(poles, grid) / 2]


def subdivide(low: Real, high: Real, width: float) -> tuple[Real, Real]:
    """Split each piece evenly into parts no wider than `width`; return their ends."""
    counts = np.maximum(1, np.ceil((high - low) / width)).astype(int)
    size = np.repeat((high - low) / counts, counts)
    place = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    start = np.repeat(low, counts) + place * size
    return start, start + size
