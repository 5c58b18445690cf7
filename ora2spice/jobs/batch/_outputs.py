"""Refusing an output path before the long work that would fill it."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from ora2spice._files import TOUCHSTONE_SUFFIX, guard_outputs
from ora2spice.errors import OutputError


def check_outputs(
    outputs: Iterable[Path | None],
    inputs: Iterable[Path | None],
    *,
    unasked: Iterable[Path] = (),
    tables: Collection[Path] = (),
) -> None:
    """Raise OutputError unless each output can be written, and passes `guard_outputs`."""
    named = [path for path in outputs if path is not None]
    for path in named:
        if cause := _obstacle(path):
            raise OutputError(
                f"{path}: cannot be written ({cause}). "
                "Name a file in a folder that exists and is writable."
            )
    guard_outputs(named, inputs, unasked=unasked, tables=tables)
    for path in named:
        if TOUCHSTONE_SUFFIX.fullmatch(path.suffix):
            raise OutputError(
                f"{path}: that suffix is for Touchstone data, and an output with it could be taken "
                "for data or overwrite some. Choose another name."
            )


def make_folder(folder: Path, contents: str) -> None:
    """Make a folder for `contents`, if it is not there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has that name" if folder.is_file() else error.strerror
        raise OutputError(
            f"{folder}: cannot hold the {contents} ({cause}). Name another folder."
        ) from error


def _obstacle(path: Path) -> str | None:
    try:
        if path.is_dir():
            return "it is a folder"
        if path.exists() and not path.is_file():
            return None
        if path.exists() and not os.access(path, os.W_OK):
            return "it is read-only"
        folder = path.resolve().parent
        if not folder.is_dir():
            return f"there is no folder {folder}"
    except (OSError, RuntimeError) as error:  # A name too long, or a loop of links.
        return getattr(error, "strerror", None) or str(error)
    return None if os.access(folder, os.W_OK | os.X_OK) else "its folder is read-only"
