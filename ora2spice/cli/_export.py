"""`ora2spice export`: a saved model to a netlist, without fitting again."""

from pathlib import Path
from typing import Annotated

import typer

from ora2spice._files import TOUCHSTONE_SUFFIX
from ora2spice.cli._console import print_json, print_line, print_rows, print_warning
from ora2spice.cli._options import (
    DialectOption,
    JsonOption,
    NameOption,
    PinsOption,
    TemplateOption,
)
from ora2spice.errors import ModelError


def export(
    model_file: Annotated[
        Path, typer.Argument(metavar="MODEL.json", help="A model that fit --save-model wrote.")
    ],
    output: Annotated[
        str | None,
        typer.Option(
            "-o",
            "--output",
            metavar="OUT",
            help="The netlist, or a folder for it; by default MODEL.subckt here.",
        ),
    ] = None,
    dialect: DialectOption = "ngspice",
    pins: PinsOption = "ground",
    name: NameOption = None,
    template: TemplateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a saved model for another simulator or pin layout."""
    from ora2spice.cli._earlier import replacement
    from ora2spice.cli._plan import plan_jobs, prepare_outputs
    from ora2spice.model import Model
    from ora2spice.netlist import check_options, default_name, write_netlist
    from ora2spice.passivity import vouched

    if TOUCHSTONE_SUFFIX.fullmatch(model_file.suffix):
        raise ModelError(
            f"{model_file}: this is data, not a saved model. Run `ora2spice fit {model_file}`, "
            "which takes the same options."
        )
    check_options(dialect=dialect, pins=pins, name=name, template=template)
    model = vouched(Model.load(model_file))
    [job] = plan_jobs(
        [model_file],
        output=output,
        save_model=None,
        report=None,
        name=name or default_name(model.provenance.source, dialect),
        dialect=dialect,
        library=False,
    )
    prepare_outputs([job], template)
    replaced = replacement(job, model.provenance.digest)
    write_netlist(model, job.netlist, dialect=dialect, pins=pins, name=job.name, template=template)
    if model.provenance.edited:
        print_warning(
            f"{model_file}: its numbers are not those that were fitted, so the recorded errors "
            "were left out, and passivity was assessed anew."
        )
    if replaced:
        print_warning(replaced)

    passivity = model.provenance.passivity
    if as_json:
        files = {"netlist": job.netlist, "symbol": job.symbol}
        options = {"name": job.name, "dialect": dialect, "pins": pins}
        facts = {"ports": model.ports, "order": model.order, "passivity": passivity}
        print_json(files | options | facts)
        return
    print_line(f"{model_file} -> {job.netlist}" + (f", {job.symbol}" if job.symbol else ""))
    print_rows(
        [
            ("subcircuit", f"{job.name} (--dialect {dialect} --pins {pins})"),
            ("model", f"{model.ports}-port of order {model.order}"),
            ("passivity", passivity),
        ]
    )
