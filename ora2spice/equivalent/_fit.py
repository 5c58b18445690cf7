"""A measurement to an equivalent circuit, and the verdict on it."""

import numbers
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._later import deferrable, resolved
from ora2spice._threads import blas_threads
from ora2spice._words import band_words, counted, error_percent, listed, quantity
from ora2spice.equivalent._assembly import assembled
from ora2spice.equivalent._dc import Dc, find_dc, read_dc
from ora2spice.equivalent._elements import EquivalentCircuit
from ora2spice.equivalent._figures import kind_of, part_figures
from ora2spice.equivalent._least_squares import linearised
from ora2spice.equivalent._measurement import Measurement, PartMounting
from ora2spice.equivalent._mounting import not_a_part
from ora2spice.equivalent._objective import first_circuits, objective_of
from ora2spice.equivalent._search import best_circuit
from ora2spice.errors import OptionError
from ora2spice.measures import FAINTEST, Part, admittance_between
from ora2spice.networks import Origin
from ora2spice.specification import Advice, Verdict, judge_part, verdict_sentences

# What can still be read at a glance: this many elements for two terminals, or for each winding.
_READABLE = 22
# The search adds up to this many at once.
_LARGEST_STEP = 3
# The search aims at this share of the tolerance, which leaves room for rounding.
_AIM = 0.97
# With a larger error, or a smaller share of samples above the noise, it is not a part's data.
_HOPELESS, _LEAST_RESOLVED = 0.15, 0.25
# The data's own uncertainty is worth a word from this share of the tolerance.
_NOISY = 0.3
# The admittance between windings is a capacitor's if most samples are within this share of one.
_STEADY = 0.3
# A DCR under this share of the lowest sample's impedance is an extrapolation.
# One that is stated at over this multiple of it is a mistake.
_SHOWN, _ABOVE = 0.3, 1.2


@dataclass(frozen=True, kw_only=True)
class PartOptions:
    """The options of `fit_part` that are not about reading the data."""

    tolerance: float = 0.01
    max_elements: int | None = None
    mounting: PartMounting | None = None
    dc: str | float = "auto"

    def __post_init__(self) -> None:
        if not (isinstance(self.tolerance, numbers.Real) and 0 < self.tolerance < 1):
            raise OptionError(
                f"the tolerance is a share such as 0.01 or 1%, not {self.tolerance!r}."
            )
        most = self.max_elements
        if most is not None and not (isinstance(most, numbers.Integral) and most > 0):
            raise OptionError(f"max_elements must be a whole number from 1 up, not {most!r}.")
        read_dc(self.dc)


@dataclass(frozen=True, eq=False, kw_only=True)
class PartResult:
    """An equivalent circuit, and how it compares with the data.

    Attributes:
        circuit: What `write_netlist` takes, with its `pins`, `elements` and `response(hertz)`.
        mounting: "series", "shunt", "reflect" or "windings".
        part: Its kind and its data-sheet figures.
        errors: The RMS of the relative error of the rounded values, in "Z" or in each impedance
            of windings. Samples with over 10% of noise are left out.
        uncertainties: The same for the data's own noise, and any error of calibration that shows.
        tolerance_met: Whether each error, less that, is within the `tolerance`.
        verdict, advice, origin: As in a `FitResult`.
        at_most_elements: Whether the limit on its elements ended the search.
        hertz: (frequencies,) the data's, above 0 Hz.
        data, model: The impedances in ohm, (frequencies,), under the same names as `errors`.
    """

    circuit: EquivalentCircuit
    mounting: PartMounting
    part: Part
    errors: dict[str, float]
    uncertainties: dict[str, float]
    tolerance: float
    tolerance_met: bool
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    verdict: Verdict = field(repr=False)
    advice: tuple[Advice, ...] = deferrable(())
    origin: Origin = field(repr=False)
    at_most_elements: bool = field(repr=False)
    hertz: Real = field(repr=False)
    data: dict[str, Complex] = field(repr=False)
    model: dict[str, Complex] = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return resolved(self)

    @property
    def error(self) -> float:
        """The largest of `errors`."""
        return max(self.errors.values())

    @property
    def elements(self) -> int:
        """Their number."""
        return len(self.circuit.elements)


def fit_measurement(measurement: Measurement, options: PartOptions, digest: str = "") -> PartResult:
    """Find the circuit, and judge it as it will be written."""
    name, hertz, tolerance = measurement.name, measurement.hertz, options.tolerance
    if measurement.resolved.mean(axis=1).min() < _LEAST_RESOLVED:
        raise not_a_part(name, "its impedance is mostly noise, or detail that the sweep steps over")
    with blas_threads(0):
        dc = find_dc(measurement, read_dc(options.dc))
        objective = objective_of(measurement, dc, _AIM * tolerance)
        starts = first_circuits(measurement, objective)
        usual = _READABLE * max(len(measurement.windings), 1)
        # Each sample is two numbers, and half of them are left to check the circuit by.
        most = options.max_elements or min(usual, measurement.ohms.size)
        if most < (least := min(objective.frame.size(start.groups) for start in starts)):
            raise OptionError(f"{name}: two windings take {least} elements. Raise --max-elements.")
        between = _farads_between(measurement) if most >= least + 2 else 0.0
        found = best_circuit(objective, starts, most - 2 * bool(between))
        ohms = linearised(objective, found, found.logarithms).values[0, -len(hertz) :]
        kind = "" if measurement.windings else kind_of(measurement, ohms)
        circuit = assembled(objective, found, measurement, kind, between)
        s = circuit.response(np.r_[0, hertz])
    errors, beyond = measurement.errors(s[1:])
    if beyond.max() > max(_HOPELESS, tolerance) and (options.max_elements or usual) >= usual:
        cause = f"the best circuit of up to {most} elements is {error_percent(errors.max())} off"
        stated = "If it is a part, check --dc." * (options.dc != "auto")
        raise not_a_part(name, f"{cause}, and {_worst_band(measurement, s[1:])}", stated)
    part, names = part_figures(measurement, s[1:], s[0].real), objective.frame.names
    met = bool(beyond.max() <= tolerance)
    full = len(circuit.elements) > most - _LARGEST_STEP
    result = PartResult(
        circuit=circuit,
        mounting=measurement.mounting,
        part=part,
        errors=dict(zip(names, errors.tolist(), strict=True)),
        uncertainties=dict(
            zip(names, measurement.rms(measurement.uncertainty).tolist(), strict=True)
        ),
        tolerance=tolerance,
        tolerance_met=met,
        reasons=() if met else (_reason(measurement, s[1:], most if full else None),),
        notes=(*measurement.notes, *_notes(measurement, part, dc)),
        verdict=judge_part(hertz, measurement.impedances, s[1:]),
        origin=measurement.origin,
        at_most_elements=full,
        hertz=hertz,
        data=dict(zip(names, measurement.ohms, strict=True)),
        model=dict(zip(names, measurement.judged(s[1:]), strict=True)),
    )
    facts = _facts(result, measurement, digest)
    return replace(result, circuit=replace(circuit, source=name, facts=facts))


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
    return f"{result.part.kind}, measured {ways.get(result.mounting, f'in {result.mounting}')}"


def _farads_between(measurement: Measurement) -> float:
    """Read the capacitance between a four-port's windings, where the sweep shows it best."""
    if len(measurement.references) != 4:
        return 0.0
    upper = slice(len(measurement.hertz) // 2, None)
    siemens = admittance_between(measurement.s[upper], measurement.references, measurement.windings)
    farads = siemens / (2j * np.pi * measurement.hertz[upper])
    typical = float(np.median(farads.real))
    steady = np.median(np.abs(farads - typical)) < _STEADY * typical
    return (
        typical if steady and np.abs(siemens).max() * measurement.references[0] > FAINTEST else 0.0
    )


def _worst_band(measurement: Measurement, s: Complex) -> str:
    squares = (measurement.relative_errors(s) * measurement.resolved) ** 2
    sums = np.cumsum(squares.sum(axis=0))
    low, high = measurement.hertz[np.searchsorted(sums, np.array([0.1, 0.9]) * sums[-1])]
    return f"most of the error lies from {quantity(low, 'Hz', 2)} to {quantity(high, 'Hz', 2)}"


def _reason(measurement: Measurement, s: Complex, limit: int | None) -> str:
    ohms = measurement.ohms[:3]  # a transfer may have any phase
    active = np.minimum(ohms.real / np.abs(ohms), 0)
    active = measurement.rms(np.resize(active, measurement.ohms.shape))
    if 2 * active.max() > measurement.errors(s)[0].max():
        cause = "The data has a negative resistance, which no part has"
    elif limit is not None:
        cause = f"The search ended at --max-elements, which is {limit}"
    else:
        cause = "More elements gain little: the data may not be causal"
    return f"{cause}; {_worst_band(measurement, s)}."


def _notes(measurement: Measurement, part: Part, dc: Dc) -> list[str]:
    notes = []
    if odd := [quantity(hertz, "Hz") for hertz in measurement.odd_hertz]:
        notes.append(f"The data stands apart at {listed(odd)}. Check that it is real there.")
    if left := int(np.sum(~measurement.resolved.all(axis=0))):
        notes.append(
            f"At {counted(left, 'sample')} the noise is over 10%, and no error is counted."
        )
    if (doubt := measurement.rms(measurement.uncertainty).max()) > _HOPELESS:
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


def _facts(
    result: PartResult, measurement: Measurement, digest: str
) -> tuple[tuple[str, str], ...]:
    circuit = result.circuit
    wound = " and ".join(f"from {a} to {b}" for a, b, _ in circuit.drawings[:2])
    return (
        ("Source", measurement.name),
        *[("Digest", digest)] * bool(digest),
        ("Part", part_words(result)),
        *(("Data", words) for words in measurement.origin.conditions),
        *(("" if k else "Verdict", x) for k, x in enumerate(verdict_sentences(result.verdict))),
        ("Band", band_words(result.hertz, 6)),
        ("Error", error_words(result)),
        *(("Note", note) for note in result.notes),
        ("Pins", " ".join(circuit.pins) + f"; wound {wound}" * bool(measurement.windings)),
    )
