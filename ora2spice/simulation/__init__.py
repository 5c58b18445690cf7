"""Simulate a subcircuit in ngspice and compare it with data, in frequency and in time."""

from ora2spice.simulation._csv import WAVEFORMS, csv_path, write_csv
from ora2spice.simulation._engines import find_engine, kept_files
from ora2spice.simulation._limits import check_limits
from ora2spice.simulation._part import verify_part
from ora2spice.simulation._result import Check, Eye, Verification, Waveform
from ora2spice.simulation._settings import Choices, settle
from ora2spice.simulation._spice_text import netlist_files
from ora2spice.simulation._verify import BENCHES, verify, verify_subject

__all__ = [
    "BENCHES",
    "WAVEFORMS",
    "Check",
    "Choices",
    "Eye",
    "Verification",
    "Waveform",
    "check_limits",
    "csv_path",
    "find_engine",
    "kept_files",
    "netlist_files",
    "settle",
    "verify",
    "verify_part",
    "verify_subject",
    "write_csv",
]
