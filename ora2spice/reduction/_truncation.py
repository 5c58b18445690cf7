"""Balanced truncation, with Gramians that are summed over the samples.

All ports share their poles, so each Gramian is one small matrix times the identity. Their product
with the residues is the Loewner matrix in an orthonormal basis, whose singular values rank the
states. Leaving out those from k on costs about sqrt(sum of sigma_i^2 for i > k). See Moore, IEEE
Transactions on Automatic Control 26, 1981, and Gosea, Gugercin and Beattie, SIAM Journal on
Scientific Computing 44, 2022.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Mask, Real, stack, triangle_of
from ora2spice._fractions import fraction_basis, to_residues
from ora2spice.passivity import pole_distance
from ora2spice.reduction._samples import Samples, joined
from ora2spice.reduction._terms import Terms, like_poles

# Twin lines have twin poles, whose shapes are told apart by detuning the states by this share.
_DETUNING = 1e-7
# Separate networks that are alike are scaled apart by this share, so that no state is of both.
_UNLIKE = 1e-5
# States this far under the strongest are rounding.
_NOTHING = 1e-13


@dataclass(frozen=True)
class Balanced:
    """A state space whose states are in falling order of importance.

    Attributes:
        sizes: (states,): about the weighted error, as a norm, of leaving each out.
        joined: (ports, ports): which ports belong to one network.
    """

    a: Real
    b: Real
    c: Real
    sizes: Real
    symmetric: bool
    joined: Mask

    def terms(self, states: int) -> Terms:
        """Return the first states as terms, with any unstable pole flipped."""
        a = self.a[:states, :states] * (1 + _DETUNING * np.diag(np.cos(np.arange(states))))
        poles, vectors = scipy.linalg.eig(a)  # LAPACK puts each upper pole before its conjugate
        left = (self.c[:, :states] @ vectors).T.astype(complex)
        right = np.linalg.solve(vectors, self.b[:states]).astype(complex)
        own = self.joined[np.abs(left).argmax(axis=1)]
        left, right = left * own, right * own
        poles = -np.abs(poles.real) + 1j * poles.imag
        signs, tiny = None, np.finfo(float).tiny
        squares = np.sum(np.abs(left) ** 2, axis=1) + tiny
        if self.symmetric:
            ratios = np.sum(left.conj() * right, axis=1) / squares
            signs = np.where((poles.imag == 0) & (ratios.real < 0), -1.0, 1.0)
            left = left * np.sqrt(signs * ratios)[:, None]
            right = signs[:, None] * left
        else:
            shares = ((np.sum(np.abs(right) ** 2, axis=1) + tiny) / squares)[:, None] ** 0.25
            left, right = left * shares, right / shares
        return Terms(
            like_poles(poles, poles), like_poles(poles, left), like_poles(poles, right), signs
        )


def balanced(samples: Samples, *, symmetric: bool) -> Balanced:
    """Balance the full model."""
    poles, residues = samples.full.poles / samples.scale, samples.full.residues / samples.scale
    ports, together = samples.full.ports, joined(samples.full)
    residues = residues * (1 + _UNLIKE * together.argmax(axis=0))
    # With this measure a resonance's singular value is its own weighted norm over the samples.
    rising = np.argsort(samples.omega)
    omega, distance = samples.omega[rising], pole_distance(poles, samples.omega[rising])
    measure = samples.weights[rising] * np.sqrt(np.minimum(np.gradient(omega), distance) / distance)
    basis = fraction_basis(poles, omega)[:, :-1] * np.sqrt(measure * distance)[:, None]
    # Each 1 / (s - pole) in an orthonormal basis. A pair's two real fractions add up to twice that.
    shapes = (
        to_residues(poles, triangle_of(stack(basis)).T).conj() / (1 + (poles.imag != 0))[:, None]
    )
    own = poles.imag >= 0  # a pair is twice the real part of its upper term
    poles, shapes = poles[own], shapes[own]
    residues = residues[own] * np.where(poles.imag > 0, 2, 1)[:, None, None]

    def loewner(factors: Complex) -> Real:
        """Return the sum over poles of factor x (shape shape') (x) residue."""
        rows = []
        for row in (factors[:, None, None] * residues).transpose(1, 0, 2):
            spread = (shapes[:, :, None] * row[:, None, :]).reshape(len(poles), -1)
            rows.append(stack(shapes.conj()).T @ stack(spread))
        return np.stack(rows, axis=1).reshape(len(rows[0].T), -1)

    if symmetric:
        values, out = scipy.linalg.eigh(loewner(np.ones(len(poles))), driver="evd")
        falling = np.argsort(-np.abs(values), kind="stable")
        sizes, out = np.abs(values[falling]), out[:, falling]
        into = out * np.sign(values[falling])
    else:
        into, sizes, rows = scipy.linalg.svd(loewner(np.ones(len(poles))))
        out = rows.T
    kept = sizes > _NOTHING * sizes[0]
    into, out = (x[:, kept] / np.sqrt(sizes[kept]) for x in (into, out))
    ends = np.tensordot(shapes.T, residues, 1).real
    return Balanced(
        a=into.T @ loewner(poles) @ out,
        b=into.T @ ends.reshape(-1, ports),
        c=ends.transpose(1, 0, 2).reshape(ports, -1) @ out,
        sizes=sizes[kept],
        symmetric=symmetric,
        joined=together,
    )
