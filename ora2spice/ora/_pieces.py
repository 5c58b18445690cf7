"""High orders, a piece of the band at a time: a pole shapes the fit only near its own frequency.

Each piece refits its own poles to the residual plus its own part of the fit. The poles next to it
are its *guards*: they stay where they are, but their residues may give way.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ora2spice._arrays import Complex, Mask
from ora2spice._fractions import paired
from ora2spice.ora._iteration import Effort, Iterate, Problem, evaluate, find_poles
from ora2spice.ora._numerator import Responses, fitted

# From this order pieces are quicker than the whole.
_HIGH_ORDER = 500
# In pairs of poles: a piece, the guards on each side, and how far among them its samples reach.
_PIECE, _GUARDS, _REACH = 90, 12, 8


def moved_poles(problem: Problem, start: Complex, effort: Effort) -> Iterate:
    """Do what `find_poles` does from a start, piece by piece if that is quicker."""
    order = len(start)
    if order < _HIGH_ORDER or problem.excess or any(any(x.delays) for x in problem.groups):
        return find_poles(problem, order, start, effort)
    first = evaluate(problem, start, order)
    poles, fits = start[start.imag >= 0], [fit.copy() for fit in first.fits]
    seams = np.linspace(0, len(poles), round(len(poles) / _PIECE) + 1).astype(int)
    edges = [-np.inf, *poles[seams[1:-1]].imag, np.inf]
    for low, high in pairwise(edges):
        poles = poles[np.argsort(poles.imag, kind="stable")]
        begin, end = np.searchsorted(poles.imag, [low, high])
        # The last piece's poles at the seam move again, now together with their neighbours.
        poles = _with_piece_moved(problem, poles, fits, max(0, begin - _GUARDS), end, effort)
    return min(evaluate(problem, paired(poles), order), first, key=lambda found: found.error)


def _with_piece_moved(
    problem: Problem, poles: Complex, fits: list[Complex], begin: int, end: int, effort: Effort
) -> Complex:
    """Move the real and upper `poles` from `begin` to `end`, and bring `fits` up to date."""
    low = poles[begin - _REACH].imag if begin > _REACH else -np.inf
    high = poles[end + _REACH].imag if end + _REACH < len(poles) else np.inf
    inside = (low <= problem.omega) & (problem.omega <= high)
    own = paired(poles[begin:end])
    guards = paired(np.r_[poles[max(0, begin - _GUARDS) : begin], poles[end : end + _GUARDS]])
    if 2 * inside.sum() <= len(own) + len(guards) + 1:
        return poles

    # A factor of the denominator that is fixed moves into the values and their weights.
    logs = np.log(1j * problem.omega[inside, None] - guards).sum(axis=1)
    factor = np.exp(logs - logs.real.mean())[:, None]
    piece = _piece(problem, inside, factor, len(guards))
    at_start = evaluate(piece, own, len(own))
    parts = fitted(at_start.spaces, [fit[inside] * factor for fit in fits])
    groups = tuple(
        replace(group, values=np.asfortranarray(group.values - fit[inside] * factor + part))
        for group, fit, part in zip(piece.groups, fits, parts, strict=True)
    )
    found = find_poles(replace(piece, groups=groups), len(own), own, effort)
    for fit, part, better in zip(fits, parts, found.fits, strict=True):
        fit[inside] += (better - part) / factor
    return np.r_[poles[:begin], found.poles[found.poles.imag >= 0], poles[end:]]


def _piece(problem: Problem, inside: Mask, factor: Complex, guards: int) -> Problem:
    groups = tuple(
        Responses(
            group.values[inside] * factor,
            (problem.weights if group.weights is None else group.weights)[inside]
            / np.abs(factor[:, 0]),
        )
        for group in problem.groups
    )
    omega, weights = problem.omega[inside], problem.weights[inside]
    return replace(problem, omega=omega, weights=weights, groups=groups, excess=guards)
