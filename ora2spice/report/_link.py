"""The page of `eye`: the eye's density, the pulse with its cursors, and loss beside crosstalk."""

from typing import Any

import numpy as np
import scipy

from ora2spice._arrays import Real
from ora2spice._files import StrPath
from ora2spice._words import capitalised
from ora2spice.link import LinkResult, headline, link_rows
from ora2spice.networks import origin_of, port_names
from ora2spice.report._chart import Axis, Chart, Role, extremes, packed, trace
from ora2spice.report._entries import entry_curves
from ora2spice.report._page import render_page
from ora2spice.report._verdicts import Card, Line, Tone

# The density's cells across two symbols and from bottom to top, and the most traces counted.
_COLUMNS, _ROWS, _MOST_TRACES = 321, 220, 20_000
# The cursors that are drawn before and after the main one.
_BEFORE, _AFTER = 4, 24
_MOST_POINTS = 4000
# Levels are drawn down to here, in decibels.
_FLOOR = -100.0
_VOLTS = Axis("Voltage", "V")


def write_link_report(path: StrPath, result: LinkResult) -> None:
    """Write the page. Its entries are those of the thru path's model."""
    thru, fit = result.channels[0], result.fits[0]
    tone: Tone = "bad" if not result.eye.height else "good" if result.agrees else "warning"
    lines = [Line(*row) for row in link_rows(result)]
    words, network = headline(result), fit.network
    names = port_names(thru.network)
    render_page(
        path,
        title=thru.name,
        subtitle=str(origin_of(thru.network)),
        verdicts=[Card("link", tone, capitalised(words), [], [], lines)],
        model_label="Model",
        port_labels=[f"{port} {names[port - 1]}".strip() for port in thru.ports],
        part=None,
        charts=([_density(result), _pulse(result), _levels(result)], [], []),
        entries=entry_curves(network.f, network.s, fit.model.response(network.f)),
        schematic=None,
    )


def _density(result: LinkResult) -> Chart:
    across = np.linspace(-1, 1, _COLUMNS)
    times = result.instants[:_MOST_TRACES, None] + across * result.signal.interval
    volts = scipy.interpolate.CubicSpline(result.time, result.volts)(times)
    edges = 1.05 * (abs(volts).max() or 1) * np.linspace(-1, 1, _ROWS + 1)
    counts = np.transpose([np.histogram(column, edges)[0] for column in volts.T])
    shades = np.where(counts, np.log1p(counts), np.nan)
    cells = trace("ngspice", "density", across, (edges[1:] + edges[:-1]) / 2)
    caption = "The receiver's output in ngspice. Darker is more frequent, on a logarithmic scale."
    views = {"": [cells | {"z": packed(shades)}]}
    return Chart("eye", "Eye", caption, Axis("Unit intervals"), _VOLTS, views)


def _pulse(result: LinkResult) -> Chart:
    samples = result.signal.samples

    def curve(name: str, role: Role, pulse: Real, stride: int = 1) -> dict[str, Any]:
        offsets = np.arange(-_BEFORE * samples, _AFTER * samples + 1, stride)
        places = np.minimum(abs(pulse).argmax() + offsets, len(pulse) - 1)
        return trace(name, role, offsets / samples, np.where(places < 0, 0, pulse[places]))

    traces = [
        curve("At the receiver's output", "model", result.pulse),
        curve("Cursors", "dots", result.pulse, samples),
    ]
    if not np.array_equal(result.pulse, result.bare_pulse):
        traces.insert(0, curve("Without equalisers", "data", result.bare_pulse))
    caption = "One symbol at half the swing, from the data. Cursors off zero close the eye."
    axes = Axis("Unit intervals from the peak"), _VOLTS
    return Chart("pulse", "Pulse response", caption, *axes, {"": traces})


def _levels(result: LinkResult) -> Chart:
    roles: dict[str, Role] = {"thru": "model", "next": "near end", "fext": "far end"}
    traces = []
    for channel in result.channels:
        decibels = 20 * np.log10(np.maximum(abs(channel.transfer), 10 ** (_FLOOR / 20)))
        kept = extremes(decibels, _MOST_POINTS)
        traces.append(
            trace(channel.label, roles[channel.role], channel.hertz[kept], decibels[kept])
        )
    title = "Loss and crosstalk" if len(traces) > 1 else "Loss"
    caption = "From the data. The dotted line is the Nyquist frequency."
    axes = Axis("Frequency", "Hz"), Axis("Transfer (dB)")
    return Chart("loss", title, caption, *axes, {"": traces}, mark=result.signal.nyquist)
