"""The goal for a part whose data is not causal: keep its loss, and let its reactance give way.

A vendor's coil whose resistance rises while its inductance stays cannot be built. One complex
weight a sample shares the conflict out evenly in ohms, which is a little of the reactance and much
of the resistance. So the residues are fitted with the loss weighed apart. ORA cannot do that, and
finds its poles for a *twin* instead: a passive model with ample fixed poles, fitted in that way.
"""

from dataclasses import replace

import numpy as np

from ora2spice._arrays import Complex
from ora2spice._fractions import paired
from ora2spice.fitting.finishing import coupled_model
from ora2spice.fitting.goal import Accuracy, Coupling, Goal, Target, judge, weights_but_for_loss

# Real poles this dense follow any power of frequency to 1e-4. They reach this far past the band.
_POLES_PER_DECADE, _BEYOND = 3, 4.0
# The error allowed in loss, over the tolerance: near that in impedance, so a percent is a percent.
_LOSS_ALLOWANCE = 5.0
# The loss gets the first of these shares of that weight that S and impedance can bear.
_EMPHASES = (1.0, 0.1, 0.03)
# Data is not causal if ample poles with one weight a sample miss the aim in loss by this factor.
_NOT_CAUSAL = 2.0
# A right Q is worth this much RMS error in impedance, as parts are sold to 5%, and so many dB.
_IMPEDANCE_FOR_LOSS, _LEVEL_FOR_LOSS = 0.05, 2.0
# A model with fewer poles may be this many times as far from the data as the twin is.
_ROOM = 1.3


def causal_goal(whole: Goal, target: Target, reached: Accuracy, resonances: Complex) -> Goal | None:
    """Return that goal, if only a lack of causality keeps a part from the `whole` one.

    What was `reached` of the `target`'s goal stays met. What was missed may give way.
    """
    data, required = whole.data, target.goal
    if len(data.references) > 2:
        return None
    limits = {name: whole.limits[name] for name in required.limits}
    if reached.errors["impedance"] > required.limits.get("impedance", np.inf):
        limits["impedance"] = max(limits["impedance"], _IMPEDANCE_FOR_LOSS)
    if reached.errors["s"] > data.tolerance:
        limits["s"] = _ROOM * reached.errors["s"]

    limits["level"] = max(reached.errors["level"], _LEVEL_FOR_LOSS)

    low = target.omega[target.omega > 0][0]
    count = round(_POLES_PER_DECADE * np.log10(_BEYOND**2 / low))
    poles = paired(np.r_[resonances, -np.geomspace(low / _BEYOND, _BEYOND, count)])
    root = np.sqrt(data.losses)
    loss_weights = 1 / (_LOSS_ALLOWANCE * root[:, :, None] * root[:, None, :])

    def twin(coupling: Coupling) -> Goal:
        goal = replace(whole, coupling=coupling)
        model = coupled_model(replace(target, goal=goal), poles)
        return replace(goal, values=model.response(data.hertz))

    def errors_of(goal: Goal) -> dict[str, float]:
        assert goal.values is not None
        return dict(judge(whole, goal.values).errors)

    even = errors_of(twin(Coupling(whole.weights, 0 * loss_weights)))["loss"]
    for emphasis in _EMPHASES if even > _NOT_CAUSAL * whole.limits["loss"] else ():
        goal = twin(Coupling(weights_but_for_loss(data), emphasis * loss_weights))
        errors = errors_of(goal)
        if 2 * errors["loss"] < even and all(errors[name] < limits[name] for name in limits):
            near = {name: max(limit, _ROOM * errors[name]) for name, limit in whole.limits.items()}
            firm = {name: min(near[name], limit) for name, limit in limits.items()}
            return replace(goal, limits=near | firm)
    return None
