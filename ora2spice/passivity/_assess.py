"""Is a model passive, and if not, where? And is an amplifier's under its bound?"""

from dataclasses import replace

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._threads import blas_threads
from ora2spice.measures import loop_gain
from ora2spice.model import Model, Provenance, require_model, sealed, voided
from ora2spice.passivity._bound import PASSIVITY, GainBound
from ora2spice.passivity._hamiltonian import crossings
from ora2spice.passivity._intervals import frequencies_above
from ora2spice.passivity._result import Passivity, Stability, Violation
from ora2spice.passivity._scan import Scan, gain_or_envelope, scan

# An exactly lossless model has a gain of 1 plus rounding, and is passive.
PASSIVE_LEVEL = 1 + 1e-9
# Enough to give a peak's height, and a band's edge, to about nine digits.
_ZOOMS = 16
_BISECTIONS = 30


def assess_passivity(model: Model) -> Passivity:
    """Find the largest singular value of S from DC to infinity, and any bands with gain.

    The gain is sampled around every pole, and bounded between the samples. Where the model is
    small enough, the eigenvalues of its Hamiltonian matrix give the band edges independently.
    """
    require_model(model)
    with blas_threads(0):
        suspects = frequencies_above(model, PASSIVE_LEVEL)
        edges = crossings(model, PASSIVE_LEVEL)
        if edges is not None:
            between = (np.r_[0, edges] + np.r_[edges, 2 * edges.max(initial=0)]) / 2
            suspects = np.r_[suspects, between]
        found = scan(model, suspects, _ZOOMS, whole=True)
        violations = _violations(model, found)
    method = (
        _method(model) if edges is None else "Hamiltonian eigenvalues, cross-checked by sampling"
    )
    top = found.gain.argmax()
    return Passivity(
        passive=not violations,
        sigma_max=float(found.gain[top]),
        peak_hertz=float(found.omega[top] / (2 * np.pi)),
        violations=violations,
        method=method,
    )


def peak_over(model: Model, bound: GainBound) -> float:
    """Return how many times its bound a model reaches, from DC to infinity; 1 if it stays under."""
    with blas_threads(0):
        suspects = frequencies_above(model, PASSIVE_LEVEL, bound)
        peak = float(scan(model, suspects, _ZOOMS, whole=True, bound=bound).gain.max())
    return peak if peak > PASSIVE_LEVEL else 1.0


def stability_of(model: Model, bound: GainBound, hertz: Real, s: Complex) -> Stability:
    """Return what holds of a model that `peak_over` has found under the bound of this data."""
    gains = loop_gain(s)
    runs = np.flatnonzero(np.diff(np.r_[False, gains > 1, False])).reshape(-1, 2)
    loose = np.flatnonzero(bound.levels > 1)
    return Stability(
        conditional=tuple((float(hertz[start]), float(hertz[end - 1])) for start, end in runs),
        loop_gain=float(gains.max()),
        peak_hertz=float(hertz[gains.argmax()]),
        stable_from=float(bound.omega[loose[-1] + 1] / (2 * np.pi)) if len(loose) else 0.0,
        method=_method(model),
    )


def certified(model: Model, record: Provenance, assessment: Passivity) -> Model:
    """Return the model with its record and the result of its assessment sealed to it."""
    state = "passive" if assessment.passive else "active"
    return sealed(model, replace(record, passivity=state, passivity_method=assessment.method))  # type: ignore[arg-type]


def vouched(model: Model) -> Model:
    """Return the model with no certificate but one for its own numbers, assessed if need be."""
    record = model.provenance
    if record.seal or not (record.passivity == "passive" or record.edited):
        return model
    assessment = assess_passivity(model)
    if record.passivity == "passive" and not assessment.passive:
        record = voided(record)
    return certified(model, record, assessment)


def _method(model: Model) -> str:
    if model.delayed:
        return "sampling fine enough for the longest delay, and a bound for the far tail"
    return "polynomial bounds on every frequency interval, cross-checked by sampling"


def _violations(model: Model, found: Scan) -> tuple[Violation, ...]:
    omega, last = found.omega, len(found.omega) - 1
    change = np.diff(np.r_[0, found.gain > PASSIVE_LEVEL, 0])
    starts, ends = np.flatnonzero(change > 0), np.flatnonzero(change < 0) - 1
    low = _edges(model, omega[starts], omega[np.maximum(starts - 1, 0)])
    high = _edges(model, omega[ends], omega[np.minimum(ends + 1, last)])
    tops = [
        start + found.gain[start : end + 1].argmax()
        for start, end in zip(starts, ends, strict=True)
    ]
    return tuple(
        Violation(
            low=float(below / (2 * np.pi)),
            high=float(above / (2 * np.pi)),
            peak_hertz=float(omega[top] / (2 * np.pi)),
            sigma_max=float(found.gain[top]),
        )
        for below, above, top in zip(low, high, tops, strict=True)
    )


def _edges(model: Model, inside: Real, outside: Real) -> Real:
    """Bisect between frequencies with and without gain; toward infinity, double instead."""
    for _ in range(_BISECTIONS):
        nearer = np.minimum(inside, outside)
        middle = np.where(np.isinf(inside + outside), 2 * nearer, (inside + outside) / 2)
        gains = gain_or_envelope(model, middle, PASSIVITY) > PASSIVE_LEVEL
        inside, outside = np.where(gains, middle, inside), np.where(gains, outside, middle)
    return outside
