"""The choice between full and low rank, with or without a budget of elements."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ora2spice.errors import OptionError
from ora2spice.fitting._options import Options
from ora2spice.fitting._stages import Stages
from ora2spice.fitting.compacting._low_rank import compacted, elements, most_states, within_budget
from ora2spice.fitting.goal import Goal, judge
from ora2spice.fitting.search import Outcome, free_order

# A small two-port has little to gain, so it is reduced only at about its own order, which repeats
# on any machine.
_SPARE_POLES = 2


def smallest_outcome(
    full_rank: Callable[[int], Outcome], required: Goal, options: Options, stages: Stages, name: str
) -> Outcome:
    """Return the model to write. `full_rank` searches up to a number of poles."""
    budget, ports = options.max_elements, len(required.data.references)
    most = options.max_order
    if budget is not None:
        if budget < (least := ports * (ports + 6)):
            raise OptionError(
                f"{name}: {ports} ports take {least} elements with no pole at all. "
                "Raise --max-elements, or keep fewer ports."
            )
        most = min(most, most_states(ports, budget, symmetric=True) + 1)
    full = best = full_rank(most)
    reducing = options.order is None and not options.full_rank
    if reducing and _may_pay(full, required):
        small = ports == 2 and budget is None and full.order <= free_order(full.target)
        poles = min(most, full.order + _SPARE_POLES) if small else most
        # A truncation with a repeated pole has no terms of rank one, and the full model stays.
        with stages.during("reduce") as report, suppress(np.linalg.LinAlgError):
            found = compacted(full.candidate, poles, report, every_measure=options.pursues_all)
            best = replace(full, candidate=found)
    if budget is None:
        return best
    if elements(best.candidate.model) <= budget:
        return _for_budget(best) if best.stop == "limit" and most < options.max_order else best

    rivals = [_fewer_poles(full_rank, full, budget, name)]
    with stages.during("reduce") as report, suppress(np.linalg.LinAlgError):
        if reducing and (reduced := within_budget(full.candidate, budget, most, report)):
            rivals.append(replace(full, candidate=reduced))

    def rank(outcome: Outcome) -> tuple[bool, float]:
        accuracy = judge(required, outcome.candidate.model.response(required.data.hertz))
        return not accuracy.met, accuracy.overall

    return _for_budget(min(rivals, key=rank))


def _may_pay(full: Outcome, required: Goal) -> bool:
    """Where a goal is missed the error is flat, and chance picks the states. So only size pays."""
    errors = full.candidate.accuracy.errors
    missed = {name for name, limit in required.limits.items() if errors[name] > limit}
    return not missed or ("impedance" not in missed and full.order > free_order(full.target))


def _fewer_poles(
    full_rank: Callable[[int], Outcome], outcome: Outcome, budget: int, name: str
) -> Outcome:
    """Lower the order until the netlist is within the budget. Each turn allows fewer poles."""
    ports, most = outcome.candidate.model.ports, outcome.order
    fixed = ports * (ports + 6)
    while (size := elements(outcome.candidate.model)) > budget:
        if not (most := min(most, outcome.order)):
            # Ideal lines need no pole, so no order makes them smaller.
            raise OptionError(
                f"{name}: its delay lines take {size} elements with no pole at all. "
                f"Raise --max-elements to {size}, or leave out --delays."
            )
        most = most * (budget - fixed) // (size - fixed)
        outcome = full_rank(most)
    return outcome


def _for_budget(outcome: Outcome) -> Outcome:
    return replace(outcome, stop="budget", pursuit="budget")
