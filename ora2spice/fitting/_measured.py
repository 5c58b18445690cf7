"""A finished model, measured in every way and put with its record."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import TypeVar

import numpy as np

from ora2spice._later import later
from ora2spice._words import coded, error_percent, percent
from ora2spice.fitting._noise import fitted_noise
from ora2spice.fitting._options import Options
from ora2spice.fitting._result import FitResult, Weight
from ora2spice.fitting.explain import causes, notes, reasons, stability_words
from ora2spice.fitting.search import Outcome
from ora2spice.measures import Part, read_part
from ora2spice.model import Provenance, sealed
from ora2spice.networks import noise_table
from ora2spice.passivity import Passivity, certified, stability_of
from ora2spice.realization import realize
from ora2spice.specification import Goal, Verdict, judge, read_all, read_s

T = TypeVar("T")


def fit_result(
    outcome: Outcome,
    required: Goal,
    options: Options,
    assessment: Passivity | None,
    seconds: dict[str, float],
) -> FitResult:
    """Measure the model in every way, and put it with its record."""
    subject = required.specification.subject
    model, data, network = outcome.candidate.model, required.data, subject.network
    response = model.response(data.hertz)
    power = "impedance" in required.limits
    readings, worst = cache(partial(read_all, data, response, power=power)), read_s(data, response)
    accuracy = judge(required, response, known=outcome.candidate.accuracy)
    errors, missed = accuracy.errors, accuracy.missed & required.required
    impedance = errors["impedance"] if power else None

    why = (
        reasons(outcome, data, response, worst, network, subject.name)
        if missed - {"impedance"}
        else []
    )
    if "impedance" in missed:
        impedances = [one for one in readings() if one.measure == "impedance"]
        goal, most = required.limits["impedance"], max(impedances, key=lambda one: one.value)
        size = error_percent(errors["impedance"])
        over = coded("error", f"The error in impedance is {size}, and its limit {percent(goal)}.")
        why = [over, *(why or causes([most], outcome, response, options, required=True))]

    def shortcomings() -> tuple[str, ...]:
        # Where the data's faults cost the tolerance, they cost the finer measures too.
        if "s" in missed and outcome.stop == "plateau":
            return ()
        off = [one for one in readings()[1:] if one.off and one.measure not in missed]
        found = causes(off, outcome, response, options, required=False)
        return tuple(cause for cause in found if cause not in why)

    @cache
    def part() -> Part | None:
        at_dc = model.response([0.0])[0].real
        return None if subject.assembled else read_part(data, response, at_dc)

    def measured(make: Callable[[], T]) -> T:
        return later(make) if options.is_bare else make()

    def verdict() -> Verdict:
        found = required.specification.verdict(response)
        return replace(found, caveats=own.caveats + found.caveats)

    bound, stability = outcome.target.bound, None
    if bound and outcome.target.is_amplifier:
        stability = stability_of(model, bound, data.hertz, data.s)
    own = notes(outcome, required, assessment, stability, subject, delays=options.delays)
    remarks = (*subject.notes, own.dc, *own.cautions, *own.details)
    record = Provenance(
        source=subject.name,
        digest=subject.digest,
        band=(float(data.hertz[0]), float(data.hertz[-1])),
        rms=errors["rms"],
        worst_rms=errors["s"],
        impedance_error=impedance,
        notes=remarks,
        conditions=subject.file.facts,
        stability=stability_words(stability) if stability else "",
    )
    table = noise_table(network)
    noise = None if table is None else fitted_noise(table)
    model = replace(model, port_names=tuple(network.port_names or ()), noise=noise)
    circuit, dc_error = cache(partial(realize, model)), None
    if data.hertz[0] == 0:
        dc_error = float(np.abs(response[0] - data.s[0].real).max())
    return FitResult(
        model=sealed(model, record) if assessment is None else certified(model, record, assessment),
        states=measured(lambda: circuit().states),
        elements=measured(lambda: circuit().elements),
        network=network,
        rms=errors["rms"],
        worst_rms=errors["s"],
        worst_entry=worst.entry,
        tolerance=options.tolerance,
        tolerance_met=not missed,
        reasons=tuple(why),
        shortcomings=measured(shortcomings),
        verdict=later(verdict),
        origin=subject.file,
        part=measured(part),
        weight=_weight_name(options, required),
        impedance_error=impedance,
        dc_error=dc_error,
        readings=measured(readings),
        pairs=subject.pairs,
        loads=data.loads,
        passivity=assessment,
        stability=stability,
        notes=remarks,
        dc_note=own.dc,
        details=subject.details + own.details,
        history=outcome.history,
        seconds=seconds,
    )


def _weight_name(options: Options, required: Goal) -> Weight:
    if "impedance" in required.limits:
        return "impedance"
    if not isinstance(options.weight, str):
        return "custom"
    return "relative" if options.weight == "relative" else "uniform"
