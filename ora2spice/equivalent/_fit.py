"""A measurement to an equivalent circuit, and the verdict on it."""

from dataclasses import replace

import numpy as np

from ora2spice._threads import blas_threads
from ora2spice._words import error_percent
from ora2spice.equivalent._assembly import assembled
from ora2spice.equivalent._dc import find_dc, read_dc
from ora2spice.equivalent._least_squares import linearised
from ora2spice.equivalent._objective import first_circuits, objective_of
from ora2spice.equivalent._resonances import damped, unshown_steps
from ora2spice.equivalent._result import PartOptions, PartResult
from ora2spice.equivalent._search import best_circuit
from ora2spice.equivalent._words import facts_of, notes_on, reason, shortfall, worst_band
from ora2spice.errors import OptionError
from ora2spice.measures import FAINTEST, admittance_between, terminal_sheet
from ora2spice.preparation import Measurement, not_a_part

# So many elements can still be read at a glance.
_READABLE = {"terminals": 22, "substrate": 26, "choke": 44, "transformer": 44}
# The search adds up to this many at once.
_LARGEST_STEP = 3
# The search aims at this share of the tolerance, which leaves room for rounding.
_AIM = 0.97
# With a larger error, or a smaller share of samples above the noise, it is not a part's data.
_HOPELESS, _LEAST_RESOLVED = 0.15, 0.25
# The admittance between windings is a capacitor's if most samples are within this share of one.
_STEADY = 0.3


def fit_measurement(measurement: Measurement, options: PartOptions, digest: str = "") -> PartResult:
    """Find the circuit, and judge it as it will be written."""
    name, hertz, tolerance = measurement.name, measurement.hertz, options.tolerance
    if np.any(measurement.resolved.sum(axis=1) < _LEAST_RESOLVED * measurement.in_use.sum(axis=1)):
        raise not_a_part(name, "its impedance is mostly noise, or detail that the sweep steps over")
    with blas_threads(0), np.errstate(all="ignore"):
        dc = find_dc(measurement, read_dc(options.dc))
        objective = objective_of(measurement, dc, _AIM * tolerance)
        starts = first_circuits(measurement, objective)
        usual = _READABLE[measurement.form]
        # Each sample is two numbers, and half of them are left to check the circuit by.
        most = options.max_elements or min(usual, measurement.ohms.size)
        if most < (least := min(objective.frame.size(start.groups) for start in starts)):
            raise OptionError(f"{name}: this part takes {least} elements. Raise --max-elements.")
        between = _farads_between(measurement) if most >= least + 2 else 0.0
        room = most - 2 * bool(between)
        found = damped(objective, best_circuit(objective, starts, room), room)
        gaps = unshown_steps(objective, found, measurement.noise)
        ohms = linearised(objective, found, found.logarithms).values[0, -len(hertz) :]
        kind = "" if measurement.windings else terminal_sheet(hertz, ohms, ohms).kind
        circuit = assembled(objective, found, measurement, kind, between)
        s = circuit.response(np.r_[0, hertz])
    errors, beyond = measurement.errors(s[1:])
    if beyond.max() > max(_HOPELESS, tolerance) and (options.max_elements or usual) >= usual:
        cause = f"the best circuit of up to {most} elements is {error_percent(errors.max())} off"
        stated = "If it is a part, check --dc." * (options.dc != "auto")
        raise not_a_part(name, f"{cause}, and {worst_band(measurement, s[1:])}", stated)
    part, names = measurement.figures(s[1:], s[0].real), measurement.names
    met = bool(beyond.max() <= tolerance)
    full = len(circuit.elements) > most - _LARGEST_STEP
    verdict = measurement.verdict(s[1:], gaps)
    if met:
        reasons = () if all(x.holds for x in verdict.measures) else shortfall(measurement)
    else:
        reasons = (reason(measurement, s[1:], most if full else None),)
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
        reasons=reasons,
        notes=(*measurement.notes, *notes_on(measurement, part, dc)),
        verdict=verdict,
        origin=measurement.origin,
        at_most_elements=full,
        hertz=hertz,
        data=dict(zip(names, measurement.ohms, strict=True)),
        model=dict(zip(names, measurement.judged(s[1:]), strict=True)),
    )
    facts = facts_of(result, measurement, digest)
    return replace(result, circuit=replace(circuit, source=name, facts=facts))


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
