"""Series-parallel networks of positive R, L and C, as continued fractions.

A group adds its members' impedances if it is a series one, and their admittances if not. A group
within a group is of the other kind, and adds the reciprocal of its own sum. So nothing here needs
to know which kind a group is: every rule holds for a network and for its dual.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Union

import numpy as np

from ora2spice._arrays import Complex, Indices, Real

# A main value that another element changes by under this share is still the part's.
_NOTICEABLE = 0.02


class Term(NamedTuple):
    """An element, as coefficient * s**power: C, R, L in series, and L, R, C in parallel."""

    power: int
    coefficient: float

    def dual(self) -> "Term":
        """Return the same element as a member of the other kind of group."""
        return Term(-self.power, 1 / self.coefficient)


Group = tuple[Union[Term, "Group"], ...]
# The index of a member in each group on the way to it.
Path = tuple[int, ...]


def terms(group: Group) -> Iterator[Term]:
    """Yield the elements, depth first."""
    for member in group:
        yield from [member] if isinstance(member, Term) else terms(member)


def with_coefficients(group: Group, values: Iterator[float]) -> Group:
    """Return the group with other coefficients, which come in the order of `terms`."""
    return tuple(
        Term(x.power, next(values)) if isinstance(x, Term) else with_coefficients(x, values)
        for x in group
    )


def depths(group: Group) -> list[int]:
    """Return how many groups of several members lie around each element."""
    inner = [[0] if isinstance(x, Term) else depths(x) for x in group]
    return [depth + (len(group) > 1) for own in inner for depth in own]


def at_dc(member: Term | Group) -> float:
    """Return what a member adds to its group at DC: zero, a positive number or infinity."""
    if isinstance(member, Term):
        return (math.inf, member.coefficient, 0.0)[member.power + 1]
    total = sum_at_dc(member)
    return 1 / total if total else math.inf


def sum_at_dc(group: Group) -> float:
    """Return a group's own sum at DC."""
    return sum(map(at_dc, group))


def sharers(group: Group) -> int:
    """Return how many elements have a noticeable share in a group's sum toward DC."""
    return sum(share > _NOTICEABLE for share in _leading(group)[1])


def _leading(group: Group) -> tuple[Term, list[float]]:
    """Return the term of a group's sum that leads toward DC, and its makers' shares in it."""
    parts = [(x, [1.0]) for x in group if isinstance(x, Term)]
    inner = (_leading(x) for x in group if not isinstance(x, Term))
    parts += [(term.dual(), own) for term, own in inner]
    power = min(term.power for term, _ in parts)
    parts = [part for part in parts if part[0].power == power]
    total = sum(term.coefficient for term, _ in parts)
    return Term(power, total), [x * term.coefficient / total for term, own in parts for x in own]


def alike_terms(group: Group) -> Iterator[Term]:
    """Yield the elements as members of the group's own kind: for a series one, as impedances."""
    for member in group:
        yield from [member] if isinstance(member, Term) else (x.dual() for x in alike_terms(member))


def is_regular(group: Group) -> bool:
    """Tell that there is no loop of inductors and no node between capacitors.

    Either would leave a simulator with no operating point. Both are two infinite members.
    """
    inner = all(is_regular(x) for x in group if not isinstance(x, Term))
    return inner and sum(math.isinf(at_dc(x)) for x in group) < 2


def inserted(group: Group, path: Path, cell: Term | Group) -> Group:
    """Add a cell to the group at `path`. An element there becomes a group with the cell."""
    if not path:
        return _tidied((*group, cell))
    member = group[path[0]]
    inner = inserted((member.dual(),) if isinstance(member, Term) else member, path[1:], cell)
    return _tidied((*group[: path[0]], inner, *group[path[0] + 1 :]))


def bridged(group: Group, cell: Term | Group) -> Group:
    """Put a cell across the whole of a series group."""
    return _tidied((_tidied((group, cell)),))


def removed(group: Group, path: Path) -> Group:
    """Take out the member at `path`."""
    member = group[path[0]]
    rest = (removed(member, path[1:]),) if path[1:] and not isinstance(member, Term) else ()
    return _tidied((*group[: path[0]], *rest, *group[path[0] + 1 :]))


def _tidied(group: Group) -> Group:
    """Dissolve inner groups of one member, and join the elements of one kind."""
    members: list[Term | Group] = []
    for member in group:
        if isinstance(member, Term) or len(member) > 1:
            members.append(member)
        else:
            [only] = member
            members += [only.dual()] if isinstance(only, Term) else only
    sums: dict[int, float] = {}
    for power, coefficient in (x for x in members if isinstance(x, Term)):
        sums[power] = sums.get(power, 0.0) + coefficient
    inner = (x for x in members if not isinstance(x, Term))
    return (*(Term(*item) for item in sorted(sums.items())), *inner)


@dataclass(frozen=True)
class Layout:
    """Several groups as arrays over their nodes. The groups themselves are the first nodes.

    Attributes:
        paths: For each node, the index of its group, and then its path in that.
        inner: (node, first member, last member + 1) of every group, outermost first.
        leaves, powers, parents: (elements,) in the order of `terms`.
        owners: (nodes,) the outermost group of each.
    """

    paths: tuple[Path, ...]
    inner: tuple[tuple[int, int, int], ...]
    leaves: Indices
    powers: Indices
    parents: Indices
    owners: Indices

    def evaluate(self, coefficients: Real, monomials: Complex) -> tuple[Complex, Complex]:
        """Return two arrays of (nodes, frequencies), for `monomials` 1 / s, 1 and s.

        The first is what each node adds to its group, or an outermost group's sum. The second is
        how that sum moves with a small cell that is `inserted` at the node.
        """
        values = np.empty((len(self.paths), monomials.shape[1]), complex)
        values[self.leaves] = coefficients[:, None] * monomials[self.powers + 1]
        for node, first, last in reversed(self.inner):
            total = np.add.reduce(values[first:last])
            values[node] = 1 / total if self.paths[node][1:] else total
        slopes = -values * values
        for node, first, last in self.inner:
            if self.paths[node][1:]:
                slopes[first:last] *= slopes[node]
            else:
                slopes[node] = 1
        return values, slopes


def lay_out(groups: Sequence[Group]) -> Layout:
    """Number the nodes breadth first, so that the members of a group lie together."""
    nodes: list[tuple[Path, Term | Group, int]] = [((k,), x, k) for k, x in enumerate(groups)]
    inner, leaves = [], []
    for index, (path, node, parent) in enumerate(nodes):
        if isinstance(node, Term):
            leaves.append((path, index, node.power, parent))
        else:
            inner.append((index, len(nodes), len(nodes) + len(node)))
            nodes += [((*path, k), member, index) for k, member in enumerate(node)]
    paths = tuple(path for path, _, _ in nodes)
    places, powers, parents = np.array([leaf[1:] for leaf in sorted(leaves)]).T
    return Layout(paths, tuple(inner), places, powers, parents, np.array([x[0] for x in paths]))
