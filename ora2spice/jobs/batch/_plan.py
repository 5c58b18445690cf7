"""The name of each conversion's subcircuit, and where its outputs go."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import skrf

from ora2spice._choices import PART_TITLE, companion_file, default_suffix, symbol_files
from ora2spice._files import DIGEST, file_digest, head_of
from ora2spice.errors import OptionError, OutputError
from ora2spice.jobs.batch._outputs import check_outputs, make_folder
from ora2spice.jobs.batch._sources import Data, label_of, location_of
from ora2spice.netlist import (
    check_name,
    companion_reference,
    default_name,
    is_edited,
    leaves_a_mark,
    reference_to,
)
from ora2spice.networks import SweepPoint, origin_of
from ora2spice.readers import data_digest

# With these, a new path is surely meant as a file, although a folder's name may have a dot too.
_FILE_SUFFIXES = {".subckt", ".cir", ".sp", ".lib", ".inc", ".scs", ".va", ".json", ".html"}


@dataclass(frozen=True, kw_only=True)
class Job:
    """One data file, its subcircuit's name, and the files to be made from it.

    Attributes:
        companion: The compiled device or the rational function matrix that the netlist names.
        symbol, kicad, xschem: The schematic symbols; the first is LTspice's.
        folders: Folders that the user named for the outputs, and that may have to be made.
        unasked: The outputs whose names the user left to us.
        network: The data, if it is that of a point of the sweep that `source` names.
    """

    source: Path
    name: str
    netlist: Path
    companion: Path | None = None
    symbol: Path | None = None
    kicad: Path | None = None
    xschem: Path | None = None
    model: Path | None = None
    report: Path | None = None
    folders: tuple[Path, ...] = ()
    unasked: tuple[Path, ...] = ()
    network: skrf.Network | None = field(default=None, compare=False, repr=False)

    @property
    def data(self) -> Path | skrf.Network:
        """What is to be fitted."""
        return self.source if self.network is None else self.network

    @property
    def point(self) -> SweepPoint | None:
        """Where that lies in its sweep."""
        return None if self.network is None else origin_of(self.network).point

    @property
    def label(self) -> str:
        """What messages call it."""
        return label_of(self.source, self.network)

    @property
    def digest(self) -> str:
        """That of its data, as a netlist records it."""
        network = self.network
        return file_digest(self.source) if network is None else data_digest(network, network)

    @property
    def outputs(self) -> dict[str, Path]:
        """The files to be made, by field. The netlist is last: when it is there, all are."""
        kinds = ("report", "model", "symbol", "xschem", "kicad", "companion", "netlist")
        return {kind: path for kind in kinds if (path := getattr(self, kind)) is not None}


def plan_jobs(
    data: Sequence[Data],
    *,
    output: str | None,
    name: str | None,
    dialect: str,
    save_model: str | None = None,
    report: str | None = None,
    many: bool = False,
    library: bool = False,
    symbols: Sequence[str] = (),
) -> list[Job]:
    """Return a job for all the `data`. Names follow from that alone, so a rerun agrees."""
    files = [x if point is None else x.with_name(f"{point.name}{x.suffix}") for x, point in data]
    places = {
        "-o": "./" if output is None else output,
        "--save-model": save_model,
        "--report": report,
    }
    folders = {
        flag: Path(text)
        for flag, text in places.items()
        if text is not None and _is_folder(flag, text, many=many, library=library)
    }

    def place(flag: str, file_name: str) -> Path | None:
        text = places[flag]
        return folders[flag] / file_name if flag in folders else Path(text) if text else None

    stems = _distinct(files, lambda stem: stem)
    names = _distinct(files, lambda stem: default_name(f"{stem}.snp", dialect))
    if name is not None:
        names = [f"{name}_{own}" for own in names] if many else [name]
    jobs = []
    for (source, network), stem, subcircuit in zip(data, stems, names, strict=True):
        check_name(subcircuit, dialect)
        suffixes = {"-o": default_suffix(dialect), "--save-model": ".json", "--report": ".html"}
        paths = {flag: place(flag, stem + suffix) for flag, suffix in suffixes.items()}
        netlist = paths["-o"]
        assert netlist is not None
        drawings = symbol_files(netlist, dialect, symbols)
        for kind in drawings:
            reference_to(netlist, kind)
        if companion := companion_file(netlist, dialect):
            companion_reference(companion)
        jobs.append(
            Job(
                source=source,
                network=network,
                name=subcircuit,
                netlist=netlist,
                companion=companion,
                symbol=drawings.get("ltspice"),
                kicad=drawings.get("kicad"),
                xschem=drawings.get("xschem"),
                model=paths["--save-model"],
                report=paths["--report"],
                folders=tuple(folders.values()),
                unasked=(*filter(None, [*map(paths.get, folders), companion]), *drawings.values()),
            )
        )
    return jobs


def prepare_outputs(
    jobs: Sequence[Job],
    template: Path | None,
    shared: Sequence[Path] = (),
    *,
    keep_edited: bool = False,
) -> None:
    """Make the output folders, and refuse any output that could not or must not be written.

    The `shared` outputs are of all jobs together, and the user has named only the first. A caller
    that will `keep_edited` netlists is not refused for them.
    """
    for folder in jobs[0].folders:
        make_folder(folder, "outputs")
    # What a user's template writes may look like anything. Without our header, it is told from
    # the user's own files only by a digest, if it has that.
    custom = [job.netlist for job in jobs if template]
    marked = template is None or leaves_a_mark(template)
    free = {path for path in custom if not marked or DIGEST.search(head_of(path))}
    check_outputs(
        [*(path for job in jobs for path in job.outputs.values()), *shared],
        [template, *(job.source for job in jobs)],
        unasked=[*(path for job in jobs for path in job.unasked if path not in free), *shared[1:]],
        tables=custom,
    )
    for job in () if keep_edited else filter(has_edits, jobs):
        raise OutputError(
            f"{job.netlist}: was edited since it was written, and is kept. Move it, name another "
            f"output, or give -o {job.netlist} to replace it."
        )


def has_edits(job: Job) -> bool:
    """Tell whether a job would replace a part's netlist that the user has edited, and not named."""
    head = head_of(job.netlist) if job.netlist in job.unasked else ""
    return PART_TITLE in head and is_edited(head)


def _is_folder(flag: str, text: str, *, many: bool, library: bool) -> bool:
    path = Path(text)
    if not text:
        raise OptionError(f"{flag} was given an empty name.")
    if text.endswith(("/", os.sep)) or os.path.isdir(text):  # noqa: PTH112 (never raises)
        return True
    if many and path.suffix.lower() in _FILE_SUFFIXES:
        raise OptionError(f"{flag} {text} names one file. For many inputs, name a folder.")
    # A pattern that happens to match one file must not turn the library's folder into a netlist.
    return many or (library and not path.suffix and not os.path.exists(text))  # noqa: PTH110


def _distinct(files: Sequence[Path], spell: Callable[[str], str]) -> list[str]:
    """Return a name for each file: its stem, qualified only as far as clashes demand."""
    choices = [[spell(stem) for stem in _stems(Path(location_of(path)))] for path in files]
    names = [options[0] for options in choices]
    for level in range(1, len(choices[0])):
        # Case does not tell names apart, in SPICE or on every disk.
        counts = Counter(name.casefold() for name in names)
        offers = Counter(options[level].casefold() for options in choices)
        for index, options in enumerate(choices):
            offer = options[level].casefold()
            if counts[names[index].casefold()] > 1 and offers[offer] == 1 and not counts[offer]:
                names[index] = options[level]
    return names


def _stems(path: Path) -> list[str]:
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:8]
    return [
        path.stem,
        f"{path.parent.name}_{path.stem}",
        f"{path.stem}_{path.suffix.lstrip('.')}",
        f"{path.stem[:32]}_{digest}",
    ]
