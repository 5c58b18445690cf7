"""The text of a SPICE file: with the files that it includes, and without its own test bench."""

import codecs
import os
import re
from pathlib import Path

from ora2spice._files import StrPath, open_input
from ora2spice.errors import SimulationError

# One byte a character: whatever encoding a comment has, ngspice gets the same bytes back.
ENCODING = "latin-1"

# Deeper than any real library: only a file that includes itself gets here.
_DEEPEST_INCLUDE = 16

BY_LINE = re.IGNORECASE | re.MULTILINE
_FILE_NAME = r"""(?:"([^"\n]+)"|'([^'\n]+)'|(\S+))"""
_INCLUDE = re.compile(rf"^[ \t]*\.(inc\w*|lib)[ \t]+{_FILE_NAME}(?:[ \t]+(\w\S*))?.*", BY_LINE)
# The only commands that may run with a bench: those by which our own subcircuits load a device.
_LOADER = re.compile(
    r"(?m)^\.control\n(?:pre_set num_threads=\d+\n)?pre_osdi '([^'`$\n]+)'\n\.endc$"
)
_BOUNDARY = re.compile(r"^[ \t]*\.(subckt|ends)\b.*", BY_LINE)
_GLOBAL = re.compile(r"^[ \t]*\.global\b(.*)", BY_LINE)
# An element, a title, an analysis or a request for output, with its continuation lines.
_BENCH_CARD = re.compile(
    r"^[ \t]*(?:[^\s.*+;$]|\.(?:ac|dc|op|tran|noise|sp|tf|pz|sens|disto|four|lin|net|step|ic"
    r"|nodeset|print|plot|probe|save|meas|measure|width|title|backanno|end)\b)"
    r".*(?:(?:\n[ \t]*(?:\*.*)?$)*\n[ \t]*\+.*)*\n?",
    BY_LINE,
)


def netlist_files(path: StrPath) -> list[Path]:
    """Return a netlist's own file, and every file that it includes or loads."""
    files: list[Path] = []
    if Path(path).is_file():  # A pipe can be read only once.
        with_includes(Path(path), files)
    return files


def with_includes(path: Path, files: list[Path], section: str | None = None, depth: int = 0) -> str:
    """Return a file, or one .lib section of it, with every file that it names in place.

    Each file that is read is added to `files`.
    """
    if depth > _DEEPEST_INCLUDE:
        raise SimulationError(f"{path}: includes itself. Remove the .include that closes the loop.")
    files.append(path)
    text = _read(path)
    if section is not None:
        pattern = rf"^[ \t]*\.lib[ \t]+{re.escape(section)}[ \t]*$(.*?)^[ \t]*\.endl"
        found = re.search(pattern, text, BY_LINE | re.DOTALL)
        if found is None:
            raise SimulationError(f"{path}: has no section {section}. Correct the .lib line.")
        text = found[1]

    def included(line: re.Match[str]) -> str:
        target = _located(path.parent, line[2] or line[3] or line[4])
        is_library = line[1].lower() == "lib"
        if is_library and line[5] is None and not target.is_file():
            return line[0]  # opens a section, and names no file
        return with_includes(target, files, line[5] if is_library else None, depth + 1)

    def loaded(commands: re.Match[str]) -> str:
        """Give a device's full path, since the benches run in another folder."""
        files.append(library := _located(path.parent, commands[1]))
        if not library.is_file():
            raise SimulationError(
                f"{path}: its device {library} is not there. Correct the path after pre_osdi, or "
                "export the model again."
            )
        full = os.fsencode(library.absolute().as_posix()).decode(ENCODING)
        return commands[0].replace(f"'{commands[1]}'", f"'{full}'")

    return _INCLUDE.sub(included, _LOADER.sub(loaded, text))


def split_loaders(text: str) -> tuple[str, str]:
    """Return the commands that load compiled devices, and the text without them."""
    return "".join(f"{found[0]}\n" for found in _LOADER.finditer(text)), _LOADER.sub("", text)


def without_bench(text: str) -> str:
    """Leave out the circuit and the analyses that stand outside every subcircuit.

    An element on a global node stays: it may be the supply that a subcircuit counts on.
    """
    supplies = set(" ".join(_GLOBAL.findall(text)).lower().split()) - {"0", "gnd"}

    def unless_supply(card: re.Match[str]) -> str:
        name, *nodes = card[0].lower().split()
        return card[0] if name[0] not in ".x" and supplies & set(nodes[:2]) else ""

    pieces, start, depth = [], 0, 0
    for boundary in _BOUNDARY.finditer(text):
        opens = boundary[1].lower() == "subckt"
        if opens and depth == 0:
            pieces.append(_BENCH_CARD.sub(unless_supply, text[start : boundary.start()]))
            start = boundary.start()
        elif not opens and depth == 1:
            pieces.append(text[start : boundary.end()])
            start = boundary.end()
        depth = max(depth + (1 if opens else -1), 0)
    rest = text[start:]
    return "".join(pieces) + (rest if depth else _BENCH_CARD.sub(unless_supply, rest))


def _located(folder: Path, name: str) -> Path:
    """Find an included file, whose name may have been written on Windows."""
    raw = name.encode(ENCODING)
    spellings = [raw.decode(errors="surrogateescape"), raw.decode("cp1252", "replace")]
    spellings += [spelling.replace("\\", "/") for spelling in spellings]
    paths = [folder / spelling for spelling in spellings]
    return next((path for path in paths if path.is_file()), paths[0])


def _read(path: Path) -> str:
    try:
        with open_input(path) as stream:
            content = stream.read()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise SimulationError(f"{path}: cannot be read ({cause}). Check the name.") from error
    # LTspice saves UTF-16, often with no byte order mark.
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or content[1:2] == b"\0":
        content = content.decode("utf-16", errors="replace").encode()
    text = content.removeprefix(codecs.BOM_UTF8).decode(ENCODING)
    return text.replace("\r\n", "\n").replace("\r", "\n")
