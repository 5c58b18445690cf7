"""Ways to go between the members of one parameter, and the choice among them.

Each gives, at every frequency, the weights of the members whose sum is the wanted value.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial.chebyshev import chebvander

from ora2spice._arrays import Complex, Real

# The denominator settles in so many steps of Sanathanan and Koerner's iteration.
_STEPS = 3
# A mismatched line needs four poles for a turn of its phase. More take longer, and gained nothing,
# and nor did a numerator of over two degrees more.
_MOST_POLES, _MOST_EXCESS = 4, 2
# A method is chosen at so many frequencies.
_JUDGED_SAMPLES = 48
# Methods are ranked by the mean logarithm of their squared errors plus the square of this. So a
# band in which all of them fail does not decide, and nor do errors that no fit would follow.
_SLIGHT_ERROR = 1e-3
# Rounding, as a share: it keeps the equations of members that are all alike solvable.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Method:
    """A spline of this `degree` or, with `poles`, a quotient of polynomials of both degrees."""

    degree: int
    poles: int = 0
    logarithmic: bool = False

    def words(self, parameter: str) -> str:
        """Return, for example, "a cubic spline in log Ic"."""
        spline = {1: "a straight line", 2: "a quadratic spline", 3: "a cubic spline"}
        rational = f"a rational function of degrees {self.degree} over {self.poles}"
        name = rational if self.poles else spline.get(self.degree, "a quintic spline")
        return f"{name} in {'log ' if self.logarithmic else ''}{parameter}"

    def weights(self, known: Real, values: Complex, wanted: float) -> Complex:
        """Return (frequencies, members), for (frequencies, members, entries) at rising `known`."""
        x = np.log(np.r_[known, wanted]) if self.logarithmic else np.r_[known, wanted]
        x = 2 * (x - x.min()) / np.ptp(x) - 1
        if not self.poles:
            return np.tile(_spline(x, self.degree), (len(values), 1)).astype(complex)
        # What the quotient misses at the members is added along straight lines, so it meets them.
        fitted = _rational(x, values, self.degree, self.poles)
        return fitted[:, -1] + _spline(x, 1) @ (np.eye(len(known)) - fitted[:, :-1])

    def without(self, member: int, known: Real, values: Complex, wanted: float) -> Complex:
        """Return the weights with one member left out."""
        kept = np.arange(len(known)) != member
        return np.insert(self.weights(known[kept], values[:, kept], wanted), member, 0, axis=1)


def best_method(known: Real, values: Complex, *, rational: bool = True) -> tuple[float, Method]:
    """Return a score, and the one that best gives back each inner member from the others."""
    if len(known) < 3:
        return 0.0, Method(1)
    values = values[np.unique(np.linspace(0, len(values) - 1, _JUDGED_SAMPLES).astype(int))]

    def score(method: Method) -> float:
        misses = [
            weighted(method.without(k, known, values, known[k]), values) - values[:, k]
            for k in range(1, len(known) - 1)
        ]
        squares = (np.abs(misses) ** 2).sum(axis=2).mean(axis=0)
        return float(np.log1p(squares / _SLIGHT_ERROR**2).mean())

    scored = ((score(x), x) for x in _methods(known) if rational or not x.poles)
    return min(scored, key=lambda pair: pair[0])


def weighted(weights: Complex, values: Complex) -> Complex:
    """Return (frequencies, entries): the sum over the members."""
    return np.einsum("km,kme->ke", weights, values)


def condensed(values: Complex) -> Complex:
    """Return the members in no more entries than there are of them, with the same distances."""
    about_mean = values - values.mean(axis=1, keepdims=True)
    return np.asarray(np.linalg.qr(about_mean.mT, mode="r")).mT


def _methods(known: Real) -> Iterator[Method]:
    """Of equals the first is taken: with three members, the parabola through all of them."""
    count = len(known) - 1
    for logarithmic in (False, True) if known[0] > 0 else (False,):
        yield from (Method(x, 0, logarithmic) for x in ((2,) if count < 3 else (1, 2, 3, 5)))
        for poles in range(1, _MOST_POLES + 1):
            degrees = range(poles, poles + _MOST_EXCESS + 1)
            # The entries share the denominator, so one member more than a numerator needs will do.
            yield from (Method(x, poles, logarithmic) for x in degrees if x < count - 1)


def _spline(x: Real, degree: int) -> Real:
    """Return the weights of all points but the last, at the last."""
    known = x[:-1]
    through = scipy.interpolate.make_interp_spline
    return through(known, np.eye(len(known)), min(degree, len(known) - 1))(x[-1])


def _rational(x: Real, values: Complex, degree: int, poles: int) -> Complex:
    """Return (frequencies, points, members): weights at every point, from all but the last."""
    above, below = chebvander(x, degree), chebvander(x, poles)
    denominator = np.ones((len(values), len(x)), complex)
    for _ in range(_STEPS):
        scales = 1 / np.abs(denominator[:, :-1, None])
        # What no numerator can give of the values times each term of the denominator.
        beyond = np.linalg.qr(scales * above[:-1], mode="complete").Q[..., degree + 1 :]
        terms = (scales * values)[..., None] * below[:-1, None, :]
        rest = (beyond.mT @ terms.reshape(*terms.shape[:2], -1)).reshape(len(values), -1, poles + 1)
        factors = np.linalg.pinv(rest[..., 1:], _ROUNDING) @ rest[..., :1]
        denominator = 1 - factors[..., 0] @ below[:, 1:].T
        denominator[np.abs(denominator) < _ROUNDING] = _ROUNDING
    basis = above / denominator[..., None]
    return basis @ np.linalg.pinv(basis[:, :-1])
