"""Every limit that a model or a netlist is held to. docs/fitting.md has them as one table."""

from typing import Literal, NamedTuple

from ora2spice.measures import DEFAULT_TOLERANCE, IMPEDANCE_PER_TOLERANCE

# "dB" and "deg" are differences, "ratio" is |model / data - 1|, and "wave" is |model - data| in S.
Scale = Literal["dB", "deg", "ratio", "wave"]

# The verdict's limits, at every sample and for a netlist of any size. The first three are each
# about a decibel, which shows beside a measurement. None follows the tolerance, so that a verdict
# means the same whichever options made the model.
LIMITS: dict[Scale, float] = {"dB": 1.0, "deg": 7.0, "ratio": 0.1, "wave": 0.02}

# Its floors, in dB. A decibel of what reaches a receiver from 40 dB down is about a millivolt in a
# volt, as its own noise is. Reflections and the common mode only reach it after a second mismatch,
# and are specified around 10 to 20 dB down. An aggressor is summed with others against a signal
# that has lost 30 dB itself. A filter is bought for its stop band.
INDIRECT, RECEIVED, AGGRESSOR, STOP_BAND = -20, -40, -70, -80
# A network of so few ports is a part or a filter, bought for its Q or its stop band.
MOST_PORTS_OF_A_PART = 3
# Under this share of the samples is chance, or too narrow a band to use. A model that misses the
# tolerance, and is off at over the second share, is held back by its data.
SLIGHT_SHARE, MOST_OFF = 0.05, 0.1


class Aim(NamedTuple):
    """A finer limit, pursued while the netlist is small. All are multiples of the tolerance.

    Attributes:
        allowed: The relative error that least squares allows a sample. It is an RMS, chosen so
            that the largest error stays at the aim.
        aim: What a fit tries to reach, in the measure's own unit.
        off: Beyond this its reading is reported as off.
    """

    allowed: float
    aim: float
    off: float


# The comments give the figures at the default tolerance.
LEVEL = Aim(10, 250, LIMITS["dB"] / DEFAULT_TOLERANCE)  # 1% of an entry; 0.25 and 1 dB
LOSS = Aim(3, 20, 50)  # 0.3%, 2% and 5% of the absorbed power
IMPEDANCE = Aim(IMPEDANCE_PER_TOLERANCE, IMPEDANCE_PER_TOLERANCE, 50)  # 0.8% RMS; 5%
LOADED_IMPEDANCE = IMPEDANCE._replace(allowed=10, aim=10)  # 1% at the worst port, under given loads

# The limits on a noise figure in dB: from a source of the reference impedance, and from mismatched
# ones. A data sheet's own figures are about as uncertain.
NOISE_FIGURE_LIMITS = (0.25, 0.5)

# A model that replaces another may let an error that misses its aim anyway grow by this factor.
LEEWAY = 1.04


class Rule(NamedTuple):
    """What a check measures, and its limit for flawless data."""

    description: str
    base: float


# What fails a netlist in `verify`, whichever tool made it. The verdict has the same for waveforms.
RULES = {
    "s": Rule("RMS error of the worst S entry", 0.02),
    "dc": Rule("largest error in S at DC", 0.005),
    "level": Rule("largest error of an entry, in dB", 4 * LIMITS["dB"]),
    "modes": Rule("largest error of a mixed-mode entry, in dB", 4 * LIMITS["dB"]),
    "loss": Rule("largest relative error in absorbed power", 2 * LIMITS["ratio"]),
    "gain": Rule("gain above 1", 1e-4),
    "stability": Rule("loop gain above what the data allows", 1e-3),
    "impedance": Rule("relative error in loaded impedance", LIMITS["ratio"]),
    "z": Rule("RMS relative error in a part's impedance", 0.05),
    "step": Rule("largest step error, per volt", 0.01),
    "reflection": Rule("largest TDR error, per volt", 0.01),
    "crosstalk": Rule("largest error at the victim, over its peak", 0.2),
    "prbs": Rule("largest PRBS error, per volt", 0.02),
    "eye_height": Rule("eye height error, per volt", 0.02),
    "eye_width": Rule("eye width error, in bits", 0.05),
    "load_step": Rule("largest load step error, over the peak", 0.1),
    "noise": Rule("largest relative error in thermal noise power", 0.01),
    "noise_figure": Rule("largest error in noise figure, in dB", NOISE_FIGURE_LIMITS[0]),
    "noise_mismatched": Rule(
        "largest error in noise figure from mismatched sources, in dB", NOISE_FIGURE_LIMITS[1]
    ),
    "stress": Rule("growth with mismatched loads", 10.0),
}
