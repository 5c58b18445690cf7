"""Sparsification: leave out the terms that do not matter: each is one element to simulate."""

from dataclasses import replace

import numpy as np

from ora2spice._arrays import Real
from ora2spice.fitting.constraints._constrain import Candidate
from ora2spice.fitting.problem import Target
from ora2spice.model import Model
from ora2spice.passivity import all_residues, without_gain
from ora2spice.specification import judge

# The terms left out of an entry may hold these shares of its squared error, boldest first.
_SHARES = (0.03, 1e-4, 1e-10)
# An entry's error is taken as at least this share of the tolerance.
_LEAST_ERROR = 0.01
# It must save this share of the terms, and may raise the error by this factor.
_LEAST_SAVING, _MOST_HARM = 0.03, 1.02


def sparsified(candidate: Candidate) -> Candidate:
    """Return the candidate with fewer terms, if it stays as accurate, passive and right at DC."""
    target, model, before = candidate.target, candidate.model, candidate.accuracy
    if not model.order:
        return candidate
    data, weights = target.data, target.goal.weights
    errors = np.mean(np.abs((model.response(data.hertz) - data.s) * weights) ** 2, axis=0)
    errors = np.maximum(np.minimum(errors, errors.T), (_LEAST_ERROR * target.tolerance) ** 2)
    smaller = _energy_up_to_each_term(target, model)
    present = np.count_nonzero(smaller)
    for share in _SHARES:
        kept = smaller > share * errors
        if present - np.count_nonzero(kept) <= _LEAST_SAVING * present:
            break
        sparse = _without(model, kept, hold_dc=bool(target.held.any()))
        after = judge(before.goal, sparse.response(data.hertz))
        if after.overall > _MOST_HARM * before.overall + _LEAST_ERROR:
            continue
        if after.normalised_error > max(1, before.normalised_error):
            continue
        safe = without_gain(sparse, bound=target.bound) if target.bound else sparse
        if safe is not None:
            return replace(
                candidate, model=safe, accuracy=judge(before.goal, safe.response(data.hertz))
            )
    return candidate


def _energy_up_to_each_term(target: Target, model: Model) -> Real:
    """Return for each residue the weighted in-band energy of it and its entry's smaller terms."""
    data, upper = target.data, model.poles.real + 1j * np.abs(model.poles.imag)
    shapes = 1 / np.abs(2j * np.pi * data.hertz - upper[:, None]) ** 2
    reach = np.tensordot(shapes, target.goal.weights**2, 1) / len(data.hertz)
    reach = np.maximum(reach, reach.mT)
    residues = all_residues(model)
    energy = (np.abs(residues) ** 2 * reach).reshape(-1, model.ports, model.ports)
    rank = np.argsort(energy, axis=0, kind="stable")
    np.put_along_axis(energy, rank, np.take_along_axis(energy, rank, 0).cumsum(axis=0), 0)
    energy = energy.reshape(residues.shape)
    first = np.flatnonzero(model.poles.imag > 0)  # a pair goes or stays as one
    energy[:, first] = energy[:, first + 1] = np.maximum(energy[:, first], energy[:, first + 1])
    return energy


def _without(model: Model, kept: Real, *, hold_dc: bool) -> Model:
    residues = all_residues(model)
    constant = model.constant
    if hold_dc:  # the constant takes over what the lost terms gave at DC
        constant = constant - (
            (residues * ~kept).sum(axis=0) / model.poles[:, None, None]
        ).real.sum(axis=0)
    prompt, *late = residues * kept
    delayed = (
        replace(part, residues=own)
        for part, own in zip(model.delayed, late, strict=True)
        if own.any()
    )
    return replace(model, residues=prompt, constant=constant, delayed=tuple(delayed))
