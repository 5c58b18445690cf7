"""Dividing a file's numbers into records: one frequency and its matrix each.

Counting alone would misread a file with a lost line or the wrong extension, so the line
structure has to agree: a record starts on a new line, and as its frequency makes the count
odd, that is normally the only one of its lines with an odd count.
"""

import math
import re
from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Indices, Real
from ora2spice.readers._faults import Fault, check_port_count
from ora2spice.readers._noise import NOISE_NUMBERS
from ora2spice.readers._numbers import Table
from ora2spice.readers.touchstone._scan import Scan

# So many numbers written alike show that a program wrote them in one fixed format.
_ALIKE_NUMBERS = 8


@dataclass(frozen=True)
class Records:
    """A file's network data.

    Attributes:
        rows: (frequencies, numbers in a record), a view of the table's values.
        lines: (frequencies,) the line on which each record starts.
        noise: The lines of noise parameters, if any.
    """

    ports: int
    rows: Real
    lines: Indices
    noise: Table


def ports_in_name(suffix: str) -> int | None:
    """Return the port count of an extension such as ".s4p"."""
    found = re.fullmatch(r"\.[syzgh]([0-9]+)p", suffix, re.IGNORECASE)
    return check_port_count(int(found[1])) if found else None


def split_records(scan: Scan, named_ports: int | None, notices: list[str]) -> Records:
    """Find the port count and the records, and set aside any noise parameters."""
    header, table = scan.header, scan.table
    if not len(table.values):
        raise Fault("has a header but no data; it may be cut off.", header.options.line)
    if header.ports and named_ports and header.ports != named_ports:
        raise Fault(
            f"[Number of Ports] says {header.ports}, but the extension says {named_ports}. "
            f"Rename the file to .s{header.ports}p or .ts if the header is right.",
            header.keywords["numberofports"].number,
        )
    full = header.choice("matrixformat", "full", "lower", "upper") == "full"
    ports = header.ports or named_ports or _ports_from_layout(table, full)
    size = _record_size(ports, full)
    noise = scan.noise
    if ports == 2 and not len(noise.lines):
        before = len(table.lines) - _count_noise_lines(table, size)
        table, noise = table.head(before), table.after(before)
    origin = "[Number of Ports]" if header.ports else "the extension"
    first_lines = _check_layout(table, ports, full, origin)
    _check_counts(scan, len(first_lines), len(noise.lines))
    _check_last_number(scan, notices)
    return Records(ports, table.values.reshape(-1, size), table.lines[first_lines], noise)


def _record_size(ports: int, full: bool) -> int:
    return 1 + (2 * ports**2 if full else ports * (ports + 1))


def _ports_of_size(size: int, full: bool) -> int | None:
    ports = math.isqrt((size - 1) // 2 if full else size - 1)
    return ports if ports and _record_size(ports, full) == size else None


def _odd_line_starts(table: Table) -> Indices:
    """Return where the lines with an odd count start, and last the count of all values."""
    return table.starts[np.append(table.counts % 2 == 1, True)]


def _ports_from_layout(table: Table, full: bool) -> int:
    starts = _odd_line_starts(table)
    ports = _ports_of_size(int(starts[1]), full) if len(starts) > 1 and starts[0] == 0 else None
    if ports is None:
        raise Fault(
            "the port count cannot be told from the data. If the file is whole, give it the "
            "extension for its port count, such as .s4p.",
            int(table.lines[0]),
        )
    return check_port_count(ports, int(table.lines[0]))


def _count_noise_lines(table: Table, size: int) -> int:
    """Count the closing lines of five numbers that follow a whole record.

    The format marks noise by a frequency that fails to rise, but so do falling and repeated
    sweeps. The length of the lines tells them apart.
    """
    counts = table.counts
    if len(counts) > 2 and counts[0] == size and counts[-2] == NOISE_NUMBERS > counts[-1]:
        # Otherwise a line of five and a line of four would pass for one more record.
        raise Fault("the file is cut off in its noise parameters.", int(table.lines[-1]))
    others = np.flatnonzero(counts != NOISE_NUMBERS)
    if not len(others):
        return 0
    lines, start = len(table.lines) - 1 - int(others[-1]), table.starts[others[-1] + 1]
    if not lines or start % size:
        return 0
    sweep = table.values[:start:size]
    falling = sweep[-1] < sweep[0]
    goes_on = table.values[start] < sweep[-1] if falling else table.values[start] > sweep[-1]
    # One such line that carries the sweep on is a record that was cut off.
    return 0 if lines == 1 and goes_on else lines


def _check_layout(table: Table, ports: int, full: bool, origin: str) -> Indices:
    """Return the index of each record's first line, or say where the layout breaks."""
    size, total = _record_size(ports, full), len(table.values)
    expected, found = np.arange(0, total + 1, size), _odd_line_starts(table)
    first_lines = np.searchsorted(table.starts, expected)
    if np.array_equal(expected, found):
        return first_lines[:-1]

    # Leave out the last stretch, which may be cut off, unless it is the only one.
    stretches = np.diff(found)
    usual = np.unique(stretches[:-1] if len(stretches) > 1 else stretches)
    other = _ports_of_size(int(usual[0]), full) if len(usual) == 1 else None
    if other not in (None, ports) and (len(stretches) > 1 or total > size):
        raise Fault(
            f"the data is laid out for a {other}-port, but {origin} says {ports} ports. "
            f"Correct {origin}.",
            int(table.lines[0]),
        )

    # Lines may also be wrapped anywhere. Then the frequencies have to vouch for the records.
    aligned = table.starts[first_lines] == expected
    steps = np.sign(np.diff(table.values[::size])[np.isfinite(table.values[size::size])])
    if aligned.all() and total % size == 0 and not (1 in steps and -1 in steps):
        return first_lines[:-1]

    whole = aligned[1:]
    if found[0] == 0 and found[1] >= size:
        # The first record is laid out as usual, so each should have just its one odd line.
        opening = np.searchsorted(found, expected)
        whole = whole & (found[opening] == expected)[:-1] & (np.diff(opening) == 1)
    broken = int(np.argmin(np.append(whole, False)))
    raise _explain_record(table, broken * size, size, f"a {ports}-port")


def _explain_record(table: Table, start: int, size: int, kind: str) -> Fault:
    """Say what is wrong with the record that begins at `start`."""
    left = len(table.values) - start
    if left < size:
        return Fault(
            f"the file is cut off: its last frequency has {left} of the {size} numbers that "
            f"{kind} needs. Copy or export it again.",
            int(table.lines[-1]),
        )
    return Fault(
        f"the frequency that starts here does not have the {size} numbers that {kind} needs. "
        "Look for a lost or extra value or line, and check the port count.",
        table.line_of(start),
    )


def _check_counts(scan: Scan, frequencies: int, noise_lines: int) -> None:
    header = scan.header
    stated = header.count("numberoffrequencies")
    if stated not in (None, frequencies):
        raise Fault(
            f"[Number of Frequencies] says {stated}, but the data has {frequencies}. "
            "The file may be cut off or edited; export it again.",
            header.keywords["numberoffrequencies"].number,
        )
    stated = header.count("numberofnoisefrequencies")
    if noise_lines and stated not in (None, noise_lines):
        raise Fault(
            f"[Number of Noise Frequencies] says {stated}, but the data has {noise_lines}.",
            header.keywords["numberofnoisefrequencies"].number,
        )


def _check_last_number(scan: Scan, notices: list[str]) -> None:
    """Catch a file cut off inside its very last number, which leaves every count right."""
    rows = [row.split() for row in scan.ending.split("\n")[1:]]
    # Second numbers of pairs, last first, as the pattern of what follows the whole part.
    words = [word for row in reversed(rows) for word in row[:0:-2]]
    shapes = [re.sub("[0-9]", "0", word.lstrip("+-0123456789")).replace("-", "+") for word in words]
    if len(shapes) <= _ALIKE_NUMBERS or len(set(shapes[1:])) > 1 or len(scan.noise.lines):
        return
    if shapes[1].startswith(shapes[0]) and shapes[1] != shapes[0]:
        cause = f"ends in {words[0]!r}, which is shorter than every number before it"
        line = int(scan.table.lines[-1])
        if "+" in shapes[1]:  # Without its exponent the number could be wrong by any factor.
            raise Fault(f"the file is cut off: it {cause}. Copy or export it again.", line)
        notices.append(f"line {line} {cause}; the file may be cut off.")
