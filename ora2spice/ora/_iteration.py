"""Common poles: the stabilized Sanathanan-Koerner iteration, then variable projection."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._fractions import paired
from ora2spice.ora._basis import Basis, lanczos_bases
from ora2spice.ora._denominator import Group, gram_kernel, next_denominator
from ora2spice.ora._numerator import Numerators, NumeratorSpace, Responses, fitted
from ora2spice.ora._roots import roots_of

# The Gram kernel stalls near a relative error of 1e-8; block QR takes over well before.
_GRAM_LIMIT = 1e-6
# The bound on a kernel's rounding may be this share of its least eigenvalue, the squared error.
_HARMLESS = 0.03
# A relative error that rounding alone explains.
_EXACT = 1e-14
# Trailing responses that together hold under this share of the squared error cannot move poles.
_NEGLIGIBLE_TAIL = 0.02
# A pole on the axis is moved off it by this share of its size: a Q of 5e11.
_LEAST_DAMPING = 1e-12
# Levenberg-Marquardt damping at the start, in units of the squared error per unit denominator.
_FIRST_DAMPING = 0.3
_DAMPING_UP, _DAMPING_DOWN = 8.0, 4.0
_TRIES_PER_STEP = 3


@dataclass(frozen=True)
class Problem:
    """Responses to approximate with common poles.

    Attributes:
        omega: (samples,) scaled to at most 1.
        weights: (samples,), positive.
        groups: The responses.
        excess: Numerator degree minus denominator degree.
        pole_range: Smallest and largest magnitude allowed to a pole.
        least_width: Gives the smallest -Re p allowed at each |Im p|, where there is such a limit.
    """

    omega: Real
    weights: Real
    groups: tuple[Responses, ...]
    excess: int = 0
    pole_range: tuple[float, float] = (1e-18, 1e8)
    least_width: Callable[[Real], Real] | None = None


@dataclass(frozen=True)
class Effort:
    """How long to iterate.

    Attributes:
        steps: Most Sanathanan-Koerner steps.
        patience: Steps in a row without progress that end them.
        polish: Most variable-projection steps.
        progress: The share of the error that a step must take off to count.
    """

    steps: int
    patience: int
    polish: int
    progress: float


@dataclass(frozen=True)
class Iterate:
    """Poles with their best numerators; `error` is the weighted residual's Euclidean norm."""

    poles: Complex
    basis: Basis
    spaces: tuple[NumeratorSpace, ...]
    fits: tuple[Complex, ...]
    error: float


def find_poles(problem: Problem, order: int, start: Complex | None, effort: Effort) -> Iterate:
    """Return the best iterate with `order` stable poles, from `start` or else from d = 1."""
    current = evaluate(problem, np.zeros(0, complex) if start is None else start, order)
    if order == 0:
        return current
    energies = [
        space.basis.weights**2 @ np.abs(group.values) ** 2
        for space, group in zip(current.spaces, problem.groups, strict=True)
    ]
    size = np.sqrt(sum(energy.sum() for energy in energies))
    values = tuple(group.values for group in problem.groups)
    best, stalled = current if len(current.poles) == order else None, 0
    for _ in range(effort.steps):
        groups = _leading(current, values, energies) if best else _pair(current, values)
        precise = current.error < _GRAM_LIMIT * size
        coefficients = next_denominator(
            current.basis,
            order,
            groups,
            precise=precise,
            doubt=_HARMLESS * (current.error / size) ** 2,
        )
        current = evaluate(problem, _stable_roots(problem, current, coefficients), order)
        gained = best is None or current.error < (1 - effort.progress) * best.error
        stalled = 0 if gained else stalled + 1
        if best is None or current.error < best.error:
            best = current
        if stalled >= effort.patience or (best.error < _EXACT * size and precise):
            break
    best = best or current
    return _polish(problem, best, energies, effort) if best.error > _EXACT * size else best


def evaluate(problem: Problem, poles: Complex, order: int) -> Iterate:
    """Fit the numerators over the given poles, in a basis large enough for `order` poles."""
    degree = order + problem.excess
    weights = [problem.weights if x.weights is None else x.weights for x in problem.groups]
    distinct = {id(own): own for own in (problem.weights, *weights)}
    bases = lanczos_bases(problem.omega, list(distinct.values()), poles, max(order, degree))
    found: dict[int, NumeratorSpace] = {}
    for basis in bases:
        own = {k: x.delays for k, x in enumerate(problem.groups) if weights[k] is basis.weights}
        found.update(zip(own, Numerators(basis, degree).spaces(list(own.values())), strict=True))
    spaces = tuple(found[k] for k in range(len(found)))
    fits = fitted(spaces, [group.values for group in problem.groups])
    squared = sum(
        np.linalg.norm(own * (group.values - fit).T) ** 2
        for own, group, fit in zip(weights, problem.groups, fits, strict=True)
    )
    return Iterate(poles, bases[0], spaces, tuple(fits), float(np.sqrt(squared)))


def _polish(problem: Problem, best: Iterate, energies: list[Real], effort: Effort) -> Iterate:
    """Descend on the true error, whose minimum the iteration's fixed point misses.

    The kernel, built from the fit instead of the data, is the Gauss-Newton matrix.
    """
    order, damping, energy = len(best.poles), _FIRST_DAMPING, sum(x.sum() for x in energies)
    for _ in range(effort.polish):
        basis = best.basis
        curvature = gram_kernel(
            basis, order, _leading(best, best.fits, energies), _HARMLESS * best.error**2 / energy
        )
        pull = sum(
            space.basis.weights**2 * (fit.conj() * (fit - group.values)).sum(axis=1)
            for space, fit, group in zip(best.spaces, best.fits, problem.groups, strict=True)
        )
        descent = basis.project((pull / basis.weights)[:, None], order)[:, 0]
        present = basis.denominator(order)
        rounding = np.finfo(float).eps * np.trace(curvature)
        for _ in range(_TRIES_PER_STEP):
            ridge = damping * best.error**2 / (present @ present) + rounding
            try:
                step = np.linalg.solve(curvature + ridge * np.eye(order + 1), descent)
            except np.linalg.LinAlgError:  # spare poles on exact data have nothing to follow
                return best
            trial = evaluate(problem, _stable_roots(problem, best, present + step), order)
            if trial.error < best.error:
                break
            damping *= _DAMPING_UP
        else:
            break
        best, before, damping = trial, best.error, damping / _DAMPING_DOWN
        if best.error > (1 - effort.progress) * before:
            break
    return best


def _pair(iterate: Iterate, values: tuple[Complex, ...]) -> list[Group]:
    return list(zip(iterate.spaces, values, strict=True))


def _leading(iterate: Iterate, values: tuple[Complex, ...], energies: list[Real]) -> list[Group]:
    """Leave out each group's trailing responses where they are lost in the present error."""
    lost = _NEGLIGIBLE_TAIL * iterate.error**2 / len(values)
    counts = [max(1, np.count_nonzero(np.cumsum(energy[::-1]) > lost)) for energy in energies]
    return _pair(iterate, tuple(v[:, :count] for v, count in zip(values, counts, strict=True)))


def _stable_roots(problem: Problem, last: Iterate, coefficients: Real) -> Complex:
    """Return a denominator's roots, flipped into the left half plane and held in range."""
    roots = roots_of(last.basis, coefficients, last.poles)
    roots[roots == 0] = -problem.pole_range[0]
    size = np.abs(roots)
    roots = -np.maximum(np.abs(roots.real), _LEAST_DAMPING * size) + 1j * roots.imag
    return widened(problem, paired(roots * (np.clip(size, *problem.pole_range) / size)))


def widened(problem: Problem, poles: Complex) -> Complex:
    """Return the poles, each at least as wide as the problem demands."""
    if problem.least_width is None:
        return poles
    return np.minimum(poles.real, -problem.least_width(np.abs(poles.imag))) + 1j * poles.imag
