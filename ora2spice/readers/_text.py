"""A file as chunks of whole lines, whatever its encoding and its line ends."""

import io
import re
from collections.abc import Generator
from contextlib import closing
from pathlib import Path

from ora2spice._files import MOST_BYTES, open_input
from ora2spice.readers._faults import Fault
from ora2spice.tables import BYTE_ORDER_MARKS

# Large enough that Python's overhead vanishes, small enough to stay in the processor's cache.
CHUNK_CHARACTERS = 2**18
# A whole matrix of the most ports, at full precision on one line, is 50 million characters.
_LONGEST_LINE = 2**26
_SNIFFED_BYTES = 1024
# What DOS-era tools and instruments pad the end of a file with.
_PADDING = "\x1a\0"


_ARCHIVES = {b"PK\3\4": "a zip archive or a spreadsheet", b"\x1f\x8b": "a gzip archive"}


def read_chunks(path: Path, characters: int = CHUNK_CHARACTERS) -> Generator[str]:
    """Yield the text with "\\n" for every line end. Only the last chunk may lack one."""
    _check_size(path.stat().st_size)
    with open_input(path) as raw:
        encoding = _sniff_encoding(raw.peek(_SNIFFED_BYTES)[:_SNIFFED_BYTES])
        # Bytes that are not UTF-8 are kept, for `readable` to decode a comment at a time.
        errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
        with io.TextIOWrapper(raw, encoding, errors) as text:
            size = 0
            while chunk := text.read(characters):
                rest = text.readline(_LONGEST_LINE)
                if len(rest) == _LONGEST_LINE:
                    raise Fault("is not a Touchstone file: it is not divided into lines.")
                chunk += rest
                size += len(chunk)
                _check_size(size)  # A pipe does not tell its size beforehand.
                yield _without_padding(chunk)


def numbered_lines(path: Path) -> Generator[tuple[int, str]]:
    """Yield each line without its end, counted from 1."""
    with closing(read_chunks(path)) as chunks:
        lines = (line for chunk in chunks for line in chunk.removesuffix("\n").split("\n"))
        yield from enumerate(lines, 1)


def readable(text: str) -> str:
    """Return text as it was meant, taking what is not UTF-8 for Windows-1252."""
    try:
        text.encode()
    except UnicodeEncodeError:
        return text.encode(errors="surrogateescape").decode("cp1252", errors="replace")
    return text


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise Fault(
            f"is larger than the limit of {MOST_BYTES // 2**30} GB. "
            "Export fewer ports or frequencies."
        )


def _sniff_encoding(head: bytes) -> str:
    for marks, encoding in BYTE_ORDER_MARKS:
        if head.startswith(marks):
            return encoding
    for mark, kind in _ARCHIVES.items():
        if head.startswith(mark):
            raise Fault(f"is not a Touchstone file but {kind}. Unpack it, or save it as text.")
    content = head.rstrip(_PADDING.encode())
    # Without a mark, UTF-16 shows by the zero in one half of nearly every character.
    even, odd = content[::2].count(0), content[1::2].count(0)
    if max(even, odd) > 0.4 * len(content) > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    # Instruments copy zero-padded fields into comments; anywhere else a zero is not text.
    if b"\0" not in re.sub(rb"![^\r\n]*", b"", content or head):
        return "utf-8-sig"
    raise Fault("is not a Touchstone file: it holds binary data, not text.")


def _without_padding(chunk: str) -> str:
    content = chunk.rstrip(_PADDING + " \t\n")
    return content + chunk[len(content) :].translate(dict.fromkeys(_PADDING.encode()))
