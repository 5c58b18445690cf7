"""A part's equivalent circuit in a few lines, and on a page beside its data."""

from ora2spice._files import StrPath
from ora2spice._words import counted, percent
from ora2spice.equivalent import Measurement, PartResult, error_words, part_words
from ora2spice.measures import figure_words, part_rows
from ora2spice.report._entries import entry_curves
from ora2spice.report._impedance_charts import judged_charts
from ora2spice.report._page import render_page
from ora2spice.report._schematic import schematic_of
from ora2spice.report._summary import Row, data_words
from ora2spice.report._verdicts import Line, Verdict, unverified_verdict, verification_verdict
from ora2spice.simulation import Verification

_LABEL, _RESOLVED = "Circuit", "as near as the data resolves"


def part_result_rows(result: PartResult) -> list[Row]:
    """Return (label, text) for each fact that a user should know before trusting the circuit."""
    verdict = "met" if result.error <= result.tolerance else f"met, {_RESOLVED}"
    return [
        ("Part", part_words(result)),
        ("Size", f"{counted(result.elements, 'element')}, on pins {' '.join(result.circuit.pins)}"),
        *part_rows(result.part)[1:],
        ("Error", error_words(result)),
        (
            "Tolerance",
            f"{percent(result.tolerance)}: {verdict if result.tolerance_met else 'MISSED'}",
        ),
        *(("Why", reason) for reason in result.reasons),
        *(("Note", note) for note in result.notes),
    ]


def write_part_report(
    path: StrPath,
    result: PartResult,
    measurement: Measurement,
    *,
    verification: Verification | None = None,
    unverified: str | None = None,
) -> None:
    """Write the schematic beside |Z|, ESR and Q. The keywords are those of `write_report`."""
    hertz, part = result.hertz, result.part
    response = result.circuit.response(hertz)
    ports = [f"{plus} to {minus}" for plus, minus in result.circuit.ports]
    accuracy = "within the tolerance" if result.error <= result.tolerance else _RESOLVED
    accuracy = accuracy if result.tolerance_met else "outside the tolerance"
    faulty = ("Why", "Tolerance") if not result.tolerance_met else ()
    verdict = Verdict(
        "fit",
        "good" if result.tolerance_met else "warning",
        f"{part.kind.capitalize()} of {counted(result.elements, 'element')}, {accuracy}",
        [(f"RMS error in {name}", percent(error)) for name, error in result.errors.items()],
        [
            Line(x, text, "warning" if x in faulty else "plain")
            for x, text in part_result_rows(result)
        ],
    )
    render_page(
        path,
        title=measurement.name,
        subtitle=data_words(len(ports), len(hertz), hertz[0], hertz[-1]).partition(", ")[2],
        verdicts=[
            verdict,
            *([verification_verdict(verification)] if verification else []),
            *([unverified_verdict(unverified)] if unverified else []),
        ],
        model_label=_LABEL,
        port_labels=ports,
        part=[(one.name, *figure_words(part, one)) for one in part.figures],
        charts=(judged_charts(measurement, response, _LABEL, part), [], []),
        entries=entry_curves(hertz, measurement.s, response),
        schematic=schematic_of(result.circuit),
    )
