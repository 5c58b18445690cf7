"""The page behind `--report`: one HTML file with its numbers, styles and scripts inside."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, get_args

import jinja2

from ora2spice._files import StrPath, atomic_text
from ora2spice._templates import template_folder
from ora2spice._version import __version__
from ora2spice.fitting import FitResult
from ora2spice.measures import Part, figure_words
from ora2spice.networks import origin_of
from ora2spice.preparation import measure
from ora2spice.quality import Diagnosis
from ora2spice.report._amplifier_charts import noise_charts, stability_chart
from ora2spice.report._chart import Chart
from ora2spice.report._curves import sweep_of
from ora2spice.report._entries import entry_curves
from ora2spice.report._gain_chart import singular_value_chart
from ora2spice.report._impedance_charts import judged_charts
from ora2spice.report._lead import lead_charts
from ora2spice.report._model_charts import model_charts
from ora2spice.report._target import Target, margin_row, target_margin
from ora2spice.report._time_charts import time_charts
from ora2spice.report._verdicts import (
    Card,
    Line,
    Tone,
    diagnosis_verdict,
    fit_verdict,
    ngspice_verdicts,
)
from ora2spice.simulation import Verification
from ora2spice.specification import Advice


def write_report(
    path: StrPath,
    *,
    fit: FitResult | None = None,
    verification: Verification | None = None,
    diagnosis: Diagnosis | None = None,
    advice: Sequence[Advice] = (),
    unverified: str | None = None,
    target_impedance: Target | None = None,
) -> None:
    """Write a page on any of these results, which must be about the same data.

    `unverified` is the cause, if a verification was asked for and could not be finished.
    """
    subject = fit or verification or diagnosis
    if subject is None:
        raise TypeError("a report needs a fit, a verification or a diagnosis")
    if fit is not None:
        title = fit.model.provenance.source
    elif verification is not None:
        title = f"{verification.netlist} against {verification.source}"
    else:
        title = subject.source  # type: ignore[union-attr]

    sweep = sweep_of(subject, power=bool(verification and verification.kind == "power"))
    network, response, label, part = subject.network, sweep.response, sweep.label, sweep.part
    if verification and verification.kind == "part" and part:
        wound = verification.verdict.kind == "windings"
        on_substrate = network.nports > 1 and not wound
        mounting = "windings" if wound else None if on_substrate else "reflect"
        measurement = measure(network, title, mounting, substrate=on_substrate)  # type: ignore[arg-type]
        lead = judged_charts(measurement, verification.simulated, label, part)
    else:
        lead = lead_charts(sweep, target_impedance)
    own = [stability_chart(subject, label)] if sweep.kind == "amplifier" else []
    lead[1:1] = [*own, *noise_charts(subject, label)]
    timed = time_charts(verification) if verification else []
    inner = [singular_value_chart(network, response, label, fit)]
    inner += model_charts(fit) if fit else []
    inner += [chart for chart in timed if chart.key == "stress"]
    timed = [chart for chart in timed if chart.key != "stress"]
    verdicts = [fit_verdict(fit, advice)] if fit else []
    verdicts += ngspice_verdicts(verification, unverified)
    verdicts += [diagnosis_verdict(diagnosis)] if diagnosis else []
    if target_impedance is not None:
        margin = target_margin(subject, target_impedance)
        tone: Tone = "good" if margin and margin.met else "warning"
        headline = (
            "The impedance " + ("meets" if tone == "good" else "does not meet") + " its target"
        )
        verdicts.append(Card("target", tone, headline, [], [], [Line(*margin_row(margin))]))
    render_page(
        path,
        title=title or "Model",
        subtitle=str(subject.origin or origin_of(network)),
        verdicts=verdicts,
        model_label=label,
        port_labels=sweep.ports,
        part=part,
        charts=(lead, timed, inner),
        entries=entry_curves(network.f, network.s, response),
        schematic=None,
    )


def _drawing(chart: Chart) -> dict[str, Any]:
    """Return the part of a chart that the script sees, which leaves out its words."""
    drawing = {key: x for key, x in asdict(chart).items() if key not in ("title", "caption")}
    return drawing | {"views": list(chart.views.values())}


def render_page(
    path: StrPath,
    *,
    verdicts: list[Card],
    charts: tuple[list[Chart], list[Chart], list[Chart]],
    entries: dict[str, Any],
    part: Part | None,
    **context: Any,
) -> None:
    """Fill the template. `charts` are those at the top, those in time, and those of the details."""
    from plotly.offline import get_plotlyjs  # slow to load, and only a page needs it

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(template_folder() / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    context |= dict(zip(("lead", "timed", "inner"), charts, strict=True))
    # The worst first, so that the page's first line is never too kind.
    context["verdicts"] = sorted(verdicts, key=lambda verdict: get_args(Tone).index(verdict.tone))
    context["part"] = [(x.label, *figure_words(part, x)) for x in part.figures] if part else []
    drawings = [_drawing(chart) for some in charts for chart in some]
    context["numbers"] = {"model": context["model_label"], "entries": entries, "charts": drawings}
    pieces = environment.get_template("page.html.j2").generate(
        version=__version__, plotly=get_plotlyjs(), **context
    )
    with atomic_text(path) as stream:
        # A file name that is not UTF-8 holds code points that cannot be encoded.
        stream.writelines(piece.encode(errors="replace").decode() for piece in pieces)
