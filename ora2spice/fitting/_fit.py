"""Network to Model: the public entry."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import skrf
from numpy.typing import ArrayLike

from ora2spice._files import StrPath
from ora2spice._threads import blas_threads
from ora2spice.errors import ToleranceWarning
from ora2spice.fitting._accuracy import measure
from ora2spice.fitting._explain import notes, reasons
from ora2spice.fitting._options import Options, chosen_data
from ora2spice.fitting._result import FitResult, Progress
from ora2spice.fitting._search import Outcome
from ora2spice.fitting._stages import Stages
from ora2spice.fitting._strategy import best_outcome
from ora2spice.fitting._thinning import thinned
from ora2spice.fitting._weights import choose_weighting
from ora2spice.model import Provenance, sealed
from ora2spice.passivity import Passivity, assess_passivity, certified, scaled
from ora2spice.touchstone import as_network, data_digest


def fit(
    source: StrPath | skrf.Network,
    *,
    order: int | None = None,
    tolerance: float = 1e-3,
    max_order: int = 1000,
    passivity: Literal["auto", "enforce", "off"] = "auto",
    dc: Literal["auto", "free"] = "auto",
    weight: Literal["auto", "uniform", "impedance", "relative"] | ArrayLike = "auto",
    fmin: float | None = None,
    fmax: float | None = None,
    ports: Sequence[int] | None = None,
    mirror: bool = False,
    delays: bool = False,
    progress: Progress | None = None,
) -> FitResult:
    """Fit a stable, passive model with common poles to S-parameters.

    Args:
        source: A Touchstone file or a network.
        order: The number of poles, a complex pair counting as two. By default the smallest that
            meets the tolerance.
        tolerance: The limit on the worst entry's RMS error in S.
        max_order: Where the search for an order ends.
        passivity: "auto" makes the model passive unless the data is an amplifier's, "enforce"
            always does, and "off" neither enforces nor checks.
        dc: "auto" holds the model to a 0 Hz sample, or to a physical extrapolation; "free" treats
            0 Hz like any other frequency.
        weight: "uniform"; "impedance", for power networks; "relative", for stop bands and
            crosstalk; "auto", which is "impedance" for planes, capacitors and inductors; or
            factors on the error, (frequencies,) or (frequencies, ports, ports) over all the data.
        fmin, fmax: Fit only this band, in Hz.
        ports: Fit only these ports, counted from 1. The others are terminated in their references.
        mirror: Complete a one-path sweep of a symmetric part: S12 = S21 and S22 = S11.
        delays: Take the delay of a long channel out into ideal lines.
        progress: Called with the stage's name and a few words whenever there is news.

    Warns:
        ToleranceWarning: The best model misses the tolerance; `FitResult.reasons` says why.

    Raises:
        TouchstoneError: The data cannot be read.
        OptionError: An option cannot be used.
        FitError: The samples are too few.
    """
    options = Options(
        order=order, tolerance=tolerance, max_order=max_order, passivity=passivity, dc=dc,
        weight=weight, fmin=fmin, fmax=fmax, ports=ports, mirror=mirror, delays=delays,
    )  # fmt: skip
    stages = Stages(progress)
    with stages.during("read"):
        network, name = as_network(source)
        digest = data_digest(source, network)
        network, choice, remarks = chosen_data(network, name, options)
    with blas_threads(0), stages.during("poles"):
        data = choose_weighting(network.f, network.s, network.z0[0].real, choice, tolerance)
        outcome = best_outcome(data, options, stages)
        if order is None:
            with stages.during("passivity" if passivity != "off" else "poles"):
                outcome = replace(outcome, candidate=thinned(outcome.candidate))
    assessment = None
    if passivity != "off":
        with stages.during("certify"):
            outcome, assessment = _certified(outcome)
    why = reasons(outcome, network, name)
    result = _result(
        outcome,
        options,
        network,
        Provenance(source=name, digest=digest, notes=tuple(remarks)),
        assessment,
        why,
        stages.seconds,
    )
    if why:
        warnings.warn(
            f"{name}: the tolerance of {tolerance:g} is missed; the worst entry's RMS error is "
            f"{result.worst_rms:.2e}. {' '.join(why)}",
            ToleranceWarning,
            stacklevel=2,
        )
    return result


def _certified(outcome: Outcome) -> tuple[Outcome, Passivity]:
    """Assess the model. Should that find gain that enforcement missed, scale the gain away."""
    candidate = outcome.candidate
    assessment = assess_passivity(candidate.model)
    while candidate.enforced and candidate.target.gain_limit == 1 and not assessment.passive:
        model = scaled(candidate.model, 1 / assessment.sigma_max)
        shrunk = 1 - (1 - candidate.enforced.shrunk) / assessment.sigma_max
        accuracy = measure(candidate.target, model.response(candidate.target.data.hertz))
        enforced = replace(candidate.enforced, shrunk=shrunk)
        candidate = replace(candidate, model=model, accuracy=accuracy, enforced=enforced)
        assessment = assess_passivity(model)
    return replace(outcome, candidate=candidate), assessment


def _result(
    outcome: Outcome,
    options: Options,
    network: skrf.Network,
    origin: Provenance,
    assessment: Passivity | None,
    why: tuple[str, ...],
    seconds: dict[str, float],
) -> FitResult:
    model, accuracy, data = outcome.candidate.model, outcome.candidate.accuracy, outcome.target.data
    remarks = origin.notes + notes(outcome, delays_tried=options.delays)
    impedance_error = accuracy.relative if data.kind == "impedance" else None
    provenance = replace(
        origin,
        band=(float(data.hertz[0]), float(data.hertz[-1])),
        rms=accuracy.rms,
        worst_rms=accuracy.worst_rms,
        impedance_error=impedance_error,
        notes=remarks,
    )
    model = replace(model, port_names=tuple(network.port_names or ()))
    model = (
        sealed(model, provenance)
        if assessment is None
        else certified(model, provenance, assessment)
    )
    dc_error = None
    if data.hertz[0] == 0:
        dc_error = float(np.abs(model.response([0.0])[0] - data.s[0].real).max())
    return FitResult(
        model=model,
        network=network,
        rms=accuracy.rms,
        worst_rms=accuracy.worst_rms,
        worst_entry=accuracy.worst_entry,
        tolerance=options.tolerance,
        tolerance_met=not why,
        reasons=why,
        weight=data.kind,
        impedance_error=impedance_error,
        dc_error=dc_error,
        passivity=assessment,
        notes=remarks,
        history=outcome.history,
        seconds=seconds,
    )
