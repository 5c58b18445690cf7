"""What a part or a power network is read by: impedances, and the figures made of them."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations, islice, product

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._words import quantity
from ora2spice.measures import LOADS, OPEN, Part, impedance_matrix, part_impedance, port_impedances
from ora2spice.preparation import Measurement
from ora2spice.report._chart import OHM, Axis, Chart, trace
from ora2spice.report._curves import MOST_VIEWS, Curves, Traces, percentage
from ora2spice.report._target import Target, corners_of, target_at

# L and C run off to infinity at the resonance, so their axis ends at this multiple of their value.
_HEADROOM = 2.5
_SIZE = Axis("|Z|", OHM, log=True)
_GAPS = "The real part of Z. It has gaps where that is not positive."
# The key, title, caption and axis of a chart.
_ESR = "esr", "ESR", _GAPS, Axis("Re Z", OHM, log=True)
_Q = "q", "Q", "Reactance over resistance.", Axis("Q", log=True)


def part_charts(sweep: Curves, part: Part, target: Target | None) -> list[Chart]:
    """Chart |Z|, then L or C, then the resistance and Q."""
    ohms = [part_impedance(s, sweep.references, part.mounting) for s in sweep.sides]
    omega, figures = 2 * np.pi * sweep.hertz, {one.name: one.data for one in part.figures}
    frequency = sweep.axis(log=part.kind != "resonator")

    def chart(key: str, title: str, caption: str, y: Axis, curves: Iterable[Real]) -> Chart:
        traces = sweep.compared([np.where(x > 0, x, np.nan) for x in curves], percentage)
        mark, error = figures.get("Resonance"), sweep.error_axis("Error", "%")
        return Chart(key, title, caption, frequency, y, {"": traces}, mark=mark, error=error)

    caption = "The dotted line is the resonance." if "Resonance" in figures else ""
    size = _against(target, sweep, chart("impedance", "Impedance", caption, _SIZE, np.abs(ohms)))
    esr = chart(*_ESR, [z.real for z in ohms])
    if part.kind == "resonator":
        axis, values = Axis("|X|", OHM, log=True), [np.abs(z.imag) for z in ohms]
        return [size, chart("reactance", "Reactance", "Its size.", axis, values), esr]
    coil = part.kind == "inductor"
    name, unit, title = ("L", "H", "Inductance") if coil else ("C", "F", "Capacitance")
    with np.errstate(all="ignore"):
        values = [z.imag / omega if coil else -1 / (omega * z.imag) for z in ohms]
        qualities = [np.abs(z.imag) / z.real for z in ohms]
    axis = Axis(name, unit, limits=(0, _HEADROOM * abs(figures[name] or 0)))
    value = chart("value", title, "From the reactance, as on a data sheet.", axis, values)
    return [size, value, esr, chart(*_Q, qualities)]


def judged_charts(measurement: Measurement, s: Complex, label: str, part: Part) -> list[Chart]:
    """Chart |Z|, ESR and Q of each impedance that a circuit with this S is judged by."""
    sides = [measurement.s, s]
    sweep = Curves(measurement.hertz, measurement.references, sides, label, [], (), part, None)
    pairs = np.stack([measurement.judged(side) for side in sides], axis=1)
    with np.errstate(all="ignore"):
        contents = [
            ("impedance", "Impedance", "", _SIZE, np.abs(pairs)),
            (*_ESR, pairs.real),
            (*_Q, np.abs(pairs.imag) / pairs.real),
        ]
    frequency, error = sweep.axis(log=part.kind != "resonator"), sweep.error_axis("Error", "%")
    charts = []
    for key, title, caption, y, curves in contents:
        shown = zip(measurement.names, np.where(curves > 0, curves, np.nan), strict=True)
        views = {name: sweep.compared(list(pair), percentage) for name, pair in shown}
        charts.append(Chart(key, title, caption, frequency, y, views, error=error))
    return charts


def rail_charts(sweep: Curves, target: Target | None) -> list[Chart]:
    """Chart the self and transfer impedances, under the user's loads if there are any."""
    count, (shorted, opened) = len(sweep.references), (quantity(ohms, "ohm") for ohms in LOADS)
    loads = np.full((len(sweep.hertz), count), max(LOADS)) if sweep.loads is None else sweep.loads
    matrices = [impedance_matrix(s, sweep.references, loads) for s in sweep.sides]
    if sweep.loads is None:
        kinds = [("", max(LOADS)), ("shorted", min(LOADS))][:count]
        own = {
            x: [port_impedances(s, sweep.references, load) for s in sweep.sides]
            for x, load in kinds
        }
        under = f"with {opened} on every port"
        caption = f"With the other ports open ({opened}) or shorted ({shorted}). " * (count > 1)
        caption += "These loads are assumed; --load names your own. " * (count > 1)
        caption += "--terminate builds parts in." * (count > 1 and not sweep.terminated)
    else:
        own = {"": [np.einsum("kii->ki", z) for z in matrices]}
        under = "under the given loads"
        caption = f"Into one port, {under}."
    # Ports that were left open are where the user will draw current and probe.
    order = np.argsort(np.abs(loads).min(axis=0) < OPEN, kind="stable").tolist()

    selves: dict[str, Traces] = {sweep.ports[port]: [] for port in order}
    for (name, ohms), port in product(own.items(), order):
        sizes = [np.abs(z[:, port]) for z in ohms]
        selves[sweep.ports[port]] += sweep.compared(
            sizes, percentage, name=name, minor=bool(name), views=count
        )
    paths, transfers = list(islice(combinations(order, 2), MOST_VIEWS)), {}
    for source, to in paths:
        sizes = [np.abs(z[:, to, source]) for z in matrices]
        name = f"{sweep.ports[source]} \N{RIGHTWARDS ARROW} {sweep.ports[to]}"
        transfers[name] = sweep.compared(sizes, percentage, views=len(paths))

    contents = [
        ("impedance", "Self impedance", caption, selves),
        ("transfer", "Transfer impedance", f"Volts for an ampere elsewhere, {under}.", transfers),
    ]
    axes, error = (sweep.axis(log=True), _SIZE), sweep.error_axis("Error", "%")
    return [
        _against(target, sweep, Chart(key, title, words, *axes, views, error=error, form="wide"))
        for key, title, words, views in contents
        if views
    ]


def _against(target: Target | None, sweep: Curves, chart: Chart) -> Chart:
    """Add a level, which the reader can move, or a mask."""
    if target is None:
        return chart
    corners = corners_of(target)
    if np.isinf(corners[0, 0]):
        return replace(chart, limit=float(corners[0, 1]))
    first, last = sweep.hertz[0], min(sweep.hertz[-1], corners[-1, 0])
    inside = corners[(first < corners[:, 0]) & (corners[:, 0] < last)]
    points = np.vstack([(x, *target_at(target, np.array([x]))) for x in (first, last)])
    mask = trace("Target", "target", *np.vstack([points[0], inside, points[1]]).T)
    return replace(chart, views={name: [*view, mask] for name, view in chart.views.items()})
