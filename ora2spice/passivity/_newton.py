"""The problem of `_admm`, solved to its optimum where it is small enough for Newton's method.

The method of multipliers penalises each point's distance from the matrices without gain. That
distance has a second derivative in closed form, so the penalties can be stiff, and entries whose
weights differ by decades slow nothing down.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Mask, Real, stack, unstack
from ora2spice._singular import largest_singular, singular_values
from ora2spice.passivity._admm import Demands, Solution
from ora2spice.passivity._family import Family, Layout, Points

# Up to so many free numbers, and ports, whose sixth power counts, a step takes milliseconds.
_MOST_UNKNOWNS, _MOST_PORTS = 1000, 5
# The penalty over the fit's stiffness at a point: at first, and its growth with each update.
_FIRST_PENALTY, _WARM_PENALTY, _PENALTY_GROWTH, _MOST_UPDATES = 30.0, 1e3, 30.0, 6
_MOST_STEPS, _MOST_CUTS = 20, 20
# Steps end when they promise to take less than this share off the objective.
_CONVERGED = 1e-5


def is_small(family: Family) -> bool:
    """Tell whether `solve` is the quicker way."""
    unknowns = sum(block.best.size for block in family.blocks)
    return family.coupled or (unknowns <= _MOST_UNKNOWNS and family.layout.ports <= _MOST_PORTS)


@dataclass(frozen=True)
class _Problem:
    """Least |y|^2 with gains under `limits`; S is best + rows @ y for each entry that can move.

    Attributes:
        entries: (movable,) places in the layout.
        rows: (movable, 2 points, terms), padded with zeros, and scaled so that each |y|^2 is error.
        coupled: Whether all entries share one y, (1, terms), or each has its own.
    """

    layout: Layout
    best: Complex
    entries: Real
    rows: Real
    limits: Real
    coupled: bool

    def values(self, y: Real) -> Complex:
        values = self.best.copy()
        values[:, self.entries] += unstack((self.rows @ y[:, :, None])[:, :, 0].T)
        return values

    def pull(self, forces: Complex) -> Real:
        """Return the slope in y, (movable, terms), of forces on S, (points, entries)."""
        own = stack(forces[:, self.entries]) * self.layout.counts[self.entries]
        slopes = (own.T[:, None, :] @ self.rows)[:, 0]
        return slopes.sum(axis=0, keepdims=True) if self.coupled else slopes


def solve(
    family: Family, points: Points, demands: Demands, forces: Complex, *, warm: bool
) -> Solution:
    """Iterate from the multipliers `forces`, (points, entries), which are `warm` if near right."""
    layout, blocks = family.layout, family.blocks
    entries = np.concatenate([block.entries for block in blocks])
    terms = max(rows.shape[1] for rows in points.rows)
    padded = [np.pad(rows, ((0, 0), (0, terms - rows.shape[1]))) for rows in points.rows]
    root = np.sqrt(layout.counts[entries])[:, None] ** (not family.coupled)
    rows = np.repeat(padded, [len(block.entries) for block in blocks], axis=0) / root[:, None]
    problem = _Problem(layout, points.best, entries, rows, 1 - demands.margins, family.coupled)

    penalties = (_WARM_PENALTY if warm else _FIRST_PENALTY) / points.give**2
    starts = -problem.pull(forces), problem.pull(0 * forces)
    y = min(
        starts,
        key=lambda y: _objective(problem, y, _shifted(problem, y, forces, penalties), penalties),
    )
    for _ in range(_MOST_UPDATES):
        y, forces = _minimise(problem, y, forces, penalties)
        lagging = largest_singular(layout.unpack(problem.values(y))) > 1 - demands.margins / 2
        if not lagging.any():
            break
        penalties = penalties * _PENALTY_GROWTH

    ends = np.cumsum([len(block.entries) for block in blocks])[:-1]
    parts = zip(np.split(y / root, ends), points.rows, strict=True)
    shifts = tuple(part.T[: own.shape[1]] for part, own in parts)
    return Solution(shifts, forces, float(np.sum(y**2)), lagging)


def _shifted(problem: _Problem, y: Real, forces: Complex, penalties: Real) -> Complex:
    return problem.layout.unpack(problem.values(y) + forces / penalties[:, None])


def _objective(problem: _Problem, y: Real, s: Complex, penalties: Real) -> float:
    """Return half of the added error and of the penalties on `s`, which `_shifted` gave for y."""
    excess = np.maximum(singular_values(s) - problem.limits[:, None], 0)
    return float(np.sum(y**2) + penalties @ np.sum(excess**2, axis=1)) / 2


def _minimise(problem: _Problem, y: Real, forces: Complex, penalties: Real) -> tuple[Real, Complex]:
    """Return the minimum of `_objective`, and the multipliers that it implies."""
    for count in range(_MOST_STEPS + 1):
        s = _shifted(problem, y, forces, penalties)
        near = singular_values(s)[:, 0] > problem.limits
        left, gains, right = np.linalg.svd(s[near])
        excess = np.maximum(gains - problem.limits[near, None], 0)
        pushes = np.zeros_like(forces)
        pushes[near] = problem.layout.pack((left * excess[:, None, :]) @ right)
        pushes *= penalties[:, None]
        if count == _MOST_STEPS:
            break
        slope, value = y + problem.pull(pushes), _objective(problem, y, s, penalties)
        local = _curvatures(problem, left, gains, right, excess) * penalties[near, None, None]
        step = -_solved(_hessian(problem, local, near), slope)
        promised = -float(np.sum(slope * step))
        if promised <= _CONVERGED * value and count:
            break
        change = _shifted(problem, y + step, forces, penalties) - s
        for share in 0.4 ** np.arange(_MOST_CUTS):
            reached = _objective(problem, y + share * step, s + share * change, penalties)
            if reached <= value - share * promised / 10:
                y = y + share * step
                break
        else:
            break
    return y, pushes


def _curvatures(
    problem: _Problem, left: Complex, gains: Real, right: Complex, excess: Real
) -> Real:
    """Return the squared excess's second derivative in each entry's real and imaginary part."""
    layout, count = problem.layout, len(problem.entries)
    # Between the singular vectors, a change's Hermitian part moves the gains and the rest turns S.
    apart, over = gains[:, :, None] - gains[:, None, :], excess > 0
    mixed = over[:, :, None] != over[:, None, :]
    stretch = (over[:, :, None] & over[:, None, :]).astype(float)
    np.divide(excess[:, :, None] - excess[:, None, :], apart, stretch, where=mixed)
    turn = (excess[:, :, None] + excess[:, None, :]) / (
        gains[:, :, None] + gains[:, None, :] + 1e-300
    )

    units = (layout.index == problem.entries[:, None, None]).astype(float)
    changes = left.conj().mT[:, None] @ units @ right.conj().mT[:, None]
    changes = np.stack([changes, 1j * changes], axis=2)
    hermitian = (changes + changes.conj().mT) / 2
    scaled = hermitian * np.sqrt(stretch)[:, None, None]
    scaled += (changes - hermitian) * np.sqrt(turn)[:, None, None]
    flat = scaled.reshape(len(gains), 2 * count, layout.ports**2).view(float)
    return flat @ flat.mT


def _hessian(problem: _Problem, local: Real, near: Mask) -> Real:
    """Carry the curvatures at the `near` points over to y; only the upper triangle is filled."""
    count, _, terms = problem.rows.shape
    local = local.reshape(-1, count, 2, count, 2).transpose(1, 2, 0, 3, 4)[..., None]
    rows = problem.rows.reshape(count, 2, -1, terms)[:, :, near]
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


def _solved(upper: Real, slope: Real) -> Real:
    """Solve with the identity plus a matrix of which the upper triangle is given."""
    diagonal = np.diag_indices_from(upper)
    upper[diagonal] += 1 + len(upper) * np.finfo(float).eps * upper[diagonal]  # stays definite
    factor = scipy.linalg.cho_factor(upper, check_finite=False)
    return np.asarray(scipy.linalg.cho_solve(factor, slope.ravel())).reshape(slope.shape)
