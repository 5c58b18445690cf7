"""A part's Touchstone file as one impedance, at any frequency and at DC."""

import warnings

import numpy as np
import skrf

from ora2spice._arrays import Real
from ora2spice._files import StrPath
from ora2spice._words import band_words, error_percent, quantity
from ora2spice.errors import DataWarning, OptionError
from ora2spice.fitting import Options, fit_subject
from ora2spice.measures import Mounting, mounting_of, part_impedance
from ora2spice.model import Model
from ora2spice.networks import Load, Subject, resampled
from ora2spice.quality import baseline_of
from ora2spice.readers import as_network

# A part's error adds to that of the final fit, and so is aimed well under it.
_TOLERANCE = 3e-4
# Parts are sold to 5%. A model that is further off than that is news.
_OFF = 0.05
# Sweeps that end within this ratio of each other end together.
_SAME_END = 1.02
# Within this many radians of a capacitor or a resistor, a part has nothing more to show below.
_SETTLED = 0.2


def part_model(source: StrPath | skrf.Network, mounting: Mounting | None) -> Model:
    """Return the passive one-port model of a one-port, or of a series or shunt two-port."""
    network, name = as_network(source)
    if network.nports > 2:
        raise OptionError(f"{name} has {network.nports} ports, and a part has one or two.")
    s = network.s
    if network.nports == 2:
        mounting = mounting or mounting_of(baseline_of(network))
        if mounting is None:
            raise OptionError(
                f"{name} does not look like one part in series or in shunt. If it is, add "
                "',series' or ',shunt' to its name."
            )
        references = network.z0[0].real
        ohms = part_impedance(s, references, mounting)[:, None, None]
        with np.errstate(invalid="ignore"):
            s = np.nan_to_num((ohms - references[0]) / (ohms + references[0]), nan=1.0)
    options = Options(tolerance=_TOLERANCE, passivity="enforce")
    found = fit_subject(Subject(resampled(network, network.f, s, [0]), name), options)
    for reading in found.readings:
        if reading.measure == "impedance" and reading.value > _OFF:
            warnings.warn(
                f"{name}: the nearest passive, causal part is {error_percent(reading.value)} off "
                f"in impedance, and stands in for it. `ora2spice check {name}` says more.",
                DataWarning,
                stacklevel=2,
            )
    return found.model


def uncovered(load: Load, hertz: Real) -> str | None:
    """Say which part of a band a load's file leaves to a guess, if any."""
    if load.part is None or load.part.provenance.band is None or not hertz.any():
        return None
    (low, high), first = load.part.provenance.band, hertz[hertz > 0][0]
    span = f"{load.part.provenance.source} covers {band_words((low, high))}"
    if high < first or low > hertz[-1]:
        raise OptionError(f"{span}, which is outside the data's band. Give a file that covers it.")
    if _SAME_END * high < hertz[-1]:
        return (
            f"{span}, and the data reaches {quantity(hertz[-1], 'Hz')}. The part is a guess above "
            "its band; --fmax leaves that out."
        )
    angle = np.angle(Load("", part=load.part).impedance(np.array([low]), 1.0)[0])
    if low > _SAME_END * first and min(abs(angle), abs(angle + np.pi / 2)) > _SETTLED:
        return (
            f"{span}, and the data starts at {quantity(first, 'Hz')}. The part is a guess below "
            "its band; --fmin leaves that out."
        )
    return None
