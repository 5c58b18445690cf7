"""An impedance against its target: one level, or a mask."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real as Number
from typing import Any

import numpy as np

from ora2spice._arrays import Real
from ora2spice._words import coded, quantity
from ora2spice.errors import OptionError
from ora2spice.measures import LOADS, OPEN, impedance_matrix, part_impedance, port_impedances
from ora2spice.report._curves import Curves, Result, sweep_of
from ora2spice.report._summary import Row

# Ohms, or the corners of a mask as (hertz, ohms).
Target = float | Iterable[tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class Margin:
    """Where an impedance comes nearest to its target, or is furthest over it.

    Attributes:
        decibels: The target over the impedance; negative where it is missed.
        hertz, port: The place. A part has no port.
        ohms, target: The impedance and its target there.
        band: The first and the last frequency that were judged, in Hz.
        loaded: Whether loads were named. Otherwise the other ports are open.
        decibels_from_data: The data's own worst margin, beside that of a model or a netlist.
    """

    decibels: float
    hertz: float
    port: int | None
    ohms: float
    target: float
    band: tuple[float, float]
    loaded: bool
    decibels_from_data: float

    @property
    def met(self) -> bool:
        return self.decibels >= 0


def corners_of(target: Target) -> Real:
    """Return (corners, 2): rising hertz, and ohms. One level is a corner at infinity."""
    pairs: Any = [(math.inf, target)] if isinstance(target, Number) else target
    try:
        corners = np.array([(float(f), float(z)) for f, z in sorted(pairs, key=lambda x: x[0])])
    except (TypeError, ValueError, IndexError):
        corners = np.empty((0, 2))
    if not (len(corners) and (corners > 0).all() and np.isfinite(corners[:, 1]).all()):
        raise OptionError(f"a target is ohms, or pairs of hertz and ohms, not {target!r}.")
    return corners


def target_at(target: Target, hertz: Real) -> Real:
    """Return ohms: straight between the corners on log axes, level below them, and NaN above."""
    places, levels = np.log(corners_of(target)).T
    return np.exp(np.interp(np.log(hertz), places, levels, right=np.nan))


def target_margin(result: Result, target: Target) -> Margin | None:
    """Return the worst margin of a fit's model, a verified netlist or checked data.

    It is that of the self impedances under the result's loads, at the supply ports that those leave
    open. There is none if the data starts above the mask.

    Args:
        result: What `fit`, `verify` or `check` returned.
        target: Ohms, or the corners of a mask as (hertz, ohms). A mask runs straight between them
            on logarithmic axes, is level below the first, and ends at the last.

    Raises:
        OptionError: The target is neither.
    """
    sweep = sweep_of(result)
    limits = target_at(target, sweep.hertz)
    judged = np.isfinite(limits)
    if not judged.any():
        return None
    ports, sizes = _impedances(sweep)
    with np.errstate(divide="ignore"):
        margins = 20 * np.log10(limits[:, None] / sizes)
    sample, column = np.unravel_index(np.nanargmin(margins[-1]), margins[-1].shape)
    first, last = sweep.hertz[judged][[0, -1]].tolist()
    return Margin(
        decibels=float(margins[-1, sample, column]),
        hertz=float(sweep.hertz[sample]),
        port=ports[column],
        ohms=float(sizes[-1, sample, column]),
        target=float(limits[sample]),
        band=(first, last),
        loaded=sweep.loads is not None,
        decibels_from_data=float(np.nanmin(margins[0])),
    )


def margin_row(margin: Margin | None) -> Row:
    """Return the summary's line."""
    if margin is None:
        return "Target", coded("off", "NOT JUDGED: the mask ends below the data's first sample")
    size, limit = (quantity(x, "ohm", 3) for x in (margin.ohms, margin.target))
    first, last = (quantity(x, "Hz") for x in margin.band)
    state = "met, with a margin of" if margin.met else "MISSED by"
    words = f"{state} {abs(margin.decibels):.1f} dB at {quantity(margin.hertz, 'Hz')}: {size}"
    if margin.port is not None:
        under = "under the named loads" if margin.loaded else "with no --load on"
        words += f" at port {margin.port} {under},"
    words += f" against {limit}; judged from {first} to {last}"
    if round(margin.decibels_from_data - margin.decibels) or (
        margin.met and margin.decibels_from_data < 0
    ):
        words += f". The data's own margin is {margin.decibels_from_data:+.1f} dB"
    return "Target", words if margin.met else coded("off", words)


def _impedances(sweep: Curves) -> tuple[list[int | None], Real]:
    """Return the ports that are judged, and (sides, frequencies, ports) in ohm."""
    references, loads = sweep.references, sweep.loads
    if sweep.kind == "part" and sweep.part and loads is None:
        ohms = [part_impedance(s, references, sweep.part.mounting) for s in sweep.sides]
        return [None], np.abs(ohms)[:, :, None]
    ports = list(sweep.supplies or range(1, len(references) + 1))
    if loads is None:
        ohms = [port_impedances(s, references, max(LOADS)) for s in sweep.sides]
    else:
        ohms = [np.einsum("kii->ki", impedance_matrix(s, references, loads)) for s in sweep.sides]
        # Ports that were left open are where the user will draw current and probe.
        ports = [x for x in ports if np.abs(loads[:, x - 1]).min() >= OPEN] or ports
    return [*ports], np.abs(ohms)[:, :, np.subtract(ports, 1)]
