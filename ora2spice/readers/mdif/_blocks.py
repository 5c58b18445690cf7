"""An MDIF file as blocks of data, each with the values of the VAR lines above it."""

import re
from contextlib import closing
from functools import partial
from pathlib import Path

import skrf

from ora2spice.readers._faults import Fault, printable, quote, reporting
from ora2spice.readers._members import Member
from ora2spice.readers._text import numbered_lines, readable
from ora2spice.readers.mdif._columns import Block, add_noise, network_of
from ora2spice.readers.touchstone import Line

_VARIABLE = re.compile(r"var\s+([^\s(=]+)\s*(?:\([^)]*\))?\s*=\s*(\S.*)", re.IGNORECASE)


def read_mdif(path: Path) -> list[Member]:
    """Return a member for each block of network parameters, with the noise at the same values."""
    with reporting(str(path)) as notices:
        blocks, comments = _scanned(path)
        noise = {x.key: x for x in blocks if x.name == "NDATA"}
        networks = [x for x in blocks if x.name != "NDATA" and x.has_network]
        others = {x.name: None for x in blocks if x.name != "NDATA" and not x.has_network}
        if not networks:
            raise Fault("has no block with columns such as S[1,1] or n11x. Export S-parameters.")
        if others:
            notices.append(f"only network parameters were read, and not {quote(' '.join(others))}.")
    return [
        Member(x.values, f"line {x.line}", partial(_read, path, x, noise.get(x.key), comments))
        for x in networks
    ]


def _read(path: Path, block: Block, noise: Block | None, comments: list[str]) -> skrf.Network:
    with reporting(str(path)) as notices:
        network = network_of(block, notices)
        add_noise(network, noise or block, notices)
    network.name, network.comments = printable(path.stem), "\n".join(comments)
    return network


def _scanned(path: Path) -> tuple[list[Block], list[str]]:
    """Return the blocks, and the comments above the first. A VAR holds until it is set again."""
    blocks: list[Block] = []
    comments: list[str] = []
    values: dict[str, str] = {}
    block = None
    with closing(numbered_lines(path)) as lines:
        for number, whole in lines:
            text, _, comment = (part.strip() for part in whole.partition("!"))
            keyword = text.split(maxsplit=1)[0].upper() if text else "REM"
            if keyword == "REM":
                words = printable(readable(text[3:] + comment)).strip()
                comments += [words] if words and not blocks else []
            elif keyword == "VAR":
                if not (found := _VARIABLE.fullmatch(printable(readable(text)))):
                    raise Fault(f"{quote(text)} is not VAR name = value. Correct it.", number)
                (values if block is None else block.values)[found[1]] = found[2].strip('" ')
            elif keyword == "BEGIN" and block is None:
                blocks.append(block := Block(text[5:].strip().upper(), number, dict(values)))
            elif keyword == "BEGIN" or block is None:
                cause = "lies outside any BEGIN and END" if block is None else "comes before an END"
                raise Fault(f"{quote(text)} {cause}. Correct it, or export it again.", number)
            elif keyword == "END":
                block = None
            elif text[0] == "#":
                block.options = Line(text, number)
            elif text[0] == "%" or (text[0].isalpha() and not block.rows):
                block.headings += re.sub(r"\s+(?=\()|(?<=,)\s+", "", text.strip("%\\")).split()
            else:
                block.rows.append(Line(text, number))
    if block is not None:
        raise Fault("is cut off before its END. Copy or export it again.")
    return blocks, comments
