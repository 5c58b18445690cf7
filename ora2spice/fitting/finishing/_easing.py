"""Poles that suit a passive model better than the best poles of the free fit do."""

from dataclasses import replace

import numpy as np

from ora2spice.fitting.poles import PoleSet, credible_widths, ora_problem, refitted, steadied
from ora2spice.model import Model
from ora2spice.ora import Effort, moved_poles
from ora2spice.passivity import Watch, scattering

_EFFORT = Effort(steps=2, patience=1, polish=4, progress=0.01)
# Stands in for infinity, in units of the top frequency: beyond any pole.
_FAR = 1e4


def eased(
    pole_set: PoleSet, passive: Model, watch: Watch, stiffness: float, limit: float
) -> PoleSet:
    """Move the poles downhill in the error of the passive model.

    Each watched frequency becomes a sample, placed so that it pulls just as the constraint does.
    The passive model is then the plain least-squares fit, and ORA can improve on its poles.
    The new samples hold S with `stiffness` times the fit's own. The gain is held to `limit`.
    """
    target = pole_set.target
    omega, first = np.unique(np.minimum(watch.omega, _FAR), return_index=True)
    new = ~np.isin(omega, target.omega)
    omega, kept = omega[new], first[new]
    weights = stiffness / watch.give[kept]
    values = target.layout.pack(scattering(passive, omega * target.scale))
    values -= limit * watch.forces[kept] / weights[:, None] ** 2
    wider = target.with_samples(omega, values, weights)
    poles = pole_set.poles
    widths = credible_widths(target, poles, pole_set.error)
    problem = replace(ora_problem(wider, len(poles)), least_width=widths)
    return refitted(target, moved_poles(problem, steadied(poles), _EFFORT).poles)
