"""The page behind `--report`: one HTML file with its numbers, styles and scripts inside."""

from dataclasses import asdict
from typing import Any, get_args

import jinja2
import skrf

from ora2spice._files import StrPath, atomic_text
from ora2spice._templates import template_folder
from ora2spice._version import __version__
from ora2spice.fitting import FitResult
from ora2spice.quality import Diagnosis, is_power_network
from ora2spice.report._chart import Chart
from ora2spice.report._entries import entry_curves
from ora2spice.report._frequency_charts import impedance_chart, singular_value_chart
from ora2spice.report._model_charts import model_charts
from ora2spice.report._summary import data_words
from ora2spice.report._time_charts import time_charts
from ora2spice.report._verdicts import (
    Tone,
    diagnosis_verdict,
    fit_verdict,
    unverified_verdict,
    verification_verdict,
)
from ora2spice.simulation import Verification


def write_report(
    path: StrPath,
    *,
    fit: FitResult | None = None,
    verification: Verification | None = None,
    diagnosis: Diagnosis | None = None,
    unverified: str | None = None,
) -> None:
    """Write a page on any of these results, which must be about the same data.

    `unverified` is the cause, if a verification was asked for and could not be finished.
    """
    subject = fit or verification or diagnosis
    if subject is None:
        raise TypeError("a report needs a fit, a verification or a diagnosis")
    network = subject.network
    if fit is not None:
        title, label, response = fit.model.provenance.source, "Model", fit.model.response(network.f)
    elif verification is not None:
        title = f"{verification.netlist} against {verification.source}"
        label, response = "Netlist", verification.simulated
    else:
        title, label, response = subject.source, "", None  # type: ignore[union-attr]

    ports = _port_labels(network)
    charts = [singular_value_chart(network, response, label, fit)]
    asked = (fit and fit.weight == "impedance") or (verification and verification.kind == "power")
    if asked or (network.f[-1] > 0 and is_power_network(network.f, network.s, network.z0[0].real)):
        charts.insert(0, impedance_chart(network, response, label, ports))
    charts += model_charts(fit) if fit else []
    charts += time_charts(verification) if verification else []
    verdicts = [
        *([fit_verdict(fit)] if fit else []),
        *([verification_verdict(verification)] if verification else []),
        *([unverified_verdict(unverified)] if unverified else []),
        *([diagnosis_verdict(diagnosis)] if diagnosis else []),
    ]
    _render(
        path,
        title=title or "Model",
        subtitle=data_words(network.nports, len(network.f), network.f[0], network.f[-1]),
        # The worst first, so that the page's first line is never too kind.
        verdicts=sorted(verdicts, key=lambda verdict: get_args(Tone).index(verdict.tone)),
        model_label=label,
        port_labels=ports,
        charts=charts,
        numbers={
            "model": label,
            "entries": entry_curves(network.f, network.s, response),
            "charts": [_drawing(chart) for chart in charts],
        },
    )


def _port_labels(network: skrf.Network) -> list[str]:
    names = network.port_names or [""] * network.nports
    return [f"Port {k}: {name}" if name else f"Port {k}" for k, name in enumerate(names, 1)]


def _drawing(chart: Chart) -> dict[str, Any]:
    """Return the part of a chart that the script sees, which leaves out its words."""
    return {
        "key": chart.key,
        "x": asdict(chart.x),
        "y": asdict(chart.y),
        "views": list(chart.views.values()),
        "band": chart.band,
        "limit": chart.limit,
    }


def _render(path: StrPath, **context: Any) -> None:
    from plotly.offline import get_plotlyjs  # slow to load, and only a page needs it

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(template_folder() / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pieces = environment.get_template("page.html.j2").generate(
        version=__version__, plotly=get_plotlyjs(), **context
    )
    with atomic_text(path) as stream:
        # A file name that is not UTF-8 holds code points that cannot be encoded.
        stream.writelines(piece.encode(errors="replace").decode() for piece in pieces)
