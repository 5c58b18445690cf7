"""Writing a model as a netlist, and checking the options for that beforehand."""

import warnings
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, TextIO

import jinja2
import numpy as np

from ora2spice._choices import (
    ALL_DIALECTS,
    COMPANION_SUFFIXES,
    INTEGRATIONS,
    NOT_SPICE,
    PART_TITLE,
    PIN_LAYOUTS,
    SYMBOL_SUFFIXES,
    companion_file,
    symbol_files,
)
from ora2spice._files import DIGEST, StrPath, atomic_text, digest_of, guard_outputs, has_our_mark
from ora2spice.device import find_compilers
from ora2spice.equivalent import EquivalentCircuit
from ora2spice.errors import OptionError, Ora2SpiceWarning, OutputError
from ora2spice.model import Model, Provenance, require_model
from ora2spice.netlist._bias import BiasChoice, operating_point, read_bias
from ora2spice.netlist._checksum import with_checksum
from ora2spice.netlist._companions import (
    companion_reference,
    device_companion,
    rfm_companion,
    unshared,
)
from ora2spice.netlist._context import template_context
from ora2spice.netlist._header import title_of, wrapper_lines
from ora2spice.netlist._names import check_name, default_name
from ora2spice.netlist._part import part_box, part_context, part_template
from ora2spice.netlist._rendering import built_in, custom, render
from ora2spice.netlist._symbol import lay_out_box, reference_to
from ora2spice.passivity import vouched
from ora2spice.realization import pins_only, realize

_DELAY_WARNINGS = {
    "xyce": "Xyce's delay lines do not work in AC analysis, so this model is for transient and "
    "harmonic-balance runs only",
    "veriloga": "this model's delays use absdelay(), which some Verilog-A compilers refuse",
}
_SIGNS_OF_A_WRONG_NAME = ("is undefined", "has no attribute", "is unsafe", "no built-in template")


def write_netlist(
    model: Model | EquivalentCircuit,
    path: StrPath,
    *,
    dialect: str = "ngspice",
    pins: str = "ground",
    name: str | None = None,
    template: StrPath | None = None,
    noise: bool = False,
    symbols: str | Iterable[str] = (),
    integration: str = "auto",
    bias: BiasChoice = None,
    scalable: bool = False,
) -> None:
    """Write a model as one flat subcircuit. The same model and options give the same bytes.

    Args:
        model: What to write. Unless its record of passivity is known to belong to its numbers,
            it is assessed again for the header. Or a part's circuit, which has its own pins and
            whose resistors make their own noise.
        path: The file. If writing fails, an earlier file there is left as it was.
        dialect: "ngspice", "hspice", "ltspice", "pspice", "xyce", "spectre" or "veriloga".
            For LTspice a symbol goes beside the file, with the suffix .asy. Or one of the two
            whose subcircuit names a second file beside it: "osdi", a compiled device for
            ngspice (.osdi), and "hspice-rfm", a rational function matrix (.rfm).
        pins: "ground" for p1..pN against node 0, "common" for p1..pN and one reference pin, or
            "pairs" for p1 r1 p2 r2 and so on. "common" makes a part's substrate its third pin.
        name: The subcircuit's name; by default it follows the name of the model's data file.
        template: A jinja2 file to render in place of the dialect's own; see docs/templates.md.
        noise: Give the netlist the noise of its data's noise parameters, or without those the
            thermal noise of a passive network.
        symbols: Any of "kicad", "xschem" and "ltspice". Their schematic symbols go beside the
            file, with the suffixes .kicad_sym, .sym and .asy.
        integration: The device's rule, "exponential" or "trapezoidal"; "auto" follows the model.
        bias: The operating point, as in ``{1: (0.8, 2e-4), 2: (3, 0.04)}`` or
            "1=0.8V:0.2mA,2=3V:40mA". DC sources make these ports of the model draw those currents
            at those voltages, and change nothing in AC.
        scalable: Give a part's subcircuit the parameter `scale`, a factor on its whole capacitance
            or inductance.

    Raises:
        OptionError: The dialect, pin layout, name, symbol or bias cannot be used.
        OutputError: The template is faulty, there is no C compiler for a device, or a file
            cannot be written.
        ModelError: The model's numbers are too extreme for circuit elements, or thermal noise is
            asked of a model with gain or delays.

    Warns:
        Ora2SpiceWarning: The model has delays, and the dialect's support for them is limited.
    """
    symbols = [symbols] if isinstance(symbols, str) else list(symbols)
    _check_choices(dialect, pins, name, symbols)
    _check_form(dialect, integration, symbols, noise=noise, has_template=template is not None)
    drawings, companion = symbol_files(path, dialect, symbols), companion_file(path, dialect)
    beside = [*drawings.values(), *filter(None, [companion])]
    guard_outputs([path, *beside], [template], unasked=beside, tables=[path] if template else [])
    if isinstance(model, EquivalentCircuit):
        if read_bias(bias):
            raise OptionError("a part's circuit takes no bias. Leave it out.")
        chosen = part_template(dialect, template)
        name = name or default_name(model.source, dialect)
        context = part_context(model, name, dialect, pins, scalable=scalable)
        _write_part(chosen, context, path, drawings)
        return
    require_model(model)
    if scalable:
        raise OptionError("only a part's circuit, from `fit_part`, is scalable. Leave that out.")
    chosen = built_in(dialect) if template is None else custom(template)
    point = operating_point(bias, model.port_names, model.provenance.source or "the model")
    if template is not None:
        _check_additions(chosen, dialect, pins, noise=noise, bias=bool(point))
    if companion:
        circuit = pins_only(model, pins, point)
    else:
        circuit = realize(model, pins, noise=noise, bias=point)
    model = vouched(model)
    name = name or default_name(model.provenance.source, dialect)
    context = template_context(model, circuit, name, dialect)
    if circuit.lines and template is None and dialect in _DELAY_WARNINGS:
        cause = f"{_DELAY_WARNINGS[dialect]}. Fit without --delays to avoid that."
        warnings.warn(f"{path}: {cause}", Ora2SpiceWarning, stacklevel=2)

    # No file takes its place until all are whole, and the netlist goes last.
    with ExitStack() as files:
        stream = files.enter_context(atomic_text(path))
        if companion:
            context["companion_file"] = companion_reference(companion)
            is_device = dialect == "osdi"
            made = device_companion(model, name, integration) if is_device else rfm_companion(model)
            context |= made.variables | {"header": wrapper_lines(model, circuit, made.rows)}
            content = files.enter_context(atomic_text(companion)).buffer
            content.writelines(unshared(made.content, companion, Path(path)))
            content.flush()
        _stream(stream, chosen, context)
        box = lay_out_box(circuit, model.port_names)
        _draw(files, drawings, path, context | {"box": box, "title": title_of(model)})


def _write_part(
    template: jinja2.Template, context: dict[str, Any], path: StrPath, symbols: dict[str, Path]
) -> None:
    text = "".join(render(template, context))
    plain = context | {"scalable": False}
    plain["elements"] = [x | {"scaled": False} for x in context["elements"]]
    if context["scalable"] and text == "".join(render(template, plain)):
        raise _unwritten(template, "scalable", "--scalable")
    with ExitStack() as files:
        files.enter_context(atomic_text(path)).write(with_checksum(text))
        box = part_box(context["pins"])
        _draw(files, symbols, path, context | {"box": box, "title": PART_TITLE})


def netlist_text(model: Model, name: str) -> str:
    """Return a small model as an ngspice subcircuit."""
    context = template_context(model, realize(model), name, "ngspice")
    return "".join(render(built_in("ngspice"), context))


def check_options(
    *,
    dialect: str = "ngspice",
    pins: str = "ground",
    name: str | None = None,
    template: StrPath | None = None,
    noise: bool = False,
    symbols: Iterable[str] = (),
    integration: str = "auto",
    bias: BiasChoice = None,
) -> None:
    """Raise now what `write_netlist` would raise about its options, to save a long fit."""
    symbols, biased = list(symbols), bool(read_bias(bias))
    _check_choices(dialect, pins, name, symbols)
    _check_form(dialect, integration, symbols, noise=noise, has_template=template is not None)
    if dialect == "osdi":
        find_compilers()
    if template is None:
        return
    chosen = custom(template)
    _check_additions(chosen, dialect, pins, noise=noise, bias=biased)
    try:
        _trial(chosen, dialect, pins, name or "trial")
    except OutputError as error:
        # A wrong name is wrong for every model. Asking for a third port, say, need not be.
        if any(sign in str(error) for sign in _SIGNS_OF_A_WRONG_NAME):
            raise


def leaves_a_mark(template: StrPath) -> bool:
    """Tell whether what a user's template writes can be known for ours afterwards."""
    try:
        text = _trial(custom(template), "ngspice", "ground", "trial")
        return has_our_mark(text) or bool(DIGEST.search(text))
    except OutputError:
        return False


def _check_choices(dialect: str, pins: str, name: str | None, symbols: Iterable[str]) -> None:
    _check_known("dialect", dialect, ALL_DIALECTS)
    _check_known("pin layout", pins, PIN_LAYOUTS)
    for symbol in symbols:
        if symbol not in SYMBOL_SUFFIXES:
            raise OptionError(
                f"unknown symbol {symbol!r}. Choose from {', '.join(SYMBOL_SUFFIXES)}."
            )
        if dialect in NOT_SPICE:
            raise OptionError(
                f"a symbol for {symbol} needs a SPICE netlist, which the {dialect} dialect is not. "
                "Leave out --symbol, or choose another --dialect."
            )
    if name is not None:
        check_name(name, dialect)


def _check_known(kind: str, given: str, known: tuple[str, ...]) -> None:
    if given not in known:
        raise OptionError(f"unknown {kind} {given!r}. Choose one of {', '.join(known)}.")


def _check_form(
    dialect: str, integration: str, symbols: list[str], *, noise: bool, has_template: bool
) -> None:
    """Refuse what only a device has, and what only a circuit of elements has."""
    _check_known("integration rule", integration, INTEGRATIONS)
    if integration != "auto" and dialect != "osdi":
        raise OptionError(
            "--integration is the rule of a compiled device; a netlist is integrated by its "
            "simulator. Add --dialect osdi, or leave it out."
        )
    asked = {"--noise": noise, "--template": has_template, "--symbol ltspice": "ltspice" in symbols}
    for flag, is_given in asked.items():
        if is_given and dialect in COMPANION_SUFFIXES:
            raise OptionError(
                f"{flag} needs a circuit of elements, which the {dialect} dialect is not. "
                "Leave it out, or choose another --dialect."
            )


def _check_additions(
    template: jinja2.Template, dialect: str, pins: str, *, noise: bool, bias: bool
) -> None:
    """A template from before there was noise or bias would leave their nodes floating."""
    text = partial(_trial, template, dialect, pins, "trial")
    with suppress(OutputError):  # it may suit only larger models, and is then taken on trust
        if noise and "noise_1" not in text(noise=True).lower():
            raise _unwritten(template, "noise_resistors", "--noise")
        if bias and "bias_1" not in text(bias={1: (1.0, 1.0)}).lower():
            raise _unwritten(template, "biases", "--bias")


def _unwritten(template: jinja2.Template, variable: str, flag: str) -> OptionError:
    return OptionError(
        f"{template.filename}: this template does not write `{variable}`, which {flag} "
        f"needs. Add that as docs/templates.md shows, or leave out {flag}."
    )


def _trial(template: jinja2.Template, dialect: str, pins: str, name: str, **additions: Any) -> str:
    """Render a small model, with any keywords of `realize`."""
    record = Provenance(
        band=(0.0, 1.0), digest=digest_of([]), rms=0.0, worst_rms=0.0, impedance_error=0.0
    )
    model = Model(
        poles=np.array([-1.0]),
        residues=np.full((1, 1, 1), 0.5),
        constant=np.zeros((1, 1)),
        references=np.array([50.0]),
        provenance=record,
    )
    circuit = realize(model, pins, **additions)
    return "".join(render(template, template_context(model, circuit, name, dialect)))


def _draw(
    files: ExitStack, symbols: dict[str, Path], path: StrPath, context: dict[str, Any]
) -> None:
    """Write the symbols for the netlist at `path`."""
    for kind, symbol in symbols.items():
        drawing = context | {"netlist_file": reference_to(path, kind)}
        _stream(files.enter_context(atomic_text(symbol)), built_in(f"{kind}_symbol"), drawing)
    if "ltspice" in symbols and not Path(path).name.isascii():
        cause = "LTspice may not find a file whose name is not ASCII. Choose another name."
        warnings.warn(f"{path}: {cause}", Ora2SpiceWarning, stacklevel=3)


def _stream(stream: TextIO, template: jinja2.Template, context: dict[str, Any]) -> None:
    stream.writelines(render(template, context))
    stream.flush()
