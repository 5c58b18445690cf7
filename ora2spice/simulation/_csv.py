"""Waveforms as tables that a spreadsheet opens."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ora2spice._files import StrPath, atomic_text
from ora2spice.simulation._result import Waveform
from ora2spice.simulation._stress import STRESS_BENCHES

WAVEFORMS = ("step", "reflection", "crosstalk", "tdr", "prbs", "load_step", *STRESS_BENCHES)


def csv_path(folder: StrPath, name: str) -> Path:
    """Return the file for the waveform called `name`."""
    return Path(folder, f"{name}.csv")


def write_csv(waveforms: Iterable[Waveform], folder: StrPath) -> None:
    """Write each waveform to a file of its own in `folder`, with its units in the header."""
    for wave in waveforms:
        columns = {"time_s": wave.time, f"ngspice_{wave.unit}": wave.simulated}
        if wave.reference is not None:
            columns[f"reference_from_{wave.origin}_{wave.unit}"] = wave.reference
        with atomic_text(csv_path(folder, wave.name)) as stream:
            table = np.column_stack(list(columns.values()))
            np.savetxt(stream, table, "%.9g", ",", header=",".join(columns), comments="")
