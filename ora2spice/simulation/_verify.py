"""Simulate a netlist, and judge it against data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import skrf

from ora2spice._files import StrPath, guard_outputs, keeping_inputs
from ora2spice.errors import OptionError
from ora2spice.fitting import dc_point
from ora2spice.measures import entry_errors, place_of, read_part, supported_sigma
from ora2spice.networks import Ports, Subject
from ora2spice.passivity import PASSIVITY, stability_bound
from ora2spice.preparation import (
    Attachments,
    Extensions,
    PairChoice,
    PartMounting,
    Setup,
    measure,
    prepare,
    read_attachments,
)
from ora2spice.quality import amplifier_gain, diagnose
from ora2spice.readers import Columns, as_network
from ora2spice.simulation._checks import (
    dc_checks,
    frequency_checks,
    gain_check,
    notes,
    time_checks,
    unused,
)
from ora2spice.simulation._comparison import Trial
from ora2spice.simulation._defects import find_defects
from ora2spice.simulation._engines import Engine, kept_files, open_simulator, unclaimed_files
from ora2spice.simulation._experiments import power_experiment, signal_experiments, step_travel
from ora2spice.simulation._limits import check_limits
from ora2spice.simulation._noise import NOISE_BENCHES, judge_noise
from ora2spice.simulation._part import has_substrate, is_part_netlist, verify_part
from ora2spice.simulation._result import Verification
from ora2spice.simulation._scattering import AC_BENCHES, simulate_scattering, widened
from ora2spice.simulation._settings import Choices, settle
from ora2spice.simulation._spice_text import netlist_files
from ora2spice.simulation._stability import STABILITY_BENCH, stability_check
from ora2spice.simulation._stress import STRESS_BENCHES, start_stress, stress_check
from ora2spice.simulation._subcircuit import read_subcircuit, without_bias
from ora2spice.specification import Edge, check_positive, read_all, specify
from ora2spice.sweeps import At, one_network

_TIMED = ("step", "crosstalk", "prbs", "load_step")
BENCHES = (
    *AC_BENCHES,
    *_TIMED,
    *(f"{name}_ac" for name in _TIMED),
    *STRESS_BENCHES,
    *NOISE_BENCHES,
    STABILITY_BENCH,
)
_BIASED = "The netlist's bias sources were set to zero, so that its small signals are judged alone."


@keeping_inputs()
def verify(
    netlist: StrPath,
    source: StrPath | skrf.Network,
    *,
    engine: Engine = "ngspice",
    name: str | None = None,
    fmin: float | None = None,
    fmax: float | None = None,
    ports: Ports | None = None,
    mirror: bool = False,
    columns: Columns = None,
    mounting: PartMounting | None = None,
    terminate: Attachments = None,
    load: Attachments = None,
    diff_pair: PairChoice = None,
    extend: Extensions = None,
    kind: Literal["auto", "signal", "power"] = "auto",
    drive: Ports | None = None,
    observe: Ports | None = None,
    regulator: int | str | None = None,
    rise_time: float | None = None,
    duration: float | None = None,
    bit_rate: float | None = None,
    thorough: bool = False,
    dc: str = "auto",
    limits: Mapping[str, float] | None = None,
    timeout: float = 900.0,
    keep: StrPath | None = None,
    at: At = None,
) -> Verification:
    """Simulate a subcircuit in ngspice, and compare it with data in frequency and in time.

    Only the netlist's elements count: it may come from any tool. Its header is read only for the
    title of a part's equivalent circuit, which is judged by that part's impedances.

    Args:
        netlist: A SPICE file with a subcircuit whose pins are p1..pN, those and one reference
            pin, or p1 r1 p2 r2 and so on.
        source: A Touchstone file, a CITIfile, a table of impedance, or a network.
        engine: The "ngspice" program, or its library through "pyspice".
        name: The subcircuit, where the file leaves a choice.
        fmin, fmax, ports, mirror, terminate, load, diff_pair, extend, at: The network that the
            netlist models, as for `fit`. The options below count its ports, or name them.
        columns: What a table's columns hold, as for `fit`.
        mounting: How a part was measured, as for `fit_part`. With it, any netlist is a part's.
        kind: A "signal" path gets a step, TDR and a bit pattern. A "power" network is judged by
            its impedance and a load step. "auto" decides as `fit` does.
        drive: The port, counted from 1, or the (plus, minus) pair that gets the step; by
            default the first pair, or the first port that is no regulator's or supply's.
        observe: The port or pair to watch; by default the one that receives most, or for a power
            network the driven one.
        regulator: The port of a power network that is held by 1 milliohm; by default one
            that is named like a regulator, or else the last that is free.
        rise_time: From 10% to 90%, in seconds; by default as fast as the band supports.
        duration: How long to watch the step, in seconds.
        bit_rate: In bits a second; by default one that leaves the eye open.
        thorough: Simulate a network of over 16 ports as fully as a small one, which takes minutes.
        dc: What to judge the operating point by, as for `fit`: the data ("auto"), a state that is
            given, or ("free") no more than a 0 Hz sample.
        limits: Limits by check name, such as ``{"s": 1e-3}``. They replace the defaults, which
            widen with the data's own defects.
        timeout: Seconds for all the simulations together.
        keep: A folder in which to leave the test benches, their results and their logs.

    Returns:
        The checks and waveforms. A netlist that misses a limit has `passed` false.

    Raises:
        SimulationError: ngspice is missing, cannot run the netlist, or runs out of time.
        OptionError: An option has a value that cannot be used.
        TouchstoneError: The data cannot be read.
    """
    choices = Choices(
        kind=kind, drive=drive, observe=observe, regulator=regulator, rise_time=rise_time,
        duration=duration, bit_rate=bit_rate, thorough=thorough, dc=dc,
    )  # fmt: skip
    setup = Setup(
        fmin=fmin, fmax=fmax, ports=ports, mirror=mirror, diff_pair=diff_pair, extend=extend,
        terminate=read_attachments(terminate, "--terminate") or None,
        load=read_attachments(load, "--load") or None,
    )  # fmt: skip
    limits = limits or {}
    check_limits(limits)
    check_positive("timeout", timeout)
    source = one_network(source, at, columns)
    if keep is not None:
        inputs = [*netlist_files(netlist), None if isinstance(source, skrf.Network) else source]
        guard_outputs(kept_files(keep, BENCHES), inputs, unasked=unclaimed_files(keep, BENCHES))
    running: dict[str, Any] = {"engine": engine, "name": name, "timeout": timeout, "keep": keep}
    if mounting is not None or is_part_netlist(netlist):
        plain = replace(choices, thorough=False, dc="auto") == Choices()
        if not plain or setup != Setup(fmin=fmin, fmax=fmax):
            raise OptionError(
                f"{netlist}: is a part, which takes no --ports, --load, --drive or their like. "
                "Give only the --mounting, --columns, --dc, --fmin and --fmax that `part` had."
            )
        data = as_network(source, columns)
        part = measure(*data, mounting, fmin, fmax, substrate=has_substrate(netlist, name))
        return verify_part(netlist, part, limits, dc=dc, **running)
    network, source_name = as_network(source, columns)
    subject = prepare(network, source_name, setup)[0]
    # A netlist of the whole band may be as unstable as the data is outside the one that is judged.
    whole = network if setup == Setup(fmin=fmin, fmax=fmax) else None
    found = verify_subject(netlist, subject, choices, limits, whole=whole, **running)
    return replace(found, notes=(*subject.notes, *found.notes))


def verify_subject(
    netlist: StrPath,
    subject: Subject,
    choices: Choices,
    limits: Mapping[str, float],
    *,
    engine: Engine = "ngspice",
    name: str | None = None,
    timeout: float = 900.0,
    keep: StrPath | None = None,
    whole: skrf.Network | None = None,
) -> Verification:
    """Do the work of `verify` on data that has been set up, perhaps as a band of a `whole`."""
    network, source_name = subject.network, subject.name
    hertz, references, count = network.f, subject.references, network.nports
    if not hertz.any():
        raise OptionError(
            f"{source_name}: has no frequency above 0 Hz to compare with in that band."
        )
    subcircuit, biased = without_bias(read_subcircuit(netlist, count, name))
    specification = specify(subject, edge=Edge(choices.rise_time, choices.bit_rate))
    settings = settle(choices, specification)
    power = settings.power
    diagnosis = diagnose(network, source_name)
    data, amplifier = specification.data, bool(amplifier_gain(network.s))
    # A bare board carries a step like any signal path, but is loaded like a power network.
    bare = choices.kind == "auto" and count > 2 and specification.usage.milliohms
    loaded = power or bool(subject.loads) or bare
    defects = find_defects(diagnosis, data, power=loaded, amplifier=amplifier)
    point = dc_point(subject, data, choices.dc)
    bound = stability_bound(hertz, network.s) if amplifier else PASSIVITY
    brief = settings.length < 1
    wide, band = widened(hertz, brief=brief)

    with open_simulator(subcircuit, engine=engine, timeout=timeout, keep=keep) as simulator:
        everywhere, operating_point = simulate_scattering(
            simulator, wide, references, hertz[-1] * brief
        )
        simulated = everywhere[band]
        trial = Trial(simulator, network, simulated, defects.undersampled)
        sigma, delay = supported_sigma(hertz[-1]), 0.0 if power else step_travel(trial, settings)[0]
        runs = start_stress(
            simulator,
            references,
            sigma=sigma,
            delay=delay,
            bound=bound,
            length=settings.length,
        )
        if power:
            outcome = power_experiment(trial, settings, subject.loads)
        else:
            outcome = signal_experiments(trial, settings)
        heard = judge_noise(simulator, network, limits, brief=brief)
        gains = [] if amplifier and "gain" not in limits else [gain_check(wide, everywhere, limits)]
        if amplifier:
            networks = [network] if whole is None else [network, whole]
            gains.append(stability_check(simulator, references, networks, limits))
        stressed = [run.result() for run in runs]

    first, *others = frequency_checks(specification, simulated, defects, limits)
    checks = (
        first,
        *dc_checks(data, point, operating_point, defects, limits),
        *others,
        *gains,
        *time_checks(outcome, defects, limits),
        *heard.checks,
        stress_check(stressed, limits),
    )
    errors = entry_errors(network.s, simulated)
    row, column = place_of(errors)
    compared = [item.waveform for item in outcome.comparisons]
    waveforms = [*compared, outcome.tdr, *(run.waveform for run in stressed)]
    return Verification(
        netlist=subcircuit.file,
        source=source_name,
        subcircuit=subcircuit.name,
        pins=subcircuit.pins,
        engine=engine,
        kind="power" if power else "signal",
        checks=checks,
        verdict=specification.verdict(simulated),
        notes=(
            *notes(checks, outcome, defects, settings, bound),
            *heard.notes,
            *[_BIASED] * biased,
            *unused(settings, limits, checks),
        ),
        network=network,
        simulated=simulated,
        operating_point=operating_point,
        rms=float(np.sqrt(np.mean(errors**2))),
        worst_rms=float(errors.max()),
        worst_entry=(row + 1, column + 1),
        rise_time=outcome.rise_time,
        waveforms=tuple(filter(None, waveforms)),
        eye=outcome.eye,
        noise_figures=heard.figures,
        readings=read_all(data, simulated, power=loaded),
        pairs=subject.pairs,
        loads=data.loads,
        origin=subject.file,
        part=None if subject.assembled else read_part(data, simulated, operating_point),
    )
