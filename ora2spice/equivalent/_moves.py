"""The circuits one step from a given one: with a cell more, or with a member fewer.

Each move is ranked by its effect to first order, after the other values have adjusted to it.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.equivalent._least_squares import (
    LONGEST_STEP,
    Groups,
    Linearisation,
    Objective,
    damped,
)
from ora2spice.equivalent._tree import Group, Term, bridged, inserted, removed, terms

# Corners and resonances are tried at this many frequencies, the latter with each of these Q.
_PLACES, _QUALITIES = 32, (1.0, 4.0, 16.0)
# Sharp resonances are also tried where the error is largest, at so many places.
_PEAKS = 4
# The other values adjust as if a factor e in one of them cost this share of the squared error.
_STIFFNESS = 0.01


def grown(objective: Objective, circuit: Groups, at: Linearisation, each: int) -> Iterator[Groups]:
    """Yield the `each` most promising insertions of one element, of two, and of three."""
    layout, frame = circuit.layout, objective.frame
    # A cell across a whole series branch is at no node, and has a site of its own.
    whole = [k for k, x in enumerate(frame.branches) if x.in_series and circuit.groups[k][1:]]
    slopes = np.concatenate([at.slopes, -(at.values[whole] ** 2)])
    sites = slopes[:, None] * at.by_branch[np.r_[layout.owners, whole].astype(int)]
    cells = _cells(objective, at.residual)
    shapes = np.array([_shape(cell, objective.monomials) for cell in cells])
    amounts, curvatures, adjustments = _projected(objective, at, sites, shapes)
    gains = np.where(amounts > 0, amounts**2 * curvatures, 0)

    def candidates(chosen: list[int]) -> Iterator[Groups]:
        """One for each site, so that they differ."""
        best = np.array(chosen)[gains[:, chosen].argmax(axis=1)]
        for site in np.argsort(-gains[np.arange(len(sites)), best], kind="stable"):
            if not gains[site, best[site]] > 0:
                return
            amount = amounts[site, best[site]]
            cell = _scaled(cells[best[site]], amount)
            base = _moved(circuit, amount * adjustments[site, :, best[site]])
            if site < len(layout.paths):
                owner, *path = layout.paths[site]
                group = inserted(base.groups[owner], tuple(path), cell)
            else:
                owner = whole[site - len(layout.paths)]
                group = bridged(base.groups[owner], cell)
            if frame.branches[owner].allows(group):
                yield _with_group(base, owner, group)

    families: dict[tuple[int, ...], list[int]] = {}
    for index, cell in enumerate(cells):
        families.setdefault(tuple(x.power for x in terms((cell,))), []).append(index)
    for family, chosen in families.items():
        yield from islice(candidates(chosen), each if len(family) > 1 else 1 + each // 2)


def lossier(
    objective: Objective, circuit: Groups, at: Linearisation, slack: float
) -> Iterator[Groups]:
    """Yield the circuit with as much more loss at each node as adds `slack` to its squared cost."""
    layout = circuit.layout
    sites = at.slopes[:, None] * at.by_branch[layout.owners]
    amounts, curvatures, adjustments = _projected(objective, at, sites, objective.monomials[1:2])
    for site, (owner, *path) in enumerate(layout.paths):
        if curvatures[site, 0] > 0:
            amount = max(amounts[site, 0], 0) + np.sqrt(slack / curvatures[site, 0])
            base = _moved(circuit, amount * adjustments[site, :, 0])
            group = inserted(base.groups[owner], tuple(path), Term(0, float(amount)))
            if objective.frame.branches[owner].allows(group):
                yield _with_group(base, owner, group)


def pruned(
    objective: Objective, circuit: Groups, at: Linearisation, count: int
) -> Iterator[Groups]:
    """Yield the circuit without each of the `count` elements that matter least, or its group."""
    covariance = _inverse_normal(at)
    layout, spread = circuit.layout, np.diag(covariance)[:-1]
    for element in np.argsort(-spread, kind="stable")[:count]:
        owner, *path = layout.paths[layout.leaves[element]]
        # It goes to zero, or to infinity, which takes the group around it along.
        for sign, gone in ((-1, path), (1, path[:-1])):
            base = _moved(circuit, sign * covariance[element] / spread[element])
            if gone and objective.frame.branches[owner].allows(
                group := removed(base.groups[owner], tuple(gone))
            ):
                yield _with_group(base, owner, group)


def _cells(objective: Objective, residual: Real) -> list[Term | Group]:
    """Return single elements, pairs with a corner, and resonators, each of unit size."""
    rates = 2 * np.pi * objective.hertz
    # The samples follow the data's detail, and so do these places.
    places = rates[np.linspace(objective.below, len(rates) - 1, _PLACES).astype(int)]
    errors = (residual.reshape(objective.weights.shape) ** 2).sum(axis=(0, 2))
    crests = 1 + np.flatnonzero((errors[1:-1] > errors[:-2]) & (errors[1:-1] > errors[2:]))
    crests = crests[crests > objective.below]
    resonances = [(rate, quality) for rate in places for quality in _QUALITIES]
    for peak in crests[np.argsort(-errors[crests], kind="stable")[:_PEAKS]]:
        sharpest = rates[peak] / (rates[peak + 1] - rates[peak - 1])
        resonances += [(rates[peak], quality) for quality in (sharpest, *_QUALITIES)]
    return [
        *(Term(power, 1.0) for power in (-1, 0, 1)),
        *((Term(0, 1.0), Term(power, rate**-power)) for power in (-1, 1) for rate in places),
        *((Term(-1, q * rate), Term(0, 1.0), Term(1, q / rate)) for rate, q in resonances),
    ]


def _shape(cell: Term | Group, monomials: Complex) -> Complex:
    if isinstance(cell, Term):
        return cell.coefficient * monomials[cell.power + 1]
    return 1 / np.add.reduce([_shape(member, monomials) for member in cell])


def _scaled(cell: Term | Group, amount: float) -> Term | Group:
    if isinstance(cell, Term):
        return Term(cell.power, float(amount * cell.coefficient))
    return tuple(_scaled(member, 1 / amount) for member in cell)


def _projected(
    objective: Objective, at: Linearisation, sites: Complex, shapes: Complex
) -> tuple[Real, Real, Real]:
    """Solve for the amount of each shape, (shapes, frequencies), at each site.

    A cell changes log Z by its amount times its shape times the site's (judged, frequencies).

    Returns:
        (sites, shapes) amounts; the same for the squared cost of missing those by a unit; and
        (sites, logarithms, shapes) changes of the others for a unit amount.
    """
    on_size, on_phase = np.moveaxis(objective.weights, -1, 0)
    rows = np.vstack([at.jacobian, at.residual]) * objective.weights.ravel()
    rows = rows.view(complex).conj().reshape(-1, *objective.ohms.shape)
    mixed = np.einsum("sof,rof->srf", sites, rows)
    # Only the real part of each product is needed.
    products = mixed.view(float) @ shapes.conj().view(float).T
    even, odd = (on_size**2 + on_phase**2) / 2, (on_size**2 - on_phase**2) / 2
    squares = (even * np.abs(sites) ** 2).sum(axis=1) @ (np.abs(shapes) ** 2).T
    squares += ((odd * sites**2).sum(axis=1) @ (shapes**2).T).real
    covariance = _inverse_normal(at)
    adjustments = -covariance @ products[:, :-1]
    squares += (products[:, :-1] * adjustments).sum(axis=1)
    descents = -products[:, -1] - (at.jacobian @ at.residual) @ adjustments
    amounts = np.where(squares > 0, descents / squares, 0)
    return amounts, squares, adjustments


def _inverse_normal(at: Linearisation) -> Real:
    return np.linalg.inv(
        damped(at.jacobian @ at.jacobian.T, _STIFFNESS * float(at.residual @ at.residual))
    )


def _moved(circuit: Groups, changes: Real) -> Groups:
    """Change the values by these shares, which holds to first order only."""
    steps = np.log(np.clip(1 + changes, np.exp(-LONGEST_STEP / 2), np.exp(LONGEST_STEP / 2)))
    return circuit.with_logarithms(circuit.logarithms + steps)


def _with_group(circuit: Groups, owner: int, group: Group) -> Groups:
    return replace(circuit, groups=(*circuit.groups[:owner], group, *circuit.groups[owner + 1 :]))
