"""The accuracies that a model is promised, each as a multiple of the tolerance on S."""

from typing import NamedTuple

DEFAULT_TOLERANCE = 1e-3


class Promise(NamedTuple):
    """How closely one measure is followed.

    Attributes:
        allowed: The relative error that least squares allows a sample. It is an RMS, chosen so
            that the largest error stays at the aim.
        aim: What a fit tries to reach, in the measure's own unit.
        off: Beyond this the measure is reported as off.
        fails: Beyond this `verify` fails a netlist, whichever tool made it.
    """

    allowed: float
    aim: float
    off: float
    fails: float


# The comments give the figures at the default tolerance. What is off is what a user would notice:
# a decibel, or a twentieth of a Q or of ohms.
LEVEL = Promise(10, 250, 1000, 4000)  # 1% of an entry; 0.25, 1 and 4 dB
LOSS = Promise(3, 20, 50, 200)  # 0.3%, 2%, 5% and 20% of the absorbed power
IMPEDANCE = Promise(8, 8, 50, 100)  # 0.8% RMS over the ports and both standard loads; 5%; 10%
LOADED_IMPEDANCE = IMPEDANCE._replace(allowed=10, aim=10)  # 1% at the worst port, under given loads

# A model that replaces another may let an error that misses its aim anyway grow by this factor.
LEEWAY = 1.04
