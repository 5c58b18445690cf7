"""`ora2spice part`: a component's data to a readable equivalent circuit."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ora2spice.cli import _options as flags
from ora2spice.cli._options import option
from ora2spice.cli._values import parse_limits, parse_share, parse_symbols
from ora2spice.errors import OptionError


def part(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE_OR_FOLDER",
            help="Touchstone files, CITIfiles or tables of impedance, or folders of them.",
        ),
    ],
    output: flags.Output = None,
    report: flags.Reports = None,
    verify: flags.Verify = False,
    limit: flags.Limit = None,
    strict: flags.Strict = False,
    as_json: flags.Json = False,
    verbose: flags.Verbose = False,
    no_advice: flags.NoAdvice = False,
    tolerance: Annotated[
        float,
        option("--tolerance", "ERROR", "Limit on the RMS relative error in Z.", parser=parse_share),
    ] = 0.01,
    max_elements: Annotated[
        int | None,
        option(
            "--max-elements",
            "N",
            "At most so many; by default 22, on a substrate 26, and 44 for windings.",
            min=1,
        ),
    ] = None,
    dc: Annotated[
        str,
        option(
            "--dc",
            "STATE",
            "auto: as the lowest samples show. Or open, through, free, or the resistance, as 350m; "
            "for unlike windings as 1:0=5,2:0=20m.",
        ),
    ] = "auto",
    mounting: flags.Mounting = None,
    substrate: Annotated[
        bool | None,
        typer.Option(
            "--substrate/--no-substrate",
            help="Keep the paths to ground of a part in series, as on a chip. By default where "
            "they matter and are not a fixture's pads.",
            show_default=False,
        ),
    ] = None,
    at: flags.At = None,
    columns: flags.Columns = None,
    fmin: flags.Fmin = None,
    fmax: flags.Fmax = None,
    dialect: flags.Dialect = "ngspice",
    pins: Annotated[
        Literal["ground", "common"],
        option(
            "--pins",
            "LAYOUT",
            "ground: a substrate is node 0. common: it is a third pin.",
            case_sensitive=False,
        ),
    ] = "ground",
    scalable: Annotated[
        bool,
        typer.Option(
            "--scalable", help="Add the parameter scale, to derate C or L: x1 a b cap scale=0.6."
        ),
    ] = False,
    name: flags.Name = None,
    symbol: flags.Symbol = None,
    template: flags.Template = None,
    library: flags.Library = None,
    jobs: flags.Jobs = None,
    skip_existing: flags.Skip = False,
    scheduler: flags.Scheduler = None,
) -> None:
    """Find a small circuit of R, L, C and K for a capacitor, coil, bead, choke or transformer."""
    if limit and not verify:
        raise OptionError("--limit is for a check in ngspice. Add --verify.")

    from ora2spice.cli._runs import run_all
    from ora2spice.equivalent import PartOptions
    from ora2spice.jobs.batch import Recipe
    from ora2spice.preparation import Setup
    from ora2spice.simulation import Choices

    options = PartOptions(
        tolerance=tolerance,
        max_elements=max_elements,
        mounting=mounting,
        dc=dc,
        substrate=substrate,
    )
    recipe = Recipe(
        Setup(fmin=fmin, fmax=fmax, columns=columns), options, dialect, pins, template,
        Choices() if verify else None, parse_limits(limit), symbols=parse_symbols(symbol),
        scalable=scalable, verbose=verbose, advise=not no_advice,
    )  # fmt: skip
    status = run_all(
        sources, recipe, output=output, report=report, name=name, library=library, jobs=jobs,
        resume=skip_existing, scheduler=scheduler, as_json=as_json, strict=strict, at=at,
    )  # fmt: skip
    raise typer.Exit(status)
