"""Read ngspice's binary raw files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Real

_HEADER_END = b"Binary:\n"
# Volts that only a diverging run reaches, and that can still be added and squared.
_OVERFLOW = 1e100


@dataclass(frozen=True, eq=False)
class Plot:
    """The result of one analysis.

    Attributes:
        axis: (points,) in seconds or Hz; a single 0 for an operating point.
        volts: (points, vectors), as a rule at the ports; complex after an AC analysis.
    """

    axis: Real
    volts: Complex

    def at(self, time: Real) -> Real:
        """Return a transient's voltages, (times, ports); NaN once it stopped or overflowed."""
        volts = np.where(abs(self.volts) < _OVERFLOW, self.volts, np.nan)
        return np.column_stack([np.interp(time, self.axis, port, right=np.nan) for port in volts.T])


def read_plots(content: bytes, nodes: Sequence[str]) -> list[Plot]:
    """Return the whole plots that hold all of these vectors: a failed analysis leaves others."""
    plots, start = [], 0
    while (end := content.find(_HEADER_END, start)) >= 0:
        header = content[start:end].decode("latin-1").lower()
        names = re.findall(r"^\t\d+\t(?:v\()?([^\s)]+)", header, re.MULTILINE)  # p1 for v(p1)
        counted = re.search(r"^no\. points: *(\d+)", header, re.MULTILINE)
        kind = np.dtype(complex if re.search(r"^flags: complex", header, re.MULTILINE) else float)
        points, first = int(counted[1]) if counted else 0, end + len(_HEADER_END)
        start = first + points * len(names) * kind.itemsize
        if start > len(content) or not points or not set(nodes) <= set(names):
            continue
        table = np.frombuffer(content, kind, points * len(names), first).reshape(points, -1)
        # The imaginary part of the frequency is whatever was in memory.
        axis = table[:, 0].real if names[0] in ("time", "frequency") else np.zeros(points)
        plots.append(Plot(axis, table[:, [names.index(node) for node in nodes]]))
    return plots
