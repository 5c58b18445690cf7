"""Which of two fits is the better buy: its error, against its size and the freedom it used."""

from ora2spice.fitting.finishing import Candidate
from ora2spice.fitting.goal import MOST_FREEDOM, Target
from ora2spice.fitting.poles import PoleSet

# Doubling a netlist must take 13% off the error to be worth its cost in simulation, and 20% where
# delays were asked for, whose purpose is a small netlist.
_SIZE_COST, _DELAYED_SIZE_COST = 0.2, 0.32
# The higher price also holds beyond so many poles, where a simulation takes minutes.
_MANY_POLES = 150
# Sizes are compared as if with this many poles more, since no small model is slow.
_FREE_POLES = 10
# A state needs a capacitor, a conductance, and for every pair two couplings and one input.
_ELEMENTS_PER_STATE = 3.5
# A line has only a few elements, but also a history to keep and to interpolate.
_ELEMENTS_PER_LINE = 20
# A netlist costs nothing to simulate up to this many elements, and this many an entry of S.
_FREE_ELEMENTS, _FREE_ELEMENTS_PER_ENTRY = 900, 135


def hoped_cost(rung: PoleSet, floor: float = 0.0) -> float:
    """Rank a free fit by the model that it may give, whose error is no less than `floor`."""
    return _cost(rung, max(rung.hope, floor))


def cost(found: Candidate) -> float:
    """Rank a model; lower is better. It is negative for those that will do, the smallest first."""
    if found.accuracy.met and not found.pole_set.rings:
        return -1 / size(found.target, found.model.order + _FREE_POLES)
    return _cost(found.pole_set, found.accuracy.overall)


def size(target: Target, order: int) -> float:
    """Estimate a netlist's cost in elements: its states, its terms and its lines."""
    layout = target.layout
    terms = sum(len(g.delays) * layout.counts[g.entries].sum() for g in target.groups)
    rows = layout.index if target.delays else ()
    lines = sum(len({t for entry in row for t in target.delays[entry]} - {0.0}) for row in rows)
    return float(order * (_ELEMENTS_PER_STATE * layout.ports + terms) + _ELEMENTS_PER_LINE * lines)


def free_order(target: Target) -> int:
    """Return the highest order whose netlist costs nothing to simulate."""
    elements = min(_FREE_ELEMENTS, _FREE_ELEMENTS_PER_ENTRY * target.layout.ports**2)
    return int((elements - size(target, 0)) / (size(target, 1) - size(target, 0)))


def supported_order(target: Target) -> int:
    """Return the highest order that the samples can determine without being interpolated."""
    return max(1, int(MOST_FREEDOM / _freedom_per_pole(target)))


def _cost(pole_set: PoleSet, overall: float) -> float:
    target = pole_set.target
    # Fitting noise lowers the error by just this root, and so gains nothing; ringing loses.
    unused = max(1 - pole_set.order * _freedom_per_pole(target), 1 - MOST_FREEDOM)
    discount = max(unused**-0.5, pole_set.optimism * pole_set.rings)
    size_cost = _DELAYED_SIZE_COST if target.delays else _SIZE_COST
    discount *= max(1, pole_set.order / _MANY_POLES) ** (_DELAYED_SIZE_COST - size_cost)
    return float(overall * discount * size(target, pole_set.order + _FREE_POLES) ** size_cost)


def _freedom_per_pole(target: Target) -> float:
    """Return the free numbers that one pole brings, as a share of the data's."""
    entries = sum(len(group.entries) for group in target.groups)
    parts = max(len(group.delays) for group in target.groups)
    return (parts + 1 / entries) / (2 * len(target.data.hertz))
