"""The dialects and pin layouts, and the files they lead to. Imports no numerical package."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Literal, get_args

from ora2spice._files import StrPath
from ora2spice.errors import OutputError

Dialect = Literal[
    "ngspice", "hspice", "ltspice", "pspice", "xyce", "spectre", "veriloga", "osdi", "hspice-rfm"
]
Integration = Literal["auto", "exponential", "trapezoidal"]
PinLayout = Literal["ground", "common", "pairs"]

# The subcircuit of these dialects wraps a second file. The others write a circuit of elements.
COMPANION_SUFFIXES = {"osdi": ".osdi", "hspice-rfm": ".rfm"}
ALL_DIALECTS: tuple[str, ...] = get_args(Dialect)
DIALECTS = tuple(dialect for dialect in ALL_DIALECTS if dialect not in COMPANION_SUFFIXES)
INTEGRATIONS: tuple[str, ...] = get_args(Integration)
PIN_LAYOUTS: tuple[str, ...] = get_args(PinLayout)
SYMBOL_SUFFIXES = {"kicad": ".kicad_sym", "xschem": ".sym", "ltspice": ".asy"}
NETLIST_SUFFIXES = {".subckt", ".cir", ".sp", ".lib", ".inc", ".scs", ".va", ".sub", ".ckt", ".mod"}
NETLIST_SUFFIXES |= {".net", ".spi", ".spice", ".spc", ".hsp", ".ngspice", ".txt"}
# How the header of such a netlist starts, by which `verify` knows one.
PART_TITLE = "Equivalent circuit of a part"
NOT_SPICE = ("spectre", "veriloga")
# Debian 13's. Earlier ones have OSDI only if they were built with it, and Debian 12's was not.
FIRST_NGSPICE_WITH_OSDI = 44


def default_suffix(dialect: str) -> str:
    """Return the file suffix for a dialect. Spectre tells its own language by the suffix."""
    return {"spectre": ".scs", "veriloga": ".va"}.get(dialect, ".subckt")


def symbol_files(path: StrPath, dialect: str, symbols: Iterable[str] = ()) -> dict[str, Path]:
    """Return the symbols beside the netlist at `path`, by program. LTspice's dialect has one."""
    netlist = Path(path)
    wanted = {*symbols, dialect} if _has_neighbours(netlist) else set()
    return {kind: _beside(netlist, end) for kind, end in SYMBOL_SUFFIXES.items() if kind in wanted}


def companion_file(path: StrPath, dialect: str) -> Path | None:
    """Return the second file beside the netlist at `path`, if the dialect has one."""
    if dialect not in COMPANION_SUFFIXES:
        return None
    if not _has_neighbours(Path(path)):
        raise OutputError(
            f"{path}: is not a file, and the {dialect} dialect writes a second one beside its "
            "netlist. Name a file."
        )
    return _beside(Path(path), COMPANION_SUFFIXES[dialect])


def _beside(netlist: Path, suffix: str) -> Path:
    """An ending that is no netlist's, as in filt.cold and filt.hot, is a part of the name."""
    if netlist.suffix.lower() in ("", suffix, *NETLIST_SUFFIXES):
        return netlist.with_suffix(suffix)
    return netlist.with_name(netlist.name + suffix)


def _has_neighbours(netlist: Path) -> bool:
    """Nothing belongs beside a folder, or a device such as /dev/null."""
    # A name that cannot even be looked up is reported by whoever writes to it.
    with suppress(OSError):
        return bool(netlist.name) and (netlist.is_file() or not netlist.exists())
    return True
