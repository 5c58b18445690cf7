"""Which poles matter least: backward elimination in the least-squares fit of the residues.

Zeroing coefficients x of covariance C adds x^T C^-1 x to the squared error (Hassibi and Stork,
"Optimal Brain Surgeon", NIPS 5, 1993).
"""

import numpy as np
from scipy.linalg.blas import dger

from ora2spice._arrays import Complex, Indices, Mask, Real
from ora2spice.fitting.problem import Target, least_squares
from ora2spice.passivity import part_slices

# Stands in for a variance that rounding has brought to zero.
_LEAST_VARIANCE = np.finfo(float).tiny ** 0.25


def most_useful(target: Target, poles: Complex, error: float, order: int) -> Mask:
    """Return a mask of at most `order` poles, dropping the cheapest real pole or pair in turn."""
    space = least_squares(target, poles, error)
    covariances, coefficients = [], []
    for block in space.blocks:
        for part in part_slices(len(poles), block.delays):
            moves, best = block.moves[part][: len(poles)], block.best[part][: len(poles)]
            covariances.append(np.asfortranarray(moves @ moves.T))
            coefficients.append(best * np.sqrt(target.layout.counts[block.entries]))
    # Elimination subtracts from a variance, so what is left under this is rounding, of either sign.
    floors = [len(poles) * np.finfo(float).eps * np.diag(c) for c in covariances]
    kept = np.ones(len(poles), bool)
    while kept.sum() > order:
        first = np.flatnonzero(kept & (poles.imag >= 0))
        second = first + (poles[first].imag > 0)
        costs = sum(
            _removal_costs(c, x, first, second)
            for c, x in zip(covariances, coefficients, strict=True)
        )
        cheapest = np.argmin(costs / (1 + second - first))
        for gone in {first[cheapest], second[cheapest]}:
            kept[gone] = False
            for covariance, x, floor in zip(covariances, coefficients, floors, strict=True):
                variance = covariance[gone, gone]
                share = covariance[:, gone] / (variance if variance > floor[gone] else np.inf)
                x -= np.outer(share, x[gone])
                dger(-1.0, share, covariance[:, gone].copy(), a=covariance, overwrite_a=True)
    return kept


def _removal_costs(covariance: Real, x: Real, first: Indices, second: Indices) -> Real:
    """Return the squared error that zeroing each pole's one or two coefficients would add."""
    a, b, c = covariance[first, first], covariance[first, second], covariance[second, second]
    with np.errstate(all="ignore"):
        rest = x[second] - (b / a)[:, None] * x[first]
        paired_cost = np.where(second > first, (rest**2).sum(axis=1) / (c - b * b / a), 0)
        costs = np.nan_to_num(np.abs((x[first] ** 2).sum(axis=1) / a + paired_cost))
    return np.minimum(costs, 1 / _LEAST_VARIANCE)  # so that they can be summed
