"""Seeded circuits of R, L, C and K, and a network analyser to measure them with."""

from dataclasses import dataclass

import numpy as np

from tests.fitting.families import capacitor, circuit, coil
from tests.fitting.networks import network


@dataclass(frozen=True)
class Circuit:
    """A response with its sweep, which starts near or below its lowest corner."""

    response: object
    hertz: np.ndarray

    @property
    def at_dc(self):
        return self.response(np.zeros(1))[0].real


def resistor(ohm):
    return lambda s: ohm + 0 * s


def random_circuit(seed):
    """Ports in a row, joined and grounded by random parts; one time in three, by windings."""
    random = np.random.default_rng(seed)
    ports, lowest = int(random.integers(1, 5)), 10 ** random.uniform(3, 8)
    omega = 2 * np.pi * lowest

    def between(low, high):
        return low * (high / low) ** random.random()

    def part():
        kind = random.choice(["R", "L", "C", "C"])
        if kind == "R":
            return resistor(between(5, 2000))
        if kind == "L":
            return coil(between(0.1, 8) / omega, between(0.02, 3))
        return capacitor(1 / (omega * between(300, 1e5)), between(0.05, 2))

    if ports > 1 and seed % 3 == 0:
        turns = np.sqrt([between(1, 40) / omega for _ in range(ports)])
        coupling = 1 - between(1e-3, 0.2) * (1 - np.eye(ports))
        ohms = np.diag([between(0.05, 10) for _ in range(ports)])
        grounded = [(port, 0) for port in range(1, ports + 1)]
        windings = grounded, lambda s: ohms + s * np.outer(turns, turns) * coupling
        response = circuit(ports, [(1, 2, capacitor(1e-5 / omega))], windings)
    else:
        joins = [(port, port + 1, part()) for port in range(1, ports)]
        grounds = [(port, 0, part()) for port in range(1, ports + 1)]
        response = circuit(ports, joins + grounds)
    return Circuit(response, np.geomspace(lowest, 1e3 * lowest, 151))


def measured(response, hertz, seed=0, noise=1e-4, calibration=3e-4):
    """Return the samples with white noise, and with smooth errors of directivity and tracking."""
    data = network(response, hertz, noise, seed=seed)
    random = np.random.default_rng([seed, 7])
    turns = np.exp(2j * np.pi * random.random((2, data.nports)))
    rise = (1 + np.sqrt(hertz[0] / hertz))[:, None] / 2
    directivity, tracking = calibration * turns[0] * rise, 1 + calibration / 2 * turns[1] * rise
    data.s = data.s * tracking[:, :, None] * tracking[:, None, :]
    data.s = data.s + directivity[:, :, None] * np.eye(data.nports)
    return data
