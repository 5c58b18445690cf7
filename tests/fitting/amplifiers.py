"""Amplifiers in closed form, and their stability by formulas that the package does not use."""

import numpy as np
import scipy.optimize
import skrf

from examples.make_data import transistor


def margin(s):
    """Edwards and Sinsky's figure of a two-port: unconditionally stable from 1 up."""
    (a, b), (c, d) = s.transpose(1, 2, 0)
    return (1 - abs(a) ** 2) / (abs(d - (a * d - b * c) * a.conj()) + abs(b * c))


def least_norm(s):
    """The least gain of one matrix over diagonal scalings, by a general optimiser."""

    def norm(logs):
        scales = np.exp(np.r_[0, logs])
        return np.linalg.norm(s * scales[:, None] / scales, 2)

    options = {"xatol": 1e-5, "fatol": 1e-8, "maxfev": 3000}
    return scipy.optimize.minimize(
        norm, np.full(len(s) - 1, 0.1), method="Nelder-Mead", options=options
    ).fun


def two_port_loop_gain(s):
    size, balanced = np.sqrt(abs(s[:, 0, 1] * s[:, 1, 0])), s.copy()
    for entry in ((0, 1), (1, 0)):
        balanced[:, *entry] = size * np.exp(1j * np.angle(s[:, *entry]))
    return np.linalg.norm(balanced, 2, axis=(1, 2))


def measured_transistor(top=6e9, advance=4e-12, noise=2e-3, seed=0):
    """The example transistor as a vendor has it: noisy, and with too much fixture taken off."""
    part = transistor()
    kept = (part.f <= top) & ((np.arange(len(part.f)) % 2 == 0) | (top < 4e9))
    hertz, s = part.f[kept], part.s[kept]
    real, imag = np.random.default_rng(seed).normal(size=(2, *s.shape))
    s = s * (1 + noise * (real + 1j * imag)) * np.exp(2j * np.pi * hertz * advance)[:, None, None]
    return skrf.Network(f=hertz, f_unit="Hz", s=s, z0=50, name="vendor")


def assert_as_stable_as(data, response):
    """Hold a function of Hz to the three rules: in the band, above it and below it."""
    own, stable = two_port_loop_gain(data.s), margin(data.s) >= 1
    between = data.f[:-1, None] + np.diff(data.f)[:, None] * np.linspace(0, 1, 5)
    above = np.geomspace(1.5, 1e4, 2000) * data.f[-1]
    for hertz in (data.f[stable], between[stable[:-1] & stable[1:]].ravel(), above):
        assert two_port_loop_gain(response(hertz)).max(initial=0) <= 1 + 1e-8
    assert (two_port_loop_gain(response(data.f)) <= np.maximum(1.03 * own, 1) + 1e-8).all()
    below = np.r_[0, np.geomspace(1e-5, 1, 300)] * data.f[0]
    assert two_port_loop_gain(response(below)).max() <= max(1.03 * own[0] * (own[0] > 1), 1) + 1e-8
