"""How a part's branches are wired, and which impedances it is judged by.

By Tellegen's theorem a small z in series with a branch adds i**2 z to an impedance, and a small y
across it takes off v**2 y, where i and v are the branch's for one ampere at the terminals.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ora2spice._arrays import Complex
from ora2spice.equivalent._tree import Group, Term, depths, is_regular, sum_at_dc, terms
from ora2spice.measures import (
    choke_impedances,
    transformer_impedances,
    used_impedances,
)

# The impedances (judged, frequencies); their derivatives by each branch's sum (branches, judged,
# frequencies); and those by the logarithm of the turns ratio, if that is free.
Response = tuple[Complex, Complex, Complex | None]
DcState = Literal["conducts", "blocks", "free"]

# Foster's forms, which vendors use, nest no deeper: series cells, in parallel, in a chain.
_DEEPEST = 3
_IN_USE = np.array([[1], [1], [1], [0]])


class Branch(NamedTuple):
    """One series-parallel network of a part.

    Attributes:
        rule: One that "conducts" or "blocks" at DC, or is "free" to do either, is a series group.
            The others are parallel ones: a "core" has the main inductor, and a "stray" blocks.
        copies: How often its elements stand in the netlist.
    """

    rule: DcState | Literal["core", "stray"]
    copies: int = 1

    @property
    def in_series(self) -> bool:
        return self.rule not in ("core", "stray")

    def allows(self, group: Group) -> bool:
        """No branch but a core is a short at DC, which could close a loop of inductors."""
        total = sum_at_dc(group)
        right = {
            "conducts": 0 < total < math.inf,
            "blocks": total == math.inf,
            "free": total > 0,
            "core": any(isinstance(x, Term) and x.power < 0 for x in group),
            "stray": total == 0,
        }
        return right[self.rule] and is_regular(group) and max(depths(group), default=0) <= _DEEPEST


@dataclass(frozen=True)
class Frame:
    """A kind of part.

    Attributes:
        respond: From the branches' sums, (branches, frequencies), and the turns ratio.
        judged: From the matrix of its terminals or windings, (frequencies, n, n), to the same.
    """

    branches: tuple[Branch, ...]
    respond: Callable[[Complex, float], Response]
    judged: Callable[[Complex], Complex]

    @property
    def alike(self) -> bool:
        """Whether it is two like windings or halves, whose branches stand in the netlist twice."""
        return any(branch.copies > 1 for branch in self.branches)

    def size(self, groups: tuple[Group, ...]) -> int:
        """Count the elements. A core has a second inductor and a coupling."""
        pairs = zip(self.branches, groups, strict=True)
        count = sum(x.copies * len([*terms(own)]) + 2 * (x.rule == "core") for x, own in pairs)
        return count - sum(map(bool, self.leakages(groups)))

    def leakages(self, groups: tuple[Group, ...]) -> list[Term | None]:
        """Return each winding's series inductor, if a coupling under 1 can stand for it.

        The first winding's can only where nothing lies across the core, and like ones stay alike.
        """
        if self.branches[0].rule != "core":
            return []
        bare, alike = len(groups[0]) == 1, self.alike
        pairs = ((groups[1], bare), (groups[1 if alike else 2], bare or not alike))
        return [
            next((x for x in group if possible and isinstance(x, Term) and x.power > 0), None)
            for group, possible in pairs
        ]


def two_terminal(rule: DcState) -> Frame:
    """Return the frame of a single impedance."""
    return Frame((Branch(rule),), _single, lambda z: z[:, 0].T)


def substrate(rule: DcState, sections: int) -> Frame:
    """Return a branch between the pins, one from each to ground, and any from between two halves.

    Beside the impedances in use, it follows that of both pins together, which tells the paths.
    """
    branches = (Branch(rule, sections), *[Branch("stray")] * (1 + sections))
    return Frame(branches, _pi if sections == 1 else _two_sections, lambda z: z[:, 0].T * _IN_USE)


def choke() -> Frame:
    """Return two like windings: a core, a branch in series with each, and one across each."""
    branches = (Branch("core"), Branch("conducts", 2), Branch("stray", 2))
    return Frame(branches, _choke, choke_impedances)


def transformer(*, between: bool) -> Frame:
    """Return a core, a branch in series with each winding, one across each, and one `between`."""
    branches = (Branch("core"), *[Branch("conducts")] * 2, *[Branch("stray")] * (2 + between))
    return Frame(branches, _transformer, transformer_impedances)


def _single(sums: Complex, ratio: float) -> Response:
    return sums, np.ones((1, *sums.shape)), None


def _pi(sums: Complex, ratio: float) -> Response:
    branch, first, second = sums
    paths = first + second
    ohms = np.vstack([used_impedances(1 / branch, first, second), 1 / paths])
    # The voltage across each branch, as a share of that at the terminals.
    one, share = np.ones(len(branch)), second / paths
    shares = [[one, one, one, 0 * one], [one, 0 * one, share, one], [0 * one, one, 1 - share, one]]
    squares = (ohms * np.array(shares)) ** 2
    return ohms, np.array([squares[0] / branch**2, *-squares[1:]]), None


def _two_sections(sums: Complex, ratio: float) -> Response:
    """The two halves and the path between them are a star, which becomes a delta."""
    half, middle = sums[0], sums[3]
    total = 2 + half * middle
    ohms, (by_branch, *by_paths), _ = _pi(
        np.array([half * total, *(sums[1:3] + middle / total)]), ratio
    )
    by_both = sum(by_paths) / total**2
    by_half = by_branch * (2 * total - 2) - by_both * middle**2
    return ohms, np.array([by_half, *by_paths, by_branch * half**2 + 2 * by_both]), None


def _choke(sums: Complex, ratio: float) -> Response:
    core, own, across = sums
    inner = np.array([own + 2 / core, own])
    scale = np.array([[0.5], [2.0]])  # the windings in parallel, and in series
    currents = 1 / (1 + inner * across)
    by_own = scale * currents**2
    by_core = by_own * np.array([[-2], [0]]) / core**2
    return scale * inner * currents, np.array([by_core, by_own, -by_own * inner**2]), None


def _transformer(sums: Complex, ratio: float) -> Response:
    core, first, second = 1 / sums[0], sums[1], sums[2]
    between = sums[5] if len(sums) > 5 else 0
    determinant = first * second + core * (second + ratio**2 * first)
    w11, w12, w22 = np.array([second + ratio**2 * core, -ratio * core, first + core]) / determinant
    y11, y12, y22 = w11 + sums[3] + between, w12 - between, w22 + sums[4] + between
    # The voltages for an ampere into 1, into 1 with 2 shorted, and into 2.
    scale = 1 / (y11 * y22 - y12**2)
    v1 = np.array([y22 * scale, 1 / y11, -y12 * scale])
    v2 = np.array([v1[2], 0 * y11, y11 * scale])
    i1, i2 = w11 * v1 + w12 * v2, w12 * v1 + w22 * v2
    induced = core * (i1 + ratio * i2)
    driven, watched = [0, 1, 2, 0], [0, 1, 2, 2]
    factors = np.array([1j * induced, i1, i2, 1j * v1, 1j * v2, 1j * (v1 - v2)])[: len(sums)]
    by_ratio = ratio * (induced[driven] * i2[watched] + induced[watched] * i2[driven])
    impedances = np.array([v1[0], v1[1], v2[2], v2[0]])
    return impedances, factors[:, driven] * factors[:, watched], by_ratio
