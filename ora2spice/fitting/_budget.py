"""The choice between full and low rank, with or without a budget of elements."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ora2spice.errors import OptionError
from ora2spice.fitting._options import Options
from ora2spice.fitting._stages import Stages
from ora2spice.fitting.constraints import widest_margin
from ora2spice.fitting.search import Outcome, rank_model
from ora2spice.realization import full_rank_size, rank_one_size, realize
from ora2spice.reduction import FullModel, Reduced, fewest_states, within_budget
from ora2spice.specification import Goal

logger = logging.getLogger(__name__)

# A small two-port has little to gain, so it is reduced only at about its own order, which repeats
# on any machine.
_SPARE_POLES = 2


def smallest_outcome(
    full_rank: Callable[[int], Outcome], required: Goal, options: Options, stages: Stages, name: str
) -> Outcome:
    """Return the model to write. `full_rank` searches up to a number of poles."""
    budget, ports, most = options.max_elements, len(required.data.references), options.max_order
    if budget is not None:
        if budget < (least := full_rank_size(ports, 0).fixed):
            raise OptionError(
                f"{name}: {ports} ports take {least:.0f} elements with no pole at all. "
                "Raise --max-elements, or keep fewer ports."
            )
        most = min(most, rank_one_size(ports, symmetric=True).most_poles(budget) + 1)
    full = best = full_rank(most)
    reducing = options.order is None and not options.full_rank
    small = full.order <= full.target.size.free_order
    # Where a goal is missed the error is flat, and chance picks the states. So only size pays.
    missed = {
        x for x, limit in required.limits.items() if full.candidate.accuracy.errors[x] > limit
    }
    if reducing and not (missed and (small or "impedance" in missed)):
        poles = full.order + _SPARE_POLES if small and ports == 2 and budget is None else most
        with stages.during("reduce") as report:
            found = fewest_states(
                _full_model(full), min(poles, most), report, every_measure=options.pursues_all
            )
        best = _with(full, found) if found else full
    if budget is None:
        return best
    if (size := _elements(best)) <= budget:
        return _for_budget(best) if best.stop == "limit" and most < options.max_order else best

    logger.info("%d elements are over the budget of %d", size, budget)
    rivals = [_fewer_poles(full_rank, full, budget, name)]
    with stages.during("reduce") as report:
        if reducing and (found := within_budget(_full_model(full), budget, most, report)):
            rivals.append(_with(full, found))
    # The budget has settled the size, so both are ranked as if they had the same.
    poles_alike = (replace(x.candidate, pole_set=full.candidate.pole_set) for x in rivals)
    ranks = [rank_model(found, required) for found in poles_alike]
    return _for_budget(rivals[ranks.index(min(ranks))])


def _full_model(outcome: Outcome) -> FullModel:
    found, target = outcome.candidate, outcome.target
    return FullModel(
        model=found.model,
        accuracy=found.accuracy,
        symmetric=target.layout.symmetric,
        bound=target.bound,
        holds_dc=bool(target.held.any()),
        follows_data=target.goal.coupling is None and target.may_be_met,
        widest_margin=partial(widest_margin, target),
    )


def _with(full: Outcome, found: Reduced) -> Outcome:
    return replace(full, candidate=replace(full.candidate, **found._asdict(), reduced=True))


def _elements(outcome: Outcome) -> int:
    return realize(outcome.candidate.model).elements


def _fewer_poles(
    full_rank: Callable[[int], Outcome], outcome: Outcome, budget: int, name: str
) -> Outcome:
    """Lower the order until the netlist is within the budget. Each turn allows fewer poles."""
    most, fixed = outcome.order, full_rank_size(outcome.target.layout.ports, 0).fixed
    while (size := _elements(outcome)) > budget:
        if not (most := min(most, outcome.order)):
            # Ideal lines need no pole, so no order makes them smaller.
            raise OptionError(
                f"{name}: its delay lines take {size} elements with no pole at all. "
                f"Raise --max-elements to {size}, or leave out --delays."
            )
        most = int(most * (budget - fixed) // (size - fixed))
        outcome = full_rank(most)
    return outcome


def _for_budget(outcome: Outcome) -> Outcome:
    return replace(outcome, stop="budget", pursuit="budget")
