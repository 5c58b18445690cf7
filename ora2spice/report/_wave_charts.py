"""What a channel, a filter, an antenna or an amplifier is read by: entries of S."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._neighbours import running_mean
from ora2spice._words import entry_name
from ora2spice.measures import FAINTEST, main_paths, mixed_mode, mode_name
from ora2spice.report._chart import Axis, Chart, packed, trace
from ora2spice.report._curves import MOST_VIEWS, Curves, Traces, difference

# Group delay is taken over this share of the samples, like a network analyser's aperture, and only
# where the level is within this factor of its peak.
_APERTURE, _WEAKEST = 0.01, 3e-3
# Levels are drawn down to well under the faintest that is fitted.
_FLOOR = FAINTEST / 100
# Points of all curves on a Smith chart.
_SMITH_POINTS = 20_000
_LINE_CAPTIONS = (
    "More loss is lower.",
    "At the two ports that receive most beside the far end.",
)

Entry = tuple[int, int]


def channel_charts(sweep: Curves) -> list[Chart]:
    """Chart losses, crosstalk and delay; for pairs, the differential ones and conversion first."""
    lines = _paths(sweep.sides[0], sweep.ports, at_low_end=True)
    loss, crosstalk = _line_charts(sweep, lines, _single_name)
    if not sweep.pairs:
        delay = _delay_chart(sweep, lines, _single_name)
        # A two-port may still be a low-pass filter with a soft corner.
        charts = [loss, delay, crosstalk if crosstalk.views else _smith_chart(sweep)]
        return [chart for chart in charts if chart.views]
    count = len(sweep.pairs)
    modes = replace(sweep, sides=[mixed_mode(s, sweep.pairs) for s in sweep.sides])
    labels = [
        f"Pair {k}: ports {plus} and {minus}" for k, (plus, minus) in enumerate(sweep.pairs, 1)
    ]
    lanes = _paths(modes.sides[0][:, :count, :count], labels, at_low_end=True)

    def name(entry: Entry) -> str:
        return mode_name(*entry, sweep.pairs)

    lane_loss, lane_crosstalk = _line_charts(modes, lanes, name)
    converted = {
        view: [(row + count, column) for row, column in own[:2]] for view, own in lanes.items()
    }
    caption = "The common mode that a differential drive makes."
    charts = [
        replace(lane_loss, key="differential", title="Differential insertion and return loss"),
        _levels(modes, "conversion", "Mode conversion", caption, converted, name),
        replace(lane_crosstalk, key="lane-crosstalk", title="Differential crosstalk"),
        _delay_chart(modes, lanes, name),
        replace(loss, title="Single-ended insertion and return loss"),
        replace(crosstalk, title="Single-ended crosstalk"),
    ]
    return [chart for chart in charts if chart.views]


def radio_charts(sweep: Curves) -> list[Chart]:
    """Chart levels in dB, and reflections on a Smith chart."""
    paths = _paths(sweep.sides[0], sweep.ports, at_low_end=False)
    peaks = np.abs(sweep.sides[0]).max(axis=0)
    if len(paths) == 2 and peaks[0, 1] > 2 * peaks[1, 0]:
        paths = dict(reversed(paths.items()))  # an amplifier from port 2 to port 1
    caption = "The strongest path from a port, and its reflection." * (len(paths) > 1)
    levels, others = _line_charts(sweep, paths, _single_name, (caption, "The two next strongest."))
    charts = [
        replace(levels, key="levels", title="Transmission and reflection"),
        _smith_chart(sweep),
        replace(others, title="Other paths"),
        _delay_chart(sweep, paths, _single_name),
    ]
    return [chart for chart in charts if chart.views]


def _single_name(entry: Entry) -> str:
    return entry_name(entry[0] + 1, entry[1] + 1)


def _paths(s: Complex, labels: Sequence[str], *, at_low_end: bool) -> dict[str, list[Entry]]:
    """Return for each driven port its main path, its reflection, and the others by their peaks."""
    peaks, mains = np.abs(s).max(axis=0), main_paths(s, at_low_end=at_low_end)
    paths = {}
    for port, label in enumerate(labels[:MOST_VIEWS]):
        others = [int(row) for row in np.argsort(-peaks[:, port], kind="stable") if row != port]
        main = np.flatnonzero(mains[:, port]).tolist()
        rows = [*main, port, *(row for row in others if row not in main)]
        paths[f"From {label[0].lower()}{label[1:]}"] = [(row, port) for row in rows]
    return paths


def _line_charts(
    sweep: Curves,
    paths: Mapping[str, list[Entry]],
    name: Callable[[Entry], str],
    captions: tuple[str, str] = _LINE_CAPTIONS,
) -> tuple[Chart, Chart]:
    """Return the charts of loss and crosstalk. One that does not apply has no views."""
    through = {view: own[:2] for view, own in paths.items()}
    beside = {view: own[2:4] for view, own in paths.items() if own[2:]}
    return (
        _levels(sweep, "loss", "Insertion and return loss", captions[0], through, name),
        _levels(sweep, "crosstalk", "Crosstalk", captions[1], beside, name),
    )


def _levels(
    sweep: Curves,
    key: str,
    title: str,
    caption: str,
    entries: Mapping[str, list[Entry]],
    name: Callable[[Entry], str],
) -> Chart:
    def traces(entry: Entry, *, minor: bool) -> Traces:
        sizes = [np.maximum(np.abs(s[:, *entry]), _FLOOR) for s in sweep.sides]
        levels = [20 * np.log10(size) for size in sizes]
        return sweep.compared(levels, difference, name=name(entry), minor=minor, views=len(entries))

    views: dict[str, Traces] = {view: [] for view in entries}
    for view, own in entries.items():
        for place, entry in reversed(list(enumerate(own))):
            views[view] += traces(entry, minor=place > 0)
    drawn = (entry for own in entries.values() for entry in own)
    if any(np.abs(sweep.sides[0][:, *entry]).max() <= _FLOOR for entry in drawn):
        caption += f" A flat line at {20 * np.log10(_FLOOR):.0f} dB means that there is none."
    axis, error = Axis("Magnitude (dB)"), sweep.error_axis("Error (dB)")
    return Chart(key, title, caption, sweep.axis(), axis, views, error=error)


def _delay_chart(
    sweep: Curves, paths: Mapping[str, list[Entry]], name: Callable[[Entry], str]
) -> Chart:
    entries = {view: own[0] for view, own in paths.items() if own[1:]}
    views = {}
    for view, entry in entries.items() if len(sweep.hertz) > 2 else ():
        size = np.abs(sweep.sides[0][:, *entry])
        strong = size > _WEAKEST * size.max()
        delays = [
            np.where(strong, group_delay(sweep.hertz, s[:, *entry]), np.nan) for s in sweep.sides
        ]
        views[view] = sweep.compared(delays, difference, name=name(entry), views=len(entries))
    caption = "Of the main path, over 1% of the sweep, and down to 50 dB under its peak."
    axis, error = Axis("Group delay", "s", trimmed=True), sweep.error_axis("Error", "s")
    return Chart("group-delay", "Group delay", caption, sweep.axis(), axis, views, error=error)


def group_delay(hertz: Real, values: Complex) -> Real:
    """Return (frequencies,) in seconds."""
    slopes = -np.gradient(np.unwrap(np.angle(values)), 2 * np.pi * hertz)
    return running_mean(slopes, 2 * round(_APERTURE * len(hertz) / 2) + 1)


def _smith_chart(sweep: Curves) -> Chart:
    ports = sweep.ports[:MOST_VIEWS]
    kept = slice(None, None, 1 + len(sweep.hertz) * len(ports) // _SMITH_POINTS)
    views: dict[str, Traces] = {port: [] for port in ports}
    for side, role, s in zip(("Data", sweep.label), ("data", "model"), sweep.sides, strict=False):
        for port, traces in enumerate(views.values()):
            with np.errstate(all="ignore"):
                z = (1 + s[kept, port, port]) / (1 - s[kept, port, port])
            own = trace(f"{side}, {_single_name((port, port))}", role, z.real, z.imag)  # type: ignore[arg-type]
            traces.append(own | {"hertz": packed(sweep.hertz[kept], "<f8")})
    caption = (
        "A port's impedance over its reference, with the others matched. Hover for frequencies."
    )
    return Chart("smith", "Smith chart", caption, Axis(""), Axis(""), views, form="smith")
