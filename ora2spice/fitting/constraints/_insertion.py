"""Pole insertion: a few more poles, just where the constraints on gain cost most.

A fit spends no poles where it has no samples, as in a wide gap or above the band. A passive model
may need some there to turn away from gain, and a higher order would not put them there.
"""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._fractions import paired
from ora2spice.fitting.poles import PoleSet, refitted
from ora2spice.fitting.problem import Target
from ora2spice.passivity import ActiveSet

# Well damped, so that they cannot ring, and this ratio apart where all fall on one place.
_DIRECTION, _APART = -0.6 + 0.8j, 1.4
# One pair is added for so many poles. More than a few pairs add little.
_POLES_A_PAIR, _MOST_PAIRS = 16, 3
# They stay within this factor of the band.
_REACH = 30.0
# An amplifier has to turn stable just above its band, and its poles move on from these places.
# They are mirrored under the band, where that is where its bound costs most.
_ABOVE_THE_BAND = (-0.3 + 0.95j) * np.array([1.6, 1.15, 2.5])


def with_inserted_poles(pole_set: PoleSet, active: ActiveSet, highest: int) -> PoleSet | None:
    """Add pairs of poles where the bound needs them.

    Return None if no limit binds, or there is no room under the `highest` order.
    """
    room, target = (highest - pole_set.order) // 2, pole_set.target
    if not room or not active.multipliers.any():
        return None
    if target.is_amplifier:
        lowest, costs = target.omega[target.omega > 0][0], _costs(active)
        below = costs[active.omega <= lowest].sum() > costs.sum() / 2
        added = (lowest / _ABOVE_THE_BAND.conj() if below else _ABOVE_THE_BAND)[:room]
    else:
        added = _where_costly(
            target, active, min(1 + pole_set.order // _POLES_A_PAIR, _MOST_PAIRS, room)
        )
    return refitted(target, paired(np.r_[pole_set.poles, added, added.conj()]))


def _costs(active: ActiveSet) -> Real:
    return np.linalg.norm(active.multipliers, axis=1) * active.compliance


def _where_costly(target: Target, active: ActiveSet, pairs: int) -> Complex:
    """Return upper poles, each amid an equal share of what the limits on the gain cost."""
    rising = np.argsort(active.omega)
    cost = np.cumsum(_costs(active)[rising])
    places = np.clip(active.omega[rising], target.omega[target.omega > 0][0] / _REACH, _REACH)
    counted = np.arange(pairs)
    centres = np.exp(np.interp((counted + 0.5) / pairs * cost[-1], cost, np.log(places)))
    return _DIRECTION * centres * _APART ** (counted - counted.mean())
