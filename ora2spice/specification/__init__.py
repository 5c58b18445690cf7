"""What a model has to be, and all that follows from it: weights, readings and the verdict.

Read `_limits`, `_measure` and `_specification`, then `_goal` for a fit or `_verdict` for a user."""

from ora2spice.specification._advice import Advice
from ora2spice.specification._bands import read_band_level, read_band_loss
from ora2spice.specification._goal import (
    LEAST_ERROR_SHARE,
    VERDICT,
    Accuracy,
    Coupling,
    Goal,
    judge,
)
from ora2spice.specification._impedances import Impedances, part_impedances
from ora2spice.specification._limits import (
    IMPEDANCE,
    LEEWAY,
    LEVEL,
    LOADED_IMPEDANCE,
    MOST_OFF,
    NOISE_FIGURE_LIMITS,
    RULES,
    SLIGHT_SHARE,
)
from ora2spice.specification._reading_words import MODE_MEASURES, counted_where, reading_rows, where
from ora2spice.specification._readings import (
    Reading,
    impedance_error,
    read_all,
    read_impedances,
    read_level,
    read_loss,
    read_s,
)
from ora2spice.specification._specification import Specification, specify
from ora2spice.specification._verdict import Verdict, judge_part
from ora2spice.specification._waveforms import Edge, check_positive
from ora2spice.specification._weights import (
    FEW_PORTS,
    LEAST_WEIGHT,
    WITHIN_REWEIGHTING,
    first_goal,
    fuller_goal,
    reweighted,
    weights_but_for_loss,
    widened_goal,
)
from ora2spice.specification._words import (
    left_out_rows,
    measure_rows,
    trust_words,
    verdict_sentences,
)
