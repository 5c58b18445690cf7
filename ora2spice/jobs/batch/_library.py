"""`--library`: the netlists of a conversion in one file, and their KiCad symbols in another."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from ora2spice._choices import NOT_SPICE, SYMBOL_SUFFIXES
from ora2spice._files import atomic_text
from ora2spice._version import __version__
from ora2spice.errors import OptionError
from ora2spice.jobs.batch._plan import Job
from ora2spice.netlist import kicad_library, reference_to


def library_files(library: Path | None, symbols: Sequence[str]) -> list[Path]:
    """Return the file of netlists, and then that of symbols if there is to be one."""
    if library is None:
        return []
    if not library.suffix:
        raise OptionError(f"--library {library} must name a file, such as parts.lib.")
    if "kicad" not in symbols:
        return [library]
    reference_to(library, "kicad")
    return [library, library.with_suffix(SYMBOL_SUFFIXES["kicad"])]


def write_library(files: Sequence[Path], jobs: Sequence[Job], dialect: str) -> None:
    """Join the jobs' outputs as they are on disk, so that those of an earlier run serve too."""
    comment = "//" if dialect in NOT_SPICE else "*"
    with atomic_text(files[0]) as stream:
        stream.write(f"{comment} A library of models, written by ora2spice {__version__}\n")
        for job in jobs:
            stream.write("\n")
            with job.netlist.open(encoding="utf-8") as netlist:
                shutil.copyfileobj(netlist, stream)
    for path in files[1:]:
        symbols = [job.kicad.read_text("utf-8") for job in jobs if job.kicad]
        with atomic_text(path) as stream:
            stream.write(kicad_library(symbols, files[0]))
