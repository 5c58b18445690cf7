"""The work of `fit` or `part` on one file. It prints nothing, so that a worker can do it too."""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from ora2spice import jobs
from ora2spice._choices import NOT_SPICE
from ora2spice.device import device_words, integration_rule
from ora2spice.equivalent import EquivalentCircuit, PartOptions, PartResult
from ora2spice.errors import OptionError, SimulationError
from ora2spice.fitting import FitResult, Options, Progress
from ora2spice.jobs.batch._documents import (
    advice_document,
    against_target,
    bias_document,
    fit_document,
    part_document,
    verification_document,
)
from ora2spice.jobs.batch._plan import Job
from ora2spice.model import Model
from ora2spice.netlist import (
    bias_rows,
    check_options,
    noise_rows,
    operating_point,
    part_template,
    write_netlist,
)
from ora2spice.networks import Subject, port_names
from ora2spice.preparation import Setup
from ora2spice.readers import read_columns
from ora2spice.report import (
    Row,
    Target,
    fit_rows,
    part_result_rows,
    verification_rows,
    write_part_report,
    write_report,
)
from ora2spice.simulation import (
    Choices,
    Verification,
    check_limits,
    find_engine,
    settle,
    verify_part,
    verify_subject,
)
from ora2spice.specification import Advice, Edge, specify

Status = Literal["ok", "missed", "unverified", "failed", "skipped"]

# From about this many elements on, a device runs several times as fast as the netlist.
_LARGE_NETLIST = 1500
_A_DEVICE = "--dialect osdi, a compiled device for long transients in ngspice"
# From so many states a port, a channel's poles are mostly spent on its delay.
_LONG_CHANNEL, _DELAYS = 400, "--delays, which may give a long channel a far smaller netlist"
_NO_WAVEFORMS = "The edge was not used: only a channel or a rail from near DC has waveforms."
_A_PART = "`ora2spice part`, which looks for a few readable R, L and C"


@dataclass(frozen=True)
class Recipe:
    """What is done to every file.

    Attributes:
        verify: None unless the netlist is to be simulated.
        logged: Given a file's name, returns the context in which its log is shown.
    """

    setup: Setup
    options: Options | PartOptions
    dialect: str
    pins: str
    template: Path | None
    verify: Choices | None
    limits: dict[str, float]
    noise: bool = False
    symbols: tuple[str, ...] = ()
    target_impedance: Target | None = None
    integration: str = "auto"
    bias: tuple[str, ...] = ()
    scalable: bool = False
    verbose: bool = False
    advise: bool = True
    logged: Callable[[str], AbstractContextManager[object]] = nullcontext

    @property
    def netlist_options(self) -> dict[str, Any]:
        """The keywords of `write_netlist`."""
        names = ("dialect", "pins", "template", "noise", "symbols", "integration", "bias")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Conversion:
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

    def document(self) -> dict[str, Any]:
        """Return this file's part of `--json`."""
        return {
            "source": self.job.source,
            "at": self.job.point and self.job.point.values,
            "status": self.status,
            "error": self.error,
            "name": self.job.name,
            "outputs": {} if self.status == "failed" else self.job.outputs,
            **self.figures,
            "warnings": self.warnings,
        }


@dataclass(frozen=True)
class _Fitted:
    """A network's model or a part's circuit, and how to verify a netlist of it and report on it."""

    result: FitResult | PartResult
    model: Model | EquivalentCircuit
    figures: dict[str, Any]
    rows: Callable[[Sequence[Advice]], list[Row]]
    verify: Callable[[Path], Verification]
    report: Callable[..., None]


def check_recipe(recipe: Recipe, name: str | None, *, here: bool) -> None:
    """Raise now what would otherwise spoil a finished fit; `here` if it runs on this machine."""
    if isinstance(recipe.options, PartOptions):
        part_template(recipe.dialect, recipe.template)
        check_options(name=name, dialect=recipe.dialect, symbols=recipe.symbols)
    else:
        check_options(name=name, **recipe.netlist_options)
    delays = isinstance(recipe.options, Options) and recipe.options.delays is True
    if recipe.dialect == "hspice-rfm" and delays:
        raise OptionError(
            "the hspice-rfm dialect cannot hold delays. Leave out --delays, or use hspice."
        )
    if recipe.setup.columns is not None:
        read_columns(recipe.setup.columns)
    check_limits(recipe.limits)
    if recipe.verify and here:
        find_engine("ngspice")


def convert(job: Job, recipe: Recipe, progress: Progress = lambda stage, state: None) -> Conversion:
    """Fit one file and write its outputs."""
    with recipe.logged(Path(job.source).name):
        if isinstance(recipe.options, PartOptions):
            progress("circuit", "")
            fitted = _fitted_part(job, recipe, recipe.options)
        else:
            fitted = _fitted_network(job, recipe, recipe.options, progress)
        return _finished(fitted, job, recipe, progress)


def _finished(fitted: _Fitted, job: Job, recipe: Recipe, progress: Progress) -> Conversion:
    """The netlist is written first, so that whoever stops the slower stages still has it."""
    figures = fitted.figures
    status: Status = "ok" if figures["tolerance_met"] else "missed"
    error = verification = None

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        progress(name, "")
        start = time.perf_counter()
        yield
        figures["seconds"][name] = time.perf_counter() - start

    with stage("write"):
        options = recipe.netlist_options
        write_netlist(fitted.model, job.netlist, name=job.name, scalable=recipe.scalable, **options)
        if job.model is not None and isinstance(fitted.model, Model):
            fitted.model.save(job.model)
    with stage("advice"):
        advice = fitted.result.advice if recipe.advise else ()
    figures["advice"], rows = advice_document(advice), fitted.rows(advice)
    if recipe.verify:
        try:
            with stage("verify"):
                verification = _verify(fitted, job, recipe)
        except SimulationError as failure:
            # The netlist is written by now, and its summary is still worth having.
            status, error = "unverified", str(failure)
        else:
            status = status if verification.passed else "unverified"
            figures["verification"] = verification_document(verification)
            rows += verification_rows(verification)
    if job.report is not None:
        with stage("report"):
            fitted.report(job.report, verification=verification, advice=advice, unverified=error)
    return Conversion(job, status, error, figures, tuple(rows))


def _fitted_network(job: Job, recipe: Recipe, options: Options, progress: Progress) -> _Fitted:
    def check_choices(subject: Subject) -> object:
        operating_point(recipe.bias, port_names(subject.network), subject.name)
        if recipe.noise and options.delays is True and not subject.network.noisy:
            raise OptionError(
                f"{subject.name}: a model with delays cannot be given thermal noise. Leave out "
                "--delays or --noise."
            )
        return recipe.verify and settle(recipe.verify, specify(subject))

    result, subject = jobs.fit_source(job.data, recipe.setup, options, progress, check_choices)
    point = operating_point(recipe.bias, result.model.port_names, subject.name)
    figures = fit_document(result) | {"noise": recipe.noise, "bias": bias_document(point)}
    margin, more = against_target(result, recipe.target_impedance)
    figures |= margin
    more += [*noise_rows(result.model, written=recipe.noise), *bias_rows(point)]
    if options.edge != Edge() and not (result.verdict.waveforms or recipe.verify):
        more.append(("Note", _NO_WAVEFORMS))
    long = result.states >= _LONG_CHANNEL * result.model.ports and not result.model.delayed
    if long and options.delays == "auto":
        more.append(("See also", _DELAYS))
    if recipe.dialect == "osdi":
        figures["integration"] = rule = integration_rule(result.model, recipe.integration)
        more.append(("Device", device_words(rule)))
    elif recipe.dialect == "ngspice" and result.elements >= _LARGE_NETLIST:
        more.append(("See also", _A_DEVICE))
    elif result.verdict.kind in ("part", "windings"):
        more.append(("See also", _A_PART))
    return _Fitted(
        result,
        result.model,
        figures,
        lambda advice: fit_rows(result, advice, verbose=recipe.verbose) + more,
        lambda netlist: verify_subject(netlist, subject, recipe.verify or Choices(), recipe.limits),
        partial(write_report, fit=result, target_impedance=recipe.target_impedance),
    )


def _fitted_part(job: Job, recipe: Recipe, options: PartOptions) -> _Fitted:
    start = time.perf_counter()
    result, measurement = jobs.fit_part_source(
        job.data, recipe.setup, options, advise=recipe.advise
    )
    return _Fitted(
        result,
        result.circuit,
        part_document(result, time.perf_counter() - start),
        partial(part_result_rows, result, verbose=recipe.verbose, pins=recipe.pins),
        partial(verify_part, measurement=measurement, limits=recipe.limits, dc=options.dc),
        partial(write_part_report, result=result, measurement=measurement),
    )


def _verify(fitted: _Fitted, job: Job, recipe: Recipe) -> Verification:
    """Simulate the netlist as written or, if ngspice cannot be given that, its ngspice twin."""
    if recipe.dialect not in (*NOT_SPICE, "hspice-rfm") and job.netlist.is_file():
        return fitted.verify(job.netlist)
    with tempfile.TemporaryDirectory(prefix="ora2spice-", ignore_cleanup_errors=True) as scratch:
        twin = Path(scratch, f"{job.name}.subckt")
        write_netlist(fitted.model, twin, pins=recipe.pins, name=job.name, noise=recipe.noise)
        found = fitted.verify(twin)
    note = f"What ngspice ran is the same circuit in its own dialect, not {job.netlist.name}."
    return replace(found, notes=(note, *found.notes))
