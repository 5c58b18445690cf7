"""The chart of singular values, in and beyond the band."""

from typing import Any

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice.fitting import FitResult
from ora2spice.report._chart import Axis, Chart, Role, thinned, trace
from ora2spice.report._curves import MOST_POINTS

# With more ports than this, only the largest and the smallest singular value are drawn.
_MOST_SINGULAR_VALUES = 8
_POINTS_BEYOND_BAND = 400
# How far the sweep runs past the band and the poles, as a factor in frequency.
_REACH = 10


def singular_value_chart(
    network: skrf.Network, response: Complex | None, label: str, fit: FitResult | None
) -> Chart:
    """Chart the data's singular values, and those of a fit or else of `response`."""
    hertz = network.f
    traces = _singular_traces("Data", "data", hertz, _singular_values(network.s))
    caption = "Above 1 a network gives out more power than it takes."
    if fit is not None:
        sweep = wide_sweep(fit)
        # In pieces: at 128 ports the whole sweep's matrices would take half a gigabyte.
        pieces = np.array_split(sweep, 16)
        values = np.concatenate([_singular_values(fit.model.response(part)) for part in pieces])
        traces += _singular_traces(label, "model", sweep, values)
        caption += " The data's band is shaded; a passive model stays below 1 outside it too."
    elif response is not None:
        traces += _singular_traces(label, "model", hertz, _singular_values(response))
    if network.nports > _MOST_SINGULAR_VALUES:
        caption += " Only the largest and the smallest are drawn."
    return Chart(
        "singular-values",
        "Singular values",
        caption,
        Axis("Frequency", "Hz", log=True),
        Axis("Singular value of S"),
        {"": traces},
        band=None if fit is None else (hertz[hertz > 0][0], hertz[-1]),
        limit=1,
    )


def wide_sweep(fit: FitResult) -> Real:
    """Return frequencies in and around the band, with each resonance and the highest peak."""
    band = fit.network.f[fit.network.f > 0]
    poles = fit.model.poles / (2 * np.pi)
    peak = [] if fit.passivity is None else [fit.passivity.peak_hertz]
    marks = np.concatenate([poles.imag, peak])
    marks = marks[(marks > 0) & np.isfinite(marks)]
    high = _REACH * max(band[-1], *np.abs(poles), *marks, 0)
    low = min(band[0] / _REACH, *marks, high)
    inside = band[:: -(-len(band) // MOST_POINTS)]
    return np.unique(np.concatenate([np.geomspace(low, high, _POINTS_BEYOND_BAND), inside, marks]))


def _singular_values(s: Complex) -> Real:
    return np.linalg.svd(np.nan_to_num(s, posinf=0, neginf=0), compute_uv=False)


def _singular_traces(name: str, role: Role, hertz: Real, values: Real) -> list[dict[str, Any]]:
    kept = thinned(values[:, 0], 2 * MOST_POINTS)
    curves = values[kept].T
    lesser = curves[1:] if len(curves) <= _MOST_SINGULAR_VALUES else curves[-1:]
    minor: Role = "minor data" if role == "data" else "minor model"
    largest = trace(name, role, hertz[kept], curves[0])
    return [largest, *(trace(f"{name}, lesser", minor, hertz[kept], curve) for curve in lesser)]
