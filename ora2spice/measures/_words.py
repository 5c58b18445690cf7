"""A part's figures as an engineer would say them."""

import math
from itertools import groupby

from ora2spice._words import quantity
from ora2spice.measures._part import Figure, Part

# A model's note on DC says this in full.
_AT_DC = "DC resistance"
_MOUNTINGS = {"series": "in series", "shunt": "in shunt", "one-port": "at one port"}


def part_line(part: Part | None) -> list[tuple[str, str]]:
    """Return (label, text) for the model's figures: one, or one for each way to connect it."""
    if part is None:
        return []
    rows: list[tuple[str, str]] = []
    for way, figures in groupby(part.figures, key=lambda one: one.way):
        words = ((one.name, *figure_words(part, one)[1:]) for one in figures if one.name != _AT_DC)
        shown = ", ".join(f"{name} {x}" + f" at {f}" * bool(f) for name, x, f in words if x)
        rows.append(("" if rows else "Values", f"{way}: {shown}" if way else shown))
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
        rows.append((figure.label, ", ".join(filter(None, sides))))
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
