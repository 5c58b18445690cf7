"""`ora2spice verify`: simulate a subcircuit, ours or not, against data."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ora2spice._files import guard_outputs
from ora2spice._words import entry_name, quantity
from ora2spice.cli import _options as flags
from ora2spice.cli._console import CHECK_FAILED, print_json, print_line, print_rows, print_table
from ora2spice.cli._options import option
from ora2spice.cli._values import parse_limits

if TYPE_CHECKING:
    from ora2spice.simulation import Check, Verification


def verify(
    netlist: Annotated[
        Path, typer.Argument(metavar="NETLIST", help="A SPICE subcircuit, from any tool.")
    ],
    source: Annotated[Path, typer.Argument(metavar="FILE", help="The data that it models.")],
    as_json: flags.Json = False,
    report: flags.Report = None,
    target_impedance: flags.Target = None,
    csv: Annotated[Path | None, option("--csv", "DIR", "Write each waveform as CSV here.")] = None,
    keep: Annotated[
        Path | None, option("--keep", "DIR", "Leave the test benches here, to rerun by hand.")
    ] = None,
    limit: flags.Limit = None,
    kind: flags.Kind = "auto",
    drive: flags.Drive = None,
    observe: flags.Observe = None,
    regulator: flags.Regulator = None,
    rise_time: flags.RiseTime = None,
    duration: flags.Duration = None,
    bit_rate: flags.BitRate = None,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="Do not shorten the runs for over 16 ports.")
    ] = False,
    at: flags.At = None,
    columns: flags.Columns = None,
    dc: Annotated[
        str, option("--dc", "STATE", "What to judge DC by, if not the data: as for fit.")
    ] = "auto",
    mounting: flags.Mounting = None,
    fmin: flags.Fmin = None,
    fmax: flags.Fmax = None,
    ports: flags.Ports = None,
    mirror: flags.Mirror = False,
    terminate: flags.Terminate = None,
    load: flags.Load = None,
    diff_pair: flags.DiffPair = None,
    extend: flags.Extend = None,
    name: Annotated[
        str | None, option("--name", "NAME", "The subcircuit, where the file holds several.")
    ] = None,
    engine: Annotated[
        Literal["ngspice", "pyspice"],
        typer.Option("--engine", help="The ngspice program, or its library through PySpice."),
    ] = "ngspice",
    timeout: Annotated[
        float, option("--timeout", "SECONDS", "The time limit for all simulations together.")
    ] = 900.0,
) -> None:
    """Simulate a subcircuit in ngspice against its data; exit 1 if it misses a limit."""
    from ora2spice import simulation
    from ora2spice.jobs.batch import (
        against_target,
        check_outputs,
        make_folder,
        verification_document,
    )
    from ora2spice.preparation import read_attachments

    closed, loads = read_attachments(terminate, "--terminate"), read_attachments(load, "--load")
    inputs = [source, *simulation.netlist_files(netlist)]
    tables = [] if csv is None else [simulation.csv_path(csv, x) for x in simulation.WAVEFORMS]
    guard_outputs(
        [report, *tables, *simulation.kept_files(keep, simulation.BENCHES)], inputs, unasked=tables
    )
    check_outputs([report], inputs)
    if csv is not None:
        make_folder(csv, "waveforms")
    verification = simulation.verify(
        netlist,
        source,
        engine=engine,
        name=name,
        at=at or None,
        columns=columns,
        mounting=mounting,
        fmin=fmin,
        fmax=fmax,
        ports=ports,
        mirror=mirror,
        terminate=closed,
        load=loads,
        diff_pair=diff_pair,
        extend=extend,
        kind=kind,
        drive=drive,
        observe=observe,
        regulator=regulator,
        rise_time=rise_time,
        duration=duration,
        bit_rate=bit_rate,
        thorough=thorough,
        dc=dc,
        limits=parse_limits(limit),
        timeout=timeout,
        keep=keep,
    )
    margin, margins = against_target(verification, target_impedance)
    if as_json:
        print_json(verification_document(verification) | margin)
    else:
        print_verification(verification, margins)
    if csv is not None:
        simulation.write_csv(verification.waveforms, csv)
    if report is not None:
        from ora2spice.report import write_report

        write_report(report, verification=verification, target_impedance=target_impedance)
    raise typer.Exit(0 if verification.passed else CHECK_FAILED)


def print_verification(verification: "Verification", more: list[tuple[str, str]]) -> None:
    """Print the verdict, what was simulated, and every check beside its limit."""

    from ora2spice.measures import part_rows
    from ora2spice.specification import measure_rows, trust_words

    verdict = "PASS" if verification.passed else "FAIL"
    print_line(f"{verification.netlist} against {verification.source}: {verdict}")
    worst = f"{verification.worst_rms:.2e} in {entry_name(*verification.worst_entry)}"
    step = verification.waveforms[0]
    rows = [
        ("Subcircuit", f"{verification.subcircuit}, with {verification.pins} pins"),
        ("S error", f"{verification.rms:.2e} RMS, {worst}"),
        ("Step", f"{step.title}, rising in {quantity(verification.rise_time, 's')}"),
    ]
    if verification.kind == "part":  # It has no ports of its own, and gets no step.
        rows = [("Subcircuit", verification.subcircuit)]
    if verification.kind == "power":
        rows.append(("Peak", quantity(abs(step.simulated).max(), "V")))
    if eye := verification.eye:
        found = f"{quantity(eye.height, 'V')} by {quantity(eye.width, 's')}"
        wanted = f"{quantity(eye.reference_height, 'V')} by {quantity(eye.reference_width, 's')}"
        rows.append(("Eye", f"{found} at {quantity(eye.bit_rate, 'b/s')}; the reference, {wanted}"))
    rows += [
        ("Verdict", f"the model {trust_words(verification.verdict)}"),
        *measure_rows(verification.verdict),
    ]
    rows += verification.origin.rows if verification.origin else []
    rows += part_rows(verification.part)
    rows += [(f"FAIL {one.name}", one.where) for one in verification.checks if not one.passed]
    print_rows([*rows, *more, *(("Note", note) for note in verification.notes)])
    print_line()
    header = ("check", "result", "value", "limit", "what", "limit from")
    print_table(header, map(_check_row, verification.checks))


def _check_row(check: "Check") -> tuple[str, ...]:
    result = "pass" if check.passed else "FAIL"
    value = f"{check.value:.2e}" if math.isfinite(check.value) else "diverged"
    return check.name, result, value, f"{check.limit:.3g}", check.description, check.basis
