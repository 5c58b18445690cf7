"""The goal for a part whose data is not causal: keep its loss, and let its reactance give way.

A vendor's coil whose resistance rises while its inductance stays cannot be built. One complex
weight a sample shares the conflict out evenly in ohms, which is a little of the reactance and much
of the resistance. So the residues are fitted with the loss weighed apart. ORA cannot do that, and
finds its poles for a causal surrogate: a passive model with ample fixed poles, fitted in that way.
"""

from dataclasses import replace

import numpy as np

from ora2spice._fractions import paired
from ora2spice.fitting.constraints import Candidate, coupled_enforcement
from ora2spice.fitting.poles import pruned
from ora2spice.measures import DEFAULT_TOLERANCE
from ora2spice.ora import relaxation_poles
from ora2spice.quality import noncausal_error
from ora2spice.specification import IMPEDANCE, LEVEL, Coupling, Goal, judge, weights_but_for_loss

# The resonances of a single part are among the poles of a fit of this order.
_PART_ORDER = 16
# The loss gets the first of these weights, over that of impedance, that S and impedance can bear.
_EMPHASES = (1.6, 0.16, 0.05)
# A model with fewer poles may be this many times as far from the data as the surrogate is.
_ROOM = 1.3


def noncausal_goal(full: Goal, first: Candidate) -> Goal | None:
    """Return that goal, if a lack of causality keeps a part from the `full` one.

    What the `first` model meets stays met. What it misses may give way.
    """
    data, target, poles = full.data, first.target, first.pole_set.poles
    reached = first.judged(full).accuracy
    is_part = len(data.references) <= 2 and target.layout.symmetric and not target.delays
    if not (is_part and target.passive and "loss" in reached.missed):
        return None
    if noncausal_error(data.hertz, data.s, full.weights, poles) < data.tolerance:
        return None

    limits = {name: full.limits[name] for name in full.required}
    if "impedance" in first.accuracy.missed:  # parts are sold to 5%, and a right Q is worth that
        limits["impedance"] = max(limits["impedance"], IMPEDANCE.off * DEFAULT_TOLERANCE)
    if "s" in first.accuracy.missed:
        limits["s"] = _ROOM * reached.errors["s"]
    limits["level"] = max(reached.errors["level"], 2 * LEVEL.off * DEFAULT_TOLERANCE)

    resonances = poles if len(poles) <= _PART_ORDER else pruned(first.pole_set, _PART_ORDER).poles
    ample = paired(np.r_[resonances, relaxation_poles(target.omega)])
    root = np.sqrt(data.losses)
    loss_weights = 1 / (IMPEDANCE.allowed * root[:, :, None] * root[:, None, :])
    for emphasis in _EMPHASES:
        goal = replace(full, coupling=Coupling(weights_but_for_loss(data), emphasis * loss_weights))
        surrogate = coupled_enforcement(replace(target, goal=goal), ample, lambda news: None).model
        values = surrogate.response(data.hertz)
        errors = judge(full, values).errors
        if 2 * errors["loss"] < reached.errors["loss"] and all(
            errors[x] < limits[x] for x in limits
        ):
            near = {name: max(limit, _ROOM * errors[name]) for name, limit in full.limits.items()}
            firm = {name: min(near[name], limit) for name, limit in limits.items()}
            return replace(goal, limits=near | firm, values=values).with_verdict()
    return None
