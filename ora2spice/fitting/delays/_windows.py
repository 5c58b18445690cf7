"""Which delays each entry gets, for a given set of poles.

Poles spread over the band can follow a response for only so long: about half a cycle of the top
frequency each. Every delay opens one such window, so fewer are needed as the order grows.
"""

from dataclasses import replace

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.fitting.delays._arrivals import (
    SHORTEST_DELAY,
    Delays,
    first_arrivals,
    impulses,
    with_echoes,
)
from ora2spice.fitting.goal import MOST_FREEDOM, Target
from ora2spice.ora import lanczos_basis, numerator_space

# Radians at the top frequency that each pole can follow; pi would be the limit.
_WINDOW_PER_POLE = 0.7 * np.pi
# Each delay of an entry has a term, and so an element, for every pole. Both counts are bounded.
_MOST_DELAYS, _MOST_TERMS = 6, 1000
# An echo is taken on if it holds this share of the entry's remaining squared error ...
_ECHO_SHARE = 0.2
# ... and that error is at least this share of the worst entry's, and of the tolerance.
_NEAR_WORST, _NEAR_TOLERANCE = 0.5, 0.8
# Delays are refined in steps of this share of the window, for as long as each step gains 1%.
_NUDGE, _MOST_NUDGES, _GAIN = 0.03, 8, 0.99


def with_first_arrivals(target: Target, order: int) -> Target:
    """Give each entry the delay of its first arrival."""
    found = impulses(target.omega, target.values)
    return replace(target, delays=first_arrivals(found, _WINDOW_PER_POLE * order))


def arranged(target: Target, poles: Complex) -> Target:
    """Choose all delays anew: first arrivals, then the echoes that these poles leave unfitted."""
    fitter = _Fitter(target, poles)
    delays = _refined(fitter, with_first_arrivals(target, len(poles)).delays)
    terms = min(_MOST_TERMS, MOST_FREEDOM * len(target.omega))
    for _ in range(min(_MOST_DELAYS, int(terms / len(poles))) - 1):
        misfit = fitter.misfit(delays)
        errors = np.sqrt(np.mean(np.abs(misfit) ** 2, axis=0))
        level = max(_NEAR_WORST * errors.max(), _NEAR_TOLERANCE * target.tolerance)
        wanting = np.flatnonzero(errors > level).tolist()
        late = impulses(target.omega, misfit)
        more = with_echoes(delays, late, wanting, fitter.window, _ECHO_SHARE)
        if more == delays:
            break
        delays = more
    return replace(target, delays=_refined(fitter, delays))


class _Fitter:
    """Least-squares fits over fixed poles, remembered for each set of delays."""

    def __init__(self, target: Target, poles: Complex) -> None:
        self.target, self.window = target, _WINDOW_PER_POLE * len(poles)
        self._basis = lanczos_basis(target.omega, target.common_weights, poles, len(poles))
        self._known: dict[tuple[float, ...], Complex] = {}
        self._overlaps: dict[float, Real] = {}

    def misfit(self, delays: Delays) -> Complex:
        """Return the weighted residual, (samples, entries)."""
        omega, values, basis = self.target.omega, self.target.values, self._basis
        for own in set(delays) - set(self._known):
            space = numerator_space(basis, omega, own, len(basis.steps), self._overlaps)
            self._known[own] = (values - space.fit(values)) * basis.weights[:, None]
        return np.column_stack([self._known[own][:, entry] for entry, own in enumerate(delays)])


def _refined(fitter: _Fitter, delays: Delays) -> Delays:
    """Move each shared delay later, or else earlier, while that lowers the error."""
    nudge = max(np.pi, _NUDGE * fitter.window)
    for delay in sorted({delay for own in delays for delay in own} - {0.0}):
        later = _slid(fitter, delays, delay, nudge)
        delays = later if later != delays else _slid(fitter, delays, delay, -nudge)
    return delays


def _slid(fitter: _Fitter, delays: Delays, delay: float, step: float) -> Delays:
    counts = fitter.target.layout.counts * [delay in own for own in delays]
    others = {other for own in delays for other in own} - {delay}
    error = np.sum(np.abs(fitter.misfit(delays)) ** 2 @ counts)
    for _ in range(_MOST_NUDGES):
        if delay + step < SHORTEST_DELAY or min(abs(delay + step - t) for t in {0, *others}) < 1:
            break
        moved = tuple(tuple(sorted(t + step * (t == delay) for t in own)) for own in delays)
        trial = np.sum(np.abs(fitter.misfit(moved)) ** 2 @ counts)
        if trial > _GAIN * error:
            break
        delays, delay, error = moved, delay + step, trial
    return delays
