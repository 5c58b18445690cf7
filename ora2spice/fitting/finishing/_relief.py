"""A few more poles, just where passivity presses hardest.

A free fit spends no poles where it has no samples, as in a wide gap or above the band. A passive
model may need some there to turn away from gain, and a higher order would not put them there.
"""

import numpy as np

from ora2spice._fractions import paired
from ora2spice.fitting.poles import PoleSet, refitted
from ora2spice.passivity import Watch

# Well damped, so that they cannot ring, and this ratio apart where all fall on one place.
_DIRECTION, _APART = -0.6 + 0.8j, 1.4
# They stay within this factor of the band.
_REACH = 30.0


def relieved(pole_set: PoleSet, watch: Watch, pairs: int) -> PoleSet:
    """Add pairs of poles, each amid an equal share of what the limits on the gain cost."""
    target, rising = pole_set.target, np.argsort(watch.omega)
    cost = np.cumsum((np.linalg.norm(watch.forces, axis=1) * watch.give)[rising])
    places = np.clip(watch.omega[rising], target.omega[target.omega > 0][0] / _REACH, _REACH)
    counted = np.arange(pairs)
    centres = np.exp(np.interp((counted + 0.5) / pairs * cost[-1], cost, np.log(places)))
    added = _DIRECTION * centres * _APART ** (counted - counted.mean())
    return refitted(target, paired(np.r_[pole_set.poles, added, added.conj()]))
