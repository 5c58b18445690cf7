"""A model as the C text of a device."""

import hashlib
from dataclasses import dataclass, field

import jinja2
import numpy as np

from ora2spice._choices import FIRST_NGSPICE_WITH_OSDI
from ora2spice._templates import template_folder
from ora2spice.device._tables import LANES, tabulate
from ora2spice.device._timing import integration_rule, top_of_band, transit_time
from ora2spice.model import Model

_UNNAMED = "ora2spice_device_unnamed"


@dataclass(frozen=True, kw_only=True)
class Device:
    """A device's source, and what a netlist says of it.

    Attributes:
        module: The type that a `.model` card names. It is a digest of the source, so a library
            that belongs to another model is never taken for this one's.
        integration: "exponential" or "trapezoidal".
        states: How many real numbers a time step advances.
    """

    source: str = field(repr=False)
    module: str
    integration: str
    states: int


def device_words(rule: str) -> str:
    """Return what a summary says of a device."""
    return f"compiled, with {rule} integration; needs ngspice {FIRST_NGSPICE_WITH_OSDI} or newer"


def design_device(model: Model, name: str, integration: str = "auto") -> Device:
    """Return the device for a model. The subcircuit's `name` enters nothing but the digest."""
    tables = tabulate(model)
    rule = integration_rule(model, integration)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(template_folder()),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    source = environment.get_template("device/device.c.j2").render(
        tables=tables,
        lanes=LANES,
        module=_UNNAMED,
        exponential=rule == "exponential",
        fastest_pole=float(np.abs(model.poles).max(initial=0)),
        top_of_band=top_of_band(model),
        transit_time=transit_time(model),
    )
    digest = hashlib.sha256((name + source).encode()).hexdigest()[:16]
    module = f"ora2spice_device_{digest}"
    return Device(
        source=source.replace(_UNNAMED, module),
        module=module,
        integration=rule,
        states=tables.states,
    )
