"""Simulate a part's equivalent circuit, and judge it by the part's own impedances."""

import re
from collections.abc import Mapping

import numpy as np

from ora2spice._arrays import Complex
from ora2spice._choices import PART_TITLE
from ora2spice._files import StrPath, head_of
from ora2spice._words import quantity
from ora2spice.equivalent import dc_fault
from ora2spice.errors import SimulationError
from ora2spice.measures import entry_errors, place_of, supported_sigma
from ora2spice.networks import resampled
from ora2spice.preparation import Measurement
from ora2spice.simulation._checks import gain_check
from ora2spice.simulation._engines import Engine, open_simulator
from ora2spice.simulation._limits import checked
from ora2spice.simulation._result import Check, Verification
from ora2spice.simulation._scattering import simulate_scattering, widened
from ora2spice.simulation._spice_text import netlist_files
from ora2spice.simulation._stress import start_stress, stress_check
from ora2spice.simulation._subcircuit import read_subcircuit

# The runs that look for growth have this share of their usual length, which is for long channels.
_LENGTH = 0.1
_GROUNDED = re.compile(r"(?im)^[rlc]\S*[ \t]+(\S+[ \t]+)?0[ \t]+\S")


def is_part_netlist(netlist: StrPath) -> bool:
    """Tell by its title that a netlist's pins are a part's terminals, and not the data's ports."""
    return any(f"* {PART_TITLE}" in head_of(path) for path in netlist_files(netlist))


def has_substrate(netlist: StrPath, name: str | None) -> bool:
    """Tell a part's two terminals with paths to ground: to node 0, or to a third pin."""
    try:
        found = read_subcircuit(netlist, 2, name)
    except SimulationError:
        return False  # `verify_part` says what is wrong with it
    return found.pins == "common" or (found.pins == "ground" and bool(_GROUNDED.search(found.body)))


def verify_part(
    netlist: StrPath,
    measurement: Measurement,
    limits: Mapping[str, float],
    *,
    dc: str | float = "auto",
    engine: Engine = "ngspice",
    name: str | None = None,
    timeout: float = 900.0,
    keep: StrPath | None = None,
) -> Verification:
    """Do the work of `verify` for a part. Two terminals are one port, whatever their mounting."""
    hertz, references = measurement.hertz, measurement.references
    subcircuit = read_subcircuit(netlist, len(references), name)
    layouts = {1: ["common"], 2: ["pairs"], 4: ["ground"]}[len(references)]
    if subcircuit.pins not in (
        ["ground", "common"] if measurement.form == "substrate" else layouts
    ):
        has = "two windings, with four pins" if measurement.windings else "two pins"
        raise SimulationError(
            f"{netlist}: has the wrong pins for {measurement.name}, which is a part of {has}. "
            "Check that the files belong together, and give --mounting if `part` had it."
        )
    wide, band = widened(hertz)
    with open_simulator(subcircuit, engine=engine, timeout=timeout, keep=keep) as simulator:
        sigma = supported_sigma(hertz[-1])
        runs = start_stress(simulator, references, sigma=sigma, delay=0, length=_LENGTH)
        everywhere, at_dc = simulate_scattering(simulator, wide, references)
        stressed = [run.result() for run in runs]
    simulated = everywhere[band]
    fault, place = dc_fault(measurement, dc, at_dc)
    checks = (
        _impedance_check(measurement, simulated, limits),
        checked("dc", fault, limits, {}, place),
        gain_check(wide, everywhere, limits),
        stress_check(stressed, limits),
    )
    errors = entry_errors(measurement.s, simulated)
    row, column = place_of(errors)
    return Verification(
        netlist=subcircuit.file,
        source=measurement.name,
        subcircuit=subcircuit.name,
        pins=subcircuit.pins,
        engine=engine,
        kind="part",
        verdict=measurement.verdict(simulated),
        origin=measurement.origin,
        checks=checks,
        notes=tuple(
            f"The limit {x} was not used: a part has no such check."
            for x in limits
            if x not in [check.name for check in checks]
        ),
        network=resampled(measurement.network, hertz, measurement.s),
        simulated=simulated,
        operating_point=at_dc,
        rms=float(np.sqrt(np.mean(errors**2))),
        worst_rms=float(errors.max()),
        worst_entry=(row + 1, column + 1),
        rise_time=0.0,
        waveforms=tuple(run.waveform for run in stressed),
        eye=None,
        part=measurement.figures(simulated, at_dc),
    )


def _impedance_check(measurement: Measurement, s: Complex, limits: Mapping[str, float]) -> Check:
    errors = measurement.errors(s)[0]
    worst = int(errors.argmax())
    shares = measurement.relative_errors(s) * measurement.resolved
    hertz = quantity(measurement.hertz[shares[worst].argmax()], "Hz")
    place = f"{measurement.names[worst]}, most at {hertz}"
    noise = {"the data": 2 * float(measurement.rms(measurement.uncertainty)[worst])}
    return checked("z", errors[worst], limits, noise, place)
