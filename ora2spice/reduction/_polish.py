"""Levenberg-Marquardt steps on terms of rank one, with their poles kept in range.

Each solves (J^T J + damping diag(J^T J)) step = J^T residual (Marquardt, SIAM Journal on Applied
Mathematics 11, 1963).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ora2spice._arrays import Complex
from ora2spice.reduction._equations import Equations
from ora2spice.reduction._penalty import GainPenalty, gain_penalty
from ora2spice.reduction._samples import FAR, Samples
from ora2spice.reduction._terms import Terms

# Damping as a share of the normal matrix's diagonal: at first, at least, and its changes.
_FIRST_DAMPING, _LEAST_DAMPING, _DAMPING_UP, _DAMPING_DOWN = 1e-6, 1e-12, 10.0, 5.0
_TRIES_PER_STEP = 8
# Steps end when two in a row take less than this share off the error.
_PROGRESS = 0.03
# A pair keeps this share of its width as its frequency, and so stays a pair.
_LEAST_TURN = 1e-3


def polished(terms: Terms, samples: Samples, steps: int) -> tuple[Terms, float]:
    """Return better terms, and their weighted error as a Euclidean norm."""
    best = _measured(_in_range(terms, samples), samples)
    damping, errors, pinned = _FIRST_DAMPING, [], np.zeros(len(terms.poles), bool)
    for _ in range(steps):
        errors.append(best.error)
        if len(errors) > 2 and errors[-1] > (1 - _PROGRESS) * errors[-3]:
            break
        equations = Equations(best.terms, samples, best.residual, best.penalty)
        for _ in range(_TRIES_PER_STEP):
            wanted = _stepped(best.terms, equations.step(damping, pinned))
            trial = _measured(_in_range(wanted, samples), samples)
            if trial.error < best.error:
                break
            # The other unknowns cannot count on a move that a pole's bounds forbid.
            stopped = (trial.terms.poles != wanted.poles) & ~pinned
            damping *= _DAMPING_UP ** (1 - stopped.any() / 2)
            pinned |= stopped
        else:
            break
        best, damping = trial, max(damping / _DAMPING_DOWN, _LEAST_DAMPING)
    return best.terms, best.error


class _Measured(NamedTuple):
    terms: Terms
    residual: Complex
    penalty: GainPenalty
    error: float


def _measured(terms: Terms, samples: Samples) -> _Measured:
    residual, penalty = samples.residual(terms), gain_penalty(terms, samples)
    error = np.hypot(np.linalg.norm(residual), np.linalg.norm(penalty.sizes))
    return _Measured(terms, residual, penalty, float(error))


def _stepped(terms: Terms, step: Complex) -> Terms:
    poles, ports = terms.poles + step[:, -1], terms.left.shape[1]
    height = np.maximum(np.abs(poles.imag), _LEAST_TURN * np.abs(poles.real))
    poles = poles.real + 1j * height * np.sign(terms.poles.imag)
    return terms.moved(poles, terms.left + step[:, :ports], terms.right + step[:, ports:-1])


def _in_range(terms: Terms, samples: Samples) -> Terms:
    poles = terms.poles * np.minimum(1, FAR / 10 / np.abs(terms.poles))
    return replace(
        terms, poles=np.minimum(poles.real, -samples.least_widths(poles)) + 1j * poles.imag
    )
