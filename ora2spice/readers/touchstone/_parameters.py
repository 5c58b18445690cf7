"""Records of any format and parameter to single-ended scattering matrices."""

import numpy as np
from skrf.network import z2s

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.readers._faults import Fault
from ora2spice.readers._numbers import Table
from ora2spice.readers._samples import frequency_blocks, from_polar
from ora2spice.readers.touchstone._header import Header
from ora2spice.readers.touchstone._mixed_mode import read_modes
from ora2spice.readers.touchstone._records import Records

# For each port, 1 where the parameter takes its current and gives its voltage, else -1.
_DRIVES = {"Z": [1], "Y": [-1], "H": [1, -1], "G": [-1, 1]}


def check_values(records: Records, table: Table, format: str, notices: list[str]) -> None:
    """Refuse NaN and infinity, and remark on magnitudes that cannot be magnitudes."""
    size = records.rows.shape[1]
    for block in frequency_blocks(len(records.rows), records.ports):
        rows = records.rows[block]
        sound = np.isfinite(rows)
        if format == "DB":
            sound[:, 1::2] |= rows[:, 1::2] == -np.inf  # An entry that is exactly zero.
        if not sound.all():
            index = block.start * size + int(np.argmin(sound))
            raise Fault(
                f"has {'NaN' if np.isnan(table.values[index]) else 'infinity'} for a value. "
                "Remove this frequency, or export the data again.",
                table.line_of(index),
            )
    if format == "MA" and records.rows[:, 1::2].min() < 0:
        notices.append(
            "has negative magnitudes. It was read as magnitude and angle (MA); if it is in "
            "DB or RI, say so on the option line."
        )


def to_scattering(
    records: Records, header: Header, references: Real, notices: list[str]
) -> Complex:
    """Return S, (frequencies, ports, ports). This may overwrite `records.rows`."""
    options, ports, frequencies = header.options, records.ports, len(records.rows)
    places = _places_in_record(header, ports, notices)
    mixing = None
    if "mixedmodeorder" in header.keywords:
        mixing, references = read_modes(header.keywords["mixedmodeorder"], references)
    drives = _drives(header, references, notices) if options.parameter != "S" else None

    if records.rows.shape[1] > 2 * ports**2:
        # Each matrix takes the place of numbers already used, so the data is never held twice.
        s = records.rows.reshape(-1)[: 2 * frequencies * ports**2].view(complex)
        s = s.reshape(frequencies, ports, ports)
    else:
        s = np.empty((frequencies, ports, ports), complex)
    for block in frequency_blocks(frequencies, ports):
        matrices = _to_complex(records.rows[block, 1:], options.format)[:, places]
        if drives is not None:
            if header.version > 1:
                scale = references ** (-drives / 2)
                matrices *= np.outer(scale, scale)
            matrices = _from_normalised(matrices, drives, records.lines[block])
        s[block] = matrices if mixing is None else mixing.T @ matrices @ mixing
    return s


def _to_complex(pairs: Real, format: str) -> Complex:
    if format == "RI":
        return pairs.copy().view(complex)
    return from_polar(pairs[:, ::2], pairs[:, 1::2], in_db=format == "DB")


def _places_in_record(header: Header, ports: int, notices: list[str]) -> Indices:
    """Return for each entry of the matrix which of a record's pairs holds it."""
    shape = header.choice("matrixformat", "full", "lower", "upper")
    by_column = header.choice("twoportdataorder", "21_12", "12_21") == "21_12"
    if shape != "full":
        rows, columns = np.tril_indices(ports) if shape == "lower" else np.triu_indices(ports)
        places = np.empty((ports, ports), np.intp)
        places[rows, columns] = places[columns, rows] = np.arange(len(rows))
        return places
    if ports == 2 and header.version > 1 and "twoportdataorder" not in header.keywords:
        notices.append("has no [Two-Port Data Order]; 21_12 was assumed, as in version 1.")
    places = np.arange(ports**2).reshape(ports, ports)
    return places.T if ports == 2 and by_column else places


def _drives(header: Header, references: Real, notices: list[str]) -> Real:
    """Return `_DRIVES` for each port, if the parameter suits this file."""
    parameter, ports = header.options.parameter, len(references)
    if parameter in "GH" and (ports != 2 or "mixedmodeorder" in header.keywords):
        raise Fault(
            f"{parameter}-parameters exist only for single-ended 2-ports.", header.options.line
        )
    if parameter != "Z" and header.version == 1 and (references != 1).any():
        rule = {
            "Y": "y = Y R",
            "H": "h11 = H11 / R, h22 = H22 R",
            "G": "g11 = G11 R, g22 = G22 / R",
        }
        notices.append(
            f"its {parameter}-parameters were taken as normalised ({rule[parameter]}), as version "
            "1 demands. Some tools differ: check a value, or export S-parameters."
        )
    return np.resize(_DRIVES[parameter], ports)


def _from_normalised(matrices: Complex, drives: Real, lines: Indices) -> Complex:
    """Convert normalised Z, Y, H or G to S.

    Exchanging a port's normalised voltage and current only negates its outgoing wave, so all
    four are Z-parameters up to the signs of rows. Going through the true Z instead would fail
    for a series element, which has none.
    """
    try:
        return drives[:, None] * z2s(matrices, 1.0)
    except np.linalg.LinAlgError:
        signs, _ = np.linalg.slogdet(matrices + np.eye(len(drives)))
        raise Fault(
            "these values have no S-parameters: they cancel the reference resistance exactly.",
            int(lines[np.argmin(abs(signs))]),
        ) from None
