"""Touchstone S-parameters to passive SPICE subcircuits.

docs/python.md lists the supported interface; what a subpackage offers is for its neighbours.
The names here load on first use, so that the command line starts without any numerical package.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ora2spice._version import __version__
from ora2spice.errors import (
    DataWarning,
    FitError,
    ModelError,
    OptionError,
    Ora2SpiceError,
    Ora2SpiceWarning,
    OutputError,
    SimulationError,
    ToleranceWarning,
    TouchstoneError,
)

if TYPE_CHECKING:
    from ora2spice import ora
    from ora2spice.connection import Connection, connect
    from ora2spice.equivalent import EquivalentCircuit, PartResult
    from ora2spice.fitting import FitResult
    from ora2spice.jobs import check, fit, fit_part
    from ora2spice.link import EyeFigures, LinkResult, eye
    from ora2spice.model import DelayedPart, Model, NoiseSources, Provenance
    from ora2spice.netlist import write_netlist, write_touchstone
    from ora2spice.passivity import Passivity, Stability, Violation, assess_passivity
    from ora2spice.quality import Diagnosis, Finding
    from ora2spice.readers import read_touchstone
    from ora2spice.report import Margin, target_margin
    from ora2spice.simulation import Verification, verify

__all__ = [
    "Connection",
    "DataWarning",
    "DelayedPart",
    "Diagnosis",
    "EquivalentCircuit",
    "EyeFigures",
    "Finding",
    "FitError",
    "FitResult",
    "LinkResult",
    "Margin",
    "Model",
    "ModelError",
    "NoiseSources",
    "OptionError",
    "Ora2SpiceError",
    "Ora2SpiceWarning",
    "OutputError",
    "PartResult",
    "Passivity",
    "Provenance",
    "SimulationError",
    "Stability",
    "ToleranceWarning",
    "TouchstoneError",
    "Verification",
    "Violation",
    "__version__",
    "assess_passivity",
    "check",
    "connect",
    "eye",
    "fit",
    "fit_part",
    "ora",
    "read_touchstone",
    "target_margin",
    "verify",
    "write_netlist",
    "write_touchstone",
]

_LAZY = {
    "connection": ("Connection", "connect"),
    "equivalent": ("EquivalentCircuit", "PartResult"),
    "fitting": ("FitResult",),
    "jobs": ("check", "fit", "fit_part"),
    "report": ("Margin", "target_margin"),
    "link": ("EyeFigures", "LinkResult", "eye"),
    "model": ("DelayedPart", "Model", "NoiseSources", "Provenance"),
    "netlist": ("write_netlist", "write_touchstone"),
    "passivity": ("Passivity", "Stability", "Violation", "assess_passivity"),
    "quality": ("Diagnosis", "Finding"),
    "readers": ("read_touchstone",),
    "simulation": ("Verification", "verify"),
}


def __getattr__(name: str) -> Any:
    if name == "ora":
        return import_module("ora2spice.ora")
    for package, names in _LAZY.items():
        if name in names:
            return getattr(import_module(f"ora2spice.{package}"), name)
    raise AttributeError(f"module 'ora2spice' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
