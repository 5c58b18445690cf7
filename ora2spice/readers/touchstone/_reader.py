"""The steps of reading a file, in order."""

from contextlib import closing
from pathlib import Path

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice._files import StrPath
from ora2spice.readers._faults import MOST_NUMBERS, printable, reporting
from ora2spice.readers._noise import add_noise_rows
from ora2spice.readers._samples import Samples, to_network
from ora2spice.readers._text import CHUNK_CHARACTERS, read_chunks
from ora2spice.readers.touchstone import _comments
from ora2spice.readers.touchstone._parameters import check_values, to_scattering
from ora2spice.readers.touchstone._records import Records, ports_in_name, split_records
from ora2spice.readers.touchstone._scan import Scan, scan


def read_touchstone(
    path: StrPath, *, most_numbers: int = MOST_NUMBERS, chunk_characters: int = CHUNK_CHARACTERS
) -> skrf.Network:
    """Read a Touchstone file of version 1.0, 1.1, 2.0 or 2.1.

    Args:
        most_numbers: A file with more is refused, before they fill the memory.
        chunk_characters: How much text is parsed at a time. The result does not depend on it.

    Returns:
        Single-ended S-parameters at rising frequencies, with one real reference per port,
        whatever the file holds. `name` is the file's stem, `comments` are those above the data,
        and `port_names` is None if they name no port. Noise parameters are in `noise` and
        `noise_freq`.

    Raises:
        TouchstoneError: With the file, the line and the cause.

    Warns:
        DataWarning: If the data had to be sorted or renormalised, or something assumed.
    """
    file = Path(path)
    with reporting(str(file)) as notices:
        named_ports = ports_in_name(file.suffix)
        with closing(read_chunks(file, max(1, chunk_characters))) as chunks:
            parts = scan(chunks, notices, most_numbers)
        header = parts.header
        records = split_records(parts, named_ports, notices)
        check_values(records, parts.table, header.options.format, notices)
        hertz = records.rows[:, 0] * header.options.unit
        stated = np.array(header.references(records.ports, parts.decimal_comma, notices))
        s = to_scattering(records, header, stated, notices)

        preamble = [comment for comment in parts.comments if comment.number < records.lines[0]]
        references = _true_references(parts, records, stated, notices)
        definition = _comments.wave_definition(preamble)
        network = to_network(Samples(hertz, s, references, definition, records.lines), notices)
        network.name = printable(file.stem)
        network.comments = "\n".join(printable(comment.text) for comment in preamble)
        network.port_names = _comments.port_names(preamble, records.ports)
        if len(records.noise.lines):
            add_noise_rows(network, records.noise, header.noise_units(parts.decimal_comma), notices)

        hint = _comments.mixed_mode_hint(preamble)
        if hint and "mixedmodeorder" not in header.keywords:
            notices.append(
                f"its comments mention {hint}, but it has no [Mixed-Mode Order]. If the data is "
                "mixed-mode, each port stands for a mode and not a pin; export single-ended data."
            )
    return network


def _true_references(parts: Scan, records: Records, stated: Real, notices: list[str]) -> Complex:
    """Return the references of S, (frequencies, ports): the comments' if any, else the header's."""
    header, commented = parts.header, None
    if header.options.parameter == "S" and "mixedmodeorder" not in header.keywords:
        commented = _comments.port_impedances(
            parts.comments, records.ports, records.lines, parts.decimal_comma
        )
    if commented is None:
        return np.broadcast_to(stated, (len(records.lines), records.ports))
    if (commented == commented[0].real).all() and not np.allclose(commented[0], stated):
        ohms = ", ".join(f"{ohm:g}" for ohm in dict.fromkeys(commented[0].real))
        notices.append(
            f"the references were taken from its 'Port Impedance' comments ({ohms} ohm), "
            "not from its header."
        )
    return commented
