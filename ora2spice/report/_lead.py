"""The charts that open a page: those by which an engineer reads this kind of network."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.quality import amplifier_gain, hides_milliohms, is_power_network
from ora2spice.report._chart import Chart
from ora2spice.report._curves import Sweep
from ora2spice.report._impedance_charts import part_charts, rail_charts
from ora2spice.report._wave_charts import channel_charts, radio_charts

# A channel is swept from under this share of its top frequency, and passes this much there.
_LOW_END, _THROUGH = 0.1, 0.3
# A filter reflects this much and passes less than this, over at least this share of the band.
_REFLECTED, _STOPPED, _STOP_BAND = 0.55, 0.1, 0.15


def lead_charts(sweep: Sweep, *, power: bool, target: float | None) -> list[Chart]:
    """Return them. `power` says that the job has already taken it for a power network."""
    samples = (sweep.hertz, sweep.sides[0], sweep.references)
    if not len(sweep.hertz):
        return []
    if sweep.part is not None and sweep.loads is None:
        return part_charts(sweep, sweep.part, target)
    if power or target or is_power_network(*samples):
        return rail_charts(sweep, target)
    if sweep.pairs:
        return channel_charts(sweep)
    if sweep.loads is not None or (len(sweep.references) > 2 and hides_milliohms(*samples)):
        return rail_charts(sweep, target)
    return channel_charts(sweep) if _is_channel(*samples[:2]) else radio_charts(sweep)


def _is_channel(hertz: Real, s: Complex) -> bool:
    """Tell a channel, which passes from the low end and then fades, from a filter's stop band."""
    if hertz[0] > _LOW_END * hertz[-1] or amplifier_gain(s):
        return False
    passed = (np.abs(s) * (1 - np.eye(s.shape[1]))).max(axis=(1, 2))
    stopped = (passed < _STOPPED) & (np.abs(np.einsum("kii->ki", s)).min(axis=1) > _REFLECTED)
    return bool(
        passed[hertz <= _LOW_END * hertz[-1]].max() > _THROUGH and stopped.mean() < _STOP_BAND
    )
