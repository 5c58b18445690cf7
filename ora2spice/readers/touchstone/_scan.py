"""One pass over a file's text, which parts the header, the numbers and the comments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ora2spice.readers._faults import Fault, quote
from ora2spice.readers._numbers import Table, TableBuilder, read_numbers
from ora2spice.readers._text import readable
from ora2spice.readers.touchstone._header import (
    HEADER_KEYWORDS,
    Header,
    Line,
    Options,
    keyword_of,
    read_options,
    read_version,
    trimmed,
)

# More lines of text than this above the header are no title: the file is of another kind.
_MOST_TITLE_LINES = 50
# Of the file's end, enough to show how its numbers are usually written.
_ENDING_CHARACTERS = 4000
_COMMENT = re.compile(r'"?!([^\n]*)')
_NUMBER_LIKE = re.compile(r"[-+\u2212]?([.,]?[0-9]|(nan|inf|infinity)$)", re.IGNORECASE)
_DIRECTIVE_LINE = re.compile(r'^[ \t"\ufeff]*[\[#]', re.MULTILINE)
_NO_OPTION_LINE = "A Touchstone file has an option line above its data, such as '# GHz S MA R 50'."


@dataclass(frozen=True)
class Scan:
    """The parts of a file.

    Attributes:
        noise: The numbers under [Noise Data].
        comments: Each without its "!".
        decimal_comma: Whether the data has decimal commas; None if it has only whole numbers.
        ending: The last lines of data, if the file stops with them and no line end.
    """

    header: Header
    table: Table
    noise: Table
    comments: list[Line]
    decimal_comma: bool | None
    ending: str


def scan(chunks: Iterator[str], notices: list[str], most_numbers: int) -> Scan:
    """Read a file's text up to its end, or to [End]."""
    cursor = _Cursor(chunks)
    header = _read_header(cursor, notices)
    _check_header(header, most_numbers)
    network, noise = TableBuilder(most_numbers), TableBuilder(most_numbers)
    table, ending = network, ""
    while True:
        while block := cursor.read_data():
            table.add(block.text, block.number)
            ending = (ending + block.text[-_ENDING_CHARACTERS:])[-_ENDING_CHARACTERS:]
        line = cursor.read_line()
        if line is None:
            break
        keyword, ending = keyword_of(line.text)[0], ""
        if keyword == "end":
            break
        if keyword == "noisedata":
            table = noise
        elif keyword == "begininformation":
            _skip_information(cursor, line)
        elif line.text.startswith("#"):
            _pass_over_options(line, header.options, notices)
        else:
            raise Fault(f"{quote(line.text)} cannot stand among the data.", line.number)
    return Scan(
        header,
        network.finish(),
        noise.finish(),
        cursor.comments,
        network.decimal_comma,
        ending if ending[-1:].isdigit() or ending.endswith(".") else "",
    )


class _Cursor:
    """Hands out the text a line or a block at a time, and sets its comments aside."""

    def __init__(self, chunks: Iterator[str]) -> None:
        self.comments: list[Line] = []
        self._chunks = chunks
        self._text = ""
        self._position = 0
        self._number = 1
        self._previous = (0, 1)

    def read_line(self) -> Line | None:
        """Return the next line with something on it, or None at the end of the file."""
        while self._fill():
            self._previous = self._position, self._number
            line = self._take(self._text.find("\n", self._position) + 1 or len(self._text))
            if text := trimmed(line.text):
                return Line(readable(text), line.number)
        return None

    def unread_line(self) -> None:
        """Step back over the line just read."""
        self._position, self._number = self._previous
        if self.comments and self.comments[-1].number == self._number:
            self.comments.pop()

    def read_data(self) -> Line | None:
        """Return many lines at once, or None at a keyword, an option line or the end."""
        if not self._fill():
            return None
        end = len(self._text)
        # Looking for two characters is far quicker than the search, which few chunks need.
        if "[" in self._text or "#" in self._text:
            directive = _DIRECTIVE_LINE.search(self._text, self._position)
            end = directive.start() if directive else end
        return self._take(end) if end > self._position else None

    def _fill(self) -> bool:
        if self._position == len(self._text):
            self._text, self._position = next(self._chunks, ""), 0
        return bool(self._text)

    def _take(self, end: int) -> Line:
        text, first = self._text[self._position : end], self._number
        self._position, self._number = end, first + text.count("\n")
        if "!" in text:
            pieces, number = _COMMENT.split(text), first
            for before, comment in zip(pieces[:-1:2], pieces[1::2], strict=True):
                number += before.count("\n")
                self.comments.append(Line(readable(comment), number))
            text = " ".join(pieces[::2])
        return Line(text, first)


def _read_header(cursor: _Cursor, notices: list[str]) -> Header:
    """Read up to the first line of data."""
    options: Options | None = None
    keywords: dict[str, Line] = {}
    # Why each line so far was not a header line. They are a title if a header follows.
    title: list[Fault] = []
    while line := cursor.read_line():
        keyword, argument = keyword_of(line.text)
        if keyword == "networkdata":
            _skip_headings(cursor, notices)
            break
        if keyword == "begininformation":
            _skip_information(cursor, line)
        elif keyword in HEADER_KEYWORDS:
            stated = _with_continuation(keyword, Line(argument, line.number), cursor, keywords)
            if keywords.setdefault(keyword, stated).text != stated.text:
                raise Fault(f"{quote(line.text)} contradicts an earlier line.", line.number)
            if keyword == "version":  # Whatever else a newer file holds, this is the real cause.
                read_version(stated)
        elif options is None:
            try:
                options = _read_first_options(line)
            except Fault as objection:
                title.append(objection)
            if len(title) > _MOST_TITLE_LINES:
                break
        elif line.text.startswith("#"):
            _pass_over_options(line, options, notices)
        elif keyword and keyword != "end":
            raise Fault(f"{quote(line.text)} is not a keyword of Touchstone 2.1.", line.number)
        else:
            cursor.unread_line()
            if not _skip_headings(cursor, notices):
                break
    if options is None:
        raise _explain_missing_options(title, empty=not (keywords or cursor.comments))
    if early := [fault for fault in title if isinstance(fault, _EarlyData)]:
        raise early[0]
    if keywords and "version" not in keywords:
        notices.append("has keywords but no [Version]; it was read as version 2.")
    return Header(options, keywords)


def _skip_headings(cursor: _Cursor, notices: list[str]) -> bool:
    """Take a title or column headings above the data for comments; tell whether there were any."""
    for count in range(_MOST_TITLE_LINES):
        line = cursor.read_line()
        if line is None:
            return False
        words = re.split(r'[\s;"]+', line.text)
        numeric = [bool(_NUMBER_LIKE.match(word)) for word in words]
        # A damaged line of data is still mostly numbers, and has to be refused.
        if line.text.startswith(("[", "#")) or 2 * sum(numeric) >= len(words) + (not numeric[0]):
            cursor.unread_line()
            return count > 0
        if numeric[0]:
            notices.append(f"line {line.number}, {quote(line.text)}, was taken for a title.")
        cursor.comments.append(line)
    return False


class _EarlyData(Fault):
    """Numbers above the option line."""


class _Prose(Fault):
    """Text above the option line."""


def _read_first_options(line: Line) -> Options:
    if line.text.startswith("#"):
        return read_options(line)
    # The least that a line of data holds is a frequency and one pair.
    if len(read_numbers(line.text) or ()) >= 3:
        raise _EarlyData(f"has data but no option line above it. {_NO_OPTION_LINE}", line.number)
    raise _Prose(
        f"is not a Touchstone file: it starts with {quote(line.text)}. {_NO_OPTION_LINE}",
        line.number,
    )


def _explain_missing_options(title: list[Fault], empty: bool) -> Fault:
    """Choose the most telling fault: a mistyped option line, else the first line's."""
    if title:
        return next((fault for fault in title if type(fault) is Fault), title[0])
    if empty:
        return Fault("is empty. Copy or export it again.")
    return Fault(f"has no option line; it may be cut off. {_NO_OPTION_LINE}")


def _with_continuation(keyword: str, stated: Line, cursor: _Cursor, known: dict[str, Line]) -> Line:
    """Add to a keyword's argument what stands on the following lines."""
    pieces = [stated.text] if stated.text else []
    ports = read_numbers(known["numberofports"].text) if "numberofports" in known else None
    room = ports[0] if ports else float("inf")
    room -= len(read_numbers(stated.text) or ())
    while line := cursor.read_line():
        if line.text.startswith(("[", "#")):
            continues = False
        elif keyword == "reference":
            # The data may follow with no [Network Data] between, but never fits in the room left.
            room -= len(numbers := read_numbers(line.text) or ())
            continues = (room >= 0 and bool(numbers)) or not pieces
        elif keyword == "mixedmodeorder":
            continues = line.text[0].isalpha()
        else:
            continues = not pieces or keyword == "interconnectportgroups"
        if not continues:
            cursor.unread_line()
            break
        pieces.append(line.text)
    return Line(" ".join(pieces), stated.number)


def _skip_information(cursor: _Cursor, start: Line) -> None:
    while line := cursor.read_line():
        if keyword_of(line.text)[0] == "endinformation":
            return
    raise Fault("[Begin Information] has no [End Information].", start.number)


def _pass_over_options(line: Line, first: Options, notices: list[str]) -> None:
    """Ignore an option line after the first, as the format demands; say so if it differs."""
    try:
        differs = read_options(line) != first
    except Fault:
        return  # A remark by someone used to "#" for comments.
    if differs:
        notices.append(
            f"the option line on line {line.number} differs from that on line {first.line} "
            "and was ignored, as the format demands."
        )


def _check_header(header: Header, most_numbers: int) -> None:
    """Refuse a header that announces too much, before any data is read."""
    ports, frequencies = header.ports or 1, header.count("numberoffrequencies") or 0
    if frequencies * (1 + 2 * ports**2) > most_numbers:
        raise Fault(
            f"announces {frequencies:,} frequencies of {ports} ports, which is more than the "
            f"limit of {most_numbers:,} numbers.",
            header.keywords["numberoffrequencies"].number,
        )
