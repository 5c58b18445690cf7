"""`ora2spice fit`: Touchstone files to subcircuits."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from ora2spice.cli import _options as flags
from ora2spice.cli._options import option, place
from ora2spice.cli._values import parse_limits, parse_share, parse_symbols
from ora2spice.errors import OptionError


def fit(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="FILE_OR_FOLDER", help="Data files, or folders of them."),
    ],
    output: flags.Output = None,
    save_model: Annotated[
        str | None,
        place("--save-model", text="Keep the model, for `export`.", metavar="FILE.json"),
    ] = None,
    report: flags.Reports = None,
    target_impedance: flags.Target = None,
    verify: flags.Verify = False,
    strict: flags.Strict = False,
    as_json: flags.Json = False,
    verbose: flags.Verbose = False,
    no_advice: flags.NoAdvice = False,
    tolerance: Annotated[
        float,
        option(
            "--tolerance",
            "ERROR",
            "Limit on the worst entry's RMS error: 1e-3 or 0.1%.",
            parser=parse_share,
        ),
    ] = 1e-3,
    order: Annotated[
        int | None, option("--order", "N", "Use N poles, with no search.", min=0)
    ] = None,
    max_order: Annotated[
        int, option("--max-order", "N", "Search no further than N poles.", min=1)
    ] = 1000,
    max_elements: Annotated[
        int | None,
        option("--max-elements", "N", "Give the best netlist of at most N elements.", min=1),
    ] = None,
    full_rank: Annotated[
        bool,
        typer.Option("--full-rank", help="Give every pole a state at every port: no reduction."),
    ] = False,
    passivity: Annotated[
        Literal["auto", "enforce", "off"],
        typer.Option("--passivity", help="auto: enforce it, but leave an amplifier active."),
    ] = "auto",
    dc: Annotated[
        str,
        option(
            "--dc",
            "STATE",
            "auto: match the 0 Hz sample, or extrapolate the lowest ones. free: leave it alone. "
            "Or state it: open, through, or the paths that conduct, as 1:2=50m,3:0=short.",
        ),
    ] = "auto",
    weight: Annotated[
        Literal["auto", "uniform", "impedance", "relative"],
        option(
            "--weight",
            "KIND",
            "auto: every measure. Or just one: uniform (S), impedance (power networks) or "
            "relative (stop bands, crosstalk).",
        ),
    ] = "auto",
    at: flags.At = None,
    columns: flags.Columns = None,
    fmin: flags.Fmin = None,
    fmax: flags.Fmax = None,
    ports: flags.Ports = None,
    mirror: flags.Mirror = False,
    terminate: flags.Terminate = None,
    load: flags.Load = None,
    diff_pair: flags.DiffPair = None,
    extend: flags.Extend = None,
    delays: Annotated[
        bool | None,
        typer.Option(
            "--delays/--no-delays",
            help="Use delay lines, for much smaller netlists of long channels. By default only "
            "where the delay needs more poles than --max-order.",
            show_default=False,
        ),
    ] = None,
    dialect: flags.Dialect = "ngspice",
    integration: flags.Integration = "auto",
    pins: flags.Pins = "ground",
    name: flags.Name = None,
    noise: flags.Noise = False,
    bias: flags.Bias = None,
    symbol: flags.Symbol = None,
    template: flags.Template = None,
    limit: flags.Limit = None,
    kind: flags.Kind = "auto",
    drive: flags.Drive = None,
    observe: flags.Observe = None,
    regulator: flags.Regulator = None,
    rise_time: flags.RiseTime = None,
    duration: flags.Duration = None,
    bit_rate: flags.BitRate = None,
    library: flags.Library = None,
    jobs: flags.Jobs = None,
    skip_existing: flags.Skip = False,
    scheduler: flags.Scheduler = None,
) -> None:
    """Fit S-parameters and write a passive subcircuit."""
    if not 0 < tolerance < math.inf:
        raise OptionError(f"--tolerance must be a positive number such as 1e-3, not {tolerance:g}.")
    if fmax is not None and (fmin or 0) >= fmax:
        raise OptionError(f"--fmax must lie above {'0 Hz' if fmin is None else '--fmin'}.")

    from ora2spice.cli._runs import run_all
    from ora2spice.fitting import Options
    from ora2spice.jobs.batch import Recipe
    from ora2spice.preparation import Setup, read_attachments, read_extensions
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
        tuple(bias or ()), verbose=verbose, advise=not no_advice,
    )  # fmt: skip
    status = run_all(
        sources, recipe, output=output, save_model=save_model, report=report, name=name,
        library=library, jobs=jobs, resume=skip_existing, scheduler=scheduler, as_json=as_json,
        strict=strict, at=at,
    )  # fmt: skip
    raise typer.Exit(status)
