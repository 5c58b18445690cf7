"""Data to Model."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np
import skrf
from numpy.typing import ArrayLike

from ora2spice import fitting
from ora2spice._arrays import Real
from ora2spice._files import StrPath
from ora2spice._later import later, updated
from ora2spice.advice import Remedy, network_remedies, tried
from ora2spice.errors import DataWarning, OptionError, ToleranceWarning
from ora2spice.fitting import FitResult, Options, Progress, Stages
from ora2spice.networks import Ports, Selection, Subject, one_path
from ora2spice.preparation import Attachments, Extensions, PairChoice, Setup, prepare
from ora2spice.readers import Columns, as_network, data_digest
from ora2spice.specification import Advice, Edge, verdict_sentences
from ora2spice.sweeps import At, one_network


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
    ports: Ports | None = None,
    mirror: bool = False,
    columns: Columns = None,
    terminate: Attachments = None,
    load: Attachments = None,
    diff_pair: PairChoice = None,
    extend: Extensions = None,
    delays: bool | Literal["auto"] = False,
    full_rank: bool = False,
    max_elements: int | None = None,
    rise_time: float | None = None,
    bit_rate: float | None = None,
    progress: Progress | None = None,
    at: At = None,
) -> FitResult:
    """Fit a stable, passive model with common poles to S-parameters.

    Args:
        source: A Touchstone or MDIF file, a CITIfile, a table of impedance, a network, or a
            pattern of names such as "via_{stub}mm.s4p".
        order: The number of poles, a complex pair counting as two. By default the smallest that
            meets the goal.
        tolerance: The limit on the worst entry's RMS error in S.
        max_order: Where the search for an order ends.
        passivity: "auto" makes the model passive, or for an amplifier as stable as its data.
            "enforce" always makes it passive, and "off" neither enforces nor checks.
        dc: "auto" holds the model to a 0 Hz sample, or to what the lowest samples prove; "free"
            treats 0 Hz like any other frequency. Or state it: "open", "through", or the paths that
            conduct with their ohms, as in "1:2=50m,3:0=short", where 0 is ground.
        weight: "auto" also pursues small entries in dB, loss and loaded impedance. The others
            pursue one thing: "uniform", the tolerance alone; "impedance", for power networks;
            "relative", for stop bands and crosstalk; or factors on the error, (frequencies,) or
            (frequencies, ports, ports) over all the data.
        fmin, fmax: Fit only this band, in Hz.
        ports: Fit only these ports; the others end in their references. Here and below, ports are
            the data's: numbers from 1, ranges, names, or patterns of names such as "*_C1*".
        mirror: Complete a one-path sweep of a symmetric part: S12 = S21 and S22 = S11.
        columns: What the columns of a table of impedance hold, if its headings do not say: for
            example "f,r,x" or "f(MHz),z,deg".
        terminate: Close ports and leave them out, as in ``{"3-20": "R=4m,L=0.5n,C=10u"}``. A load
            is "open", "short", "matched", ohms, such a series branch, or a part: a network, or a
            file with any mounting, as in "cap.s2p,L=0.5n". "PORTS=LOAD", the name of a CSV file,
            or a list of those will do too.
        load: In the same form, what will be on ports that are kept. The fit is then weighted and
            judged by the self and transfer impedances under those loads, other ports being open.
        diff_pair: Differential pairs, as in ``[(1, 3), (2, 4)]``, whose modes are then measured.
            By default those of a four-port channel are recognised; "none" prevents that.
        extend: One-way delays in seconds to add at ports, as in ``{1: 50e-12}``. A negative one
            is taken off, and "auto" finds the least that makes the data causal.
        delays: Take the delay of a long channel out into ideal lines. "auto" does so if that delay
            needs more poles than `max_order`, as the command does.
        full_rank: Keep a state for every pole at every port, as `order` does too. By default
            more poles with one state each are taken, if they meet the goal with fewer elements.
        max_elements: Return the best model whose netlist has no more elements than this.
        rise_time, bit_rate: The edge from 10% to 90% in seconds, and the bits a second, for which
            the verdict gives the errors of waveforms. By default the fastest that the data allows.
        progress: Called with the stage's name and a few words whenever there is news.
        at: Values of a sweep's parameters, as ``{"Vc": 2, "Ic": "12mA"}`` or "Vc=2,Ic=12m".

    Warns:
        ToleranceWarning: The best model misses the tolerance; `FitResult.reasons` says why.
        DataWarning: One direction was not measured, a port left out loads the others, or a part's
            file does not cover the band.

    Raises:
        TouchstoneError: The data cannot be read.
        OptionError: An option cannot be used.
        FitError: The samples are too few.
    """
    options = Options(
        order=order, tolerance=tolerance, max_order=max_order, passivity=passivity, dc=dc,
        weight=weight, delays=delays, full_rank=full_rank, max_elements=max_elements,
        edge=Edge(rise_time, bit_rate),
    )  # fmt: skip
    setup = Setup(
        fmin=fmin, fmax=fmax, ports=ports, mirror=mirror, terminate=terminate, load=load,
        diff_pair=diff_pair, extend=extend, columns=columns,
    )  # fmt: skip
    result, subject = fit_source(
        source, setup, options, progress, judged=not options.is_bare, at=at
    )
    if not result.tolerance_met:
        warnings.warn(
            f"{subject.name}: the tolerance of {tolerance:g} is missed; the worst entry's RMS "
            f"error is {result.worst_rms:.2e}. {' '.join(result.reasons)}",
            ToleranceWarning,
            stacklevel=2,
        )
    return result


def fit_source(
    source: StrPath | skrf.Network,
    setup: Setup,
    options: Options,
    progress: Progress | None,
    vet: Callable[[Subject], object] = lambda subject: None,
    *,
    judged: bool = True,
    at: At = None,
) -> tuple[FitResult, Subject]:
    """Do the work of `fit`. `vet` sees the subject first, and may refuse it.

    The record of a model that is `judged` has its verdict, which takes longer than a bare fit.
    """
    stages = Stages(progress)
    setup = replace(setup, to_dc=options.dc == "auto")
    with stages.during("read"):
        source = one_network(source, at, setup.columns)
        network, name = as_network(source, setup.columns)
        subject, ports = prepare(network, name, setup)
        subject = replace(subject, digest=data_digest(source, network))
        # A sweep that is mirrored has both directions, unless mirroring was refused.
        if (caution := one_path(network.s)) and not (
            setup.mirror and network.z0[0, 0] == network.z0[0, 1]
        ):
            warnings.warn(f"{name}: {caution}", DataWarning, stacklevel=3)
            subject = replace(subject, notes=(*subject.notes, caution))
        if not isinstance(options.weight, str):
            samples = np.searchsorted(network.f, subject.network.f)
            weights = _cut(options.weight, network, name, Selection(samples, ports))
            options = replace(options, weight=weights)
        vet(subject)
    first = fitting.fit_subject(subject, options, stages)

    def refit(remedy: Remedy) -> FitResult:
        other = prepare(network, name, replace(setup, **remedy.setup))[0]
        return fitting.fit_subject(other, options)

    def advice() -> tuple[Advice, ...]:
        return tried(first, subject.network.f, network_remedies(first, setup, options), refit)

    model = first.model
    if judged:
        record = replace(model.provenance, verdict=verdict_sentences(first.verdict))
        model = replace(model, provenance=record)
    return updated(first, model=model, advice=later(advice)), subject


def _cut(given: ArrayLike, network: skrf.Network, name: str, part: Selection) -> Real:
    """Return the weights of a part of the data, from those of all of it."""
    weights, shape = np.asarray(given), network.s.shape
    if weights.dtype.kind not in "biuf" or weights.shape not in (shape, shape[:1]):
        raise OptionError(
            f"{name}: a weight array must be real, of shape {shape[:1]} or {shape}, "
            f"not {weights.dtype} of shape {weights.shape}."
        )
    weights = part.of_array(weights).astype(float)
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.any()):
        raise OptionError(f"{name}: weights must be finite, none negative, and not all zero.")
    return weights
