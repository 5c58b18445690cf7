"""`ora2spice verify`: simulate a subcircuit, ours or not, against data."""

import math
import re
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ora2spice.cli._console import (
    CHECK_FAILED,
    measures_document,
    print_json,
    print_line,
    print_rows,
    print_table,
)
from ora2spice.cli._options import (
    JsonOption,
    MirrorOption,
    ReportOption,
    parse_hertz,
    parse_ports,
    parse_share,
)
from ora2spice.cli._outputs import check_outputs, make_folder
from ora2spice.errors import OptionError

if TYPE_CHECKING:
    from ora2spice.simulation import Verification

_SECOND_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}


def _parse_seconds(text: str) -> float:
    """Read a time such as 3e-11, 30p or 30 ps."""
    found = re.fullmatch(
        r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([munpf]?)s?", text.strip().lower()
    )
    if found is None:
        raise typer.BadParameter(f"{text!r} is not a time. Write it as 3e-11, 30ps or 2us.")
    return float(found[1]) * _SECOND_PREFIXES[found[2]]


def _parse_bit_rate(text: str) -> float:
    """Read a rate such as 1e10, 10G or 10 Gb/s."""
    try:
        return parse_hertz(re.sub(r"(b/s|bps)\s*$", "", text, flags=re.IGNORECASE))
    except typer.BadParameter:
        raise typer.BadParameter(f"{text!r} is not a bit rate. Write it as 1e10 or 10G.") from None


def _option(flag: str, metavar: str, text: str, **settings: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, **settings)


def verify(
    netlist: Annotated[
        Path, typer.Argument(metavar="NETLIST", help="A SPICE subcircuit, from any tool.")
    ],
    source: Annotated[Path, typer.Argument(metavar="FILE", help="The Touchstone file it models.")],
    as_json: JsonOption = False,
    report: ReportOption = None,
    csv: Annotated[Path | None, _option("--csv", "DIR", "Write each waveform as CSV here.")] = None,
    keep: Annotated[
        Path | None, _option("--keep", "DIR", "Leave the test benches here, to rerun by hand.")
    ] = None,
    limit: Annotated[
        list[str] | None,
        _option(
            "--limit", "CHECK=VALUE", "Set a check's limit, as s=1e-3 or step=0.5%; repeatable."
        ),
    ] = None,
    kind: Annotated[
        Literal["auto", "signal", "power"],
        typer.Option("--kind", help="signal: step, TDR and eye. power: impedance and load step."),
    ] = "auto",
    drive: Annotated[
        str | None, _option("--drive", "PORT[,PORT]", "The port or pair to drive; by default 1.")
    ] = None,
    observe: Annotated[
        str | None,
        _option("--observe", "PORT[,PORT]", "The port or pair to watch; by default the far end."),
    ] = None,
    regulator: Annotated[
        int | None,
        _option("--regulator", "PORT", "A power network's regulator; by default the last port."),
    ] = None,
    rise_time: Annotated[
        float | None,
        _option("--rise-time", "TIME", "The edge from 10% to 90%, as 30ps.", parser=_parse_seconds),
    ] = None,
    duration: Annotated[
        float | None,
        _option("--duration", "TIME", "How long to watch the step, as 5ns.", parser=_parse_seconds),
    ] = None,
    bit_rate: Annotated[
        float | None,
        _option("--bit-rate", "RATE", "The PRBS's bits a second, as 10G.", parser=_parse_bit_rate),
    ] = None,
    fmin: Annotated[
        float | None, _option("--fmin", "HZ", "Lowest frequency, as for fit.", parser=parse_hertz)
    ] = None,
    fmax: Annotated[
        float | None, _option("--fmax", "HZ", "Highest frequency, as for fit.", parser=parse_hertz)
    ] = None,
    ports: Annotated[
        str | None, _option("--ports", "LIST", "The file's ports that the netlist has, as for fit.")
    ] = None,
    mirror: MirrorOption = False,
    name: Annotated[
        str | None, _option("--name", "NAME", "The subcircuit, where the file holds several.")
    ] = None,
    engine: Annotated[
        Literal["ngspice", "pyspice"],
        typer.Option("--engine", help="The ngspice program, or its library through PySpice."),
    ] = "ngspice",
    timeout: Annotated[
        float, _option("--timeout", "SECONDS", "The time limit for all simulations together.")
    ] = 900.0,
) -> None:
    """Simulate a subcircuit in ngspice against its data; exit 1 if it misses a limit."""
    from ora2spice import simulation
    from ora2spice._files import guard_outputs
    from ora2spice.simulation import (
        BENCHES,
        WAVEFORMS,
        csv_path,
        kept_files,
        netlist_files,
        write_csv,
    )

    inputs = [source, *netlist_files(netlist)]
    tables = [] if csv is None else [csv_path(csv, wave) for wave in WAVEFORMS]
    guard_outputs([report, *tables, *kept_files(keep, BENCHES)], inputs, unasked=tables)
    check_outputs([report], inputs)
    if csv is not None:
        make_folder(csv, "waveforms")
    verification = simulation.verify(
        netlist,
        source,
        engine=engine,
        name=name,
        fmin=fmin,
        fmax=fmax,
        ports=None if ports is None else parse_ports(ports),
        mirror=mirror,
        kind=kind,
        drive=_parse_terminal(drive, "--drive"),
        observe=_parse_terminal(observe, "--observe"),
        regulator=regulator,
        rise_time=rise_time,
        duration=duration,
        bit_rate=bit_rate,
        limits=dict(map(_parse_limit, limit or [])),
        timeout=timeout,
        keep=keep,
    )
    if as_json:
        print_json(verification_document(verification))
    else:
        print_verification(verification)
    if csv is not None:
        write_csv(verification.waveforms, csv)
    if report is not None:
        from ora2spice.report import write_report

        write_report(report, verification=verification)
    raise typer.Exit(0 if verification.passed else CHECK_FAILED)


def print_verification(verification: "Verification") -> None:
    """Print the verdict, what was simulated, and every check beside its limit."""
    from ora2spice._words import entry_name
    from ora2spice.measures import part_rows

    verdict = "PASS" if verification.passed else "FAIL"
    print_line(f"{verification.netlist} against {verification.source}: {verdict}")
    worst = f"{verification.worst_rms:.2e} in {entry_name(*verification.worst_entry)}"
    step = verification.waveforms[0]
    rows = [
        ("Subcircuit", f"{verification.subcircuit}, with {verification.pins} pins"),
        ("S error", f"{verification.rms:.2e} RMS, {worst}"),
        ("Step", f"{step.title}, rising in {_time_words(verification.rise_time)}"),
    ]
    if verification.kind == "power":
        rows.append(("Peak", f"{abs(step.simulated).max() * 1e3:.4g} mV"))
    if eye := verification.eye:
        found = f"{eye.height * 1e3:.4g} mV by {_time_words(eye.width)}"
        wanted = f"{eye.reference_height * 1e3:.4g} mV by {_time_words(eye.reference_width)}"
        rows.append(("Eye", f"{found} at {eye.bit_rate / 1e9:.4g} Gb/s; the reference, {wanted}"))
    rows += part_rows(verification.part)
    rows += [(f"FAIL {one.name}", one.where) for one in verification.checks if not one.passed]
    print_rows([*rows, *(("Note", note) for note in verification.notes)])
    print_line()
    print_table(
        ("check", "result", "value", "limit", "what", "limit from"),
        [
            (
                check.name,
                "pass" if check.passed else "FAIL",
                f"{check.value:.2e}" if math.isfinite(check.value) else "diverged",
                f"{check.limit:.3g}",
                check.description,
                check.basis,
            )
            for check in verification.checks
        ],
    )


def verification_document(verification: "Verification") -> dict[str, Any]:
    """Return what `--json` prints: every figure, and no waveform samples."""

    def fields(item: object, *names: str) -> dict[str, Any]:
        return {name: getattr(item, name) for name in names}

    sizes = ("bit_rate", "height", "width", "reference_height", "reference_width")
    return {
        **fields(verification, "netlist", "source", "passed", "subcircuit", "pins", "engine"),
        **fields(verification, "kind", "rms", "worst_rms", "worst_entry", "rise_time"),
        "checks": [{**asdict(check), "passed": check.passed} for check in verification.checks],
        "waveforms": [
            {**fields(wave, "name", "title", "unit", "origin"), "duration": float(wave.time[-1])}
            for wave in verification.waveforms
        ],
        "eye": verification.eye and fields(verification.eye, *sizes),
        **measures_document(verification.readings, verification.part),
        "notes": verification.notes,
    }


def _parse_terminal(text: str | None, flag: str) -> tuple[int, ...] | None:
    try:
        return None if text is None else parse_ports(text)
    except typer.BadParameter:
        raise OptionError(
            f"{flag} takes a port such as 1 or a pair such as 1,3, not {text!r}."
        ) from None


def _parse_limit(text: str) -> tuple[str, float]:
    name, _, value = text.strip().partition("=")
    try:
        number = parse_share(value)
    except typer.BadParameter:
        raise OptionError(f"--limit takes a check and a number, as s=1e-3, not {text!r}.") from None
    return name.strip().lower().replace("-", "_"), number


def _time_words(seconds: float) -> str:
    prefix = next((key for key, scale in _SECOND_PREFIXES.items() if seconds >= scale), "")
    return f"{seconds / _SECOND_PREFIXES[prefix]:.4g} {prefix}s"
