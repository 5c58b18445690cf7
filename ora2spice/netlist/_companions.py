"""Dialects whose subcircuit only wraps a second file: ngspice's device, and HSPICE's matrix."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ora2spice._choices import FIRST_NGSPICE_WITH_OSDI
from ora2spice._files import StrPath, head_of
from ora2spice.device import compile_library, design_device
from ora2spice.errors import ModelError, OutputError
from ora2spice.model import Model
from ora2spice.netlist._header import UIC_WORDS
from ora2spice.netlist._rendering import built_in, render
from ora2spice.netlist._renormalise import with_one_reference

# What each simulator takes for its own syntax, even between single quotes.
_SYNTAX = {
    ".osdi": re.compile(r"(?i)['$`{}\N{MICRO SIGN}]|  | =|= |(?<=[ (,])gnd(?=[ ),])"),
    ".rfm": re.compile("['\"$]"),
}
_LOADED_FILE = re.compile(r"(?m)(?<=^pre_osdi ').*(?='$)")
_DEVICE_ROWS = (
    (
        "Needs",
        f"ngspice {FIRST_NGSPICE_WITH_OSDI} or newer, and the library that pre_osdi names below. "
        "If that moves, correct the path or export again.",
    ),
    (
        "Analyses",
        "op, dc, ac, tf, sp, sens and tran are right, and in noise the device is silent. pz "
        "would be WRONG, and pss is not supported: use the plain netlist for those.",
    ),
    (
        "Threads",
        "Waking ngspice's threads takes longer than this device's whole step, so it asks for one. "
        "`set num_threads=N` in your own .control block overrides that.",
    ),
)


@dataclass(frozen=True)
class Companion:
    """The second file's content, the header's rows on it, and the wrapper's further variables."""

    content: Iterable[bytes]
    rows: list[tuple[str, str]]
    variables: dict[str, Any] = field(default_factory=dict)


def device_companion(model: Model, name: str, integration: str) -> Companion:
    """Compile the device."""
    device = design_device(model, name, integration)
    form = f"a compiled device of {device.states} states, with {device.integration} integration"
    variables = {"module": device.module, "first_ngspice": FIRST_NGSPICE_WITH_OSDI}
    return Companion(
        [compile_library(device.source)],
        [("Form", form), ("Transient", UIC_WORDS), *_DEVICE_ROWS],
        variables,
    )


def rfm_companion(model: Model) -> Companion:
    """Lay the model out as a rational function matrix."""
    if model.delayed:
        raise ModelError(
            f"{model.provenance.source or 'the model'}: the hspice-rfm dialect cannot hold delays. "
            "Fit without --delays, or use --dialect hspice."
        )
    level = with_one_reference(model)
    reference = float(level.references[0])
    variables = {"count": level.ports, "reference": reference, "entries": _entries(level)}
    form = (
        f"a rational function matrix at {reference:.6g} ohm, in the file that rfmfile names below. "
        "This form has not been run in HSPICE."
    )
    return Companion(map(str.encode, render(built_in("rfm"), variables)), [("Form", form)])


def _entries(model: Model) -> Iterator[tuple[Any, ...]]:
    """Yield each entry's place from 1, its constant, and its real and complex terms A / (s + w)."""
    poles = model.poles
    for row, column in np.ndindex(model.ports, model.ports):
        residues = model.residues[:, row, column]
        real, upper = (poles.imag == 0) & (residues != 0), (poles.imag > 0) & (residues != 0)
        yield (
            row + 1,
            column + 1,
            float(model.constant[row, column]),
            list(zip((-poles[real].real).tolist(), residues[real].real.tolist(), strict=True)),
            list(zip((-poles[upper]).tolist(), residues[upper].tolist(), strict=True)),
        )


def companion_reference(companion: StrPath) -> str:
    """Return the second file's name as the subcircuit gives it, between single quotes.

    A device needs its full path, since ngspice looks beside the top deck and not the included file.
    """
    path = Path(companion)
    # Not resolve(): a folder that is reached through a link may be reached so elsewhere too.
    name = Path(os.path.abspath(path)).as_posix() if path.suffix == ".osdi" else path.name  # noqa: PTH100
    found = _SYNTAX[path.suffix].search(name)
    if sign := found[0] if found else next((x for x in name if not x.isprintable()), None):
        raise OutputError(
            f"{name!r}: the simulator could not load this file, because of the {sign!r} in its "
            "name. Choose a place whose name has letters, digits and single spaces."
        )
    return name


def unshared(content: Iterable[bytes], companion: Path, netlist: Path) -> Iterable[bytes]:
    """Return a second file's content, unless it would change the model of another netlist."""
    if not companion.is_file():
        return content
    loads = re.compile(rf"['/]{re.escape(companion.name)}'")
    beside = companion.parent.glob(f"{glob.escape(companion.stem)}*")
    siblings = (x for x in beside if x.stem == companion.stem and x.name != netlist.name)
    other = next((x for x in siblings if loads.search(head_of(x))), None)
    if other is None:
        return content
    if (whole := b"".join(content)) != companion.read_bytes():
        raise OutputError(
            f"{companion}: is the model of {other} too, which would change with it. Give "
            f"{netlist} another name before its suffix."
        )
    return [whole]


def relocated_device(netlist: str, library: StrPath) -> str:
    """Return the text of a device's subcircuit whose library has moved."""
    return _LOADED_FILE.sub(lambda _: companion_reference(library), netlist)
