"""Readings and a part's figures as an engineer would say them."""

import math
from collections.abc import Iterable

from ora2spice._words import entry_name, percent, quantity
from ora2spice.measures._part import Figure, Part
from ora2spice.measures._readings import Reading

MODE_MEASURES = ("differential", "common", "conversion")
_LABELS = {"level": "Levels", "loss": "Loss", "impedance": "Impedance", "transfer": "Transfer"}
_LABELS |= {"differential": "Sdd", "common": "Scc", "conversion": "Sdc, Scd"}
_MOUNTINGS = {"series": "in series", "shunt": "in shunt", "one-port": "at one port"}


def where(reading: Reading) -> str:
    """Return the entry or port, the frequency and the load, and both values there."""
    hertz, port = quantity(reading.hertz, "Hz"), f"port {reading.entry[0]}"
    values = (reading.data, reading.model)
    if reading.measure in ("impedance", "transfer"):
        load = (
            "" if reading.load is None else f" with {quantity(reading.load, 'ohm')} on the others"
        )
        if reading.name:
            port, load = reading.name, " under the given loads"
        data, model = (quantity(value, "ohm", 3) for value in values)
        return f"{port} at {hertz}{load}: {data} in the data, {model} in the model"
    if reading.measure == "loss":
        data, model = map(percent, values)
        if reading.entry[0] != reading.entry[1]:
            port = "ports {} and {}, driven together,".format(*reading.entry)
        return f"{port} at {hertz}: the data absorbs {data}, the model {model}"
    data, model = (f"{20 * math.log10(value):.1f} dB" if value else "nothing" for value in values)
    entry = reading.name or entry_name(*reading.entry)
    return f"{entry} at {hertz}: {data} in the data, {model} in the model"


def measure_names(measures: Iterable[str]) -> list[str]:
    """Return what these measures are called in a sentence, each name once."""
    names = {"level": "levels", "transfer": "transfer impedance"} | dict.fromkeys(
        MODE_MEASURES, "modes"
    )
    return list(dict.fromkeys(names.get(measure, measure) for measure in measures))


def amount(reading: Reading) -> str:
    """Return the size of the error, with its unit."""
    if reading.measure in ("level", *MODE_MEASURES):
        return f"{reading.value:.2f} dB" if reading.value < 1 else f"{reading.value:.1f} dB"
    return f"{reading.value:.2e} RMS" if reading.measure == "s" else percent(reading.value)


def reading_rows(readings: tuple[Reading, ...], *, power: bool) -> list[tuple[str, str]]:
    """Return (label, text) for each measure but S: brief if it is right, in full if it is off."""
    rows = []
    for reading in readings:
        # Impedance is news only where it was required, or is off.
        if reading.measure in _LABELS and (power or reading.off or reading.measure != "impedance"):
            size = amount(reading) + " RMS" * (reading.measure == "impedance" and not reading.name)
            place = where(reading)
            text = f"within {size}; worst in {place.partition(':')[0]}"
            if reading.off:
                text = f"OFF by {size}; worst in {place}"
            elif reading.value == 0:
                text = "as near as the data resolves"
            rows.append((_LABELS[reading.measure], text.replace("worst in port", "worst at port")))
    return rows


def part_rows(part: Part | None) -> list[tuple[str, str]]:
    """Return (label, text) for the kind of part and each of its figures."""
    if part is None:
        return []
    rows = [("Part", f"{part.kind} {_MOUNTINGS[part.mounting]}")]
    for figure in part.figures:
        data, model, hertz = figure_words(part, figure)
        sides = [
            f"data {data}" * bool(data),
            f"model {model}" * bool(model),
            f"at {hertz}" * bool(hertz),
        ]
        rows.append((figure.name, ", ".join(filter(None, sides))))
    return rows


def figure_words(part: Part, figure: Figure) -> tuple[str, str, str]:
    """Return its value in the data and in the model, and its frequency; "" where there is none."""

    def words(value: float | None, unit: str) -> str:
        if value is None or math.isinf(value):
            return "" if value is None else "open"
        if not unit:
            return f"{float(f'{value:.3g}'):g}"
        return quantity(value, unit, (7 if part.kind == "resonator" else 4) if unit == "Hz" else 3)

    return (
        words(figure.data, figure.unit),
        words(figure.model, figure.unit),
        words(figure.hertz, "Hz"),
    )
