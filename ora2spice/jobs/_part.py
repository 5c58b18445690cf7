"""Data to a part's equivalent circuit."""

import warnings
from dataclasses import replace

import skrf

from ora2spice._files import StrPath
from ora2spice._later import later, updated
from ora2spice._words import percent
from ora2spice.advice import Remedy, first_to_fit, narrower_bands, part_remedies, tried
from ora2spice.equivalent import (
    PartOptions,
    PartResult,
    error_words,
    fit_measurement,
)
from ora2spice.errors import FitError, ToleranceWarning
from ora2spice.networks import origin_of, select
from ora2spice.preparation import Measurement, PartMounting, Setup, measure
from ora2spice.readers import Columns, as_network, data_digest
from ora2spice.sweeps import At, one_network


def fit_part(
    source: StrPath | skrf.Network,
    *,
    tolerance: float = 0.01,
    max_elements: int | None = None,
    mounting: PartMounting | None = None,
    dc: str | float = "auto",
    fmin: float | None = None,
    fmax: float | None = None,
    columns: Columns = None,
    substrate: bool | None = None,
    at: At = None,
) -> PartResult:
    """Find a small circuit of positive R, L and C, and K, for a component.

    Args:
        source: A Touchstone file, a CITIfile, a table of impedance, or a network.
        tolerance: The limit on the RMS of the relative error in impedance.
        max_elements: By default 22, on a substrate 26, or 44 for windings.
        mounting: "series", "shunt", "reflect" (at one port) or "windings". By default it is found.
        dc: "auto" holds the circuit to what the lowest samples show, and "free" to nothing. Or
            state it: "open", "through", the ohms, or those of two windings as "1:2=5,3:4=20m".
        fmin, fmax: Fit only this band, in Hz.
        columns: What a table's columns hold, if its headings do not say: "f,r,x" or "f,z,deg".
        substrate: Whether a part in series keeps its paths to ground. By default it does where they
            change what is measured, and are too lossy or too small to be a fixture's pads.
        at: The values of a sweep's parameters, as for `fit`.

    Warns:
        ToleranceWarning: The best circuit misses the tolerance; `PartResult.reasons` says why.

    Raises:
        TouchstoneError: The data cannot be read.
        OptionError: An option cannot be used.
        FitError: No small circuit explains the data.
    """
    options = PartOptions(
        tolerance=tolerance,
        max_elements=max_elements,
        mounting=mounting,
        dc=dc,
        substrate=substrate,
    )
    result, measurement = fit_part_source(
        source, Setup(fmin=fmin, fmax=fmax, columns=columns), options, at=at
    )
    if not result.tolerance_met:
        warnings.warn(
            f"{measurement.name}: the tolerance of {tolerance:g} is missed, with "
            f"{error_words(result)}. {' '.join(result.reasons)}",
            ToleranceWarning,
            stacklevel=2,
        )
    return result


def fit_part_source(
    source: StrPath | skrf.Network,
    setup: Setup,
    options: PartOptions,
    *,
    advise: bool = True,
    at: At = None,
) -> tuple[PartResult, Measurement]:
    """Do the work of `fit_part`. If it is to `advise`, a refusal names a band that does fit."""
    source = one_network(source, at, setup.columns)
    network, name = as_network(source, setup.columns)

    def part_in(band: Setup) -> Measurement:
        return measure(
            network, name, options.mounting, band.fmin, band.fmax, substrate=options.substrate
        )

    def refit(remedy: Remedy) -> PartResult:
        other = part_in(replace(setup, **remedy.setup))
        return fit_measurement(other, replace(options, **remedy.options))

    try:
        measurement = part_in(setup)
        first = fit_measurement(measurement, options, data_digest(source, network))
    except FitError as refusal:
        if (point := origin_of(network).point) and point.gap:
            raise FitError(
                f"{refusal} But it is interpolated: if its members are parts, more of them are "
                f"needed between {point.gap}."
            ) from None
        hertz = network.f[select(network, name, setup.fmin, setup.fmax, None).samples]
        if not (advise and (way := first_to_fit(narrower_bands(hertz), refit))):
            raise
        gives = f"With {way.flags} it fits to {percent(way.error)} RMS (tried)."
        raise FitError(f"{refusal} {gives}") from None
    advice = later(lambda: tried(first, first.hertz, part_remedies(first, options), refit))
    return updated(first, advice=advice), measurement
