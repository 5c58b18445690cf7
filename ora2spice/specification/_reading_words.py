"""Readings as an engineer would say them."""

import math

from ora2spice._words import entry_name, percent, quantity
from ora2spice.measures import FAINTEST
from ora2spice.specification._readings import Reading

MODE_MEASURES = ("differential", "common", "conversion")
_LABELS = {"level": "All of S, in dB", "loss": "All dissipation", "impedance": "All impedances"}
_LABELS |= {"transfer": "All transfers", "differential": "All of Sdd", "common": "All of Scc"}
_LABELS |= {"conversion": "All of Sdc, Scd"}
# Values that differ by this share are the same in the digits that are printed.
_SAME = 0.01


def where(reading: Reading) -> str:
    """Return the entry or port, the frequency and the load, and both values there."""
    hertz, port = quantity(reading.hertz, "Hz"), f"port {reading.entry[0]}"
    values = (reading.data, reading.model)
    if reading.measure in ("impedance", "transfer"):
        load = _others(reading)
        if reading.name:
            port, load = reading.name, " under the given loads"
        data, model = (quantity(value, "ohm", 3) for value in values)
        return f"{port} at {hertz}{load}: {data} in the data, {model} in the model"
    if reading.measure == "loss":
        data, model = map(_absorbed, values)
        if reading.entry[0] != reading.entry[1]:
            port = "ports {} and {}, driven together,".format(*reading.entry)
        return f"{port} at {hertz}: the data {data}, the model {model}"
    data, model = (f"{20 * math.log10(value):.1f} dB" if value else "nothing" for value in values)
    entry = reading.name or entry_name(*reading.entry)
    return f"{entry} at {hertz}: {data} in the data, {model} in the model"


def _others(reading: Reading, lead: str = "") -> str:
    return f"{lead} with {quantity(reading.load, 'ohm')} on the others" if reading.load else ""


def _absorbed(share: float) -> str:
    if abs(share) < FAINTEST:
        return "absorbs next to nothing"
    return f"absorbs {percent(share)}" if share > 0 else f"has {percent(-share)} of gain"


def counted_where(reading: Reading) -> str:
    """Return `where` for a level or a loss, and say so if not all the difference counts."""
    low, high = sorted((reading.data, reading.model))
    sides = low * 10 ** (reading.value / 20), high
    if reading.measure == "loss":
        sides = reading.value * reading.data, high - low
    if math.isclose(*sides, rel_tol=_SAME):
        return where(reading)
    return f"{where(reading)}; only a part of that counts, as it is so faint or so noisy"


def reading_rows(readings: tuple[Reading, ...]) -> list[tuple[str, str]]:
    """Return (label, text) for each measure but S, however faint the place where it is worst."""
    rows = []
    for reading in readings[1:]:
        text = f"worst {'at' if reading.measure == 'loss' else 'in'} {where(reading)}"
        if reading.measure == "impedance" and not reading.name:
            text = f"{percent(reading.value)} RMS" if reading.value < 1 else "far off"
        elif reading.measure == "loss" and not reading.off:
            text = f"within {percent(reading.limit)}"
        elif reading.value == 0:
            text = "within the data's own uncertainty"
        rows.append((_LABELS[reading.measure], text + _others(reading, ",")))
    return rows
