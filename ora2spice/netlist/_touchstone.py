"""A model as Touchstone data, for tools that take no netlist."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ora2spice._arrays import Real, in_batches, real_frequencies
from ora2spice._files import StrPath, atomic_text, guard_outputs, is_ours
from ora2spice._words import quantity
from ora2spice.errors import OptionError, Ora2SpiceWarning, OutputError
from ora2spice.model import Model, require_model
from ora2spice.netlist._header import fact_rows, marked_lines, title_of
from ora2spice.netlist._sweep import sweep
from ora2spice.netlist._text import plain_text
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
    suffix = Path(path).suffix.lower()
    if suffix not in (f".s{model.ports}p", ".ts"):
        raise OutputError(
            f"{path}: readers tell the number of ports by the name. "
            f"End it in .s{model.ports}p or .ts."
        )
    if not is_ours(path):
        guard_outputs([path])
    band = model.provenance.band
    if band and grid[-1] > band[1] * (1 + 1e-9):
        warnings.warn(
            f"{path}: above {quantity(band[1], 'Hz')} there was no data, and the model is a guess.",
            Ora2SpiceWarning,
            stacklevel=2,
        )
    second = suffix == ".ts" or bool(np.ptp(model.references))
    with atomic_text(path) as stream:
        stream.writelines(f"{line}\n" for line in _head(vouched(model), len(grid), second=second))
        stream.writelines(_records(model, grid))
        stream.write("[End]\n" * second)


def _head(model: Model, count: int, *, second: bool) -> Iterator[str]:
    # Readers take a comment that begins with certain words for a keyword, so none may begin a line.
    first, *others = marked_lines(title_of(model), fact_rows(model, str(model.order)))
    yield from (f"! {first}", *(f"! - {line}" for line in others))
    names = enumerate(map(plain_text, model.port_names), 1)
    yield from (f"! Port[{number}] = {name}" for number, name in names if name)
    ohms = [f"{ohm:.17g}" for ohm in model.references]
    yield from ["[Version] 2.0"] * second
    yield f"# Hz S RI R {ohms[0]}"
    if second:
        yield f"[Number of Ports] {model.ports}"
        yield from ["[Two-Port Data Order] 21_12"] * (model.ports == 2)
        yield f"[Number of Frequencies] {count}"
        yield f"[Reference] {' '.join(ohms)}"
        yield "[Network Data]"


def _records(model: Model, hertz: Real) -> Iterator[str]:
    width = 4 if model.ports == 2 else model.ports  # a two-port is one row, by columns
    counts = np.diff([*range(0, width, _VALUES_PER_LINE), width])
    form = "%r" + "".join(" %r %r" * count + "\n" for count in counts) * (model.ports**2 // width)
    for part in in_batches(hertz):
        s = model.response(part)
        values = np.ascontiguousarray(s.mT if model.ports == 2 else s).reshape(len(s), -1)
        yield from (form % tuple(row) for row in np.c_[part, values.view(float)].tolist())
