"""Closing ports, on a grid that shows the loads' resonances and their corners below the data."""

from functools import partial

import numpy as np
import skrf

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.networks import Load, closed, load_impedances, resampled
from ora2spice.preparation._interpolation import (
    FEWEST_SAMPLES,
    apart_in_ohms,
    merged,
    modelled_carrier,
    refined,
    with_dc,
)

# Below the data there are this many samples a decade, down to this share of the lowest corner.
_PER_DECADE, _BELOW_CORNER, _MOST_DECADES = 10, 0.1, 10
_CUBIC = 3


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

    if np.count_nonzero(network.f) < FEWEST_SAMPLES:
        return resampled(network, network.f, close(network.f, network.s), kept.tolist())
    network = with_dc(network) if to_dc else network
    carried = modelled_carrier(network)

    def wired(hertz: Real, degree: int) -> Complex:
        return close(hertz, carried(hertz, degree))

    hertz, s = network.f, close(network.f, network.s)
    if hertz[0] == 0 and (below := _below(loads, references, hertz[1])).size:
        hertz, s = merged(hertz, s, below, wired(below, _CUBIC))
    distance = partial(apart_in_ohms, references=references[kept])
    return resampled(network, *refined(hertz, s, wired, _CUBIC, distance), kept.tolist())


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
