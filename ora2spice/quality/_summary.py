"""A diagnosis in labelled lines, for the terminal and for the page."""

import numpy as np

from ora2spice._words import band_words, coded, quantity
from ora2spice.measures import FAINTEST, part_rows
from ora2spice.quality._findings import findings_of
from ora2spice.quality._result import Diagnosis, Finding

COLUMNS = ("Ports", "Samples", "From", "To", "Gain", "Noise", "Part", "Result")


def conclusion(diagnosis: Diagnosis) -> str:
    """Return the conclusion in a few words."""
    if diagnosis.serious:
        return f"seriously flawed; see {_topics(diagnosis, serious=True)}"
    return "good enough to model" + (", with notes" if diagnosis.findings else "")


def diagnosis_rows(diagnosis: Diagnosis) -> list[tuple[str, str]]:
    """Return (label, text) for the data's extent and for each topic."""
    rows = [("Ports", _ports(diagnosis)), ("Band", _band(diagnosis)), *part_rows(diagnosis.part)]
    file, network = diagnosis.origin, diagnosis.network
    if file and (file.ports, file.samples) != (network.nports, len(network.f)):
        rows.insert(0, ("File", f"{file}. What follows is about the network that you made of it"))
    rows += file.rows if file else []
    for topic, outcome in findings_of(diagnosis).items():
        if isinstance(outcome, Finding):
            if outcome.serious:
                outcome = coded("serious", f"SERIOUS: {outcome.message}")
            else:
                outcome = coded("lesser", f"Note: {outcome.message}")
        if outcome:
            rows.append((_label(topic), outcome))
    scores = diagnosis.ieee370.items()
    ieee370 = ", ".join(f"{name} {score.percent:.2f}% ({score.rating})" for name, score in scores)
    return [*rows, ("IEEE 370", ieee370), ("Edge", _edge(diagnosis)), *_surroundings(diagnosis)]


def diagnosis_cells(diagnosis: Diagnosis) -> list[str]:
    """Return a row of a table with the `COLUMNS`."""
    hertz, noise, part = diagnosis.network.f, diagnosis.noise, diagnosis.part
    gain = 20 * np.log10(max(diagnosis.gain.value, 1))
    result = f"SERIOUS: {_topics(diagnosis, serious=True)}" if diagnosis.serious else "ok"
    if notes := _topics(diagnosis, serious=False):
        result += f"; notes: {notes}"
    first = part and part.figures[0]
    return [
        str(diagnosis.network.nports),
        str(len(hertz)),
        *(quantity(end, "Hz", 3) for end in hertz[[0, -1]]),
        f"{gain:.3f} dB" if round(gain, 3) else "none",
        f"{20 * np.log10(noise.value):.0f} dB" if noise and noise.value > FAINTEST / 10 else "-",
        quantity(first.data, first.unit, 3)
        if first and first.data and first.unit != "ohm"
        else "-",
        result,
    ]


def _topics(diagnosis: Diagnosis, *, serious: bool) -> str:
    return ", ".join(_label(one.topic) for one in diagnosis.findings if one.serious == serious)


def _surroundings(diagnosis: Diagnosis) -> list[tuple[str, str]]:
    rows = []
    if (worst := diagnosis.conversion) and worst.entry:
        size = f"up to {20 * np.log10(max(worst.value, FAINTEST)):.1f} dB"
        place = (
            f"from pair {worst.entry[1]} to {worst.entry[0]} at {quantity(worst.hertz or 0, 'Hz')}"
        )
        rows.append(("Conversion", f"{size}, {place}" if worst.value > FAINTEST else "none"))
    if (peak := diagnosis.peak_impedance) and peak.entry:
        place = f"at port {peak.entry[0]} and {quantity(peak.hertz or 0, 'Hz')}"
        rows.append(("Loaded", f"the impedance peaks at {quantity(peak.value, 'ohm', 3)}, {place}"))
    return rows + [("Note", note) for note in diagnosis.notes]


def _label(topic: str) -> str:
    return "DC" if topic == "dc" else topic.capitalize()


def _ports(diagnosis: Diagnosis) -> str:
    ohms = diagnosis.network.z0[0].real
    low, high = ohms.min(), ohms.max()
    return f"{len(ohms)}, referred to {low:g}{f' to {high:g}' if high > low else ''} ohm"


def _band(diagnosis: Diagnosis) -> str:
    hertz = diagnosis.network.f
    if len(hertz) == 1:
        return f"only {quantity(hertz[0], 'Hz')}"
    steps = np.diff(hertz)
    if diagnosis.grid == "linear":
        spacing = f"steps of {quantity(np.median(steps), 'Hz')}"
    elif diagnosis.grid == "logarithmic":
        spacing = f"{1 / np.log10(hertz[-1] / hertz[-2]):.0f} a decade"
    else:
        spacing = f"steps of {quantity(steps.min(), 'Hz')} to {quantity(steps.max(), 'Hz')}"
    return f"{band_words(hertz)}, {len(hertz)} samples, {diagnosis.grid} grid, {spacing}"


def _edge(diagnosis: Diagnosis) -> str:
    if diagnosis.fastest_edge is None:
        return "none: the band does not reach down far enough to carry a step"
    return f"the band supports rise times (10-90%) down to {quantity(diagnosis.fastest_edge, 's')}"
