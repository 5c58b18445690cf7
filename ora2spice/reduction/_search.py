"""The fewest states of rank one that do what a model of full rank does."""

import logging
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ora2spice.model import Model
from ora2spice.passivity import MANY_PORTS
from ora2spice.realization import rank_one_size, realize
from ora2spice.reduction._limits import goal_to_keep
from ora2spice.reduction._reducer import FullModel, Reduced, Reducer

logger = logging.getLogger(__name__)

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
_REACH = 4.0
# Up to so many states a try costs less than a wrong prediction does.
_FEW_STATES = 40
# Counts of states this near to each other are equal. So many are tried at most, or until their
# cubes add up to this. After the first few the range that is left is halved.
_FINE, _MOST_TRIES, _MOST_WORK, _PREDICTED_TRIES = 0.05, 7, 1e7, 3
# With many ports a try takes seconds. So it has spare states, and the first to pass stays.
_GENEROUS = 1.2
# A fit leaves passivity this much room. If that is too little, these multiples are tried.
_HEADROOM, _MORE_STATES = 0.99, (1.0, 1.08, 1.2, 1.4)
# An enforcement that fails takes longest, and more states seldom help after so many.
_MOST_FAILURES = 2


def fewest_states(
    full: FullModel, most_poles: int, report: Callable[[str], None], *, every_measure: bool
) -> Reduced | None:
    """Return a model with residues of rank one that is smaller and as good, if there is one."""
    model = full.model
    if model.delayed or _LINES[model.ports > 2] * model.order > _MOST_STATES:
        return None
    size = realize(model).elements
    most = _affordable(full, size - max(_LEAST_SAVING * size, _FEWEST_SAVED), most_poles)
    if (most := min(most, _states_for_time(model, size))) < 1:
        return None
    reducer = Reducer(full, goal_to_keep(model, full.accuracy, every_measure=every_measure), report)
    # A truncation with a repeated pole has no terms of rank one, and the full model stays.
    with suppress(np.linalg.LinAlgError):
        fewest, failures = _fewest_unconstrained(reducer, most) or 0, 0
        multiples = _MORE_STATES[:: 1 if len(_MORE_STATES) * fewest**3 < _MOST_WORK else 2]
        for states in sorted({min(round(x * fewest), most) for x in multiples} - {0}):
            found = reducer.finished(states)
            if found is not None and found.accuracy.met:
                logger.info("%d states of rank one do as well", states)
                return found
            if (failures := failures + (found is None)) == _MOST_FAILURES:
                break
    logger.info("no model of rank one does as well with up to %d states", most)
    return None


def within_budget(
    full: FullModel, budget: int, most_poles: int, report: Callable[[str], None]
) -> Reduced | None:
    """Return the model with as many states of rank one as a budget of elements allows."""
    states = _affordable(full, budget, most_poles)
    with suppress(np.linalg.LinAlgError):
        return None if states < 1 else Reducer(full, full.accuracy.goal, report).finished(states)
    return None


def _affordable(full: FullModel, budget: float, most_poles: int) -> int:
    model = full.model
    if model.delayed or model.ports < 2 or not model.order:
        return 0
    states = rank_one_size(model.ports, symmetric=full.symmetric).most_poles(budget)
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


def _fewest_unconstrained(reducer: Reducer, most: int) -> int | None:
    """What truncation leaves out predicts the error of a fit, scaled by the last try."""
    sizes = reducer.ranking.sizes
    tails = np.sqrt(np.r_[np.cumsum(sizes[::-1] ** 2)[::-1], 0])
    most, aim = min(most, len(sizes)), reducer.norm(reducer.error)
    heavy = reducer.full.model.ports > MANY_PORTS
    reach = 1 / _GENEROUS if heavy else _REACH
    failing, passing, work = 0, None, 0
    for turn in range(_MOST_TRIES if tails[most] < reach * aim else 0):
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
        normalised_error = reducer.fit(states).normalised_error / _HEADROOM
        failing, passing = (failing, states) if normalised_error <= 1 else (states, passing)
        aim, work = tails[states] / max(normalised_error, np.finfo(float).eps), work + states**3
        if passing and (heavy or work > _MOST_WORK):
            break
        unlikely = most > _FEW_STATES and tails[most] > reach**0.5 * aim
        if not passing and (work > _MOST_STATES**3 or unlikely):
            break
    return passing
