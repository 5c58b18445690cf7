"""Charts as plain data. templates/report/page.js draws them.

Plotly reads markup in its labels, so text from files never goes into a trace or an axis. It may
go into a chart's title, caption or view names, which the page template escapes.
"""

import base64
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ora2spice._arrays import Indices, Real

# The part that a trace plays; page.js has a style for each.
Role = Literal[
    "data", "model", "error", "minor data", "minor model", "minor error",
    "eye data", "eye model", "dots", "steps", "chosen", "density", "near end", "far end",
    "target",
]  # fmt: skip
OHM = "\N{GREEK CAPITAL LETTER OMEGA}"


@dataclass(frozen=True)
class Axis:
    """An axis; `unit` follows each tick, after an SI prefix. A `trimmed` one leaves out spikes."""

    title: str
    unit: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    trimmed: bool = False


@dataclass(frozen=True)
class Chart:
    """One card of the page.

    Attributes:
        views: Traces by the name of their view. The reader picks one if there are several.
        band: An x range to shade.
        limit: A level to mark with a line.
        mark: An x to mark with a line.
        error: The axis of a panel below, for the traces of errors.
        form: A "wide" chart has a row to itself, and lets the reader set `limit`. A "smith" chart
            has no axes: its traces' x and y are resistance and reactance, over the reference.
    """

    key: str
    title: str
    caption: str
    x: Axis
    y: Axis
    views: dict[str, list[dict[str, Any]]]
    band: tuple[float, float] | None = None
    limit: float | None = None
    mark: float | None = None
    error: Axis | None = None
    form: Literal["plain", "wide", "smith"] = "plain"


def trace(name: str, role: Role, x: ArrayLike, y: ArrayLike) -> dict[str, Any]:
    """Return a curve. Curves of one name share a legend entry; NaN leaves a gap."""
    return {"name": name, "role": role, "x": packed(x, "<f8"), "y": packed(y)}


def packed(values: ArrayLike, kind: str = "<f4") -> str:
    """Return an array's bytes as base64, a third of the size of its digits."""
    with np.errstate(over="ignore"):
        return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()


def thinned(importance: Real, most: int) -> Indices:
    """Return at most `most` rising indices: in each equal stretch, the most important sample."""
    if len(importance) <= most:
        return np.arange(len(importance))
    edges = np.linspace(0, len(importance), most + 1).astype(int)
    stretches = np.split(importance, edges[1:-1])
    return edges[:-1] + [np.argmax(stretch) for stretch in stretches]


def extremes(values: Real, most: int) -> Indices:
    """Return at most `most` rising indices that keep a curve's envelope: its peaks and dips."""
    if len(values) <= most:
        return np.arange(len(values))
    return np.union1d(thinned(values, most // 2), thinned(-values, most // 2))


def wants_log_axis(hertz: Real) -> bool:
    """Tell whether a linear axis would crowd half of the samples into its first tenth."""
    return bool(np.median(hertz) < 0.1 * hertz[-1])
