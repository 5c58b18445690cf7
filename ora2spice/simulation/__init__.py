"""Simulate a subcircuit in ngspice and compare it with data, in frequency and in time."""

from ora2spice.simulation._benches import Bench, deck, recorded, stimulus_cards
from ora2spice.simulation._comparison import Trial
from ora2spice.simulation._csv import WAVEFORMS, csv_path, write_csv
from ora2spice.simulation._engines import (
    Runner,
    Simulator,
    find_engine,
    kept_files,
    loads_devices,
    ngspice_library,
    open_runner,
    open_simulator,
)
from ora2spice.simulation._experiments import matched_bench, step_experiment
from ora2spice.simulation._eye import measure_eye
from ora2spice.simulation._limits import check_limits
from ora2spice.simulation._part import verify_part
from ora2spice.simulation._raw import read_plots
from ora2spice.simulation._result import Check, Eye, Verification, Waveform
from ora2spice.simulation._route import Terminal, far_end, terminal
from ora2spice.simulation._scattering import simulate_scattering
from ora2spice.simulation._settings import Choices, settle
from ora2spice.simulation._spice_text import netlist_files
from ora2spice.simulation._subcircuit import read_subcircuit
from ora2spice.simulation._sweeps import even_sweeps
from ora2spice.simulation._verify import BENCHES, verify, verify_subject
