"""Charts of how a model is built: its poles, its delays and the search for its order."""

import numpy as np

from ora2spice.fitting import FitResult
from ora2spice.model import Model, parts_of
from ora2spice.report._chart import Axis, Chart, trace


def model_charts(fit: FitResult) -> list[Chart]:
    """Return the charts that apply to this fit."""
    charts = [_order_chart(fit)]
    if fit.model.order:
        charts.append(_pole_chart(fit))
    if fit.model.delayed:
        charts.append(_delay_chart(fit.model))
    return charts


def _order_chart(fit: FitResult) -> Chart:
    orders, errors = np.array(sorted(fit.history)).reshape(-1, 2).T
    traces = [
        trace("Tried, before enforcement", "steps", orders, errors),
        trace("The model", "chosen", [fit.model.order], [fit.worst_rms]),
    ]
    return Chart(
        "orders",
        "Error against order",
        "Each order that the search tried, before reduction. The dashed line is the tolerance.",
        Axis("Poles"),
        Axis("RMS error of the worst entry", log=True),
        {"": traces},
        limit=fit.tolerance,
    )


def _pole_chart(fit: FitResult) -> Chart:
    poles, hertz = fit.model.poles, fit.network.f
    kinds = [("Complex pair", poles[poles.imag > 0]), ("Real pole", poles[poles.imag == 0])]
    traces = [
        trace(name, "dots", np.abs(some) / (2 * np.pi), -some.real / np.abs(some))
        for name, some in kinds
        if len(some)
    ]
    return Chart(
        "poles",
        "Poles",
        "All are stable. The lower a pair lies, the longer it rings. The data's band is shaded.",
        Axis("Natural frequency |p| / 2\N{GREEK SMALL LETTER PI}", "Hz", log=True),
        Axis("Damping ratio \N{MINUS SIGN}Re p / |p|", log=True),
        {"": traces},
        band=(hertz[hertz > 0][0], hertz[-1]),
    )


def _delay_chart(model: Model) -> Chart:
    delays, residues, constants = zip(*parts_of(model), strict=True)
    served = np.sum(np.any(residues, axis=1) | np.not_equal(constants, 0), axis=(1, 2))
    return Chart(
        "delays",
        "Delays",
        "The arrivals that the netlist carries on ideal lines instead of in its poles.",
        Axis("Delay", "s"),
        Axis("Entries of S with this arrival", limits=(0, int(max(served)) + 1)),
        {"": [trace("Arrival", "dots", delays, served)]},
    )
