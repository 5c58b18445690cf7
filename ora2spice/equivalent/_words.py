"""A part's circuit in words: its errors, why it misses, and what else its user should know."""

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._words import band_words, counted, error_percent, listed, quantity
from ora2spice.equivalent._dc import Dc
from ora2spice.equivalent._result import PartResult
from ora2spice.measures import Part
from ora2spice.preparation import Measurement
from ora2spice.specification import verdict_sentences

# The data's own uncertainty is worth a word from this share of the tolerance, and a warning from
# the second share of the impedance.
_NOISY, _UNCERTAIN = 0.3, 0.15
# A DCR under this share of the lowest sample's impedance is an extrapolation.
# One that is stated at over this multiple of it is a mistake.
_SHOWN, _ABOVE = 0.3, 1.2
# So many stretches of faulty samples are named one by one.
_MOST_STRETCHES = 4


def error_words(result: PartResult) -> str:
    """Return, for example, "0.8% RMS in Z"."""
    words = []
    for name, error in result.errors.items():
        words.append(f"{error_percent(error)} RMS in {name}")
        if (own := result.uncertainties[name]) > _NOISY * result.tolerance:
            words[-1] += f" (the data's own: {error_percent(own)})"
    return ", ".join(words)


def part_words(result: PartResult) -> str:
    """Return, for example, "capacitor, measured in shunt"."""
    ways = {"reflect": "at one port", "windings": f"on {len(result.circuit.ports)} ports"}
    if result.circuit.on_substrate:
        return f"{result.part.kind} on a substrate"
    return f"{result.part.kind}, measured {ways.get(result.mounting, f'in {result.mounting}')}"


def worst_band(measurement: Measurement, s: Complex) -> str:
    squares = (measurement.relative_errors(s) * measurement.resolved) ** 2
    sums = np.cumsum(squares.sum(axis=0))
    low, high = measurement.hertz[np.searchsorted(sums, np.array([0.1, 0.9]) * sums[-1])]
    return f"most of the error lies from {quantity(low, 'Hz', 2)} to {quantity(high, 'Hz', 2)}"


def reason(measurement: Measurement, s: Complex, limit: int | None) -> str:
    ohms = measurement.ohms[:3]  # a transfer may have any phase
    active = np.minimum(ohms.real / np.abs(ohms), 0)
    active = measurement.rms(np.resize(active, measurement.ohms.shape))
    if 2 * active.max() > measurement.errors(s)[0].max():
        cause = "The data has a negative resistance, which no part has"
    elif limit is not None:
        cause = f"The search ended at --max-elements, which is {limit}"
    else:
        cause = "More elements gain little: the data may not be causal"
    return f"{cause}; {worst_band(measurement, s)}."


def shortfall(measurement: Measurement) -> tuple[str, ...]:
    """Return what the data shows of why a circuit within the tolerance is off in places."""
    if not measurement.in_use.all():
        return ("Well past its resonance it is a line, which `ora2spice fit` follows.",)
    if np.any(measurement.impedances.faults):
        return ("The data's resistance has faults, and may be off beside them too.",)
    return ()


def notes_on(measurement: Measurement, part: Part, dc: Dc) -> list[str]:
    notes = []
    if odd := [quantity(hertz, "Hz") for hertz in measurement.odd_hertz]:
        notes.append(f"The data stands apart at {listed(odd)}. Check that it is real there.")
    for fault, where in zip(
        ("is negative", "has a glitch"), measurement.impedances.faults, strict=True
    ):
        if np.any(counts := where & measurement.in_use.T):
            stretches = _stretches(measurement.hertz, np.asarray(counts.any(axis=1)))
            notes.append(f"The data's resistance {fault} {stretches}, and is not judged there.")
    if not measurement.in_use.all():
        top = quantity(measurement.hertz[measurement.in_use.all(axis=0)][-1], "Hz", 2)
        notes.append(f"Above {top}, well past its resonance, it is neither fitted nor counted.")
    if left := int(np.sum((measurement.in_use & ~measurement.resolved).any(axis=0))):
        notes.append(
            f"At {counted(left, 'sample')} the noise is over 10%, and no error is counted."
        )
    if (doubt := measurement.rms(measurement.uncertainty).max()) > _UNCERTAIN:
        notes.append(
            f"The calibration leaves this impedance uncertain by {error_percent(doubt)}. One far "
            "under the reference is best measured in shunt, and one far over it in series."
        )
    lowest_z = np.diag(measurement.matrix(measurement.s[:1])[0])
    lowest = np.abs(lowest_z)
    ohms = np.array([one.model for one in part.figures if one.name.startswith("DCR")])
    shown = np.abs(measurement.ohms[1, 0]) / 2 if measurement.windings else lowest[0]
    known = dc.origin == "known" and bool(dc.ohms)
    if known and lowest_z[0].imag > 0 and np.any(dc.ohms > _ABOVE * lowest):
        notes.append("The stated DCR is above the lowest sample's whole impedance. Check --dc.")
    if dc.origin == "assumed":
        notes.append("It is taken to block DC, which the data leaves in doubt. --dc states it.")
    elif dc.state == "conducts" and not known and ohms[0] < _SHOWN * shown:
        start = quantity(measurement.hertz[0], "Hz")
        notes.append(f"The DCR is extrapolated from {start}. State the data sheet's with --dc.")
    return notes


def _stretches(hertz: Real, chosen: Mask) -> str:
    runs = np.flatnonzero(np.diff(np.r_[False, chosen, False])).reshape(-1, 2)
    if len(runs) > _MOST_STRETCHES:
        return f"in places from {band_words(hertz[chosen], 3)}"
    return listed(
        f"from {band_words(hertz[start:end], 3)}"
        if end - start > 1
        else f"at {quantity(hertz[start], 'Hz')}"
        for start, end in runs
    )


def facts_of(
    result: PartResult, measurement: Measurement, digest: str
) -> tuple[tuple[str, str], ...]:
    return (
        ("Source", measurement.name),
        *[("Digest", digest)] * bool(digest),
        ("Part", part_words(result)),
        *(("Data", words) for words in measurement.origin.facts),
        *(("" if k else "Verdict", x) for k, x in enumerate(verdict_sentences(result.verdict))),
        ("Band", band_words(result.hertz, 6)),
        ("Error", error_words(result)),
        *(("Note", note) for note in result.notes),
    )
