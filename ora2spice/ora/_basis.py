"""The orthonormal rational basis of a given denominator, by Lanczos in real arithmetic.

The functions w s^k / d(s) are orthonormalised under Re <x, y> on the samples s = j omega, which
keeps every coefficient real. On the imaginary axis the k-th result is one common phase, times j
for odd k, times a real vector. Only those real vectors are stored, and the even ones are
orthogonal to the odd ones by themselves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from math import copysign, cos

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Real, real_product
from ora2spice._fractions import upper_of
from ora2spice.ora._nodes import Nodes, nodes_of

# The start vector can span more than the floating-point range. Samples below exp(-460) = 1e-200
# are carried lifted, where they count for nothing in any inner product, until they have grown.
_LOG_FLOOR = -460.0
# A step multiplies a sample by at most about 1e15, so lifted samples stay under 1e-80 this long.
_STEPS_BETWEEN_LOWERING = 8
# Smaller entries change no sum, and products of them would be slow subnormal numbers.
_NEGLIGIBLE = 1e-100
# A function is reorthogonalised when it has drifted by this much times the degree, which is a few
# times what rounding leaves in any case.
_DRIFT = 4e-16
# A sample that the fit follows to within this share is as good as interpolated.
_LEAST_SLACK = 1e-3
# Factors multiplied before a logarithm is taken: eight, each within 1e+-30, cannot overflow.
_FACTORS_PER_LOG = 8


@dataclass(frozen=True)
class Basis:
    """Orthonormal functions q_k with s q_k = steps[k] q_(k+1) - steps[k-1] q_(k-1).

    Attributes:
        rows: (degree + 1, samples), real: q_k is phase * rows[k], times j for odd k.
        phase: (samples,) of unit magnitude.
        steps: (degree,): the subdiagonal of the paper's H, which is skew and tridiagonal.
        omega, weights: (samples,): the frequencies, and the weights w folded into the functions.
    """

    rows: Real
    phase: Complex
    steps: Real
    omega: Real
    weights: Real
    _nodes: dict[int, Nodes] = field(default_factory=dict, repr=False)

    def project(self, values: Complex, degree: int) -> Real:
        """Return Re <q_k, values> for k <= degree: (degree + 1, N) from (samples, N).

        A few columns take as long as one, so callers gather theirs.
        """
        turned = values.T * self.phase.conj()
        coefficients = np.empty((degree + 1, values.shape[1]))
        for parity, part in enumerate((turned.real, turned.imag)):
            coefficients[parity::2] = self.rows[parity : degree + 1 : 2] @ part.copy().T
        return coefficients

    def expand(self, coefficients: Real) -> Complex:
        """Return the sum of coefficients[k] q_k on the samples: (samples, N) from (k, N)."""
        rows = self.rows[: len(coefficients)]
        values = np.empty((coefficients.shape[1], len(self.phase)), complex)
        values.real, values.imag = (coefficients[k::2].T @ rows[k::2] for k in (0, 1))
        values *= self.phase
        return values.T

    def ends(self, degree: int) -> tuple[Complex, Complex]:
        """Return q_degree, and what s times it has beyond the functions up to it: (samples,)."""
        last, even = self.rows[degree], degree % 2 == 0
        beyond = self.omega * last * (1 if even else -1)
        beyond += self.steps[degree - 1] * self.rows[degree - 1]
        return self.phase * last * (1 if even else 1j), self.phase * beyond * (1j if even else 1)

    def probe(self, degree: int) -> Complex:
        """Return the nodes' probe on the samples."""
        return self.phase * (self.nodes(degree).probe[0::2] @ self.rows[0 : degree + 1 : 2])

    def nodes(self, degree: int) -> Nodes:
        """Return the diagonalised recurrence of the functions up to `degree`."""
        if degree not in self._nodes:
            self._nodes[degree] = nodes_of(self.steps[:degree])
        return self._nodes[degree]

    def left_out(self, residual: Complex) -> Complex:
        """Return what each sample's residual, (samples, N), would be were it held back."""
        turned = self.phase.conj()[:, None] * residual
        even, odd = (
            np.maximum(1 - np.einsum("ki,ki->i", rows, rows), _LEAST_SLACK)[:, None]
            for rows in (self.rows[0::2], self.rows[1::2])
        )
        return turned.real / even + 1j * turned.imag / odd

    def fractions(self, poles: Complex) -> Real:
        """Return the coefficients, (order + 1, order + 1), of the weighted `fraction_basis`.

        The poles are those that the basis was built on. As (s - pole) times a fraction is the
        constant, each is the solution of a tridiagonal system, and no sample is touched.
        """
        order, own = len(poles), poles.imag >= 0
        constant, steps = self.denominator(order), self.steps[:order]
        solve = scipy.linalg.lapack.zgtsv
        terms = np.zeros((order, order + 1), complex)
        terms[own] = [solve(steps, np.full(order + 1, -p), -steps, constant)[3] for p in poles[own]]
        upper = upper_of(poles)
        terms[upper], terms[upper + 1] = 2 * terms[upper], 2j * terms[upper]
        return np.column_stack([terms.real.T, constant])

    def denominator(self, degree: int) -> Real:
        """Return the coefficients (degree + 1,) of the denominator that the basis was built on."""
        return self.project(self.weights[:, None], degree)[:, 0]


def lanczos_basis(omega: Real, weights: Real, poles: Complex, degree: int) -> Basis:
    """Build the basis for the denominator with these roots (none for d = 1); omega <= 1."""
    return lanczos_bases(omega, [weights], poles, degree)[0]


def lanczos_bases(
    omega: Real, weightings: Sequence[Real], poles: Complex, degree: int
) -> list[Basis]:
    """Build it under each of several sets of weights."""
    log_size, phase = _reciprocal_denominator(omega, poles)
    starts = (log_size + np.log(weights) for weights in weightings)
    found = (_recurrence(omega, start - start.max(), degree) for start in starts)
    return [
        Basis(rows, phase, steps, omega, weights)
        for (rows, steps), weights in zip(found, weightings, strict=True)
    ]


def evaluate_ratio(steps: Real, numerator: Real, denominator: Real, omega: Real) -> Complex:
    """Evaluate (k, N) over (k,) coefficients at any frequencies, by the recurrence in H."""
    degree = max(len(numerator), len(denominator)) - 1
    values = np.ones((len(omega), degree + 1), complex)
    for k in range(degree):
        behind = steps[k - 1] * values[:, k - 1] if k else 0
        values[:, k + 1] = (1j * omega * values[:, k] + behind) / steps[k]
        if k % _STEPS_BETWEEN_LOWERING == 0:  # a common factor cancels in the ratio
            values[:, : k + 2] /= np.abs(values[:, : k + 2]).max(axis=1, keepdims=True)
    below = values[:, : len(denominator)] @ denominator
    return real_product(values[:, : len(numerator)], numerator) / below[:, None]


def _reciprocal_denominator(omega: Real, poles: Complex) -> tuple[Real, Complex]:
    """Return log |1 / d| and the phase of 1 / d: the plain product would overflow."""
    log_size, phase = np.zeros(len(omega)), np.ones(len(omega), complex)
    s = 1j * omega
    for first in range(0, len(poles), _FACTORS_PER_LOG):
        product = (s - poles[first : first + _FACTORS_PER_LOG, None]).prod(axis=0)
        size = np.abs(product)
        log_size -= np.log(size)
        phase *= product.conj() * (1 / size)
    return log_size, phase


def _recurrence(omega: Real, log_start: Real, degree: int) -> tuple[Real, Real]:
    rows, steps = np.empty((degree + 1, len(omega))), np.empty(degree)
    lift = np.maximum(_LOG_FLOOR - log_start, 0)
    lifted = bool(lift.any())
    rows[0] = np.exp(log_start + lift)
    rows[0] /= np.linalg.norm(rows[0])
    factors = (omega, -omega)  # s times an odd function brings j squared
    # BLAS is called directly, since NumPy's overhead is most of a step on a short sweep.
    add, dot, scale = scipy.linalg.get_blas_funcs(("axpy", "dot", "scal"))
    # One irregular sum of the earlier rows of each parity shows when a row has drifted toward them.
    sums, drifted, limit = (np.zeros(len(omega)), rows[0].copy()), False, _DRIFT * degree
    last, before, size, count = rows[0], rows[0], 0.0, len(omega)
    for k, sign in enumerate(_signs(degree)):
        row = np.multiply(factors[k % 2], last, rows[k + 1])
        add(before, row, count, size)
        size = dot(row, row) ** 0.5
        # A drift lives on in two rows, so the next is mended too.
        drifted, after_drift = abs(dot(sums[k % 2], row)) > limit * size, drifted
        for _ in range(3 * (drifted or after_drift)):
            same_parity = rows[(k + 1) % 2 : k : 2]
            row -= (same_parity @ row) @ same_parity
            size, whole = dot(row, row) ** 0.5, size
            if size > whole / 2:  # no cancellation, so once was enough
                break
        steps[k] = size = max(size, _NEGLIGIBLE)
        last, before = scale(1 / size, row), last
        add(row, sums[k % 2], count, sign)
        if lifted and k % _STEPS_BETWEEN_LOWERING == 0:
            lifted = _lower(rows[max(0, k - _STEPS_BETWEEN_LOWERING) : k + 2], lift)
    if (faint := np.flatnonzero(log_start < np.log(_NEGLIGIBLE))).size:
        rows[:, faint] *= np.abs(rows[:, faint]) >= _NEGLIGIBLE
    return rows, steps


def _lower(rows: Real, lift: Real) -> bool:
    """Take back as much of each sample's lift as it has grown; tell whether any is left."""
    lifted = np.flatnonzero(lift)
    size = np.abs(rows[-2:, lifted]).max(axis=0) + np.finfo(float).tiny
    amount = np.clip(np.log(size) - _LOG_FLOOR, 0, lift[lifted])
    rows[:-2, lifted] = 0
    rows[-2:, lifted] *= np.exp(-amount)
    lift[lifted] -= amount
    return bool(lift.any())


@cache
def _signs(count: int) -> list[float]:
    return [copysign(1, cos(k * k)) for k in range(count)]
