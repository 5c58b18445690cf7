"""What is wrong with the data: one module a measurement, and `_findings` to judge them."""

from ora2spice.quality._advance import port_advances, reflection_advance, trial_samples
from ora2spice.quality._baseline import (
    NOISE_PEAK,
    baseline_of,
    is_noise,
    subject_baseline,
    without_gain_allowance,
)
from ora2spice.quality._causality import noncausal_error, precursors
from ora2spice.quality._check import diagnose, diagnose_subject, undersampling
from ora2spice.quality._ends import Ends, channel_ends
from ora2spice.quality._findings import FEWEST_TO_MODEL
from ora2spice.quality._impedance_errors import (
    ImpedanceErrors,
    faulty_resistances,
    impedance_errors,
)
from ora2spice.quality._kind import (
    Kind,
    Usage,
    amplifier_gain,
    channel_pairs,
    hides_milliohms,
    is_crosstalk,
    is_power_network,
    part_mounting,
    usage_of,
)
from ora2spice.quality._matrices import largest_singular_values
from ora2spice.quality._noise import local_noise, noise_floor
from ora2spice.quality._odd import OddSamples, costly_samples, odd_samples
from ora2spice.quality._result import Diagnosis, Finding, Worst
from ora2spice.quality._summary import COLUMNS, conclusion, diagnosis_cells, diagnosis_rows
