"""The dialects and pin layouts, and the files they lead to. Imports no numerical package."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Literal, get_args

from ora2spice._files import StrPath

Dialect = Literal["ngspice", "hspice", "ltspice", "pspice", "xyce", "spectre", "veriloga"]
PinLayout = Literal["ground", "common", "pairs"]

DIALECTS: tuple[str, ...] = get_args(Dialect)
PIN_LAYOUTS: tuple[str, ...] = get_args(PinLayout)
SYMBOL_SUFFIXES = {"kicad": ".kicad_sym", "xschem": ".sym", "ltspice": ".asy"}
NOT_SPICE = ("spectre", "veriloga")


def default_suffix(dialect: str) -> str:
    """Return the file suffix for a dialect. Spectre tells its own language by the suffix."""
    return {"spectre": ".scs", "veriloga": ".va"}.get(dialect, ".subckt")


def symbol_files(path: StrPath, dialect: str, symbols: Iterable[str] = ()) -> dict[str, Path]:
    """Return the symbols beside the netlist at `path`, by program. LTspice's dialect has one."""
    netlist = Path(path)
    # A name that cannot even be looked up is reported by whoever writes to it.
    with suppress(OSError):
        if not netlist.name or (netlist.exists() and not netlist.is_file()):
            return {}  # Nothing belongs beside a folder, or a device such as /dev/null.
    wanted = {*symbols, dialect}
    return {
        kind: netlist.with_suffix(end) for kind, end in SYMBOL_SUFFIXES.items() if kind in wanted
    }
