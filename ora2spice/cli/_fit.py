"""`ora2spice fit`: Touchstone files to subcircuits."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ora2spice.cli._options import (
    BitRateOption,
    ColumnsOption,
    DialectOption,
    DiffPairOption,
    DriveOption,
    DurationOption,
    ExtendOption,
    FmaxOption,
    FminOption,
    IntegrationOption,
    JobsOption,
    JsonOption,
    KindOption,
    LibraryOption,
    LimitOption,
    LoadOption,
    MirrorOption,
    NameOption,
    NoAdviceOption,
    NoiseOption,
    ObserveOption,
    OutputOption,
    PinsOption,
    PortsOption,
    RegulatorOption,
    ReportsOption,
    RiseTimeOption,
    SchedulerOption,
    SkipOption,
    StrictOption,
    SymbolOption,
    TargetOption,
    TemplateOption,
    TerminateOption,
    VerboseOption,
    VerifyOption,
    place,
)
from ora2spice.cli._values import parse_limits, parse_share, parse_symbols, require_report
from ora2spice.errors import OptionError


def _option(flag: str, text: str, **settings: Any) -> Any:
    return typer.Option(flag, help=text, **settings)


def fit(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="FILE_OR_FOLDER", help="Data files, or folders of them."),
    ],
    output: OutputOption = None,
    save_model: Annotated[
        str | None,
        place("--save-model", text="Keep the model, for `export`.", metavar="FILE.json"),
    ] = None,
    report: ReportsOption = None,
    target_impedance: TargetOption = None,
    verify: VerifyOption = False,
    strict: StrictOption = False,
    as_json: JsonOption = False,
    verbose: VerboseOption = False,
    no_advice: NoAdviceOption = False,
    tolerance: Annotated[
        float,
        _option(
            "--tolerance",
            "Limit on the worst entry's RMS error: 1e-3 or 0.1%.",
            metavar="ERROR",
            parser=parse_share,
        ),
    ] = 1e-3,
    order: Annotated[
        int | None, _option("--order", "Use N poles, with no search.", metavar="N", min=0)
    ] = None,
    max_order: Annotated[
        int, _option("--max-order", "Search no further than N poles.", metavar="N", min=1)
    ] = 1000,
    max_elements: Annotated[
        int | None,
        _option(
            "--max-elements", "Give the best netlist of at most N elements.", metavar="N", min=1
        ),
    ] = None,
    full_rank: Annotated[
        bool, _option("--full-rank", "Give every pole a state at every port: no reduction.")
    ] = False,
    passivity: Annotated[
        Literal["auto", "enforce", "off"],
        _option("--passivity", "auto: enforce it, but leave an amplifier active."),
    ] = "auto",
    dc: Annotated[
        str,
        _option(
            "--dc",
            "auto: match the 0 Hz sample, or extrapolate the lowest ones. free: leave it alone. "
            "Or state it: open, through, or the paths that conduct, as 1:2=50m,3:0=short.",
            metavar="STATE",
        ),
    ] = "auto",
    weight: Annotated[
        Literal["auto", "uniform", "impedance", "relative"],
        _option(
            "--weight",
            "auto: every measure. Or just one: uniform (S), impedance (power networks) or "
            "relative (stop bands, crosstalk).",
            metavar="KIND",
        ),
    ] = "auto",
    columns: ColumnsOption = None,
    fmin: FminOption = None,
    fmax: FmaxOption = None,
    ports: PortsOption = None,
    mirror: MirrorOption = False,
    terminate: TerminateOption = None,
    load: LoadOption = None,
    diff_pair: DiffPairOption = None,
    extend: ExtendOption = None,
    delays: Annotated[
        bool | None,
        _option(
            "--delays/--no-delays",
            "Use delay lines, for much smaller netlists of long channels. By default only where "
            "the delay needs more poles than --max-order.",
            show_default=False,
        ),
    ] = None,
    dialect: DialectOption = "ngspice",
    integration: IntegrationOption = "auto",
    pins: PinsOption = "ground",
    name: NameOption = None,
    noise: NoiseOption = False,
    symbol: SymbolOption = None,
    template: TemplateOption = None,
    limit: LimitOption = None,
    kind: KindOption = "auto",
    drive: DriveOption = None,
    observe: ObserveOption = None,
    regulator: RegulatorOption = None,
    rise_time: RiseTimeOption = None,
    duration: DurationOption = None,
    bit_rate: BitRateOption = None,
    library: LibraryOption = None,
    jobs: JobsOption = None,
    skip_existing: SkipOption = False,
    scheduler: SchedulerOption = None,
) -> None:
    """Fit S-parameters and write a passive subcircuit."""
    if not 0 < tolerance < math.inf:
        raise OptionError(f"--tolerance must be a positive number such as 1e-3, not {tolerance:g}.")
    if fmax is not None and (fmin or 0) >= fmax:
        raise OptionError(f"--fmax must lie above {'0 Hz' if fmin is None else '--fmin'}.")
    require_report(target_impedance, report)

    from ora2spice.cli._runs import exit_status, run_all
    from ora2spice.fitting import Options
    from ora2spice.jobs.batch import Recipe
    from ora2spice.preparation import Setup, attachment_files, read_attachments, read_extensions
    from ora2spice.simulation import Choices
    from ora2spice.specification import Edge

    # A user's own template need not know of lines.
    takes_lines = not noise and dialect != "hspice-rfm" and template is None
    options = Options(
        order=order, tolerance=tolerance, max_order=max_order, passivity=passivity, dc=dc,
        weight=weight, full_rank=full_rank, max_elements=max_elements,
        delays=(takes_lines and "auto") if delays is None else delays,
        edge=Edge(rise_time, bit_rate),
    )  # fmt: skip
    choices = Choices(
        kind=kind, drive=drive, observe=observe, regulator=regulator, rise_time=rise_time,
        duration=duration, bit_rate=bit_rate,
    )  # fmt: skip
    if not verify and (limit or choices != Choices(rise_time=rise_time, bit_rate=bit_rate)):
        raise OptionError("--drive, --regulator and their like say what to simulate. Add --verify.")
    read_extensions(extend)
    # Parts are read and fitted here, once, so that a worker needs none of their files.
    setup = Setup(
        fmin=fmin, fmax=fmax, ports=ports, mirror=mirror, diff_pair=diff_pair, extend=extend,
        terminate=read_attachments(terminate, "--terminate"), load=read_attachments(load, "--load"),
        columns=columns,
    )  # fmt: skip
    recipe = Recipe(
        setup, options, dialect, pins, template, replace(choices, dc=dc) if verify else None,
        parse_limits(limit), noise, parse_symbols(symbol), target_impedance, integration,
        verbose=verbose, advise=not no_advice,
    )  # fmt: skip
    outcomes = run_all(
        sources, recipe, output=output, save_model=save_model, report=report, name=name,
        library=library, jobs=jobs, resume=skip_existing, scheduler=scheduler, as_json=as_json,
        inputs=[*attachment_files(terminate), *attachment_files(load)],
    )  # fmt: skip
    raise typer.Exit(exit_status(outcomes, strict=strict))
