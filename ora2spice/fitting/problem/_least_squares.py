"""Residues for given poles: least squares that is tame outside the data and exact at DC."""

from collections.abc import Iterator

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Indices, Real, stack, triangle_of
from ora2spice._fractions import fraction_basis
from ora2spice._threads import blas_threads
from ora2spice.fitting.problem._target import EntryGroup, Target
from ora2spice.ora import DELAY_RIDGE, Numerators, lanczos_basis
from ora2spice.passivity import (
    Block,
    ResidueSpace,
    axis_grid,
    delayed_basis,
    part_slices,
    unseen_by,
)

# A term that peaks this high costs as much as |S| = 1 at one unseen point: large terms that cancel
# lose digits in a simulator.
_TALLEST_TERM = 1e4
# Even an exact fit is damped this much.
_LEAST_PRIOR = 1e-11
# From so many multiplications, decomposing the samples' matrix is slower than building a basis.
_LARGE_DESIGN = 4e6
# The columns that LAPACK works on at once.
_BLOCK = 32


def least_squares(target: Target, poles: Complex, damping: float) -> ResidueSpace:
    """Fit every entry over `poles`.

    Where no sample holds the model, |S| = 1 at one point costs as much as a weighted error of
    `damping` at one sample. The fit's own RMS error is a natural choice. For an amplifier's gain
    it is the entry's peak that costs so much.
    """
    prior = _prior_rows(target.omega, poles) * max(damping, _LEAST_PRIOR)
    with blas_threads(2 * len(target.omega) * len(poles) * (len(poles) + target.values.shape[1])):
        if _basis_serves(target, poles, damping):
            blocks = tuple(_solved_in_bases(target, poles, prior))
        else:
            blocks = tuple(
                _solve(target, group, poles, prior / _gain_of(target, group.entries))
                for group in target.groups
            )
    return ResidueSpace(poles, target.scale, target.data.references, target.layout, blocks)


def coupled_least_squares(
    target: Target, poles: Complex, damping: float
) -> tuple[ResidueSpace, float]:
    """Fit all entries at once, under the goal's coupling; also return the error's norm."""
    layout, coupling, data = target.layout, target.goal.coupling, target.data
    assert coupling is not None
    units = layout.unpack(np.eye(len(layout.counts)))
    basis = fraction_basis(poles, target.omega[target.measured])
    count, terms = len(units), len(poles) + 1

    # A sample's errors are linear in the real and imaginary part of each entry. The last column
    # of the triangle is what is wanted.
    changes = np.array([units, 1j * units])[:, :, None]
    effects = coupling.weighed(data.s, changes).reshape(2, count, len(basis), -1).view(float)
    wanted = coupling.weighed(data.s, data.s).reshape(len(basis), -1).view(float)
    columns = np.concatenate([effects.reshape(2 * count, *wanted.shape), wanted[None]])
    local = np.asarray(np.linalg.qr(columns.transpose(1, 2, 0), mode="r"))  # fewer rows
    real, imag = local[..., :count, None], local[..., count:-1, None]
    design = real * basis.real[:, None, None] + imag * basis.imag[:, None, None]
    prior = np.kron(np.diag(np.sqrt(layout.counts)), _prior_rows(target.omega, poles) * damping)
    triangle = triangle_of(
        np.c_[design.reshape(-1, count * terms), local[..., -1].ravel()],
        np.c_[prior, np.zeros(len(prior))],
    )
    moves = scipy.linalg.solve_triangular(triangle[:-1, :-1], np.eye(count * terms))
    best = moves @ triangle[:-1, -1:]
    for entry in np.flatnonzero(target.held):
        row = np.kron(np.eye(count)[entry], fraction_basis(poles, np.zeros(1))[0].real)
        best, moves = _hold(row, target.values[0, entry].real, best, moves)
    parts = zip(np.split(best, count), np.split(moves, count), strict=True)
    blocks = tuple(Block(np.array([k]), (0.0,), *part) for k, part in enumerate(parts))
    space = ResidueSpace(poles, target.scale, data.references, layout, blocks, coupled=True)
    return space, float(abs(triangle[-1, -1]))


def _gain_of(target: Target, entries: Indices) -> float:
    return max(1.0, np.abs(target.values[:, entries]).max()) if target.is_amplifier else 1.0


def _prior_rows(omega: Real, poles: Complex) -> Real:
    """Return a triangle (terms, terms) that measures a model where no sample holds it."""
    unseen = np.r_[unseen_by(omega, poles, axis_grid(poles, 1.0)[:-1]), np.inf]
    peaks = np.r_[1 / np.abs(poles.real), 1] / _TALLEST_TERM
    return _joint_triangle(np.diag(peaks), stack(fraction_basis(poles, unseen)))


def _joint_triangle(triangle: Real, rows: Real) -> Real:
    """Return `triangle_of` the two, for the work of the rows alone."""
    block = min(_BLOCK, len(triangle))
    return np.triu(scipy.linalg.lapack.dtpqrt(0, block, triangle, rows)[0])


def _solve(target: Target, group: EntryGroup, poles: Complex, prior: Real) -> Block:
    weights = group.weights[:, None]
    basis = delayed_basis(poles, group.delays, target.omega)
    design = stack(weights * basis)
    if len(group.delays) > 1:
        sizes = stack(weights * fraction_basis(poles, target.omega))
        prior = triangle_of(prior, np.sqrt(DELAY_RIDGE) * sizes)
    widths = [part.stop - part.start for part in part_slices(len(poles), group.delays)]
    damping = scipy.linalg.block_diag(*(prior[:width, :width] for width in widths))

    values = target.values[:, group.entries]
    wanted = np.concatenate([stack(weights * values), np.zeros((len(damping), values.shape[1]))])
    projected, triangle = scipy.linalg.qr_multiply(np.concatenate([design, damping]), wanted.T)
    best = scipy.linalg.solve_triangular(triangle, projected.T)
    return _block(target, group, poles, best, _inverse(triangle))


def _basis_serves(target: Target, poles: Complex, damping: float) -> bool:
    """The basis knows a fraction to rounding over its width, and large terms magnify that."""
    terms = len(poles) * target.parts
    if len(target.omega) * terms**2 < _LARGE_DESIGN or terms < 2 * target.values.shape[1]:
        return False
    return bool(_TALLEST_TERM * np.finfo(float).eps < damping * np.abs(poles.real).min())


def _solved_in_bases(target: Target, poles: Complex, unit_prior: Real) -> Iterator[Block]:
    """Solve as `_solve` does, with an orthonormal basis in place of the samples."""
    order = len(poles)
    for column, weights in enumerate(target.weightings.T):
        groups = [x for x in target.groups if target.weighting_of[x.entries[0]] == column]
        if not groups:
            continue
        prior = unit_prior / _gain_of(target, np.concatenate([x.entries for x in groups]))
        numerators = Numerators(lanczos_basis(target.omega, weights, poles, order), order)
        numerators.foresee([group.delays for group in groups])
        fractions = numerators.basis.fractions(poles)
        if not target.delays:
            wanted = numerators.projections(target.values, 0.0)
            triangle = _joint_triangle(
                np.pad(prior, (0, wanted.shape[1])), np.c_[fractions, wanted]
            )
            moves = _inverse(triangle[: order + 1, : order + 1])
            best = moves @ triangle[: order + 1, order + 1 :]
            yield from (_block(target, x, poles, best[:, x.entries], moves) for x in groups)
            continue
        # The unknowns are changed to ones in which each delay's own problem is orthonormal.
        seen, triangle = np.linalg.qr(np.concatenate([fractions, prior]))
        back = _inverse(triangle)
        for group in groups:
            parts, values = part_slices(order, group.delays), target.values[:, group.entries]
            wanted = np.concatenate([numerators.projections(values, t) for t in group.delays])
            shared = numerators.gram(group.delays) - np.eye(len(wanted))
            shared = _each_part(seen.T, parts, _each_part(seen.T, parts, shared).T)
            joint = _inverse(scipy.linalg.cholesky(shared + np.eye(len(wanted))))
            moves = _each_part(back, parts, joint)
            best = moves @ (joint.T @ _each_part(seen.T, parts, wanted))
            yield _block(target, group, poles, best, moves)


def _each_part(matrix: Real, parts: list[slice], rows: Real) -> Real:
    """Multiply each delay's rows by as much of the matrix as it has terms."""
    sizes = [part.stop - part.start for part in parts]
    return np.concatenate([matrix[:n, :n] @ rows[x] for n, x in zip(sizes, parts, strict=True)])


def _inverse(triangle: Real) -> Real:
    return np.triu(scipy.linalg.lapack.dtrtri(triangle)[0])


def _block(target: Target, group: EntryGroup, poles: Complex, best: Real, moves: Real) -> Block:
    if group.held:
        at_dc = delayed_basis(poles, group.delays, target.omega[:1])[0].real
        best, moves = _hold(at_dc, target.values[0, group.entries].real, best, moves)
    return Block(group.entries, group.delays, best, moves)


def _hold(row: Real, value: Real, best: Real, moves: Real) -> tuple[Real, Real]:
    """Make row @ coefficients equal `value` by the cheapest move, and take that move away."""
    reach = row @ moves
    cheapest = moves @ reach / (reach @ reach)
    for _ in range(2):  # the second pass removes the first one's rounding
        best = best + np.outer(cheapest, value - row @ best)
        moves = moves - np.outer(cheapest, row @ moves)
    return best, moves
