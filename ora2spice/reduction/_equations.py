"""The normal equations for a step in the poles and in both factors of every term at once.

The terms have rank one, so each block of the normal matrix is an entrywise product of matrices
that are only states x states. With either factor fixed, the step can be solved for directly. Those
two solutions precondition conjugate gradients on the whole, also where entries have own weights.
"""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Mask, Real
from ora2spice.reduction._pairs import pairs_of
from ora2spice.reduction._penalty import GainPenalty
from ora2spice.reduction._samples import Samples
from ora2spice.reduction._terms import Terms, summed

# Conjugate gradients end when an iteration adds under this share to the step's gain.
_MOST_ITERATIONS, _SOLVED = 25, 5e-3
# A pole is pinned by damping it this many times its own curvature.
_PINNING = 1e6


class Equations:
    """The equations at some terms. A step is (states, 2 ports + 1): left, right and pole."""

    def __init__(
        self, terms: Terms, samples: Samples, residual: Complex, penalty: GainPenalty
    ) -> None:
        self.penalty = penalty
        self.terms, self.samples, poles = terms, samples, terms.poles
        self.designs = plain, derived = samples.design(poles), samples.design(poles, 2)
        # Negative frequencies give the conjugate of what a pole's twin gets at positive ones.
        self.pairs = pairs_of(poles)
        twins = self.pairs.twins

        def gram(one: Complex, other: Complex) -> Complex:
            positive = one.conj().T @ other
            return (positive + positive[np.ix_(twins, twins)].conj()) / 2

        self.plain, mixed = gram(plain, plain), gram(plain, derived)
        # In each of these pairs the first is for the left factor, and the second for the right.
        self.overlaps = [x.conj() @ x.T for x in (terms.left, terms.right)]
        self.by_factor = [self.plain * x for x in self.overlaps[::-1]]
        self.by_both = [mixed * x for x in self.overlaps[::-1]]
        self.by_pole = gram(derived, derived) * self.overlaps[0] * self.overlaps[1]
        sides = range(1 + (terms.signs is None))
        self._real = [
            [self.pairs.real_matrix(x[k]) for x in (self.by_factor, self.by_both)] for k in sides
        ]
        self._own = np.flatnonzero(poles.imag >= 0)
        self._own_rows = self.plain[self._own]
        self.slope = self._mirrored(self._pulled(residual) - penalty.pulled(penalty.sizes))

    def step(self, damping: float, pinned: Mask) -> Complex:
        """Return a damped Gauss-Newton step, in which the `pinned` poles stay."""
        signs, ports = self.terms.signs, self.terms.left.shape[1]
        ridges = damping * np.array([np.diag(x).real for x in (*self.by_factor, self.by_pole)])
        ridges[2, pinned] *= _PINNING / damping
        ridges += np.finfo(float).tiny ** 0.5
        try:
            solvers = [self._one_sided(side, ridges) for side in range(1 + (signs is None))]
        except np.linalg.LinAlgError:
            return 0 * self.slope

        def preconditioned(x: Complex) -> Complex:
            left, turn = solvers[0](x[:, :ports], x[:, -1])
            if signs is not None:
                return np.column_stack([left, signs[:, None] * left, 2 * turn])
            right, other = solvers[1](x[:, ports:-1], x[:, -1])
            return np.column_stack([left, right, turn + other])

        ridge = np.repeat(ridges.T, [ports, ports, 1], axis=1)
        fitting = self._by_grams if self.samples.emphasis is None else self._by_samples

        def times(x: Complex) -> Complex:
            return (
                self._mirrored(fitting(x) + self.penalty.pulled(self.penalty.change(x))) + ridge * x
            )

        step = _conjugate_gradients(times, preconditioned, self.slope)
        step[pinned, -1] = 0
        return step

    def _pulled(self, errors: Complex) -> Complex:
        """Return the slope in every unknown of emphasised errors at the samples."""
        terms, emphasis = self.terms, self.samples.emphasis
        errors = errors if emphasis is None else errors * emphasis
        flat = errors.reshape(len(errors), -1)
        by_term, by_pole = (
            (x.T @ flat.conj()).reshape(-1, *errors.shape[1:]) for x in self.designs
        )
        left, turned = ((x @ terms.right[:, :, None])[:, :, 0].conj() for x in (by_term, by_pole))
        if terms.signs is None:
            right = (terms.left[:, None] @ by_term)[:, 0].conj()
        else:
            right = terms.signs[:, None] * left
        return np.column_stack([left, right, np.sum(terms.left.conj() * turned, axis=1)])

    def _mirrored(self, slope: Complex) -> Complex:
        """Add the negative frequencies."""
        return (slope + slope[self.pairs.twins].conj()) / 2

    def _by_samples(self, step: Complex) -> Complex:
        terms, ports, (plain, derived) = self.terms, self.terms.left.shape[1], self.designs
        change = summed(plain, step[:, :ports], terms.right)
        change = change + (
            summed(plain, terms.left, step[:, ports:-1]) if terms.signs is None else change.mT
        )
        change += summed(derived * step[:, -1], terms.left, terms.right)
        return self._pulled(self.samples.emphasised(change))

    def _by_grams(self, step: Complex) -> Complex:
        terms, ports, turn = self.terms, self.terms.left.shape[1], step[:, -1:]
        factors, steps = (terms.left, terms.right), (step[:, :ports], step[:, ports:-1])
        parts, turns, pairs, rows = [], [], self.pairs, self._own
        for side in range(1 + (terms.signs is None)):
            own, (by_factor, by_both) = factors[side], self._real[side]
            moved = pairs.real(steps[side])
            part = pairs.values(by_factor @ moved + by_both @ pairs.real(turn * own))
            # A pair's lower pole gets the conjugate when the result is mirrored.
            crossed = self._own_rows * (factors[1 - side][rows].conj() @ steps[1 - side].T)
            part[rows] += (1 + (terms.poles[rows, None].imag > 0)) * (crossed @ own)
            parts.append(part)
            turns.append(np.sum(own.conj() * (pairs.values(by_both.T @ moved)), axis=1))
        right = parts[-1] if terms.signs is None else terms.signs[:, None] * parts[0]
        return np.column_stack([parts[0], right, turns[0] + turns[-1] + self.by_pole @ turn[:, 0]])

    def _one_sided(
        self, side: int, ridges: Real
    ) -> Callable[[Complex, Complex], tuple[Complex, Complex]]:
        """Return the solver for one factor and the poles, through the Schur complement."""
        own = (self.terms.left, self.terms.right)[side]
        pairs, (by_factor, by_both) = self.pairs, self._real[side]
        lower = scipy.linalg.cholesky(by_factor + np.diag(ridges[side]), lower=True)
        inverse = scipy.linalg.lapack.dtrtri(lower, lower=True)[0]
        half = inverse @ by_both
        schur = self.by_pole - pairs.complex_matrix(half.T @ half) * self.overlaps[side]
        rest = scipy.linalg.cho_factor(
            pairs.real_matrix(schur) + np.diag(ridges[2]), check_finite=False
        )

        def solve(by_factor: Complex, by_pole: Complex) -> tuple[Complex, Complex]:
            scaled = inverse @ pairs.real(by_factor)
            pulled = np.sum(own.conj() * (pairs.values(half.T @ scaled)), axis=1)
            turn = scipy.linalg.cho_solve(
                rest, pairs.real((by_pole - pulled)[:, None]), check_finite=False
            )
            turn = pairs.values(turn)
            return pairs.values(inverse.T @ (scaled - half @ pairs.real(turn * own))), turn[:, 0]

        return solve


def _conjugate_gradients(
    times: Callable[[Complex], Complex], inverse: Callable[[Complex], Complex], wanted: Complex
) -> Complex:
    """SciPy's stops by the residual; this stops when the model's error no longer falls."""
    step, rest, gained = np.zeros_like(wanted), wanted, 0.0
    direction = guess = inverse(rest)
    size = np.vdot(rest, guess).real
    for _ in range(_MOST_ITERATIONS):
        pushed = times(direction)
        curvature = np.vdot(direction, pushed).real
        if not (curvature > 0 and size > 0):
            break
        length = size / curvature
        step, rest = step + length * direction, rest - length * pushed
        gained += length * size
        if length * size < _SOLVED * gained:
            break
        guess = inverse(rest)
        size, before = np.vdot(rest, guess).real, size
        direction = guess + size / before * direction
    return step
