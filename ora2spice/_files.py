"""Outputs that are whole or absent, and the one guard that keeps them from costing a file."""

import hashlib
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from io import BufferedReader
from pathlib import Path
from typing import TextIO

from ora2spice.errors import OutputError

StrPath = str | os.PathLike[str]

TOUCHSTONE_SUFFIX = re.compile(r"\.([syzgh]\d+p|snp|ts)", re.IGNORECASE)
CITI_MARK = re.compile(r"(?im)^[ \t]*CITIFILE\b")
# A named block that opens with headings or an option line. An analyser's CSV has neither.
MDIF_MARK = re.compile(r"(?im)^[ \t]*BEGIN[ \t]+\w.*\n(?:[ \t]*(?:(?:!|REM|VAR).*)?\n)*[ \t]*[%#]")
TABLE_SUFFIXES = {".csv", ".tsv", ".zma"}
DIGEST = re.compile(r"sha256:[0-9a-f]{16}(?![0-9a-f])")

# The largest data or model file that is read. A 128-port board at 600 frequencies takes 350 MB.
MOST_BYTES = 4 * 2**30
# The same for a table or a template: some 300,000 rows of a sweep, and far more than anyone types.
# More is probably another kind of file, named by mistake.
MOST_TEXT_BYTES = 2**24

# Room for a thousand port names above whatever tells a file's kind.
_HEAD_BYTES = 2**18
# A [Version] keyword, or an option line with a line of numbers somewhere below it.
_VERSION_LINE = re.compile(r'(?im)^[ \t"]*\[version\][ \t,;]*\d')
_OPTION_LINE = re.compile(r'(?im)^[ \t"]*#(?:[ \t,;"=.\d]|[kmgt]?hz|ri|ma|db|ohms?|[syzghr])*(!|$)')
_DATA_LINE = re.compile(r'(?m)^[ \t"]*[-+.\d][-+.\deE]*[ \t,;"]+[-+.\d]')
# Three numbers or more, in any notation and with any separator, on a few lines.
_NUMBERS_LINE = re.compile(r'(?m)(?:^|[\s,;|"])(?:[-+.]*\d[^\s,;|"]*[ \t,;|"]+[^\d\n]{0,8}){2}\d.*')
_FEWEST_ROWS = 3
# A line of a table starts with a number, where a netlist's and a page's start with a word or a tag.
_TABLE_LINE = re.compile(r'[ \t"|]*[-+]?[.,]?\d')
_DEVICE_MARK = re.compile(r"ora2spice_device_[0-9a-f]{16}")
# What each kind of file that we write has near its top.
_OUR_MARKS = re.compile(
    r"written by ora2spice|\"format\": \"ora2spice model\"|ora2spice</title>|of ora2spice verify"
    rf"|{_DEVICE_MARK.pattern}|\AVERSION 200600\n.*\n.*\nZ0 \d\.\d{{17}}e"
    r"|SYMATTR Description (\d+-port S-parameter model|Equivalent circuit of a part)"
    r"|\Atime_s,ngspice_"
)
# On Windows a virus scanner or an indexer holds a new file for a moment. These waits make a second.
_WAITS_SECONDS = (0.01, 0.04, 0.15, 0.3, 0.5)

Identity = tuple[int, int] | str
# The files that have been read in the present command, if there is one.
_opened: ContextVar[set[Identity] | None] = ContextVar("opened", default=None)


@contextmanager
def keeping_inputs() -> Iterator[None]:
    """Within this block, nothing that `open_input` has opened can be overwritten."""
    outer = _opened.get()
    token = _opened.set(set() if outer is None else outer)
    try:
        yield
    finally:
        _opened.reset(token)


def open_input(path: StrPath) -> BufferedReader:
    """Open a user's file. Every reader does so through this."""
    if (opened := _opened.get()) is not None and Path(path).is_file():
        opened.add(_identity(path))
    return Path(path).open("rb")


@contextmanager
def atomic_text(path: StrPath) -> Iterator[TextIO]:
    """Open a UTF-8 text file that takes the place of `path` only if the block succeeds."""
    target, scratch = Path(path), None
    if _identity(path) in (_opened.get() or ()):
        raise OutputError(f"{path}: would overwrite an input. Choose another name.")
    try:
        if target.exists() and not (target.is_file() or target.is_dir()):
            # A device or a pipe, such as /dev/null, must be written to and never replaced.
            with target.open("w", encoding="utf-8", newline="\n") as stream:
                yield stream
            return
        target = target.resolve()
        scratch = target.parent / f".ora2spice-{secrets.token_hex(6)}.part"
        with _named_when_whole(scratch) as stream:
            yield stream
        _replace(scratch, target)
    except OSError as error:
        held = isinstance(error, PermissionError) and os.path.isfile(target)  # noqa: PTH113
        raise OutputError(
            f"{path}: cannot be written ({error.strerror or error}). "
            + "Close any program that has it open. " * held
            + "Name a file in a folder that exists and is writable."
        ) from error
    finally:
        if scratch is not None:
            with suppress(OSError):
                scratch.unlink()


def guard_outputs(
    outputs: Iterable[StrPath | None],
    inputs: Iterable[StrPath | None] = (),
    *,
    unasked: Iterable[StrPath] = (),
    tables: Collection[StrPath] = (),
) -> None:
    """Raise OutputError if writing the outputs would cost the user a file.

    No output may be an input, another output or data; but `tables` may be tables. Those that are
    also `unasked`, whose names the user did not give, may replace only what ora2spice wrote.
    """
    known = (_identity(path) for path in inputs if path is not None)
    taken = dict.fromkeys([*known, *(_opened.get() or ())], "an input")
    for path in outputs:
        # Any number of outputs may be thrown away into one device, such as /dev/null.
        if path is None or _is_device(path):
            continue
        identity = _identity(path)
        if identity in taken:
            raise OutputError(f"{path}: would overwrite {taken[identity]}. Choose another name.")
        if kind := _kind_of_data(path, tables=path not in tables):
            raise OutputError(f"{path}: would overwrite {kind}. Choose another name.")
        taken[identity] = "another output"
    for path in unasked:
        if head_of(path).strip() and not is_ours(path):
            raise OutputError(
                f"{path}: would overwrite a file that ora2spice did not write. Move that file, "
                "or name another place for the output."
            )


def is_ours(path: StrPath) -> bool:
    """Tell whether a file bears the mark of something that ora2spice writes."""
    return has_our_mark(head_of(path))


def has_our_mark(text: str) -> bool:
    """Tell the same of text."""
    return bool(_OUR_MARKS.search(text))


def head_of(path: StrPath) -> str:
    """Return the start of a file as text to search, whatever its encoding; "" if there is none."""
    try:
        if not Path(path).is_file():
            return ""
        with Path(path).open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
    except OSError:
        return ""
    return head.translate(None, b"\0").decode("ascii", "ignore").replace("\r", "\n")


def file_digest(path: StrPath) -> str:
    """Return the start of a file's SHA-256, as `DIGEST` has it.

    It is "" for a pipe, a bad path, or a file so large that its reader will refuse it.
    """
    try:
        if not Path(path).is_file() or Path(path).stat().st_size > MOST_BYTES:
            return ""
        with Path(path).open("rb") as stream:
            return _short(hashlib.file_digest(stream, "sha256").hexdigest())
    except OSError:
        return ""


def digest_of(pieces: Iterable[bytes | memoryview]) -> str:
    """Return the same for bytes in memory."""
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return _short(digest.hexdigest())


def _short(hexadecimal: str) -> str:
    return f"sha256:{hexadecimal[:16]}"


@contextmanager
def _named_when_whole(path: Path) -> Iterator[TextIO]:
    """Open a new file. On Linux it has no name until it is whole, so even `kill -9` leaves none."""
    descriptor = None
    if sys.platform == "linux":
        with suppress(OSError):  # Not every file system has such files.
            descriptor = os.open(path.parent, os.O_TMPFILE | os.O_RDWR, 0o666)
    if descriptor is None:
        with path.open("x", encoding="utf-8", newline="\n") as stream:
            yield stream
        return
    with os.fdopen(descriptor, "w", encoding="utf-8", newline="\n") as stream:
        yield stream
        stream.flush()
        try:
            # Only with some `src_dir_fd` does Python ask the system to follow this link.
            os.link(f"/proc/self/fd/{descriptor}", path, src_dir_fd=descriptor)
        except OSError:
            with os.fdopen(descriptor, "rb", closefd=False) as whole, path.open("xb") as copy:
                whole.seek(0)
                shutil.copyfileobj(whole, copy)


def _replace(scratch: Path, target: Path) -> None:
    with suppress(OSError):
        shutil.copymode(target, scratch)
    for seconds in _WAITS_SECONDS:
        with suppress(PermissionError):
            scratch.replace(target)
            return
        time.sleep(seconds)
    scratch.replace(target)


def _is_device(path: StrPath) -> bool:
    try:
        return Path(path).is_char_device()
    except OSError:
        return False


def is_touchstone(path: StrPath) -> bool:
    """Tell data by its name, which serves for a damaged file too, or else by its content."""
    head = head_of(path)
    if head and TOUCHSTONE_SUFFIX.fullmatch(Path(os.path.realpath(path)).suffix):
        return True
    # The bytes of ngspice's results and of a compiled device may spell anything.
    if head.startswith("Title:") or _DEVICE_MARK.search(head):
        return False
    options = _OPTION_LINE.search(head)
    return bool(_VERSION_LINE.search(head) or (options and _DATA_LINE.search(head, options.end())))


def has_rows_of_numbers(path: StrPath) -> bool:
    """Tell whether a file may be a table of data."""
    return len(_NUMBERS_LINE.findall(head_of(path))) >= _FEWEST_ROWS


def _kind_of_data(path: StrPath, *, tables: bool) -> str:
    """Return what a file is if it is data, and else ""."""
    if is_touchstone(path):
        return "a Touchstone file"
    head = head_of(path)
    if CITI_MARK.search(head):
        return "a CITIfile"
    if MDIF_MARK.search(head):
        return "an MDIF file"
    if not tables or has_our_mark(head) or head.startswith("Title:"):
        return ""
    lines = [line for line in head.splitlines() if line.strip()]
    numbered = sum(bool(_TABLE_LINE.match(line)) for line in lines)
    named = Path(os.path.realpath(path)).suffix.lower() in TABLE_SUFFIXES and re.search(
        "[,;\t0-9]", head
    )
    mostly = numbered >= _FEWEST_ROWS and 2 * numbered > len(lines)
    return "a table of data" if named or mostly else ""


def _identity(path: StrPath) -> Identity:
    """Tell files apart through links and case-blind file systems."""
    with suppress(OSError):
        status = Path(path).stat()
        if status.st_ino:  # Windows gives 0 for every file of some network drives.
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))
