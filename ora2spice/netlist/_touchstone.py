"""A model or a network as Touchstone data."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import skrf
from numpy.typing import ArrayLike

from ora2spice._arrays import Complex, Real, in_batches, real_frequencies
from ora2spice._files import StrPath, atomic_text, guard_outputs, is_ours
from ora2spice._words import quantity
from ora2spice.errors import OptionError, Ora2SpiceWarning, OutputError
from ora2spice.model import Model, require_model
from ora2spice.netlist._header import fact_rows, marked_lines, title_of
from ora2spice.netlist._sweep import sweep
from ora2spice.netlist._text import plain_text
from ora2spice.networks import port_names
from ora2spice.passivity import vouched

# Version 1 allows this many complex values on a line.
_VALUES_PER_LINE = 4


def write_touchstone(model: Model, path: StrPath, hertz: ArrayLike | None = None) -> None:
    """Write a model's S with every digit, so that the file is as passive and causal as the model.

    Args:
        model: What to write.
        path: Ends in .sNp for N ports, or in .ts for version 2. Ports with different references
            get version 2 in any case. Only data that ora2spice wrote is ever replaced.
        hertz: Rising frequencies. By default they run from DC to the top of the fitted band.

    Raises:
        OptionError: The frequencies cannot be used.
        OutputError: The name does not suit, or the file cannot be written.

    Warns:
        Ora2SpiceWarning: The frequencies reach above the band that was fitted.
    """
    require_model(model)
    grid = sweep(model) if hertz is None else real_frequencies(hertz).ravel()
    if not grid.size or grid[0] < 0 or np.isinf(grid[-1]) or (np.diff(grid) <= 0).any():
        raise OptionError("the frequencies must be finite and rise from 0 Hz or above.")
    check_touchstone_name(path, model.ports)
    band = model.provenance.band
    if band and grid[-1] > band[1] * (1 + 1e-9):
        warnings.warn(
            f"{path}: above {quantity(band[1], 'Hz')} there was no data, and the model is a guess.",
            Ora2SpiceWarning,
            stacklevel=2,
        )
    model = vouched(model)
    comments = marked_lines(title_of(model), fact_rows(model, str(model.order)))
    samples = ((part, model.response(part)) for part in in_batches(grid))
    _write(path, comments, model.port_names, model.references, len(grid), samples)


def write_network(
    network: skrf.Network, path: StrPath, title: str, rows: Iterable[tuple[str, str]]
) -> None:
    """Write a network in the same form, with (label, text) rows as its comments."""
    check_touchstone_name(path, network.nports)
    hertz, s = network.f, network.s
    samples = ((hertz[k : k + 1], s[k : k + 1]) for k in range(len(hertz)))
    names, references = port_names(network), network.z0[0].real
    _write(path, marked_lines(title, rows), names, references, len(hertz), samples)


def check_touchstone_name(path: StrPath, ports: int) -> None:
    """Refuse a name that misstates the number of ports, or that of data which is not ours."""
    if Path(path).suffix.lower() not in (f".s{ports}p", ".ts"):
        raise OutputError(
            f"{path}: readers tell the number of ports by the name. End it in .s{ports}p or .ts."
        )
    if not is_ours(path):
        guard_outputs([path])


def _write(
    path: StrPath,
    comments: Sequence[str],
    names: Sequence[str],
    references: Real,
    count: int,
    samples: Iterable[tuple[Real, Complex]],
) -> None:
    second = Path(path).suffix.lower() == ".ts" or bool(np.ptp(references))
    # Readers take a comment that begins with certain words for a keyword, so none may begin a line.
    lines = [f"! {comments[0]}", *(f"! - {line}" for line in comments[1:])]
    lines += [f"! Port[{k}] = {name}" for k, name in enumerate(map(plain_text, names), 1) if name]
    with atomic_text(path) as stream:
        stream.writelines(f"{x}\n" for x in (*lines, *_keywords(references, count, second=second)))
        stream.writelines(_records(len(references), samples))
        stream.write("[End]\n" * second)


def _keywords(references: Real, count: int, *, second: bool) -> Iterator[str]:
    ohms = [f"{ohm:.17g}" for ohm in references]
    yield from ["[Version] 2.0"] * second
    yield f"# Hz S RI R {ohms[0]}"
    if second:
        yield f"[Number of Ports] {len(ohms)}"
        yield from ["[Two-Port Data Order] 21_12"] * (len(ohms) == 2)
        yield f"[Number of Frequencies] {count}"
        yield f"[Reference] {' '.join(ohms)}"
        yield "[Network Data]"


def _records(ports: int, samples: Iterable[tuple[Real, Complex]]) -> Iterator[str]:
    width = 4 if ports == 2 else ports  # a two-port is one row, by columns
    counts = np.diff([*range(0, width, _VALUES_PER_LINE), width])
    form = "%r" + "".join(" %r %r" * count + "\n" for count in counts) * (ports**2 // width)
    for hertz, s in samples:
        values = np.ascontiguousarray(s.mT if ports == 2 else s).reshape(len(s), -1)
        yield from (form % tuple(row) for row in np.c_[hertz, values.view(float)].tolist())
