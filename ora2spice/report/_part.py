"""A part's equivalent circuit in a few lines, and on a page beside its data."""

from collections.abc import Sequence

from ora2spice._files import StrPath
from ora2spice._words import counted, error_percent, percent
from ora2spice.equivalent import PartResult, error_words, part_words
from ora2spice.measures import part_line, part_rows
from ora2spice.preparation import Measurement
from ora2spice.report._entries import entry_curves
from ora2spice.report._impedance_charts import judged_charts
from ora2spice.report._page import render_page
from ora2spice.report._schematic import schematic_of
from ora2spice.report._summary import Row, advice_rows, cause_rows, tolerance_row
from ora2spice.report._verdicts import model_verdict, ngspice_verdicts
from ora2spice.simulation import Verification
from ora2spice.specification import Advice, measure_rows

_LABEL, _RESOLVED = "Circuit", "as near as the data resolves"


def part_result_rows(
    result: PartResult, advice: Sequence[Advice] = (), *, verbose: bool, pins: str = "ground"
) -> list[Row]:
    """Return (label, text) for what a user should know before trusting the circuit, or for all."""
    state = "met" if result.error <= result.tolerance else f"met, {_RESOLVED}"
    conditions = result.origin.conditions if verbose else ()
    own = " ".join(result.circuit.pins)
    if result.circuit.on_substrate:
        own += " and ref, the substrate" if pins == "common" else "; the substrate is node 0"
    return [
        *measure_rows(result.verdict, verbose=verbose),
        *(part_rows(result.part)[1:] if verbose else part_line(result.part)),
        tolerance_row(result, percent(result.tolerance), state, error_words(result)),
        *cause_rows(result.reasons, result.verdict),
        *(("Note", note) for note in result.notes),
        *advice_rows(advice, result.verdict, verbose=verbose, in_ohms=True),
        *result.origin.rows,
        ("Data", f"{result.origin}; one {part_words(result)}"),
        *(("Conditions", words) for words in conditions),
        ("Model", f"{counted(result.elements, 'element')}, on pins {own}"),
    ]


def write_part_report(
    path: StrPath,
    result: PartResult,
    measurement: Measurement,
    *,
    verification: Verification | None = None,
    advice: Sequence[Advice] = (),
    unverified: str | None = None,
) -> None:
    """Write the schematic beside |Z|, ESR and Q. The keywords are those of `write_report`."""
    hertz, part = result.hertz, result.part
    response = result.circuit.response(hertz)
    ports = [f"{plus} to {minus}" for plus, minus in result.circuit.ports]
    figures = [("elements", str(result.elements))]
    figures += [
        (f"RMS error in {name}", error_percent(error)) for name, error in result.errors.items()
    ]
    brief, full = (part_result_rows(result, advice, verbose=verbose) for verbose in (False, True))
    verdict = model_verdict(result.verdict, figures, brief, full)
    render_page(
        path,
        title=measurement.name,
        subtitle=str(measurement.origin),
        verdicts=[verdict, *ngspice_verdicts(verification, unverified)],
        model_label=_LABEL,
        port_labels=ports,
        part=part,
        charts=(judged_charts(measurement, response, _LABEL, part), [], []),
        entries=entry_curves(hertz, measurement.s, response),
        schematic=schematic_of(result.circuit),
    )
