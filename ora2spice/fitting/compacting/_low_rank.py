"""The fewest states of rank one that do what a model of full rank does."""

from collections.abc import Callable

import numpy as np

from ora2spice.fitting.compacting._limits import goal_to_keep
from ora2spice.fitting.compacting._reducer import Reducer
from ora2spice.fitting.finishing import Candidate
from ora2spice.model import Model
from ora2spice.realization import realize

# A reduction must save this share of the elements, and this many of them.
_LEAST_SAVING, _FEWEST_SAVED = 0.1, 20
# ngspice loads an element in the time of so many multiplications in its matrix. A netlist of far
# fewer elements may take this many times as long.
_LOADING, _SLOWER = 6, 1.9
# A step costs the cube of the states, and their square times the ports. Up to these, a reduction
# takes seconds, or less than the fit did.
_MOST_STATES, _MOST_SQUARES = 460, 7e6
# A line needs over one state for each pole, and a pair of them two, so a long one is not tried.
_LINES = (1.2, 2.0)
# Polishing does not make up for a truncation with over this many times the error allowed.
_HOPELESS = 4.0
# Up to so many states a try costs less than a wrong prediction does.
_FEW_STATES = 40
# Counts of states this near to each other are equal. So many are tried at most, or until their
# cubes add up to this. After the first few the range that is left is halved.
_FINE, _MOST_TRIES, _MOST_WORK, _PREDICTED_TRIES = 0.05, 7, 1e7, 3
# Above so many ports a try takes seconds. So it has spare states, and the first to pass stays.
_MANY_PORTS, _GENEROUS = 20, 1.2
# A free fit leaves passivity this much room. If that is too little, these multiples are tried.
_HEADROOM, _MORE_STATES = 0.99, (1.0, 1.08, 1.2, 1.4)
# An enforcement that fails takes longest, and more states seldom help after so many.
_MOST_FAILURES = 2


def elements(model: Model) -> int:
    """Return the size of the model's netlist."""
    return realize(model).elements


def most_states(ports: int, budget: float, *, symmetric: bool) -> int:
    """Return how many states of rank one a netlist of so many elements can have."""
    fixed = ports * (ports + 17) / 2 if symmetric else ports * (ports + 6)
    return int((budget - fixed) // (ports + 3 if symmetric else 2 * ports + 3))


def compacted(
    full: Candidate, most_poles: int, report: Callable[[str], None], *, every_measure: bool
) -> Candidate:
    """Return a model with residues of rank one if that is smaller and as good; else `full`."""
    model = full.model
    if model.delayed or _LINES[model.ports > 2] * model.order > _MOST_STATES:
        return full
    size = elements(model)
    most = _affordable(full, size - max(_LEAST_SAVING * size, _FEWEST_SAVED), most_poles)
    if (most := min(most, _states_for_time(model, size))) < 1:
        return full
    reducer = Reducer(full, goal_to_keep(full, every_measure=every_measure), report)
    fewest = _fewest_states(reducer, most)
    if fewest is None:
        return full
    multiples = _MORE_STATES[:: 1 if len(_MORE_STATES) * fewest**3 < _MOST_WORK else 2]
    failures = 0
    for states in sorted({min(round(x * fewest), most) for x in multiples}):
        found = reducer.finished(states)
        if found is not None and found.accuracy.met:
            return found
        if (failures := failures + (found is None)) == _MOST_FAILURES:
            break
    return full


def within_budget(
    full: Candidate, budget: int, most_poles: int, report: Callable[[str], None]
) -> Candidate | None:
    """Return the model with as many states of rank one as a budget of elements allows."""
    states = _affordable(full, budget, most_poles)
    return None if states < 1 else Reducer(full, full.target.goal, report).finished(states)


def _affordable(full: Candidate, budget: float, most_poles: int) -> int:
    model = full.model
    if model.delayed or model.ports < 2 or not model.order:
        return 0
    states = most_states(model.ports, budget, symmetric=full.target.layout.symmetric)
    quick = min(_MOST_STATES, int((_MOST_SQUARES / model.ports) ** 0.5))
    return min(states, most_poles, quick, model.order * model.ports)


def _states_for_time(full: Model, size: int) -> int:
    """Return the most states that are not much slower to simulate.

    To eliminate a state of rank one, a simulator touches every pair of ports, as it does for a
    whole pole of full rank. With many ports that outweighs the elements saved.
    """
    pairs = full.ports**2
    before = _LOADING * size + pairs * (full.order + full.ports / 3)
    return int(_SLOWER * before / (_LOADING * (full.ports + 3) + pairs))


def _fewest_states(reducer: Reducer, most: int) -> int | None:
    """Search free fits. What truncation leaves out predicts their error, scaled by the last try."""
    sizes = reducer.ranking.sizes
    tails = np.sqrt(np.r_[np.cumsum(sizes[::-1] ** 2)[::-1], 0])
    most, aim = min(most, len(sizes)), reducer.norm(reducer.error)
    heavy = reducer.full.model.ports > _MANY_PORTS
    hope = 1 / _GENEROUS if heavy else _HOPELESS
    failing, passing, work = 0, None, 0
    for turn in range(_MOST_TRIES if tails[most] < hope * aim else 0):
        states = round(int(np.argmax(tails <= aim)) * (_GENEROUS if heavy else 1))
        step = max(1, round(_FINE * states))
        if passing is None:
            states = min(max(states, failing + step * 2 ** max(0, turn - 1)), most)
        elif turn < _PREDICTED_TRIES or not failing:
            states = min(max(states, failing + step), passing - step * max(1, turn - 1))
        else:
            states = (failing + passing) // 2
        if states <= failing or (passing and passing - failing <= step):
            break
        shortfall = reducer.fit(states).shortfall / _HEADROOM
        failing, passing = (failing, states) if shortfall <= 1 else (states, passing)
        aim, work = tails[states] / max(shortfall, np.finfo(float).eps), work + states**3
        if passing and (heavy or work > _MOST_WORK):
            break
        unlikely = most > _FEW_STATES and tails[most] > hope**0.5 * aim
        if not passing and (work > _MOST_STATES**3 or unlikely):
            break
    return passing
