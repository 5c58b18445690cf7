"""A fitted rational function, in both of the paper's forms."""

from dataclasses import dataclass, field

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from ora2spice._arrays import Complex, Real, real_frequencies, real_product, stack
from ora2spice._fractions import fraction_basis, to_coefficients, to_residues
from ora2spice.errors import ModelError
from ora2spice.ora._basis import evaluate_ratio
from ora2spice.ora._iteration import Iterate
from ora2spice.ora._roots import comrade_matrix, leading

# Partial fractions are preferred unless they lose more than this share of the values.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Ratio:
    """Numerators (k, N) and denominator (order + 1,) in the orthogonal basis of s / scale.

    It `is_better` to evaluate where partial fractions cancel: repeated poles, or a steep roll-off.
    """

    steps: Real
    numerator: Real
    denominator: Real
    scale: float
    is_better: bool


@dataclass(frozen=True, eq=False)
class Rational:
    """Real rational functions with common stable poles. Call it with frequencies in rad/s.

    The value is the sum of residues / (s - pole) and of polynomial[k] s**k. Made by
    `approximate`; where that was given one-dimensional values, the N axis is left out.

    Attributes:
        poles: (order,) in rad/s, each complex one next to its conjugate.
        residues: (order, N).
        polynomial: (terms, N), real, the constant first; no terms if strictly proper.
        rms: Unweighted RMS error over the responses, at the samples that have weight.
    """

    poles: Complex
    residues: Complex = field(repr=False)
    polynomial: Real = field(repr=False)
    rms: float
    _ratio: _Ratio = field(repr=False)

    def __call__(self, omega: ArrayLike) -> Complex:
        """Return the values at s = j omega, with the shape of omega followed by N."""
        points = real_frequencies(omega)
        ratio = self._ratio
        if ratio.is_better and np.isfinite(points).all():
            scaled = points.ravel() / ratio.scale
            values = evaluate_ratio(ratio.steps, ratio.numerator, ratio.denominator, scaled)
        else:
            rows = np.concatenate([to_coefficients(self.poles, self.residues), self.polynomial])
            terms = _terms(self.poles, len(self.polynomial), points.ravel())
            values = real_product(terms, rows.reshape(len(rows), -1))
        return values.reshape(points.shape + self.residues.shape[1:])

    def state_space(self) -> tuple[Real, Real, Real, Real]:
        """Return real A, B, C, D with one input and N outputs, straight from the orthogonal basis.

        Raises:
            ModelError: The numerator's degree exceeds the denominator's.
        """
        ratio, order = self._ratio, len(self.poles)
        missing = order + 1 - len(ratio.numerator)
        if missing < 0:
            raise ModelError(
                "a numerator of higher degree than the denominator has no state space. "
                "Use .poles, .residues and .polynomial instead."
            )
        numerator = np.pad(ratio.numerator, ((0, missing), (0, 0)))
        lead = leading(ratio.denominator)
        d = numerator[-1][:, None] / lead
        c = numerator[:-1].T - d * ratio.denominator[:-1]
        a, b = np.zeros((order, order)), np.zeros((order, 1))
        if order:
            a = ratio.scale * comrade_matrix(ratio.steps, ratio.denominator)
            b[-1] = ratio.scale * ratio.steps[order - 1] / lead
        return a, b, c, d


def rational_from(iterate: Iterate, omega: Real, values: Complex, scale: float) -> Rational:
    """Fit `values`, (samples,) or (samples, N), over an iterate's poles; omega is over `scale`."""
    basis, degree, order = iterate.basis, iterate.spaces[0].degrees[0], len(iterate.poles)
    weights, columns = basis.weights[:, None], values.reshape(len(omega), -1)
    numerator = basis.project(weights * columns, degree)
    fitted = basis.expand(numerator)

    size = np.abs(fitted).max() or 1
    powers = max(0, degree - order + 1)
    terms = stack(weights * _terms(iterate.poles, powers, omega))
    sizes = np.linalg.norm(terms, axis=0)
    rows = scipy.linalg.lstsq(terms / sizes, stack(fitted) / size)[0] * size / sizes[:, None]
    by_fractions = np.abs(terms @ rows - stack(fitted)).max() / size
    denominator = basis.denominator(order)
    by_ratio = weights * evaluate_ratio(basis.steps, numerator, denominator, omega) - fitted
    is_better = degree < order - 1 or np.abs(by_ratio).max() / size < by_fractions - _ROUNDING
    polynomial = rows[order:] / scale ** np.arange(powers)[:, None]
    return Rational(
        poles=iterate.poles * scale,
        residues=to_residues(iterate.poles, rows[:order] * scale).reshape(order, *values.shape[1:]),
        polynomial=polynomial.reshape(powers, *values.shape[1:]),
        rms=float(size * np.sqrt(np.mean(np.abs((fitted / weights - columns) / size) ** 2))),
        _ratio=_Ratio(basis.steps, numerator, denominator, scale, is_better),
    )


def _terms(poles: Complex, powers: int, omega: Real) -> Complex:
    """Return (samples, order + powers): the fractions, then 1, s, s**2 and so on."""
    s = np.zeros(len(omega), complex)
    s.imag = omega  # 1j * inf would be NaN
    monomials = np.vander(s, powers, increasing=True)
    return np.concatenate([fraction_basis(poles, omega)[:, :-1], monomials], axis=1)
