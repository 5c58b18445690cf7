"""The models near a sum of terms, in the form that passivity is enforced on.

With the poles and the left factors fixed, S is linear in the right ones, and all its columns share
one basis. A reciprocal model takes half of each change on either side. To first order that is the
mean of the linear model and its transpose.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Real, stack
from ora2spice._fractions import to_residues, upper_of
from ora2spice.model import Model
from ora2spice.passivity import Layout, Points, scattering
from ora2spice.reduction._samples import Samples
from ora2spice.reduction._terms import Terms

# A change to a term costs at least this share of its own squared norm, even if others undo it.
_LEAST_RIDGE = 1e-9


@dataclass(frozen=True)
class RankOneSpace:
    """A `PerturbationSpace` around terms that fit the samples best, with this weighted `error`."""

    terms: Terms
    samples: Samples
    error: float

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.samples.full.ports, symmetric=False)

    @property
    def scale(self) -> float:
        return self.samples.scale

    @property
    def states(self) -> int:
        return len(self.terms.poles)

    def model(self, shifts: Sequence[Real] | None = None) -> Model:
        terms = self.terms
        if shifts is None:
            return self.samples.model(terms)
        changes = [moves @ shift for moves, shift in zip(self._moves, shifts, strict=True)]
        change, offset = np.split(np.concatenate(changes, axis=1), [self.states])
        right = terms.right + to_residues(terms.poles, change)
        moved = terms.moved(terms.poles, terms.left, right)
        return self.samples.model(moved, 0.0 if self.samples.held else offset)

    def points(self, omega: Real, shifts: Sequence[Real] | None = None) -> Points:
        ports, mirrored = self.layout.ports, self.terms.signs is not None
        best = self.layout.pack(scattering(self.model(shifts), omega * self.scale))
        basis = stack(self._basis(omega).reshape(len(omega) * ports, -1))
        columns = np.split(self.layout.index, len(self._moves), axis=1)
        rows = tuple(basis @ moves for moves in self._moves)
        points = Points(best, tuple(own.ravel() for own in columns), rows, ports, mirrored)
        if shifts is not None and mirrored:  # take in what is of second order
            change = self.layout.unpack(points.change(shifts))
            best -= self.layout.pack(change + change.mT) / 2
        elif shifts is not None:
            best -= points.change(shifts)
        return points

    def _basis(self, omega: Real) -> Complex:
        """Return (frequencies, ports, unknowns): what each unknown adds to a column of S."""
        poles, ports = self.terms.poles, self.layout.ports
        basis = _real_basis(
            poles, self.samples.fractions(poles, omega)[:, None] * self.terms.left.T
        )
        if self.samples.held:
            return basis
        return np.concatenate([basis, np.tile(np.eye(ports), (len(omega), 1, 1))], axis=2)

    @cached_property
    def _moves(self) -> list[Real]:
        """From y to the unknowns: one matrix, or one a column if entries have their own weights."""
        samples, moves = self.samples, []
        basis = self._basis(samples.omega) * samples.weights[:, None, None]
        for factors in [1.0] if samples.emphasis is None else samples.emphasis.T.mT[..., None]:
            design = stack((basis * factors).reshape(-1, basis.shape[2]))
            gram = design.T @ design
            # With this ridge the square of a change stays under the error, like the change itself.
            sizes = np.sqrt(np.diag(gram)[: self.states]) * np.linalg.norm(self.terms.right, axis=1)
            ridge = np.full(len(gram), _LEAST_RIDGE)
            if self.terms.signs is not None:
                ridge[: self.states] += self.error / (4 * sizes + self.error)
            gram += np.diag(ridge * np.diag(gram) + np.finfo(float).tiny ** 0.5)
            root = scipy.linalg.cholesky(gram)
            moves.append(scipy.linalg.solve_triangular(root, np.eye(len(gram))))
        return moves


def _real_basis(poles: Complex, functions: Complex) -> Complex:
    """Combine functions, one for each pole on the last axis, as `fraction_basis` does."""
    upper, result = upper_of(poles), functions.copy()
    one, other = functions[..., upper], functions[..., upper + 1]
    result[..., upper], result[..., upper + 1] = one + other, 1j * (one - other)
    return result
