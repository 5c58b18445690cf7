"""An amplifier's netlist against the stability of its data, from DC to far above the band."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice._words import quantity
from ora2spice.measures import loop_gain
from ora2spice.passivity import GainBound, stability_bound
from ora2spice.simulation._engines import Simulator
from ora2spice.simulation._limits import checked
from ora2spice.simulation._result import Check
from ora2spice.simulation._scattering import by_port

STABILITY_BENCH = "stability"

# The sweep runs from this share of the lowest frequency to this multiple of the highest. It is
# made of linear pieces that span this ratio, with so many steps: about 1% each.
_LOWEST, _HIGHEST, _RATIO, _STEPS = 1e-3, 1e4, 3.0, 120


def stability_check(
    simulator: Simulator,
    references: Real,
    networks: Sequence[skrf.Network],
    limits: Mapping[str, float],
) -> Check:
    """Sweep the netlist around the first network's band, and hold it to the loosest of them."""
    own = networks[0].f
    low, high = _LOWEST * own[own > 0][0], _HIGHEST * own[-1]
    edges = np.geomspace(low, high, 1 + int(np.log(high / low) / np.log(_RATIO)))
    sweeps = [np.linspace(*ends, _STEPS, endpoint=False) for ends in pairwise(edges)]
    hertz = np.concatenate([[0], *sweeps])
    s = by_port(simulator, sweeps, references, [STABILITY_BENCH])
    omega, bounds = 2 * np.pi * hertz, [stability_bound(x.f, x.s) for x in networks]
    # Above its band the real part may well stay as it is at the top, and so may a true circuit.
    within = [np.minimum(omega, 2 * np.pi * x.f[-1]) for x in networks]
    allowed = np.max([bound.level(x) for bound, x in zip(bounds, within, strict=True)], axis=0)
    gains = np.min([loop_gain(s), *(_under(bound, s, omega) for bound in bounds)], axis=0)
    at = int(np.argmax(gains / allowed))
    place = (
        f"at {quantity(hertz[at], 'Hz')}, passive loads can give it a loop gain of "
        f"{gains[at]:.3g}, where the data allows {allowed[at]:.3g}"
    )
    return checked("stability", max(gains[at] / allowed[at] - 1, 0), limits, {}, place)


def _under(bound: GainBound, s: Complex, omega: Real) -> Real:
    """With over two ports, the data's scaling may prove a lower loop gain than a search does."""
    return loop_gain(s, bound.scaling(omega))
