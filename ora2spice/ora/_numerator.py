"""The best numerators over a given denominator: an orthogonal projection."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Real
from ora2spice.ora._basis import Basis
from ora2spice.ora._products import multiplication_matrices

# The parts of neighbouring delays span nearly the same functions. This ridge, on a Gram matrix
# with a unit diagonal, keeps them from growing large and cancelling.
DELAY_RIDGE = 1e-6
# An iteration asks for the same few delays at every step, and their sines take longer than a fit.
_REMEMBERED_SHIFTS = 32


@dataclass(frozen=True)
class Responses:
    """Responses that share a form: sum over delays of exp(-s delay) n(s) / d(s).

    Attributes:
        values: (samples, N), the largest first.
        weights: (samples,), positive; None for the common weights.
        delays: In the reciprocal of the frequencies' unit.
    """

    values: Complex
    weights: Real | None = None
    delays: tuple[float, ...] = (0.0,)


@dataclass(frozen=True)
class NumeratorSpace:
    """All that one group of responses can be on the samples, over one denominator.

    Attributes:
        basis: The denominator's basis under the group's weights.
        delays, degrees: Rising, and the degree of the numerator behind each.
        shifts: (delays, samples): exp(-s delay).
        factor: Lower Cholesky factor of the shifted bases' Gram matrix; None for one delay.
    """

    basis: Basis
    delays: tuple[float, ...]
    degrees: tuple[int, ...]
    shifts: Complex
    factor: Real | None

    @property
    def is_plain(self) -> bool:
        """Whether nothing is delayed."""
        return self.delays == (0.0,)

    def solved(self, projections: Real) -> Real:
        """Turn projections on each shifted basis, (terms, delays, N), into the coefficients."""
        coefficients = np.zeros_like(projections)
        used = np.arange(len(projections)) <= np.array(self.degrees)[:, None]
        joint = projections.swapaxes(0, 1)[used]
        if self.factor is not None:
            joint = scipy.linalg.cho_solve((self.factor, True), joint, check_finite=False)
        coefficients.swapaxes(0, 1)[used] = joint
        return coefficients

    def coordinates(self, products: Sequence[Real]) -> Real:
        """Turn each shifted basis's products with some functions into orthonormal coordinates."""
        blocks = [block[: degree + 1] for block, degree in zip(products, self.degrees, strict=True)]
        if self.factor is None:
            return blocks[0]
        joint = np.concatenate(blocks)
        return scipy.linalg.solve_triangular(self.factor, joint, lower=True, check_finite=False)


class Numerators:
    """Makes the spaces over one basis, and remembers the Gram blocks that they share."""

    def __init__(self, basis: Basis, degree: int) -> None:
        self.basis, self._degree, self._key = basis, degree, basis.omega.tobytes()
        self._blocks: dict[float, Real] = {}

    def spaces(self, wanted: Sequence[tuple[float, ...]]) -> list[NumeratorSpace]:
        """Return one for each set of delays. Delayed numerators have one degree less."""
        self.foresee(wanted)
        return [self._space(delays) for delays in wanted]

    def foresee(self, wanted: Sequence[tuple[float, ...]]) -> None:
        """Find the Gram blocks of these sets of delays together, which is quicker."""
        pairs = {b - a: (a, b) for delays in wanted for a, b in combinations(delays, 2)}
        if new := [lag for lag in pairs if lag not in self._blocks]:
            turns = [self._shift(a) * self._shift(b).conj() for a, b in map(pairs.__getitem__, new)]
            blocks = multiplication_matrices(self.basis, self._degree, np.array(turns))
            self._blocks.update(zip(new, blocks, strict=True))

    def gram(self, delays: tuple[float, ...]) -> Real:
        """Return the lower triangle of the shifted bases' Gram matrix, with its ridge."""
        self.foresee([delays])
        sizes = np.add(self._degrees(delays), 1)
        ends = np.cumsum([0, *sizes])
        gram = np.zeros((ends[-1], ends[-1]), order="F")
        np.fill_diagonal(gram, 1 + DELAY_RIDGE * (len(delays) > 1))
        for b, a in combinations(range(len(delays)), 2):
            block = self._blocks[delays[a] - delays[b]][: sizes[a], : sizes[b]]
            gram[ends[a] : ends[a + 1], ends[b] : ends[b + 1]] = block
        return gram

    def projections(self, values: Complex, delay: float) -> Real:
        """Return the weighted products, (terms, N), of values (samples, N) with a shifted basis."""
        factors = self.basis.weights * self._shift(delay).conj()
        return self.basis.project(values * factors[:, None], *self._degrees((delay,)))

    def _degrees(self, delays: tuple[float, ...]) -> tuple[int, ...]:
        return tuple(self._degree - (delay > 0) for delay in delays)

    def _shift(self, delay: float) -> Complex:
        return _shift(self._key, delay)

    def _space(self, delays: tuple[float, ...]) -> NumeratorSpace:
        shifts, factor = np.array([self._shift(delay) for delay in delays]), None
        if len(delays) > 1:
            gram = self.gram(delays)
            factor = scipy.linalg.cholesky(gram, lower=True, overwrite_a=True, check_finite=False)
        return NumeratorSpace(self.basis, delays, self._degrees(delays), shifts, factor)


def fitted(spaces: Sequence[NumeratorSpace], values: Sequence[Complex]) -> list[Complex]:
    """Fit each space's values, (samples, N), in weighted least squares."""
    sharing = defaultdict(list)
    fits: dict[int, Complex] = {}
    for number, space in enumerate(spaces):
        sharing[id(space.basis)].append(number)
    for numbers in sharing.values():
        own = _fitted_in_one_basis([spaces[k] for k in numbers], [values[k] for k in numbers])
        fits.update(zip(numbers, own, strict=True))
    return [fits[number] for number in range(len(spaces))]


def _fitted_in_one_basis(spaces: list[NumeratorSpace], values: list[Complex]) -> list[Complex]:
    basis, degree = spaces[0].basis, max(max(space.degrees) for space in spaces)
    if len(spaces) == 1 and spaces[0].is_plain:
        weights = basis.weights[:, None]
        return [basis.expand(basis.project(values[0] * weights, degree)) * (1 / weights)]
    shapes = [(len(space.shifts), own.shape[1]) for space, own in zip(spaces, values, strict=True)]
    ends = np.cumsum([0, *np.prod(shapes, axis=1)])
    columns = np.empty((ends[-1], len(basis.weights)), complex)
    for k, (space, own) in enumerate(zip(spaces, values, strict=True)):
        place = columns[ends[k] : ends[k + 1]].reshape(*shapes[k], -1)
        np.multiply(space.shifts.conj()[:, None], own.T * basis.weights, out=place)
    coefficients = basis.project(columns.T, degree)
    for k, space in enumerate(spaces):
        own = coefficients[:, ends[k] : ends[k + 1]]
        own[:] = space.solved(own.reshape(degree + 1, *shapes[k])).reshape(own.shape)
    parts = np.split(basis.expand(coefficients).T, ends[1:-1])
    return [
        ((part.reshape(*shape, -1) * space.shifts[:, None]).sum(axis=0) * (1 / basis.weights)).T
        for space, shape, part in zip(spaces, shapes, parts, strict=True)
    ]


@lru_cache(maxsize=_REMEMBERED_SHIFTS)
def _shift(omega: bytes, delay: float) -> Complex:
    return np.exp(-1j * delay * np.frombuffer(omega))
