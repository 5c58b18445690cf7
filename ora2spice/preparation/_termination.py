"""Closing ports, on a grid that shows what the loads bring about.

Loads make resonances that the data's own sweep may step over, and corners below its first sample.
The open network is smooth by comparison. So it is carried to further frequencies, by a rational
model plus a spline through what that leaves, and closed there.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy
import skrf

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.fitting import Options, fit_subject, settled_dc
from ora2spice.measures import loaded_impedances
from ora2spice.model import Model
from ora2spice.networks import Load, Subject, closed, load_impedances, resampled

# A gap is halved while its middle is off the curve through its neighbours by this much, in S or as
# a share of an impedance: half of what the default tolerance allows in impedance.
_SURPRISE = 0.004
# The surprise has to be this many times the doubt of the open network there, or it is noise.
_CERTAIN = 3.0
# Enough for a Q of some thousands on a sweep of twenty samples a decade.
_MOST_HALVINGS = 8
# The model of the open network. What it leaves, as of a long channel, is the spline's.
_CARRIER = Options(tolerance=1e-5, max_order=100, passivity="off", weight="uniform", full_rank=True)
# Below the data there are this many samples a decade, down to this share of the lowest corner.
_PER_DECADE, _BELOW_CORNER, _MOST_DECADES = 10, 0.1, 10
# A cubic spline needs this many samples.
_FEWEST_SAMPLES = 4


def terminated(
    network: skrf.Network, loads: dict[int, Load], kept: Indices, *, to_dc: bool
) -> skrf.Network:
    """Return the `kept` ports with `loads` on all the others; ports count from 0.

    With `to_dc` the result reaches below the loads' corners and has a 0 Hz sample, if the data
    has one or its lowest samples settle DC.
    """
    references = network.z0[0].real

    def close(hertz: Real, s: Complex) -> Complex:
        return closed(s, references, load_impedances(loads, hertz, references), kept)

    if np.count_nonzero(network.f) < _FEWEST_SAMPLES:
        return resampled(network, network.f, close(network.f, network.s), kept.tolist())
    if to_dc and network.f[0] > 0 and (at_dc := settled_dc(network)) is not None:
        network = resampled(network, np.r_[0, network.f], np.concatenate([at_dc[None], network.s]))
    carried = _carrier(network)
    hertz, s = network.f, close(network.f, network.s)
    if hertz[0] == 0 and (below := _below(loads, references, hertz[1])).size:
        hertz, s = _merged(hertz, s, below, close(below, carried(below, 3)))

    gaps = _rough_gaps(hertz, s, references[kept])
    for _ in range(_MOST_HALVINGS):
        if not gaps.size:
            break
        middles = (hertz[gaps] + hertz[gaps + 1]) / 2
        found, rougher = (close(middles, carried(middles, degree)) for degree in (3, 1))
        surprise = _distance(found, _spline(hertz, s, 3)(middles), references[kept])
        news = surprise > np.maximum(
            _SURPRISE, _CERTAIN * _distance(found, rougher, references[kept])
        )
        hertz, s = _merged(hertz, s, middles[news], found[news])
        places = np.searchsorted(hertz, middles[news])
        gaps = np.union1d(places - 1, places)
    return resampled(network, hertz, s, kept.tolist())


def _carrier(network: skrf.Network) -> Callable[[Real, int], Complex]:
    """Return S at any frequencies in the band, by a spline of a given degree beside the model."""
    hertz = network.f
    first = int(hertz[0] == 0)

    @cache
    def model() -> Model:
        return fit_subject(Subject(network, ""), _CARRIER).model

    @cache
    def spline(degree: int) -> Callable[[Real], Complex]:
        return _spline(hertz, network.s - model().response(hertz), degree)

    def carried(wanted: Real, degree: int) -> Complex:
        rest = spline(degree)(np.maximum(wanted, hertz[first]))
        # The model is held at DC. Toward there a real part is even in frequency, and the other odd.
        share = np.minimum(wanted / hertz[first], 1)[:, None, None]
        return model().response(wanted) + rest.real * share**2 + 1j * rest.imag * share

    return carried


def _spline(hertz: Real, values: Complex, degree: int) -> Callable[[Real], Complex]:
    return scipy.interpolate.make_interp_spline(hertz[hertz > 0], values[hertz > 0], degree)


def _below(loads: dict[int, Load], references: Real, first: float) -> Real:
    """Return frequencies from under the loads' lowest corner up to the `first` sample."""
    rates = [2 * np.pi * first / _BELOW_CORNER]
    farads = sum(load.farads for load in loads.values() if load.farads < np.inf)
    rates += [1 / (farads * references.max())] if farads else []
    for port, load in loads.items():
        ohms = load.resistance(references[port])
        rates += [ohms / load.henries] if ohms and load.henries else []
        if load.part is not None and load.part.order:
            rates.append(np.abs(load.part.poles).min() / len(loads))
    decades = min(np.log10(rates[0] / min(rates)), _MOST_DECADES)
    return first / 10 ** (np.arange(round(decades * _PER_DECADE), 0, -1) / _PER_DECADE)


def _rough_gaps(hertz: Real, s: Complex, references: Real) -> Indices:
    """Return the gaps whose middle the samples leave in doubt, each by the sample before it."""
    gaps = np.flatnonzero(hertz[:-1] > 0)
    middles = (hertz[gaps] + hertz[gaps + 1]) / 2
    cubic, quadratic = (_spline(hertz, s, degree)(middles) for degree in (3, 2))
    return gaps[_distance(cubic, quadratic, references) > _SURPRISE / _CERTAIN**2]


def _distance(one: Complex, other: Complex, references: Real) -> Real:
    """Return (frequencies,): the largest difference in S, or in impedance as a share of it."""
    with np.errstate(all="ignore"):
        shares = loaded_impedances(one, references) / loaded_impedances(other, references) - 1
    in_impedance = np.nan_to_num(np.abs(shares), posinf=0).max(axis=(0, 2))
    return np.maximum(np.abs(one - other).max(axis=(1, 2)), in_impedance)


def _merged(hertz: Real, s: Complex, more: Real, values: Complex) -> tuple[Real, Complex]:
    places = np.searchsorted(hertz, more)
    return np.insert(hertz, places, more), np.insert(s, places, values, axis=0)
