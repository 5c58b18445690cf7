"""What an engineer reads off S, on plain arrays: the one source for every command's figures."""

from ora2spice.measures._baseline import (
    CALIBRATION_ERROR,
    DEFAULT_TOLERANCE,
    FAINTEST,
    IMPEDANCE_PER_TOLERANCE,
    LAST_DIGIT,
    Baseline,
    null_depths,
)
from ora2spice.measures._data_sheet import substrate_sheet, terminal_sheet, winding_sheet
from ora2spice.measures._errors import decibels_apart, entry_errors, place_of
from ora2spice.measures._eye import WARM_UP_SYMBOLS, Opening, eye_opening, gaps
from ora2spice.measures._impedance import (
    LOADS,
    OPEN,
    impedance_matrix,
    load_reflections,
    loaded_impedances,
    loaded_waves,
    port_impedances,
    propagated,
    sensitivity,
)
from ora2spice.measures._modes import Pairs, mixed_mode, mode_mixing, mode_name
from ora2spice.measures._noise_figure import NoiseTable, noise_figures
from ora2spice.measures._part import (
    OPEN_REFERENCES,
    STRAY_SHARE,
    Figure,
    Mounting,
    Part,
    is_reactance,
    mounting_of,
    mounting_shares,
    part_impedance,
    read_part,
    starts_as_series_part,
)
from ora2spice.measures._paths import forward_paths, main_paths
from ora2spice.measures._stability import least_gain_scales, loop_gain
from ora2spice.measures._stimulus import (
    EDGE_CUBIC,
    EDGE_LINEAR,
    LEAD,
    LOAD_STEP_SIGMAS,
    RISE_PER_SIGMA,
    SIGMAS_PER_BIT,
    SIGNAL_SIGMAS,
    Stimulus,
    bit_pattern,
    default_step,
    prbs,
    supported_sigma,
    unit_pulse,
    unit_step,
)
from ora2spice.measures._substrate import (
    SUBSTRATE_MEASURES,
    before_resonance,
    ground_paths,
    peak_quality,
    substrate_impedances,
    used_impedances,
)
from ora2spice.measures._through import by_transfer
from ora2spice.measures._transform import (
    first_ringing,
    mean_delay,
    obstacle,
    open_eye_rate,
    respond,
    travel_time,
    uncertainty,
)
from ora2spice.measures._windings import (
    CHOKE_MEASURES,
    TRANSFORMER_MEASURES,
    Windings,
    admittance_between,
    choke_impedances,
    is_choke,
    transformer_impedances,
    winding_impedances,
    winding_measures,
    windings_of,
)
from ora2spice.measures._words import figure_words, part_line, part_rows
