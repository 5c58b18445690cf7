"""Network to Model: the public entry."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import skrf
from numpy.typing import ArrayLike

from ora2spice._files import StrPath
from ora2spice._threads import blas_threads
from ora2spice.errors import ToleranceWarning
from ora2spice.fitting._options import Options, chosen_data
from ora2spice.fitting._result import FitResult, Progress
from ora2spice.fitting._stages import Stages
from ora2spice.fitting._verdict import chosen_weight, fit_result
from ora2spice.fitting.dc import stated_dc
from ora2spice.fitting.finishing import assessed, bounded, thinned
from ora2spice.fitting.goal import required_goal
from ora2spice.fitting.search import best_outcome
from ora2spice.model import Provenance
from ora2spice.quality import amplifier_gain, baseline_of
from ora2spice.touchstone import as_network, data_digest


def fit(
    source: StrPath | skrf.Network,
    *,
    order: int | None = None,
    tolerance: float = 1e-3,
    max_order: int = 1000,
    passivity: Literal["auto", "enforce", "off"] = "auto",
    dc: str = "auto",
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
            meets the goal.
        tolerance: The limit on the worst entry's RMS error in S.
        max_order: Where the search for an order ends.
        passivity: "auto" makes the model passive unless the data is an amplifier's, "enforce"
            always does, and "off" neither enforces nor checks.
        dc: "auto" holds the model to a 0 Hz sample, or to what the lowest samples prove; "free"
            treats 0 Hz like any other frequency. Or state it: "open", "through", or the paths that
            conduct with their ohms, as in "1:2=50m,3:0=short", where 0 is ground.
        weight: "auto" also pursues small entries in dB, loss and loaded impedance. The others
            pursue one thing: "uniform", the tolerance alone; "impedance", for power networks;
            "relative", for stop bands and crosstalk; or factors on the error, (frequencies,) or
            (frequencies, ports, ports) over all the data.
        fmin, fmax: Fit only this band, in Hz.
        ports: Fit only these ports, counted from 1. The others are terminated in their references.
        mirror: Complete a one-path sweep of a symmetric part: S12 = S21 and S22 = S11.
        delays: Take the delay of a long channel out into ideal lines.
        progress: Called with the stage's name and a few words whenever there is news.

    Warns:
        ToleranceWarning: The best model misses the tolerance; `FitResult.reasons` says why.
        DataWarning: One direction was not measured, or a port left out loads the others.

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
        stated = None if dc in ("auto", "free") else stated_dc(dc, network.z0[0].real, name)

    with blas_threads(0), stages.during("poles") as report:
        gain = amplifier_gain(network.s) if passivity == "auto" else None
        passive = passivity != "off" and gain is None
        data = baseline_of(network, tolerance, passive=passive)
        choice, binding = chosen_weight(data, choice)
        required = required_goal(data, choice)
        outcome = best_outcome(required, options, stated, stages, passive=passive, binding=binding)
        found = outcome.candidate
        if gain is not None:
            found = bounded(found, gain, report)
        if order is None:
            found = thinned(found)

    assessment = None
    if passivity != "off":
        with stages.during("certify"):
            found, assessment = assessed(found)

    origin = Provenance(source=name, digest=digest, notes=tuple(remarks))
    with blas_threads(0):
        result = fit_result(
            replace(outcome, candidate=found),
            required,
            binding,
            options,
            network,
            origin,
            assessment,
        )
    if not result.tolerance_met:
        warnings.warn(
            f"{name}: the tolerance of {tolerance:g} is missed; the worst entry's RMS error is "
            f"{result.worst_rms:.2e}. {' '.join(result.reasons)}",
            ToleranceWarning,
            stacklevel=2,
        )
    return replace(result, seconds=stages.seconds)
