"""The charts that open a page: those by which an engineer reads this kind of network."""

from ora2spice.report._chart import Chart
from ora2spice.report._curves import Curves
from ora2spice.report._impedance_charts import part_charts, rail_charts
from ora2spice.report._target import Target
from ora2spice.report._wave_charts import channel_charts, radio_charts


def lead_charts(sweep: Curves, target: Target | None) -> list[Chart]:
    """Return them. Any network with a `target` is a power network."""
    kind = sweep.kind
    if not len(sweep.hertz):
        return []
    if kind == "part" and sweep.part:
        return part_charts(sweep, sweep.part, target)
    if kind in ("rail", "board") or sweep.power or target:
        return rail_charts(sweep, target)
    return channel_charts(sweep) if kind in ("channel", "crosstalk") else radio_charts(sweep)
