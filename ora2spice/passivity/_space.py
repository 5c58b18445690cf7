"""The models that share a set of poles, in coordinates where distance is added error."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Protocol

import numpy as np

from ora2spice._arrays import Complex, Indices, Real, real_product, stack, unstack
from ora2spice._fractions import fraction_basis, to_residues
from ora2spice.model import DelayedPart, Model


@dataclass(frozen=True)
class Layout:
    """The entries of S as a vector: all of them, or the upper triangle of a symmetric matrix."""

    ports: int
    symmetric: bool

    @cached_property
    def places(self) -> tuple[Indices, Indices]:
        """Row and column of each entry."""
        square = np.ones((self.ports, self.ports))
        rows, columns = np.nonzero(np.triu(square) if self.symmetric else square)
        return rows, columns

    @cached_property
    def index(self) -> Indices:
        """(ports, ports): which entry stands at each place."""
        rows, columns = self.places
        index = np.empty((self.ports, self.ports), np.intp)
        index[columns, rows] = index[rows, columns] = np.arange(len(rows))
        return index

    @cached_property
    def counts(self) -> Indices:
        """How many places each entry stands at."""
        return np.bincount(self.index.ravel())

    def pack(self, matrices: Complex) -> Complex:
        """Turn (..., ports, ports) into (..., entries), averaging where symmetric."""
        rows, columns = self.places
        entries = matrices[..., rows, columns]
        return (entries + matrices[..., columns, rows]) / 2 if self.symmetric else entries

    def unpack(self, entries: Complex) -> Complex:
        """Turn (..., entries) into (..., ports, ports)."""
        return np.take(entries, self.index, axis=-1)


@dataclass(frozen=True)
class Points:
    """A space on a set of frequencies: entries are best + rows @ y, block by block.

    Attributes:
        best: (points, entries).
        entries: For each block, its places in the layout's vector.
        rows: For each block (2 points x width, terms), real parts above imaginary ones.
        width: How many entries one column of y moves: one, or a whole column of S.
        mirrored: Whether the model is the mean of S and its transpose.
    """

    best: Complex
    entries: tuple[Indices, ...]
    rows: tuple[Real, ...]
    width: int = 1
    mirrored: bool = False

    @cached_property
    def compliance(self) -> Real:
        """(points,): how far an entry moves for a unit of added error."""
        return np.sqrt(self._squares.sum(axis=0))

    @cached_property
    def real_compliance(self) -> Real:
        """(points,): the same for its real part."""
        return np.sqrt(self._squares[0])

    def change(self, shifts: Sequence[Real]) -> Complex:
        """Return what the y of each block adds to `best`."""
        values = np.zeros_like(self.best)
        for own, rows, shift in zip(self.entries, self.rows, shifts, strict=True):
            values[:, own] = unstack(rows @ shift).reshape(len(values), len(own))
        return values

    @cached_property
    def _squares(self) -> Real:
        squares = np.mean([np.einsum("ij,ij->i", part, part) for part in self.rows], axis=0)
        return squares.reshape(2, -1, self.width).mean(axis=2) + np.finfo(float).tiny ** 0.5


class PerturbationSpace(Protocol):
    """Models whose S is linear in coordinates y, or nearly so, and whose added error is |y|^2."""

    @property
    def layout(self) -> Layout: ...

    @property
    def scale(self) -> float:
        """The unit of frequency, in rad/s."""

    @property
    def states(self) -> int: ...

    def model(self, shifts: Sequence[Real] | None = None) -> Model:
        """Return the member at y = `shifts`; by default the best."""

    def points(self, omega: Real, shifts: Sequence[Real] | None = None) -> Points:
        """Evaluate the space, exactly so for the member at y = `shifts`."""


@dataclass(frozen=True)
class Block:
    """Entries with the same delays and weights. Their coefficients are best + moves @ y.

    Attributes:
        entries: (K,) places in the layout's vector.
        delays: Rising, in the reciprocal of the poles' unit.
        best: (terms, K): the least-squares coefficients of `delayed_basis`.
        moves: (terms, terms), such that y adds |y|^2 to the squared error and keeps a held DC.
    """

    entries: Indices
    delays: tuple[float, ...]
    best: Real
    moves: Real


@dataclass(frozen=True)
class ResidueSpace:
    """All models with these poles; entries in no block are zero.

    Attributes:
        poles: (order,), paired, in units of `scale`.
        scale: In rad/s.
        references: (ports,) in ohm.
        coupled: Whether each block is one entry, and all of them share one y.
    """

    poles: Complex
    scale: float
    references: Real
    layout: Layout
    blocks: tuple[Block, ...]
    coupled: bool = False

    @property
    def states(self) -> int:
        return (len(self.poles) + 1) * self.layout.ports

    def points(self, omega: Real, shifts: Sequence[Real] | None = None) -> Points:
        """Evaluate the space at frequencies in the unit of its poles."""
        best = np.zeros((len(omega), len(self.layout.counts)), complex)
        rows = []
        for block in self.blocks:
            basis = delayed_basis(self.poles, block.delays, omega)
            best[:, block.entries] = real_product(basis, block.best)
            rows.append(stack(basis) @ block.moves)
        return Points(best, tuple(block.entries for block in self.blocks), tuple(rows))

    def model(self, shifts: Sequence[Real] | None = None) -> Model:
        """Return the member at y = `shifts`, one (terms, K) array a block; by default the best."""
        order, count = len(self.poles), len(self.layout.counts)
        parts: dict[float, Real] = defaultdict(lambda: np.zeros((order + 1, count)))
        for k, block in enumerate(self.blocks):
            rows = block.best if shifts is None else block.best + block.moves @ shifts[k]
            for delay, place in zip(block.delays, part_slices(order, block.delays), strict=True):
                parts[delay][: place.stop - place.start, block.entries] = rows[place]

        def fields(rows: Real) -> dict[str, Complex]:
            residues = to_residues(self.poles, rows[:-1] * self.scale)
            return {
                "residues": self.layout.unpack(residues),
                "constant": self.layout.unpack(rows[-1]),
            }

        late = sorted(set(parts) - {0.0})
        return Model(
            poles=self.poles * self.scale,
            references=self.references,
            delayed=tuple(DelayedPart(delay=t / self.scale, **fields(parts[t])) for t in late),
            **fields(parts[0.0]),  # type: ignore[arg-type]
        )


def part_slices(order: int, delays: Sequence[float]) -> list[slice]:
    """Return where each delay's terms stand. Only the undelayed part has a constant.

    Without constants the delayed parts fade at high frequency, so the far tail can be bounded.
    """
    ends = np.cumsum([0, *(order + (delay == 0) for delay in delays)]).tolist()
    return [slice(start, stop) for start, stop in pairwise(ends)]


def delayed_basis(poles: Complex, delays: Sequence[float], omega: Real) -> Complex:
    """Return (frequencies, terms): the fraction basis once for each delay."""
    basis, finite = fraction_basis(poles, omega), np.where(np.isinf(omega), 0, omega)[:, None]
    parts = [basis[:, :-1] * np.exp(-1j * delay * finite) if delay else basis for delay in delays]
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


def all_residues(model: Model) -> Complex:
    """Return (parts, order, ports, ports), the undelayed part first."""
    return np.array([model.residues, *(part.residues for part in model.delayed)])


def scaled(model: Model, factor: float) -> Model:
    """Return the model with S multiplied by `factor`."""
    late = (
        replace(part, residues=factor * part.residues, constant=factor * part.constant)
        for part in model.delayed
    )
    return replace(
        model,
        residues=factor * model.residues,
        constant=factor * model.constant,
        delayed=tuple(late),
    )
