"""`ora2spice fit`: Touchstone files to subcircuits."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ora2spice.cli._options import (
    DialectOption,
    JsonOption,
    MirrorOption,
    NameOption,
    PinsOption,
    TemplateOption,
    parse_hertz,
    parse_ports,
    parse_share,
)
from ora2spice.errors import OptionError


def _option(flag: str, text: str, **settings: Any) -> Any:
    return typer.Option(flag, help=text, **settings)


def _place(*flags: str, text: str, metavar: str) -> Any:
    return typer.Option(*flags, help=f"{text} With many files, a folder.", metavar=metavar)


def fit(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="FILE_OR_FOLDER", help="Touchstone files, or folders of them."),
    ],
    output: Annotated[
        str | None,
        _place("-o", "--output", text="The netlist; by default STEM.subckt here.", metavar="OUT"),
    ] = None,
    save_model: Annotated[
        str | None,
        _place("--save-model", text="Keep the model, for `export`.", metavar="FILE.json"),
    ] = None,
    report: Annotated[
        str | None,
        _place("--report", text="Write a page of plots that works offline.", metavar="FILE.html"),
    ] = None,
    verify: Annotated[
        bool, _option("--verify", "Simulate the netlist in ngspice; exit 1 if it fails.")
    ] = False,
    strict: Annotated[bool, _option("--strict", "Exit 1 if the tolerance is missed.")] = False,
    as_json: JsonOption = False,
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
    passivity: Annotated[
        Literal["auto", "enforce", "off"],
        _option("--passivity", "auto: enforce it, but leave an amplifier active."),
    ] = "auto",
    dc: Annotated[
        str,
        _option(
            "--dc",
            "auto: match the 0 Hz sample, or what the lowest ones prove. free: leave it alone. "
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
    fmin: Annotated[
        float | None,
        _option("--fmin", "Lowest frequency: 1e6 or 1MHz.", metavar="HZ", parser=parse_hertz),
    ] = None,
    fmax: Annotated[
        float | None,
        _option("--fmax", "Highest frequency: 2e10 or 20GHz.", metavar="HZ", parser=parse_hertz),
    ] = None,
    ports: Annotated[
        str | None,
        _option("--ports", "Keep these, as 1,3 or 1-4; the rest are matched.", metavar="LIST"),
    ] = None,
    mirror: MirrorOption = False,
    delays: Annotated[
        bool, _option("--delays", "Use delay lines: much smaller netlists for long channels.")
    ] = False,
    dialect: DialectOption = "ngspice",
    pins: PinsOption = "ground",
    name: NameOption = None,
    template: TemplateOption = None,
    jobs: Annotated[
        int | None,
        _option("--jobs", "Convert N files at once; by default one a core.", metavar="N", min=1),
    ] = None,
    skip_existing: Annotated[
        bool, _option("--skip-existing", "Resume: skip data whose outputs are all there.")
    ] = False,
    scheduler: Annotated[
        str | None, _option("--scheduler", "Convert on this Dask cluster.", metavar="ADDRESS")
    ] = None,
) -> None:
    """Fit S-parameters and write a passive subcircuit."""
    if not 0 < tolerance < math.inf:
        raise OptionError(f"--tolerance must be a positive number such as 1e-3, not {tolerance:g}.")
    if fmax is not None and (fmin or 0) >= fmax:
        raise OptionError(f"--fmax must lie above {'0 Hz' if fmin is None else '--fmin'}.")
    fit_options = {
        "order": order,
        "tolerance": tolerance,
        "max_order": max_order,
        "passivity": passivity,
        "dc": dc,
        "weight": weight,
        "fmin": fmin,
        "fmax": fmax,
        "ports": None if ports is None else parse_ports(ports),
        "mirror": mirror,
        "delays": delays,
    }

    from ora2spice.cli._conversion import Recipe, check_recipe
    from ora2spice.cli._plan import plan_jobs, prepare_outputs
    from ora2spice.cli._runs import run_library, run_single
    from ora2spice.fitting import read_paths

    if dc not in ("auto", "free"):
        read_paths(dc)
    recipe = Recipe(fit_options, dialect=dialect, pins=pins, template=template, verify=verify)
    check_recipe(recipe, name, here=scheduler is None)
    library_flags = jobs is not None or skip_existing or scheduler is not None
    library = library_flags or len(sources) > 1 or sources[0].is_dir()
    places = {"output": output, "save_model": save_model, "report": report}
    planned = plan_jobs(sources, **places, name=name, dialect=dialect, library=library)
    prepare_outputs(planned, template)
    if library:
        outcomes = run_library(
            planned, recipe, jobs=jobs, scheduler=scheduler, resume=skip_existing, as_json=as_json
        )
    else:
        outcomes = [run_single(planned[0], recipe, as_json=as_json)]
    raise typer.Exit(max(outcome.exit_status(strict) for outcome in outcomes))
