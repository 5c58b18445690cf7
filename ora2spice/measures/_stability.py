"""How near an active network is to oscillating between passive terminations.

With a reflection G_k of size up to 1 at each port, the loop I - S G is the same for S as for
D S D^-1, whatever the diagonal D. So it cannot close where some D brings the gain of S to 1 or
under. The least such gain is the structured singular value mu, or with over three ports a bound on
it (Packard and Doyle, Automatica 29, 1993). For a two-port, mu <= 1 is Rollett's condition.
"""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._singular import largest_singular

# A transfer counts as at least this over the one that opposes it. Where the path is one way, that
# keeps D finite and adds the root of this to mu at most.
_LEAST_LOOP = 1e-8
# Osborne's balancing is exact for two ports, and a start for more after so many sweeps.
_SWEEPS = 8
# The gain is then lowered as the Schatten norm of these powers, each in so many steps.
_POWERS, _STEPS = (8, 32, 128), 12


def least_gain_scales(s: Complex) -> Real:
    """Return D, (frequencies, ports), for S, (frequencies, ports, ports); its product is 1."""
    ports, sizes = s.shape[1], np.abs(s)
    least = _LEAST_LOOP / np.maximum(sizes.mT, _LEAST_LOOP**0.5)
    squares, scales = np.maximum(sizes, least) ** 2 * (1 - np.eye(ports)), np.ones(s.shape[:2])
    for port in list(range(ports)) * _SWEEPS if ports > 1 else ():
        column = np.sum(squares[:, :, port] * scales**2, axis=1)
        row = np.sum(squares[:, port] / scales**2, axis=1)
        scales[:, port] = (column / row) ** 0.25
    scales = _refined(s, scales) if ports > 2 else scales
    return scales / np.exp(np.log(scales).mean(axis=1, keepdims=True))


def loop_gain(s: Complex, scales: Real | None = None) -> Real:
    """Return mu, (frequencies,), or the bound on it that these `scales` give."""
    return largest_singular(_rescaled(s, least_gain_scales(s) if scales is None else scales))


def _rescaled(s: Complex, scales: Real) -> Complex:
    return s * scales[:, :, None] / scales[:, None, :]


def _refined(s: Complex, scales: Real) -> Real:
    """At the optimum each port has the same share in the strongest outputs as in their inputs."""
    best, least = scales.copy(), np.full(len(s), np.inf)
    for power in np.repeat(_POWERS, _STEPS):
        outputs, gains, inputs = np.linalg.svd(_rescaled(s, scales))
        lower = gains[:, 0] < least
        best[lower], least[lower] = scales[lower], gains[lower, 0]
        weights = (gains / (gains[:, :1] + _LEAST_LOOP))[:, None] ** power
        given, taken = (np.sum(np.abs(x) ** 2 * weights, axis=2) for x in (outputs, inputs.mT))
        scales = scales * ((taken + _LEAST_LOOP) / (given + _LEAST_LOOP)) ** (1 / (2 * power))
    return best
