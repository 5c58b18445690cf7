"""A two-port's own noise: two true resistors, filtered into a voltage and a current at port 1."""

import numpy as np

from ora2spice._fractions import to_coefficients
from ora2spice.model import NoiseSources
from ora2spice.realization._cells import add_cell
from ora2spice.realization._circuit import CircuitBuilder, NodePair, Port


def add_noise_sources(
    builder: CircuitBuilder, noise: NoiseSources, port: Port, incident: NodePair, scale: float
) -> None:
    """Add them to a port whose `incident` wave is in volts over `scale`.

    The voltage e needs no element in series. It adds to the incident wave, and drives e / z through
    the port's reference, against the current i that is fed to the port.
    """
    targets = [(port.plus, port.minus), incident]
    mixing = np.array([[-1 / port.reference, 1], [1 / scale, 0]])
    poles = noise.poles
    gains = mixing @ to_coefficients(poles, noise.residues) / -poles.real[:, None, None]
    for source in range(2):
        white = builder.noise_source(f"t{source + 1}", 1.0)
        builder.couple(targets, [white], mixing @ noise.constant[:, source, None])
        for k in np.flatnonzero(poles.imag >= 0).tolist():
            names = [f"t{source + 1}_{k + 1}", f"t{source + 1}_{k + 2}"]
            cell, conductance = add_cell(builder, names, complex(poles[k]))
            builder.drive(cell[0], white, conductance)
            weights = [2.0, -2.0] if poles[k].imag else [1.0]
            builder.couple(targets, cell, gains[k : k + len(cell), :, source].T * weights)
