"""What an engineer reads off S, on plain arrays: the one source for every command's figures."""

from ora2spice.measures._bands import read_band_level, read_band_loss
from ora2spice.measures._baseline import FAINTEST, IMPEDANCE_ALLOWANCE, Baseline
from ora2spice.measures._impedance import (
    LOADS,
    load_reflections,
    loaded_impedances,
    loaded_waves,
    port_impedances,
)
from ora2spice.measures._part import STRAY_SHARE, Part, is_reactance, mounting_shares, read_part
from ora2spice.measures._readings import (
    Measure,
    Reading,
    entry_errors,
    impedance_error,
    level_errors,
    loss_errors,
    read_all,
    read_impedances,
    read_level,
    read_loss,
    read_s,
)
from ora2spice.measures._words import part_rows, reading_rows, where

__all__ = [
    "FAINTEST",
    "IMPEDANCE_ALLOWANCE",
    "LOADS",
    "STRAY_SHARE",
    "Baseline",
    "Measure",
    "Part",
    "Reading",
    "entry_errors",
    "impedance_error",
    "is_reactance",
    "level_errors",
    "load_reflections",
    "loaded_impedances",
    "loaded_waves",
    "loss_errors",
    "mounting_shares",
    "part_rows",
    "port_impedances",
    "read_all",
    "read_band_level",
    "read_band_loss",
    "read_impedances",
    "read_level",
    "read_loss",
    "read_part",
    "read_s",
    "reading_rows",
    "where",
]
