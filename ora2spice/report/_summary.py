"""Results in a few labelled lines, the same on the terminal and on the page."""

import math
from collections.abc import Sequence

from ora2spice._words import (
    code_of,
    coded,
    counted,
    entry_name,
    error_percent,
    listed,
    percent,
    quantity,
)
from ora2spice.equivalent import PartResult
from ora2spice.fitting import FitResult
from ora2spice.measures import part_line, part_rows
from ora2spice.networks import named, port_names
from ora2spice.simulation import Check, Verification
from ora2spice.specification import (
    IMPEDANCE,
    LOADED_IMPEDANCE,
    Advice,
    Verdict,
    measure_rows,
    reading_rows,
    trust_words,
)

Row = tuple[str, str]

# A short summary gives so many causes, the likeliest first.
_MOST_CAUSES = 2
_AVERAGED = "The fit stops at the tolerance, and that bounds an RMS error, not the largest one."
_WITH_PAIRS = {"channel": "a differential channel with", "crosstalk": "crosstalk between"}
_KINDS = {
    "channel": "a channel",
    "crosstalk": "crosstalk alone",
    "rail": "a power rail",
    "board": "a board with power rails",
    "part": "a single part",
    "windings": "a choke or a transformer",
    "amplifier": "an amplifier",
    "rf": "a general network",
}


def fit_rows(result: FitResult, advice: Sequence[Advice] = (), *, verbose: bool) -> list[Row]:
    """Return (label, text) for what a user should know before trusting the model, or for all."""
    verdict, causes = result.verdict, [*result.reasons, *result.shortcomings]
    notes = [note for note in result.notes if note != result.dc_note]
    if not verbose:
        notes = [note for note in notes if note not in result.details]
        # The tolerance's own line has the figure that the first reason gives for a power network.
        causes = [x for x in result.reasons or causes if code_of(x) != "error"]
        causes = causes[: _MOST_CAUSES if not verdict.whole else not result.tolerance_met]
    return [
        *measure_rows(verdict, verbose=verbose),
        *(part_rows(result.part)[1:] if verbose else part_line(result.part)),
        ("DC", result.dc_note.removeprefix("DC is ").removesuffix(".")),
        ("Passivity", _passivity(result, verbose)),
        *_stability_rows(result, verbose),
        tolerance_row(result, f"{result.tolerance:g}", "met", _errors(result)),
        *(_error_rows(result) if verbose else ()),
        *cause_rows(causes, verdict),
        *(("Note", note) for note in notes),
        *advice_rows(advice, verdict, verbose=verbose),
        *(result.origin.rows if result.origin else ()),
        ("Data", f"{result.origin}; judged as {_kind(result)}"),
        *(
            ("Conditions", x)
            for x in (result.origin.conditions if verbose and result.origin else ())
        ),
        ("Model", _size(result, verbose)),
    ]


def cause_rows(causes: Sequence[str], verdict: Verdict) -> list[Row]:
    """Return the causes. Where none was looked for, it is the tolerance that let the error pass."""
    if not (causes or all(measure.holds for measure in verdict.measures)):
        causes = [_AVERAGED]
    return [("Why", coded("cause", cause)) for cause in causes]


def advice_rows(
    advice: Sequence[Advice], verdict: Verdict, *, verbose: bool, in_ohms: bool = False
) -> list[Row]:
    """Return what helped, and what was tried in vain if the user is left with nothing."""
    rows = [
        ("Advice", coded("cause", _advice_words(one, in_ohms=in_ohms)))
        for one in advice
        if one.helps
    ]
    useless = [one.flags for one in advice if not one.helps]
    if useless and (verbose or not (rows or verdict.whole)):
        rows.append(("Tried", f"{listed(useless)} did no better"))
    return rows


def verification_rows(verification: Verification) -> list[Row]:
    """Return the verdict of ngspice, each check that failed, and the notes."""
    failed = [check for check in verification.checks if not check.passed]
    checks = counted(len(verification.checks), "check")
    verdict = f"FAILS {len(failed)} of {checks}" if failed else f"passes {checks}"
    return [
        ("ngspice", verdict),
        *(("Fail", coded("off", check_words(check))) for check in failed),
        *(("Note", note) for note in verification.notes),
    ]


def check_words(check: Check) -> str:
    """Return one check of a verification: what was measured, against which limit, and why."""
    text = f"{check.description}: {check.value:.3g}, limit {check.limit:.3g} ({check.basis})"
    return text if check.passed else f"{text}; {check.where}"


def tolerance_row(result: FitResult | PartResult, limit: str, met: str, errors: str) -> Row:
    """Return the tolerance beside the errors. A miss is loud only if the measures show it."""
    if result.tolerance_met or result.verdict.whole:
        state = met if result.tolerance_met else "missed, though every measure above holds"
        return "Tolerance", f"{limit}: {state}; {errors}"
    return "Tolerance", coded("fault", f"{limit}: MISSED; {errors}")


def _advice_words(advice: Advice, *, in_ohms: bool) -> str:
    error = f"{error_percent(advice.error)} RMS" if in_ohms else f"{advice.error:.1e} RMS in S"
    error += ", within the tolerance," * advice.tolerance_met
    size, trust = counted(advice.elements, "element"), trust_words(advice.verdict)
    words = f"{advice.flags} was tried, and gives {error} with {size}: that model {trust}."
    return " ".join([words, *advice.notes])


def _kind(result: FitResult) -> str:
    if result.pairs and (what := _WITH_PAIRS.get(result.verdict.kind)):
        return f"{what} the pairs {listed(f'({plus},{minus})' for plus, minus in result.pairs)}"
    if 0 < len(supplies := result.verdict.supplies) < result.model.ports:
        ports = named([port - 1 for port in supplies], port_names(result.network))
        return f"signals beside supplies, which are at {ports}"
    if result.part and result.verdict.kind == "part":
        return f"one {part_rows(result.part)[0][1]}"
    return _KINDS[result.verdict.kind]


def _errors(result: FitResult) -> str:
    """Give the error in S, and in whatever else the tolerance covers."""
    words = f"the worst entry, {entry_name(*result.worst_entry)}, has {result.worst_rms:.1e} RMS"
    if result.impedance_error is not None:
        limit = (IMPEDANCE if result.loads is None else LOADED_IMPEDANCE).aim * result.tolerance
        error = error_percent(result.impedance_error) + " RMS" * (result.loads is None)
        words += f", and impedance {error} against a limit of {percent(limit)}"
    elif result.worst_rms <= result.tolerance and not result.tolerance_met:
        words += f", but the {result.weight} weighted error is over its limit"
    return words


def _error_rows(result: FitResult) -> list[Row]:
    rows = [("Error", f"{result.rms:.2e} RMS over all entries")]
    if result.dc_error is not None and result.origin and result.origin.band[0] == 0:
        rows.append(("DC error", f"{result.dc_error:.1e} from the 0 Hz sample"))
    return rows + reading_rows(result.readings)


def _size(result: FitResult, verbose: bool) -> str:
    model, delays = result.model, [part.delay for part in result.model.delayed]
    words = [counted(model.ports, "port"), counted(model.order, "pole")]
    if delays:
        words.append(f"{counted(len(delays), 'delay')} of up to {quantity(max(delays), 's')}")
    words += [counted(result.states, "state")] * verbose + [counted(result.elements, "element")]
    return ", ".join(words) + f"; {result.weight} weighting" * verbose


def _passivity(result: FitResult, verbose: bool) -> str:
    found = result.passivity
    if found is None:
        return coded("fault", "NOT CHECKED: the model may have gain, and oscillate with some loads")
    method = f" ({found.method})" * verbose
    if found.passive:
        return f"passive at every frequency{method}"
    at = "infinite frequency" if math.isinf(found.peak_hertz) else quantity(found.peak_hertz, "Hz")
    peak = f"{20 * math.log10(found.sigma_max):.3g} dB at {at}"
    return f"ACTIVE, not passive: its gain reaches {peak}{method}"


def _stability_rows(result: FitResult, verbose: bool) -> list[Row]:
    if result.stability is None:
        return []
    words = result.model.provenance.stability + f" ({result.stability.method})" * verbose
    return [("Stability", coded("lesser", words) if result.stability.conditional else words)]
