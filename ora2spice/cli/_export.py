"""`ora2spice export`: a saved model to a netlist, without fitting again."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ora2spice._files import TOUCHSTONE_SUFFIX
from ora2spice._words import band_words
from ora2spice.cli import _options as flags
from ora2spice.cli._console import print_json, print_line, print_rows, print_warning
from ora2spice.cli._options import option
from ora2spice.cli._values import parse_hertz, parse_symbols
from ora2spice.errors import ModelError, OptionError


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
    dialect: flags.Dialect = "ngspice",
    integration: flags.Integration = "auto",
    pins: flags.Pins = "ground",
    name: flags.Name = None,
    noise: flags.Noise = False,
    bias: flags.Bias = None,
    symbol: flags.Symbol = None,
    template: flags.Template = None,
    touchstone: Annotated[
        Path | None,
        option(
            "--touchstone",
            "OUT.sNp",
            "Write the model as data, down to DC. A netlist then needs -o.",
        ),
    ] = None,
    fmin: Annotated[
        float | None,
        option("--fmin", "HZ", "Where that sweep starts, if not at DC.", parser=parse_hertz),
    ] = None,
    fmax: Annotated[
        float | None,
        option("--fmax", "HZ", "Where it ends, if not with the band.", parser=parse_hertz),
    ] = None,
    points: Annotated[
        int | None, option("--points", "N", "Its number of frequencies.", min=2)
    ] = None,
    step: Annotated[
        float | None, option("--step", "HZ", "Or the step between them.", parser=parse_hertz)
    ] = None,
    spacing: Annotated[
        Literal["auto", "linear", "log"],
        option("--spacing", None, "A log sweep has 0 Hz before its start."),
    ] = "auto",
    as_json: flags.Json = False,
) -> None:
    """Write a saved model for another simulator or pin layout, or as Touchstone data."""
    from ora2spice import netlist
    from ora2spice.device import device_words, integration_rule
    from ora2spice.jobs.batch import bias_document, plan_jobs, prepare_outputs, replacement
    from ora2spice.model import Model
    from ora2spice.passivity import vouched

    if TOUCHSTONE_SUFFIX.fullmatch(model_file.suffix):
        raise ModelError(
            f"{model_file}: this is data, not a saved model. Run `ora2spice fit {model_file}`, "
            "which takes the same options."
        )
    if touchstone is None and (spacing != "auto" or {fmin, fmax, points, step} != {None}):
        raise OptionError("--fmax, --points and their like describe a sweep. Add --touchstone OUT.")
    wants_netlist, symbols = touchstone is None or output is not None, parse_symbols(symbol)
    if not wants_netlist and (noise or bias or symbols):
        raise OptionError("--noise, --bias and --symbol go with a netlist. Add -o OUT for one.")
    form: dict[str, Any] = {"dialect": dialect, "pins": pins, "noise": noise}
    options = {"template": template, "symbols": symbols, "integration": integration, **form}
    options["bias"] = bias
    netlist.check_options(name=name, **options)
    model = vouched(Model.load(model_file))
    point = netlist.operating_point(bias, model.port_names, str(model_file))
    name = name or netlist.default_name(model.provenance.source, dialect)
    [job] = plan_jobs(
        [(model_file, None)], output=output, name=name, dialect=dialect, symbols=symbols
    )
    kinds = ("netlist", *["companion"] * bool(job.companion), "symbol", "kicad", "xschem")
    files = {kind: getattr(job, kind) for kind in kinds}
    files = (files if wants_netlist else dict.fromkeys(files)) | {"touchstone": touchstone}
    rows, replaced = [], None
    if wants_netlist:
        prepare_outputs([job], template)
    if touchstone is not None:
        hertz = netlist.sweep(
            model, fmin=fmin, fmax=fmax, points=points, step=step, spacing=spacing
        )
        netlist.write_touchstone(model, touchstone, hertz)
        rows.append(("sweep", f"{len(hertz)} frequencies from {band_words(hertz)}"))
    if wants_netlist:
        replaced = replacement(job, model.provenance.digest)
        netlist.write_netlist(model, job.netlist, name=job.name, **options)
        rows.append(("subcircuit", f"{job.name} (--dialect {dialect} --pins {pins})"))
        added = [*netlist.noise_rows(model, written=noise), *netlist.bias_rows(point)]
        rows += [(label.lower(), words) for label, words in added]
        if dialect == "osdi":
            form["integration"] = rule = integration_rule(model, integration)
            rows.append(("device", device_words(rule)))
    if model.provenance.edited:
        print_warning(
            f"{model_file}: its numbers are not those that were fitted, so the recorded errors "
            "were left out, and passivity was assessed anew."
        )
    if replaced:
        print_warning(replaced)

    passivity = model.provenance.passivity
    if as_json:
        facts = {"ports": model.ports, "order": model.order, "passivity": passivity}
        print_json(files | {"name": job.name} | form | {"bias": bias_document(point)} | facts)
        return
    print_line(f"{model_file} -> {', '.join(str(path) for path in files.values() if path)}")
    rows += [("model", f"{model.ports}-port of order {model.order}"), ("passivity", passivity)]
    rows += [("stability", model.provenance.stability)] if model.provenance.stability else []
    print_rows(rows + [("verdict", words) for words in model.provenance.verdict[:1]])
