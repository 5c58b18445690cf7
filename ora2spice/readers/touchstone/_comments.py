"""What tools put in comments because the format has no place for it."""

import re
from collections.abc import Sequence

import numpy as np

from ora2spice._arrays import Complex, Indices
from ora2spice.readers._faults import Fault, printable
from ora2spice.readers._numbers import read_numbers
from ora2spice.readers.touchstone._header import Line, trimmed

_LONGEST_NAME = 200
_PORT = r"(?P<port>[0-9]{1,4})"
# The first style that names any port is used; some tools write two.
_NAME_STYLES = [
    re.compile(style, re.IGNORECASE)
    for style in (
        rf"port\s*\[\s*{_PORT}\s*\]\s*[=:](?P<name>.*)",  # Ansys, scikit-rf
        rf'touchstone port\s*{_PORT}\s*=[^"]*"(?P<name>[^"]*)',  # CST
        rf"port[\s_]*{_PORT}\s*(?:name\s*)?=(?P<name>.*)",  # Sigrity, Keysight
        rf"port[\s_]*{_PORT}(?:_|\s*(?:name\s*)?:)(?P<name>.*)",  # "Port1_Bump::VDD", "Port 1: in"
    )
]
# EMX lists "1 name (plus:minus)" under "Port order:".
_LISTED_NAME = re.compile(rf"{_PORT}\s+(?P<name>\S+)")
_PORT_IMPEDANCE = re.compile(r"\s*port\s+impedance(.*)", re.IGNORECASE)
_MIXED_MODE_ENTRY = re.compile(
    r"(?:\b|re|im|db|mag|ang)(S_?[dc][dc][_(\[]?[1-9],?[1-9])(?![0-9])", re.IGNORECASE
)
_WAVE_DEFINITION = re.compile(r"\b(power|pseudo|traveling) (?:definition|convention)")


def port_names(comments: Sequence[Line], ports: int) -> list[str] | None:
    """Return a name for each port, empty where it has none; None if no port is named."""
    texts = [comment.text.strip(" \t!,;") for comment in comments]
    listed: list[re.Match[str] | None] = []
    if "Port order:" in texts:
        start = texts.index("Port order:") + 1
        listed = [_LISTED_NAME.match(text) for text in texts[start : start + ports]]
    for matches in (*(map(style.match, texts) for style in _NAME_STYLES), listed):
        names = {int(found["port"]): clean_name(found["name"]) for found in matches if found}
        ordered = [names.get(port, "") for port in range(1, ports + 1)]
        if any(ordered):
            return ordered
    return None


def clean_name(name: str) -> str:
    """Return a port name as one short line of printable text."""
    return " ".join(printable(name).replace("::", " ").strip(": ").split())[:_LONGEST_NAME]


def mixed_mode_hint(comments: Sequence[Line]) -> str | None:
    """Return a name such as "Sdd11", if the comments use one."""
    found = _MIXED_MODE_ENTRY.search("\n".join(comment.text for comment in comments))
    return found[1] if found else None


def wave_definition(comments: Sequence[Line]) -> str:
    """Return how S is defined for complex references: as scikit-rf noted, else as in HFSS."""
    found = _WAVE_DEFINITION.search("\n".join(comment.text for comment in comments))
    return found[1] if found else "traveling"


def port_impedances(
    comments: Sequence[Line], ports: int, lines: Indices, decimal_comma: bool | None
) -> Complex | None:
    """Return the references, (frequencies, ports), that HFSS writes after each frequency.

    Args:
        lines: The line on which each frequency starts.
    """
    blocks = _impedance_blocks(comments, decimal_comma)
    sizes = (2 * ports, 2 * ports**2)
    fitting = {line: numbers for line, numbers in blocks.items() if len(numbers) in sizes}
    if len(blocks) != len(lines):
        blocks = {line: numbers for line, numbers in fitting.items() if line >= lines[0]}
    # A solver writes a series of them. A stray one, or a series of the wrong size, is a remark.
    if not fitting or 2 * len(blocks) <= len(lines):
        return None
    if len(blocks) != len(lines):
        counts = np.bincount(np.searchsorted(lines, list(blocks), "right") - 1, None, len(lines))
        raise Fault(
            f"{len(blocks)} 'Port Impedance' comments for {len(lines)} frequencies; the first "
            "that lacks its own starts here. The file may be cut off or edited.",
            int(lines[np.argmax(counts != 1)]),
        )
    return np.array([_per_port(numbers, ports, line) for line, numbers in blocks.items()])


def _impedance_blocks(
    comments: Sequence[Line], decimal_comma: bool | None
) -> dict[int, list[float]]:
    """Gather the numbers of each "Port Impedance" comment, by its line. Prose is left out."""
    blocks: dict[int, list[float]] = {}
    block: list[float] | None = None
    for comment in comments:
        if found := _PORT_IMPEDANCE.match(comment.text):
            block = read_numbers(trimmed(found[1]), decimal_comma)
            if block is not None:
                blocks[comment.number] = block
        elif block is not None and (more := read_numbers(comment.text, decimal_comma)):
            block += more
        else:
            block = None
    return {line: numbers for line, numbers in blocks.items() if len(numbers) > 1}


def _per_port(numbers: list[float], ports: int, line: int) -> Complex:
    if len(numbers) not in (2 * ports, 2 * ports**2):
        raise Fault(
            f"'Port Impedance' has {len(numbers)} numbers, and {ports} ports need {2 * ports}. "
            "The file may be cut off or edited.",
            line,
        )
    ohms = np.array(numbers).view(complex)
    # A terminal solution writes a whole matrix, whose diagonal belongs to the ports.
    return ohms if len(ohms) == ports else ohms[:: ports + 1]
