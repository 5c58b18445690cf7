"""A passivity test that covers every frequency, at a cost linear in the order.

On a piece of the axis that is short beside its distance to the poles, S^H S equals its Chebyshev
interpolant to within the last coefficient. Written in the Bernstein basis, that polynomial is
everywhere a convex combination of its control matrices, so the largest eigenvalue among those
bounds the squared gain on the whole piece. A piece whose bound is too high is halved.
"""

from math import comb

import numpy as np

from ora2spice._arrays import Mask, Real, blocks
from ora2spice._singular import power_matrix, top_eigenvalue
from ora2spice.model import Model
from ora2spice.passivity._axis import cut_axis, subdivide
from ora2spice.passivity._bound import PASSIVITY, GainBound
from ora2spice.passivity._gain import scattering
from ora2spice.passivity._scan import longest_delay, risky_pieces

# The change to the Bernstein basis magnifies rounding by about 2 ** degree: 1e-12 here.
_DEGREE = 11
# On a piece as long as its distance to the poles, each Chebyshev term is a quarter of the last.
_STEP = 1.0
# Radians that the longest delay turns across a piece, for a last term near 1e-8.
_DELAY_STEP = 4.0
# Each halving quarters the gap between bound and gain. After this many only rounding is left.
_MOST_HALVINGS = 16

_NODES = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2
_TO_CONTROL = np.linalg.inv(
    [
        [comb(_DEGREE, k) * t**k * (1 - t) ** (_DEGREE - k) for k in range(_DEGREE + 1)]
        for t in _NODES
    ]
)
_TO_LAST_TERM = np.linalg.inv(np.polynomial.chebyshev.chebvander(2 * _NODES - 1, _DEGREE))[-1]


def frequencies_above(model: Model, level: float, bound: GainBound = PASSIVITY) -> Real:
    """Return frequencies in rad/s with a gain above `level`; none if there is none anywhere.

    For a model with delays this covers the pieces that `scan` does not settle by the envelope.
    """
    edges = np.union1d(cut_axis(model.poles, _STEP), bound.omega)  # it has a kink at each knot
    if model.delayed:
        low, high = subdivide(*risky_pieces(model, bound), _DELAY_STEP / longest_delay(model))
    else:
        # Negative places stand for the tail: -t is the last edge / t, for t from 0 to 1.
        low, high = np.r_[edges[:-1], -1.0], np.r_[edges[1:], -0.0]
    found = [np.zeros(0)]
    for _ in range(_MOST_HALVINGS):
        unsettled = np.zeros(len(low), bool)
        for part in blocks(len(low), len(_NODES) * (model.ports**2 + model.order)):
            omega = _nodes(low[part], high[part], edges[-1])
            unsettled[part], above = _test_pieces(model, omega, level, bound)
            found.append(above)
        low, high = low[unsettled], high[unsettled]
        middle = (low + high) / 2
        low, high = np.r_[low, middle], np.r_[middle, high]
    return np.concatenate(found)


def _nodes(low: Real, high: Real, last_edge: float) -> Real:
    """Return (pieces, nodes) in rad/s."""
    omega = low[:, None] + (high - low)[:, None] * _NODES
    with np.errstate(divide="ignore"):
        omega[low < 0] = last_edge / np.abs(omega[low < 0])
    return omega


def _test_pieces(model: Model, omega: Real, level: float, bound: GainBound) -> tuple[Mask, Real]:
    """Return which pieces need halving, and the worst node of each piece that has gain."""
    power = power_matrix(bound.applied(scattering(model, omega.ravel()), omega.ravel()))
    square = (*omega.shape, model.ports, model.ports)
    flat = power.reshape(*omega.shape, -1).view(float)
    controls = (_TO_CONTROL @ flat).view(complex).reshape(square)
    remainder = np.linalg.norm(_TO_LAST_TERM @ flat, axis=-1)
    doubtful = top_eigenvalue(controls).max(axis=1) + remainder > level**2

    at_nodes = top_eigenvalue(power.reshape(square)[doubtful])
    failed = at_nodes.max(axis=1) > level**2
    worst = omega[doubtful][failed, at_nodes[failed].argmax(axis=1)]
    doubtful[doubtful] = ~failed
    return doubtful, worst
