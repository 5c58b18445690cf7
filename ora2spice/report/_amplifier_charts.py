"""What an amplifier is read by, beside its S: how stable it is, and its noise figure."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.fitting import FitResult
from ora2spice.measures import NoiseTable, loop_gain, noise_figures
from ora2spice.networks import noise_table
from ora2spice.quality import Diagnosis
from ora2spice.report._chart import Axis, Chart, Role, thinned, trace
from ora2spice.report._curves import MOST_POINTS
from ora2spice.report._gain_chart import wide_sweep
from ora2spice.simulation import Verification

# The model's noise is drawn at so many frequencies, from this factor below its table to this above.
_NOISE_POINTS, _NOISE_REACH = 300, 3.0


def stability_chart(result: FitResult | Verification | Diagnosis, label: str) -> Chart:
    """Chart the data's loop gain, and that of a model far beyond the band or of a netlist in it."""
    hertz = result.network.f
    sides: list[tuple[str, Role, Real, Complex]] = [("Data", "data", hertz, result.network.s)]
    caption = "Only above 1 can some passive source and load make it oscillate."
    caption += " That is where K < 1." * (result.network.nports == 2)
    if isinstance(result, FitResult):
        sweep = wide_sweep(result)
        sides.append((label, "model", sweep, result.model.response(sweep)))
        caption += " The data's band is shaded."
    elif isinstance(result, Verification):
        sides.append((label, "model", hertz, result.simulated))
    traces = []
    for name, role, axis, s in sides:
        kept = thinned(gains := loop_gain(s), 2 * MOST_POINTS)
        traces.append(trace(name, role, axis[kept], gains[kept]))
    return Chart(
        "stability",
        "Stability",
        caption,
        Axis("Frequency", "Hz", log=True),
        Axis("Largest loop gain"),
        {"": traces},
        band=(hertz[hertz > 0][0], hertz[-1]) if isinstance(result, FitResult) else None,
        limit=1,
    )


def noise_charts(result: FitResult | Verification | Diagnosis, label: str) -> list[Chart]:
    """Chart the noise figure from the reference and at its least, if the data has one."""
    table = noise_table(result.network)
    if table is None or not table.hertz[-1]:
        return []
    traces = _noise_traces("Data", ("data", "minor data"), table, table.hertz, table.stated)
    caption = f"From a source of {table.reference:g} ohm, and from the best one."
    if isinstance(result, FitResult) and result.model.noise is not None:
        low, high = table.hertz[table.hertz > 0][[0, -1]]
        hertz = np.geomspace(low / _NOISE_REACH, high * _NOISE_REACH, _NOISE_POINTS)
        own = result.model.noise.correlation(hertz)
        traces += _noise_traces(label, ("model", "minor model"), table, hertz, own)
        caption += " A netlist has this noise if it is written with --noise."
    elif isinstance(result, Verification) and result.noise_figures is not None:
        traces.append(trace(label, "dots", *result.noise_figures))
    axes = Axis("Frequency", "Hz", log=True), Axis("Noise figure (dB)")
    return [Chart("noise-figure", "Noise figure", caption, *axes, {"": traces})]


def _noise_traces(
    name: str, roles: tuple[Role, Role], table: NoiseTable, hertz: Real, correlation: Complex
) -> list[dict[str, object]]:
    matched, least = noise_figures(correlation, table.sources(correlation)[:, :2]).T
    return [trace(name, roles[0], hertz, matched), trace(f"{name}, least", roles[1], hertz, least)]
