"""Pole insertion: a few more poles, just where the constraints on gain cost most.

A fit spends no poles where it has no samples, as in a wide gap or above the band. A passive model
may need some there to turn away from gain, and a higher order would not put them there.
"""

import numpy as np

from ora2spice._fractions import paired
from ora2spice.fitting.poles import PoleSet, refitted
from ora2spice.passivity import ActiveSet

# Well damped, so that they cannot ring, and this ratio apart where all fall on one place.
_DIRECTION, _APART = -0.6 + 0.8j, 1.4
# One pair is added for so many poles. More than a few pairs add little.
_POLES_A_PAIR, _MOST_PAIRS = 16, 3
# An amplifier has to turn sharply above its band, and its poles move on from where they are put.
_AMPLIFIER_DIRECTION = -0.3 + 0.95j
# They stay within this factor of the band.
_REACH = 30.0


def with_inserted_poles(pole_set: PoleSet, active: ActiveSet, highest: int) -> PoleSet | None:
    """Add pairs of poles, each amid an equal share of what the limits on the gain cost.

    Return None if no limit binds, or there is no room under the `highest` order.
    """
    order, target = pole_set.order, pole_set.target
    direction, pairs = _DIRECTION, min(1 + order // _POLES_A_PAIR, _MOST_PAIRS)
    if target.is_amplifier:
        direction, pairs = _AMPLIFIER_DIRECTION, _MOST_PAIRS
    pairs = min(pairs, (highest - order) // 2)
    if not pairs or not active.multipliers.any():
        return None
    rising = np.argsort(active.omega)
    cost = np.cumsum((np.linalg.norm(active.multipliers, axis=1) * active.compliance)[rising])
    places = np.clip(active.omega[rising], target.omega[target.omega > 0][0] / _REACH, _REACH)
    counted = np.arange(pairs)
    centres = np.exp(np.interp((counted + 0.5) / pairs * cost[-1], cost, np.log(places)))
    added = direction * centres * _APART ** (counted - counted.mean())
    return refitted(target, paired(np.r_[pole_set.poles, added, added.conj()]))
