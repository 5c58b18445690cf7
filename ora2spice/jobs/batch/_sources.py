"""The data that a command names: files, those below folders, or the points of sweeps."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import skrf

from ora2spice._files import TABLE_SUFFIXES, TOUCHSTONE_SUFFIX, has_rows_of_numbers
from ora2spice.errors import OptionError
from ora2spice.networks import origin_of
from ora2spice.readers import Columns
from ora2spice.sweeps import At, network_at, points_of, require_sweep

_CITI_SUFFIXES, _TABLE_SUFFIXES = {".cti", ".citi"}, {*TABLE_SUFFIXES, ".dat", ".txt"}

# A file, or a sweep with its network at one point.
Data: TypeAlias = tuple[Path, skrf.Network | None]


def find_data(
    sources: Sequence[Path], at: At, columns: Columns, *, tables: bool = False
) -> list[Data]:
    """Return the files, or with `at` the points of the sweeps."""
    if at is None:
        return [(file, None) for file in _find_files(sources, tables=tables)]
    sweeps = [require_sweep(x, columns) for x in dict.fromkeys(sources)]
    points = [(sweep, point) for sweep in sweeps for point in points_of(sweep, at)]
    return [(sweep.path, network_at(sweep, point)) for sweep, point in points]


def is_many(sources: Sequence[Path], data: Sequence[Data]) -> bool:
    """Tell it by what was asked for, and not by how many files a folder has."""
    return len(sources) > 1 or len(data) > 1 or sources[0].is_dir()


def label_of(source: Path, network: skrf.Network | None) -> str:
    """Return a path as the user gave it, with the values of any point."""
    point = None if network is None else origin_of(network).point
    return f"{source} at {point.words}" if point else str(source)


def _find_files(sources: Sequence[Path], *, tables: bool = False) -> list[Path]:
    """Return the files named and the data below the folders named, each once.

    Beside a board's data a table is more likely one of loads, so `tables` have to be asked for.
    """
    found: dict[str, Path] = {}
    for source in sources:
        for path in _walk(source, tables=tables) if source.is_dir() else [source]:
            found.setdefault(location_of(path), path)
    if not found:
        raise OptionError(
            f"{', '.join(map(str, sources))}: no Touchstone files (.s2p, .ts and the like) are "
            "there. Name files with other extensions one by one."
        )
    return list(found.values())


def _walk(folder: Path, *, tables: bool) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise OptionError(f"{error.filename}: cannot be searched ({error.strerror}).") from error

    # Hidden names hold no data of the user's: macOS leaves a "._" twin of each file on a share.
    for root, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(files):
            if not name.startswith(".") and _is_data(Path(root, name), tables=tables):
                yield Path(root, name)


def _is_data(path: Path, *, tables: bool) -> bool:
    suffix = path.suffix.lower()
    if suffix in _TABLE_SUFFIXES:
        return tables and has_rows_of_numbers(path)
    return suffix in _CITI_SUFFIXES or bool(TOUCHSTONE_SUFFIX.fullmatch(suffix))


def location_of(path: Path) -> str:
    """Spell a path the same way from any working folder. A link keeps its own name."""
    return os.path.join(os.path.realpath(path.parent), path.name)  # noqa: PTH118
