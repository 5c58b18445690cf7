"""Charts of a verification's waveforms and eye, each laid over its reference."""

from typing import Any

import numpy as np

from ora2spice._arrays import Real
from ora2spice._words import capitalised, quantity
from ora2spice.report._chart import OHM, Axis, Chart, Role, extremes, trace
from ora2spice.simulation import Eye, Verification, Waveform

_MOST_POINTS = 10_000
_UNITS = {"V": ("Voltage", "V"), "ohm": ("Impedance", OHM)}
_TITLES = {
    "step": "Step response",
    "reflection": "Reflected step",
    "crosstalk": "Crosstalk",
    "tdr": "TDR",
    "prbs": "Bit pattern",
    "load_step": "Load step",
}
_REFERENCES = {"data": "From the data", "model": "From the AC response"}


def time_charts(verification: Verification) -> list[Chart]:
    """Return a chart for each compared waveform, one for the eye, and one for the stress runs."""
    compared = [wave for wave in verification.waveforms if wave.reference is not None]
    stressed = [wave for wave in verification.waveforms if wave.reference is None]
    compared.sort(key=lambda wave: wave.name == "prbs")  # Last, and so next to its eye.
    charts = [_waveform_chart(wave) for wave in compared]
    if verification.eye is not None:
        origin = next((wave.origin for wave in compared if wave.name == "prbs"), None)
        charts.append(_eye_chart(verification.eye, _REFERENCES[origin or "data"]))
    if stressed:
        charts.append(_stress_chart(stressed))
    return charts


def _waveform_chart(wave: Waveform) -> Chart:
    assert wave.reference is not None and wave.origin is not None
    kept = extremes(wave.simulated, _MOST_POINTS)
    traces = [
        trace(_REFERENCES[wave.origin], "data", wave.time[kept], wave.reference[kept]),
        trace("ngspice", "model", wave.time[kept], wave.simulated[kept]),
    ]
    title = _TITLES.get(wave.name, wave.name)
    axes = Axis("Time", "s"), Axis(*_UNITS[wave.unit])
    return Chart(f"wave-{wave.name}", title, _sentence(wave.title), *axes, {"": traces})


def _eye_chart(eye: Eye, reference: str) -> Chart:
    def folded(name: str, role: Role, volts: Real) -> dict[str, Any]:
        """Join the sweeps into one curve, with a gap after each."""
        gapped = np.pad(volts, ((0, 0), (0, 1)), constant_values=np.nan)
        return trace(name, role, np.tile(np.append(eye.time, np.nan), len(volts)), gapped.ravel())

    def opening(height: float, width: float) -> str:
        return f"{quantity(height, 'V')} by {quantity(width, 's')}" if height > 0 else "closed"

    caption = (
        f"At {quantity(eye.bit_rate, 'b/s')}: {opening(eye.height, eye.width)} in ngspice, "
        f"{opening(eye.reference_height, eye.reference_width)} in the reference."
    )
    traces = [
        folded(reference, "eye data", eye.reference),
        folded("ngspice", "eye model", eye.simulated),
    ]
    return Chart("eye", "Eye", caption, Axis("Time", "s"), Axis(*_UNITS["V"]), {"": traces})


def _stress_chart(waves: list[Waveform]) -> Chart:
    views = {}
    for wave in waves:
        kept = extremes(wave.simulated, _MOST_POINTS)
        views[wave.title] = [trace("ngspice", "model", wave.time[kept], wave.simulated[kept])]
    caption = "With badly matched loads a passive model may ring, but it cannot grow."
    return Chart("stress", "Stress", caption, Axis("Time", "s"), Axis(*_UNITS["V"]), views)


def _sentence(words: str) -> str:
    return capitalised(words).rstrip(".") + "."
