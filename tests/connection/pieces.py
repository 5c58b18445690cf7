"""Pieces of a link in closed form."""

import numpy as np
import skrf

from tests.simulation.support import chain, network, two_port


def trace(hertz, delay, ohms=45.0, pad=0.15e-12):
    """Return the chain matrix of a line with DC and skin loss, and a pad at each end."""
    s = 2j * np.pi * np.maximum(hertz, 1e-9)
    series = delay * (ohms * s + 1e9 + 4e4 * np.sqrt(s))
    shunt = delay * s / ohms
    angle, z = np.sqrt(series) * np.sqrt(shunt), np.sqrt(series) / np.sqrt(shunt)
    span = chain(np.cosh(angle), z * np.sinh(angle), np.sinh(angle) / z, np.cosh(angle))
    return chain(1, 0, s * pad, 1) @ span @ chain(1, 0, s * pad / 2, 1)


def coupled(hertz, even, odd, order=(0, 1, 2, 3), ohms=50.0):
    """Return a pair from its modes' chain matrices. In this order its lines are 1-2 and 3-4."""
    one, other = (two_port(hertz, mode, ohms).s for mode in (even, odd))
    s = np.block([[one + other, one - other], [one - other, one + other]]) / 2
    return network(hertz, s[:, order][:, :, order], ohms)


def modes(hertz, delay):
    return trace(hertz, delay * 1.01, 56.0), trace(hertz, delay, 44.0)


def named(piece: skrf.Network, name, ports=None):
    piece.name, piece.port_names = name, ports
    return piece
