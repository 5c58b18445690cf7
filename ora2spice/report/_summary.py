"""Results in a few labelled lines, the same on the terminal and on the page."""

import math

from ora2spice._words import counted, entry_name, listed, percent, quantity
from ora2spice.fitting import FitResult
from ora2spice.measures import (
    IMPEDANCE,
    LOADED_IMPEDANCE,
    measure_names,
    part_rows,
    reading_rows,
    windings_of,
)
from ora2spice.simulation import Check, Verification

Row = tuple[str, str]


def fit_rows(result: FitResult) -> list[Row]:
    """Return (label, text) for each fact that a user should know before trusting the model."""
    worst = f"{result.worst_rms:.2e} in the worst entry ({entry_name(*result.worst_entry)})"
    rows = [
        ("Order", _order(result)),
        ("Size", f"{counted(result.states, 'state')}, {counted(result.elements, 'element')}"),
        *part_rows(result.part),
        ("Error", f"{result.rms:.2e} RMS, {worst}"),
        *reading_rows(result.readings, power=result.weight == "impedance"),
        ("Tolerance", _verdict(result)),
        *(("Why", reason) for reason in (*result.reasons, *result.shortcomings)),
        ("Passivity", _passivity(result)),
    ]
    # Without a 0 Hz sample there is no error to give, and a note says how DC was extrapolated.
    if result.dc_error is not None:
        rows.append(("DC", f"{result.dc_error:.1e} from the 0 Hz sample"))
    rows += [("Note", note) for note in result.notes]
    network = result.network
    if result.part is not None or windings_of(network.f, network.s, network.z0[0].real):
        rows.append(
            ("Note", "This is one part: `ora2spice part` gives it a few readable elements.")
        )
    return rows


def verification_rows(verification: Verification) -> list[Row]:
    """Return the verdict of ngspice, each check that failed, and the notes."""
    failed = [check for check in verification.checks if not check.passed]
    checks = counted(len(verification.checks), "check")
    verdict = f"FAILS {len(failed)} of {checks}" if failed else f"passes {checks}"
    return [
        ("ngspice", verdict),
        *(("Fail", check_words(check)) for check in failed),
        *(("Note", note) for note in verification.notes),
    ]


def check_words(check: Check) -> str:
    """Return one check of a verification: what was measured, against which limit, and why."""
    text = f"{check.description}: {check.value:.3g}, limit {check.limit:.3g} ({check.basis})"
    return text if check.passed else f"{text}; {check.where}"


def data_words(ports: int, samples: int, low: float, high: float) -> str:
    """Return, for example, "2 ports, 201 samples from 0 Hz to 20 GHz"."""
    size = f"{counted(ports, 'port')}, {counted(samples, 'sample')}"
    return f"{size} from {hertz_words(low)} to {hertz_words(high)}"


def hertz_words(hertz: float) -> str:
    """Return a frequency with its unit."""
    return "infinite frequency" if math.isinf(hertz) else quantity(hertz, "Hz")


def _verdict(result: FitResult) -> str:
    """Say which of the tolerance's goals is missed, and that "met" does not cover what is off."""
    tolerance = f"{result.tolerance:g}"
    if result.tolerance_met:
        off = measure_names(one.measure for one in result.readings[1:] if one.off)
        if not off:
            return f"{tolerance}: met"
        verb = "are" if off[1:] or off[0] in ("levels", "modes") else "is"
        return f"{tolerance}: met in S, but {listed(off)} {verb} off"
    if result.worst_rms > result.tolerance or result.weight == "custom":
        return f"{tolerance}: MISSED"
    loaded = any(one.measure == "impedance" and one.name for one in result.readings)
    goal = percent((LOADED_IMPEDANCE.aim if loaded else IMPEDANCE.aim) * result.tolerance)
    what = "in impedance" if result.weight == "impedance" else "in relative error"
    return f"{tolerance} holds in S, but its goal of {goal} {what} is MISSED"


def _order(result: FitResult) -> str:
    delays = [part.delay for part in result.model.delayed]
    words = counted(result.model.order, "pole")
    if delays:
        words += f", {counted(len(delays), 'delay')} of up to {quantity(max(delays), 's')}"
    return words if result.weight == "uniform" else f"{words}; {result.weight} weighting"


def _passivity(result: FitResult) -> str:
    found = result.passivity
    if found is None:
        return "NOT CHECKED: the model may have gain, and oscillate with some loads"
    if found.passive:
        return f"passive at every frequency ({found.method})"
    peak = f"{20 * math.log10(found.sigma_max):.3g} dB at {hertz_words(found.peak_hertz)}"
    return f"ACTIVE, not passive: its gain reaches {peak} ({found.method})"
