"""Which delays each entry gets, for a given set of poles.

Poles spread over the band can follow a response for only so long: about half a cycle of the top
frequency each. Every delay opens one such window, so fewer are needed as the order grows.
"""

from collections import defaultdict
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.fitting.delays._arrivals import (
    SHORTEST_DELAY,
    Delays,
    first_arrivals,
    impulses,
    with_echoes,
)
from ora2spice.fitting.problem import MOST_FREEDOM, Target
from ora2spice.ora import Numerators, fitted, lanczos_basis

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
        self._numerators = numerators = Numerators(self._basis, len(poles))
        self._known: dict[tuple[int, tuple[float, ...]], Complex] = {}
        self._errors: dict[tuple[int, tuple[float, ...]], float] = {}
        self._projections: dict[float, Real] = {}
        self._values = np.asfortranarray(target.values)
        self._energies = self._basis.weights**2 @ np.abs(self._values) ** 2
        self._space = lru_cache(len(self._energies))(lambda own: numerators.spaces([own])[0])

    def error(self, delays: Delays, entries: Indices) -> float:
        """Return the squared error of some entries, which is cheaper than their residual."""
        wanted = [(int(k), delays[k]) for k in entries if (k, delays[k]) not in self._errors]
        self._numerators.foresee([own for _, own in wanted])
        for delay in {t for _, own in wanted for t in own} - self._projections.keys():
            self._projections[delay] = self._numerators.projections(self._values, delay)
        for entry, own in wanted:
            inside = self._space(own).coordinates([self._projections[t][:, entry] for t in own])
            self._errors[entry, own] = self._energies[entry] - inside @ inside
        return float(
            sum(self._errors[k, delays[k]] * self.target.layout.counts[k] for k in entries)
        )

    def misfit(self, delays: Delays) -> Complex:
        """Return the weighted residual, (samples, entries)."""
        wanted = defaultdict(list)
        for entry, own in enumerate(delays):
            if (entry, own) not in self._known:
                wanted[own].append(entry)
        self._numerators.foresee(list(wanted))
        values = [self._values[:, entries] for entries in wanted.values()]
        fits = fitted([self._space(own) for own in wanted], values)
        for (own, entries), data, fit in zip(wanted.items(), values, fits, strict=True):
            for entry, left in zip(entries, (data - fit).T * self._basis.weights, strict=True):
                self._known[entry, own] = left
        return np.array([self._known[key] for key in enumerate(delays)]).T


def _refined(fitter: _Fitter, delays: Delays) -> Delays:
    """Move each shared delay later, or else earlier, while that lowers the error."""
    nudge = max(np.pi, _NUDGE * fitter.window)
    for delay in sorted({delay for own in delays for delay in own} - {0.0}):
        later = _slid(fitter, delays, delay, nudge)
        delays = later if later != delays else _slid(fitter, delays, delay, -nudge)
    return delays


def _slid(fitter: _Fitter, delays: Delays, delay: float, step: float) -> Delays:
    entries = np.flatnonzero([delay in own for own in delays])
    others = {other for own in delays for other in own} - {delay}
    error = fitter.error(delays, entries)
    for _ in range(_MOST_NUDGES):
        if delay + step < SHORTEST_DELAY or min(abs(delay + step - t) for t in {0, *others}) < 1:
            break
        moved = tuple(tuple(sorted(t + step * (t == delay) for t in own)) for own in delays)
        trial = fitter.error(moved, entries)
        if trial > _GAIN * error:
            break
        delays, delay, error = moved, delay + step, trial
    return delays
