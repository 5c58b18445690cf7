"""The work of `fit` on one file. It prints nothing, so that a worker can do it too."""

import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import ora2spice
from ora2spice._choices import NOT_SPICE
from ora2spice.cli._console import BAD_INPUT, CHECK_FAILED, measures_document
from ora2spice.cli._plan import Job
from ora2spice.cli._verify import verification_document
from ora2spice.device import device_words, integration_rule
from ora2spice.errors import OptionError, SimulationError
from ora2spice.fitting import FitResult, Options, Progress
from ora2spice.jobs import fit_source
from ora2spice.netlist import NOISE_WORDS, check_options, write_netlist
from ora2spice.networks import Subject
from ora2spice.preparation import Setup
from ora2spice.report import Row, fit_rows, verification_rows
from ora2spice.simulation import (
    Choices,
    Verification,
    check_limits,
    find_engine,
    settle,
    verify_subject,
)

Status = Literal["ok", "missed", "unverified", "failed", "skipped"]

# From about this many elements on, a device runs several times as fast as the netlist.
_LARGE_NETLIST = 1500
_TRY_A_DEVICE = "For long transients in ngspice, --dialect osdi writes a much faster device."


@dataclass(frozen=True)
class Recipe:
    """What is done to every file. `verify` is None unless the netlist is to be simulated."""

    setup: Setup
    options: Options
    dialect: str
    pins: str
    template: Path | None
    verify: Choices | None
    limits: dict[str, float]
    noise: bool = False
    symbols: tuple[str, ...] = ()
    target_impedance: float | None = None
    integration: str = "auto"

    @property
    def netlist_options(self) -> dict[str, Any]:
        """The keywords of `write_netlist`."""
        names = ("dialect", "pins", "template", "noise", "symbols", "integration")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Outcome:
    """What became of one file.

    Attributes:
        status: "missed" has a netlist that misses the tolerance, "unverified" one that did not
            pass `--verify`, and "failed" none.
        figures: What was measured, as `--json` prints it.
        rows: The same in words.
    """

    job: Job
    status: Status
    error: str | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    rows: tuple[Row, ...] = ()
    warnings: tuple[str, ...] = ()

    def exit_status(self, strict: bool) -> int:
        """Return what this file alone would make the command exit with."""
        statuses = {
            "failed": BAD_INPUT,
            "unverified": CHECK_FAILED,
            "missed": CHECK_FAILED * strict,
        }
        return statuses.get(self.status, 0)

    def document(self) -> dict[str, Any]:
        """Return this file's part of `--json`."""
        return {
            "source": self.job.source,
            "status": self.status,
            "error": self.error,
            "name": self.job.name,
            "outputs": {} if self.status == "failed" else self.job.outputs,
            **self.figures,
            "warnings": self.warnings,
        }


def check_recipe(recipe: Recipe, name: str | None, *, here: bool) -> None:
    """Raise now what would otherwise spoil a finished fit; `here` if it runs on this machine."""
    check_options(name=name, **recipe.netlist_options)
    if recipe.noise and recipe.options.delays:
        raise OptionError(
            "a model with delays cannot be given thermal noise. Leave out --delays or --noise."
        )
    if recipe.dialect == "hspice-rfm" and recipe.options.delays:
        raise OptionError(
            "the hspice-rfm dialect cannot hold delays. Leave out --delays, or use hspice."
        )
    check_limits(recipe.limits)
    if recipe.verify and here:
        find_engine("ngspice")


def convert(job: Job, recipe: Recipe, progress: Progress = lambda stage, state: None) -> Outcome:
    """Fit one file and write its outputs."""
    result, subject = fit_source(
        job.source,
        recipe.setup,
        recipe.options,
        progress,
        lambda subject: recipe.verify and settle(recipe.verify, subject),
    )
    figures, rows = _figures(result), fit_rows(result)
    figures["noise"] = recipe.noise
    rows += [("Noise", NOISE_WORDS)] * recipe.noise
    if recipe.dialect == "osdi":
        figures["integration"] = rule = integration_rule(result.model, recipe.integration)
        rows.append(("Device", device_words(rule)))
    elif recipe.dialect == "ngspice" and result.elements >= _LARGE_NETLIST:
        rows.append(("Speed", _TRY_A_DEVICE))
    status: Status = "ok" if result.tolerance_met else "missed"
    error = verification = None

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        progress(name, "")
        start = time.perf_counter()
        yield
        figures["seconds"][name] = time.perf_counter() - start

    with stage("write"):
        write_netlist(result.model, job.netlist, name=job.name, **recipe.netlist_options)
        if job.model is not None:
            result.model.save(job.model)
    if recipe.verify:
        try:
            with stage("verify"):
                verification = _verify(result, subject, job, recipe)
        except SimulationError as failure:
            # The netlist is written by now, and its summary is still worth having.
            status, error = "unverified", str(failure)
        else:
            status = status if verification.passed else "unverified"
            figures["verification"] = verification_document(verification)
            rows += verification_rows(verification)
    if job.report is not None:
        with stage("report"):
            from ora2spice.report import write_report

            write_report(
                job.report,
                fit=result,
                verification=verification,
                unverified=error,
                target_impedance=recipe.target_impedance,
            )
    return Outcome(job, status, error, figures, tuple(rows))


@contextmanager
def noting_warnings(note: Callable[[str], None]) -> Iterator[None]:
    """Hand each warning to `note` as it comes."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", ora2spice.Ora2SpiceWarning)
        warnings.showwarning = lambda message, *_, **__: note(str(message))
        yield


def _verify(result: FitResult, subject: Subject, job: Job, recipe: Recipe) -> Verification:
    """Simulate the netlist as written or, if ngspice cannot be given that, its ngspice twin."""
    assert recipe.verify is not None
    if recipe.dialect not in (*NOT_SPICE, "hspice-rfm") and job.netlist.is_file():
        return verify_subject(job.netlist, subject, recipe.verify, recipe.limits)
    with tempfile.TemporaryDirectory(prefix="ora2spice-", ignore_cleanup_errors=True) as scratch:
        twin = Path(scratch, f"{job.name}.subckt")
        write_netlist(result.model, twin, pins=recipe.pins, name=job.name, noise=recipe.noise)
        found = verify_subject(twin, subject, recipe.verify, recipe.limits)
    note = f"What ngspice ran is the same circuit in its own dialect, not {job.netlist.name}."
    return replace(found, notes=(note, *found.notes))


def _figures(result: FitResult) -> dict[str, Any]:
    model, hertz = result.model, result.network.f
    assessment = {} if result.passivity is None else asdict(result.passivity)
    return {
        "ports": model.ports,
        "samples": len(hertz),
        "band": (float(hertz[0]), float(hertz[-1])),
        "order": model.order,
        "states": result.states,
        "elements": result.elements,
        "delays": [part.delay for part in model.delayed],
        "rms": result.rms,
        "worst_rms": result.worst_rms,
        "worst_entry": result.worst_entry,
        "impedance_error": result.impedance_error,
        "dc_error": result.dc_error,
        "weight": result.weight,
        "tolerance": result.tolerance,
        "tolerance_met": result.tolerance_met,
        "reasons": result.reasons,
        **measures_document(result.readings, result.part),
        "pairs": result.pairs,
        "shortcomings": result.shortcomings,
        "passivity": {"state": model.provenance.passivity, **assessment},
        "notes": result.notes,
        "verification": None,
        "seconds": dict(result.seconds),
    }
