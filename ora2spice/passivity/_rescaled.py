"""A space of models as a bound sees it, with a factor on each entry at each frequency."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ora2spice._arrays import Real
from ora2spice.model import Model
from ora2spice.passivity._bound import GainBound
from ora2spice.passivity._space import Layout, PerturbationSpace, Points


@dataclass(frozen=True)
class RescaledSpace:
    """A `PerturbationSpace` whose points are D S D^-1 / b, and whose models are those of `space`.

    Entries that shared their rows no longer do, so each column of a y is a block of its own.
    """

    space: PerturbationSpace
    bound: GainBound

    @property
    def layout(self) -> Layout:
        return self.space.layout

    @property
    def scale(self) -> float:
        return self.space.scale

    @property
    def states(self) -> int:
        return self.space.states

    def model(self, shifts: Sequence[Real] | None = None) -> Model:
        return self.space.model(self._joined(shifts))

    def points(self, omega: Real, shifts: Sequence[Real] | None = None) -> Points:
        plain, ports = self.space.points(omega, self._joined(shifts)), self.layout.ports
        ones = np.ones((len(omega), ports, ports))
        factors = self.layout.pack(self.bound.applied(ones, omega * self.scale))
        columns = [
            (column, rows * np.tile(factors[:, column].ravel(), 2)[:, None])
            for own, rows in zip(plain.entries, plain.rows, strict=True)
            for column in own.reshape(plain.width, -1).T
        ]
        entries, rows = zip(*columns, strict=True)
        return replace(plain, best=plain.best * factors, entries=entries, rows=rows)

    def _joined(self, shifts: Sequence[Real] | None) -> list[Real] | None:
        if shifts is None:
            return None
        return [np.hstack(shifts[end - count : end]) for count, end in self._columns]

    @cached_property
    def _columns(self) -> list[tuple[int, int]]:
        """For each block of the plain space: how many columns its y has, and where they end."""
        plain = self.space.points(np.ones(1))
        counts = [len(own) // plain.width for own in plain.entries]
        return list(zip(counts, np.cumsum(counts).tolist(), strict=True))
