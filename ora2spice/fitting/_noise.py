"""Noise parameters to two filtered sources, fitted to the noise figure that a user will measure.

The filters' poles are fixed and well damped, and are added to until the figure is met. Whatever the
coefficients, the sources are those of a real network.
"""

import logging
from dataclasses import dataclass

import numpy as np
import scipy

from ora2spice._arrays import Complex, Real, stack
from ora2spice._fractions import fraction_basis, paired, to_residues
from ora2spice.measures import NoiseTable, noise_figures
from ora2spice.model import NoiseSources
from ora2spice.specification import NOISE_FIGURE_LIMITS

logger = logging.getLogger(__name__)

# The pairs of poles that are tried in turn, up to so many for each row. A pair costs 30 elements.
_PAIRS, _PAIRS_A_ROW = (0, 1, 2, 3, 4, 6, 9, 13), 1.5
# The search ends within this share of the limits. More poles must take a tenth off the error.
_AIM, _GAIN = 0.4, 0.9
# A long table is fitted at about so many rows, and judged at all.
_MOST_ROWS = 80
# Made-up rows keep the filters tame: at these shares of each gap, and at these multiples of the
# table's ends, whose values they repeat. These are their weights beside a real row's.
_BETWEEN, _BETWEEN_WEIGHT = np.array([1 / 3, 2 / 3]), 0.25
_BELOW, _ABOVE = np.array([0, 0.1, 0.3, 0.6]), np.array([1.3, 1.7, 2.5, 4, 10, np.inf])
_BEYOND_WEIGHT = 0.03
# Coefficients of this size, with the units taken out, cost as much as missing one limit.
_LARGEST_COEFFICIENT = 30.0
# Steps end after so many, or when one gains under this share.
_MOST_STEPS, _PROGRESS = 60, 1e-3
_DECIBELS = 10 / np.log(10)


@dataclass(frozen=True)
class _Rows:
    """What is fitted, with the reference taken out of all units.

    Attributes:
        omega: (rows,), over the table's top.
        sources, figures, weights: (rows, sources): admittances, and decibels behind them.
    """

    omega: Real
    sources: Complex
    figures: Real
    weights: Real


def fitted_noise(table: NoiseTable) -> NoiseSources:
    """Return the sources with the fewest poles that meet the table, or else come nearest."""
    top = float(table.hertz[-1]) or 1.0
    rows, sources = _rows(table, top), table.sources(table.possible)
    wanted = noise_figures(table.possible, sources)
    mean = (table.possible * table.normalising).real.mean(axis=0)
    filters = np.tile(scipy.linalg.cholesky(mean + np.eye(2) / 100).T, (len(rows.omega), 1, 1))
    found: list[tuple[float, Complex, Real, Real]] = []
    for pairs in (x for x in _PAIRS if x <= _PAIRS_A_ROW * len(table.hertz)):
        poles = _poles(table.hertz / top, pairs)
        basis = _basis(poles, rows.omega)
        coefficients = _fitted(rows, basis, filters)
        filters, at_rows = (
            np.tensordot(x, coefficients, 1) for x in (basis, _basis(poles, table.hertz / top))
        )
        figures = noise_figures(at_rows @ at_rows.conj().mT / table.normalising, sources)
        apart = np.abs(figures - wanted).max(axis=0)
        errors = np.array([apart[0], apart[1:].max()])
        excess = float(np.max(errors / NOISE_FIGURE_LIMITS))
        logger.info("noise with %d poles is within %.2f and %.2f dB", len(poles), *errors)
        if not found or excess < _GAIN * found[-1][0]:
            found.append((excess, poles, coefficients, errors))
        if excess <= _AIM:
            break
    _, poles, coefficients, errors = found[-1]
    coefficients = coefficients * np.array([[table.reference**0.5], [table.reference**-0.5]])
    scale = 2 * np.pi * top
    return NoiseSources(
        poles=scale * poles,
        residues=to_residues(poles, scale * -poles.real[:, None, None] * coefficients[:-1]),
        constant=coefficients[-1],
        band=(float(table.hertz[0]), float(table.hertz[-1])),
        errors=(float(errors[0]), float(errors[1])),
        impossible=tuple(table.hertz[table.impossible].tolist()),
    )


def _rows(table: NoiseTable, top: float) -> _Rows:
    kept = np.unique(np.linspace(0, len(table.hertz) - 1, _MOST_ROWS).round().astype(int))
    own = table.hertz[kept] / top
    between = (own[:-1, None] + np.diff(own)[:, None] * _BETWEEN).ravel()
    omega = np.r_[own, between, own[0] * _BELOW, _ABOVE]
    counts = (len(own), len(between), len(_BELOW) + len(_ABOVE))
    weights = np.repeat([1, _BETWEEN_WEIGHT, _BEYOND_WEIGHT], counts)
    entries = table.possible.reshape(-1, 4).T
    correlation = np.transpose([np.interp(omega, table.hertz / top, x) for x in entries]).reshape(
        -1, 2, 2
    )
    sources = table.sources(correlation)
    limits = np.repeat(NOISE_FIGURE_LIMITS, [1, sources.shape[1] - 1])
    figures = noise_figures(correlation, sources)
    return _Rows(omega, sources * table.reference, figures, weights[:, None] / limits)


def _poles(omega: Real, pairs: int) -> Complex:
    """Spread pairs as the rows are, each as wide as its stretch. The last lies above them."""
    if not pairs:
        return np.zeros(0, complex)
    edges = np.quantile(np.r_[0, omega], np.linspace(0, 1, pairs))
    edges = np.r_[edges, 1 + 2 / pairs]
    upper = -np.diff(edges) - 1 / (10 * pairs) + 1j * (edges[:-1] + edges[1:]) / 2
    return paired(np.r_[upper, upper.conj()])


def _basis(poles: Complex, omega: Real) -> Complex:
    """Return fractions that peak at about 1."""
    return fraction_basis(poles, omega) * np.r_[-poles.real, 1]


def _fitted(rows: _Rows, basis: Complex, start: Complex) -> Real:
    """Return (terms, 2, 2), from the values (rows, 2, 2) of an earlier fit."""
    shape, sources = (basis.shape[1], 2, 2), rows.sources
    # How e and i reach the source, (rows, sources, 2), so that F = 1 + |reach @ H|^2.
    reach = np.stack([sources, np.ones_like(sources)], axis=2) / np.sqrt(sources.real)[..., None]

    def heard(x: Real) -> tuple[Complex, Real]:
        waves = reach @ np.tensordot(basis, x.reshape(shape), 1)
        return waves, 1 + np.sum(np.abs(waves) ** 2, axis=2)

    def errors(x: Real) -> Real:
        apart = _DECIBELS * np.log(heard(x)[1]) - rows.figures
        return np.r_[(rows.weights * apart).ravel(), x / _LARGEST_COEFFICIENT]

    def slopes(x: Real) -> Real:
        waves, factors = heard(x)
        outer = reach[..., :, None] * waves.conj()[..., None, :]
        outer *= (2 * _DECIBELS * rows.weights / factors)[..., None, None]
        own = (basis[:, None, :, None, None] * outer[:, :, None]).real
        return np.r_[own.reshape(factors.size, -1), np.eye(len(x)) / _LARGEST_COEFFICIENT]

    design = np.r_[stack(basis), np.eye(shape[0]) / _LARGEST_COEFFICIENT]
    first = np.linalg.lstsq(design, np.r_[stack(start.reshape(-1, 4)), np.zeros((shape[0], 4))])[0]
    solution = scipy.optimize.least_squares(
        errors, first.ravel(), slopes, method="lm", ftol=_PROGRESS, max_nfev=_MOST_STEPS
    )
    return np.reshape(solution.x, shape)
