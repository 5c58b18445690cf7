"""The problem of `_admm`, solved by an interior-point method where it is small enough.

A gain under l means that Z = [[l I, S], [S^H, l I]] is positive definite, so this is a semidefinite
program. It is solved by Mehrotra's predictor and corrector in the direction of Helmberg, Kojima and
Monteiro. That takes a dozen steps however the weights differ and however many limits bind.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Real, stack, unstack
from ora2spice._singular import largest_singular
from ora2spice.passivity._admm import Solution
from ora2spice.passivity._space import Layout, Points, ResidueSpace

# Up to so many free numbers, and ports, whose sixth power counts, a step takes milliseconds.
_MOST_UNKNOWNS, _MOST_PORTS = 1000, 5
# Steps end when the optimum is within this share of the squared error, or else after so many.
_GAP, _MOST_STEPS = 0.005, 40
# At first the limits are lifted clear of the gain, and further by this share of how far S has to
# move, which is taken as at least the second share of the error.
_ROOM, _LEAST_REACH = 0.3, 0.03
# A gain that cannot move, as at a held DC, may be 1 to within this.
_SLACK = 1e-10
# A step goes this share of the way to a singular matrix, which is found by cuts of this ratio.
_INSIDE, _CUT, _MOST_CUTS = 0.9, 0.7, 30


def is_small(space: ResidueSpace) -> bool:
    """Tell whether `solve` is the quicker way."""
    unknowns = sum(block.best.size for block in space.blocks)
    return space.coupled or (unknowns <= _MOST_UNKNOWNS and space.layout.ports <= _MOST_PORTS)


@dataclass(frozen=True)
class _Problem:
    """S is `best` + rows @ y for each entry that can move.

    Attributes:
        entries: (movable,) places in the layout.
        rows: (movable, 2 points, terms), padded with zeros, and scaled so that each |y|^2 is error.
        coupled: Whether all entries share one y, (1, terms), or each has its own.
    """

    layout: Layout
    best: Complex
    entries: Real
    rows: Real
    coupled: bool

    def change(self, y: Real) -> Complex:
        values = np.zeros_like(self.best)
        values[:, self.entries] = unstack((self.rows @ y[:, :, None])[:, :, 0].T)
        return values

    def pull(self, multipliers: Complex) -> Real:
        """Return the slope in y, (movable, terms), of multipliers on S, (points, entries)."""
        own = stack(multipliers[:, self.entries]) * self.layout.counts[self.entries]
        slopes = (own.T[:, None, :] @ self.rows)[:, 0]
        return slopes.sum(axis=0, keepdims=True) if self.coupled else slopes

    def bordered(self, values: Complex, limits: Real) -> Complex:
        """Return Z, (points, 2 ports, 2 ports)."""
        ports, s = self.layout.ports, self.layout.unpack(values)
        z = np.zeros((len(s), 2 * ports, 2 * ports), complex)
        z[:, :ports, ports:], z[:, ports:, :ports] = s, s.conj().mT
        np.einsum("kii->ki", z)[:] = limits[:, None]
        return z

    def multipliers(self, dual: Complex) -> Complex:
        """Return the multipliers on S of multipliers that are shaped like Z."""
        ports = self.layout.ports
        return -self.layout.pack(dual[:, :ports, ports:] + dual[:, ports:, :ports].conj().mT)

    @cached_property
    def units(self) -> Complex:
        """(movable, ports^2): where each entry stands."""
        return (self.layout.index.ravel() == self.entries[:, None]).astype(complex)


class _Iterate(NamedTuple):
    """The unknowns, Z and its multipliers, and by how much each limit is still lifted."""

    y: Real
    z: Complex
    dual: Complex
    lift: Real


def solve(space: ResidueSpace, points: Points, margins: Real, error: float) -> Solution:
    """Return the optimum, to a small share of the squared `error` that the best member has."""
    layout, entries = space.layout, np.concatenate(points.entries)
    counts = [len(own) for own in points.entries]
    terms = max(rows.shape[1] for rows in points.rows)
    padded = [np.pad(rows, ((0, 0), (0, terms - rows.shape[1]))) for rows in points.rows]
    root = np.sqrt(layout.counts[entries])[:, None] ** (not space.coupled)
    rows = np.repeat(padded, counts, axis=0) / root[:, None]
    problem = _Problem(layout, points.best, entries, rows, space.coupled)

    limits = 1 + _SLACK - margins
    excess = np.maximum(largest_singular(layout.unpack(points.best)) - limits, 0)
    reach = max(np.max(excess / points.compliance, initial=0), _LEAST_REACH * error)
    lift = excess + _ROOM * reach * points.compliance + _SLACK
    z = problem.bordered(points.best, limits + lift)
    at = _Iterate(problem.pull(0 * points.best), z, reach**2 * np.linalg.inv(z), lift)
    with suppress(np.linalg.LinAlgError):  # rounding has ended the progress
        for _ in range(_MOST_STEPS):
            enough = _GAP * (error**2 + np.sum(at.y**2))
            if np.all(at.lift <= margins / 2 + _SLACK) and _inner(at.dual, at.z) <= enough:
                break
            at = _step(problem, at, enough / 3)

    parts = zip(np.split(at.y / root, np.cumsum(counts)[:-1]), points.rows, strict=True)
    shifts = tuple(part.T[: own.shape[1]] for part, own in parts)
    return Solution(
        shifts, problem.multipliers(at.dual), float(np.sum(at.y**2)), at.lift > margins / 2
    )


def _step(problem: _Problem, at: _Iterate, least_gap: float) -> _Iterate:
    """Take one step, which closes the gap to the optimum no further than to `least_gap`."""
    y, z, dual, lift = at
    inverse = np.linalg.inv(z)
    factor = _factored(_hessian(problem, _curvatures(problem, dual, inverse)))
    lowering = lift[:, None, None] * dual @ inverse

    def toward(aim: Complex) -> tuple[Real, Complex, Complex]:
        slope = y + problem.pull(problem.multipliers(aim + lowering))
        move = -scipy.linalg.cho_solve(factor, slope.ravel(), check_finite=False).reshape(y.shape)
        change = problem.bordered(problem.change(move), -lift)
        wanted = aim - dual @ change @ inverse
        return move, change, (wanted + wanted.conj().mT) / 2 - dual

    # How far a step straight at the optimum gets tells how much the next may ask.
    _, change, turn = toward(0 * dual)
    gap = _inner(dual, z)
    left = _inner(dual + _longest(dual, turn) * turn, z + _longest(z, change) * change) / gap
    centre = max(gap * min(left, 1) ** 2, min(least_gap, gap)) / z[..., 0].size
    move, change, turn = toward(centre * inverse - turn @ change @ inverse)
    share, dual_share = _longest(z, change / _INSIDE), _longest(dual, turn / _INSIDE)
    return _Iterate(
        y + share * move, z + share * change, dual + dual_share * turn, (1 - share) * lift
    )


def _inner(one: Complex, other: Complex) -> float:
    return float(np.vdot(one, other).real)


def _longest(matrices: Complex, change: Complex) -> float:
    """Return about the largest share of a change, up to all, that leaves the matrices definite."""
    for share in _CUT ** np.arange(_MOST_CUTS):
        try:
            np.linalg.cholesky(matrices + share * change)
        except np.linalg.LinAlgError:
            continue
        return float(share)
    return 0.0


def _curvatures(problem: _Problem, dual: Complex, inverse: Complex) -> Real:
    """Return Re tr(A dual B inverse), A and B being what each entry's two parts add to Z."""
    ports, units, count = problem.layout.ports, problem.units, len(problem.entries)
    x, y = (m.reshape(-1, 2, ports, 2, ports).transpose(1, 3, 0, 2, 4) for m in (dual, inverse))

    def reduced(products: Complex) -> Complex:
        half = (products.reshape(-1, ports**2) @ units.T).reshape(-1, ports**2, count)
        return (half.mT.reshape(-1, ports**2) @ units.T).reshape(-1, count, count).mT

    # For changes D and E of S: the terms in conj(D) E, and those in D E.
    mixed = reduced(
        np.einsum("kac,kdb->kabcd", x[0, 0], y[1, 1])
        + np.einsum("kac,kdb->kabcd", y[0, 0], x[1, 1])
    )
    alike = reduced(np.einsum("kbc,kda->kabcd", x[1, 0], y[1, 0]))
    alike = alike + alike.mT
    local = np.empty((len(dual), count, 2, count, 2))
    local[:, :, 0, :, 0], local[:, :, 1, :, 1] = (mixed + alike).real, (mixed - alike).real
    local[:, :, 0, :, 1], local[:, :, 1, :, 0] = -(mixed + alike).imag, (mixed - alike).imag
    return local


def _hessian(problem: _Problem, local: Real) -> Real:
    """Carry the curvatures over to y; only the upper triangle is filled."""
    count, _, terms = problem.rows.shape
    local = local.transpose(1, 2, 0, 3, 4)[..., None]
    rows = problem.rows.reshape(count, 2, -1, terms)
    real, imag = rows.transpose(1, 2, 0, 3)
    if problem.coupled:
        pushed = (local[..., 0, :] * real + local[..., 1, :] * imag).sum(axis=3)
        return rows.reshape(-1, terms).T @ pushed.reshape(-1, terms)
    hessian = np.zeros((count, terms, count, terms))
    for entry in range(count):
        own = local[entry, :, :, entry:]
        later = own[..., 0, :] * real[:, entry:] + own[..., 1, :] * imag[:, entry:]
        product = rows[entry].reshape(-1, terms).T @ later.reshape(-1, (count - entry) * terms)
        hessian[entry, :, entry:] = product.reshape(terms, -1, terms)
    return hessian.reshape(count * terms, -1)


def _factored(upper: Real) -> tuple[Real, bool]:
    """Factor the identity plus a matrix of which the upper triangle is given."""
    diagonal = np.diag_indices_from(upper)
    upper[diagonal] += 1 + len(upper) * np.finfo(float).eps * upper[diagonal]  # stays definite
    return scipy.linalg.cho_factor(upper, check_finite=False)
