"""Data from known circuits, and PySpice circuits around the subcircuits fitted to it."""

import os
from functools import cache

import numpy as np

from ora2spice.simulation import ngspice_library
from tests.simulation.support import network

HERTZ = np.linspace(0, 5e9, 251)


def ring(references, gyration=0.0):
    """Return a seeded ring of L-C sections with a port at each node, by nodal analysis.

    `gyration` is the conductance of a gyrator between neighbours: lossless, and not reciprocal.
    """
    ports = len(references)
    sizes = np.random.default_rng(ports).uniform(0.6, 1.4, (3, ports))
    s = 2j * np.pi * HERTZ[:, None]
    shunts = 2e-3 + s * 1e-12 * sizes[0] + 1 / (20 + s * 3e-9 + 1 / (s * 5e-13 * sizes[1] + 1e-4))
    links = 1 / (3 + s * 3e-9 * sizes[2])
    eye = np.eye(ports)
    onward = np.roll(eye, 1, axis=1)
    y = shunts[:, None] * eye + (eye - onward).T * links[:, None] @ (eye - onward)
    forward = np.eye(ports, k=1)
    y = (y + gyration * (forward - forward.T)) * np.sqrt(np.outer(references, references))
    return network(HERTZ, np.linalg.solve(eye + y, eye - y), references)


def circuit_around(netlist, name, ports):
    """Return a PySpice circuit that holds the subcircuit, with port k on node pk."""
    _library()
    from PySpice.Spice.Netlist import Circuit

    circuit = Circuit("bench")
    circuit.raw_spice = f'.include "{netlist}"\n'
    circuit.X(1, name, *(f"p{port}" for port in range(1, ports + 1)))
    return circuit


def simulator(circuit):
    return circuit.simulator(simulator="ngspice-shared", ngspice_shared=_library())


def port_volts(analysis, ports):
    """Return (points, ports)."""
    return np.column_stack([np.array(analysis[f"p{port}"]) for port in range(1, ports + 1)])


@cache
def _library():
    os.environ["NGSPICE_LIBRARY_PATH"] = ngspice_library()
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared

    class Tolerant(NgSpiceShared):
        def send_char(self, message, ngspice_id):
            """Let only errors raise: some releases also write notices to stderr."""
            self._error_in_stderr = "error" in self.stderr.lower()
            return 0

    return Tolerant.new_instance()
