"""A plane pair and capacitors in closed form, as impedances."""

import numpy as np
import skrf

PORTS = 6
NAMES = ["U1_VDD", "C1_10u", "C2_10u", "C11_100n", "C12_100n", "VRM"]
HERTZ = np.geomspace(1e3, 1e9, 121)


def plane(hertz):
    """Return Z of 2 nF, three cavity modes, and a via at each port."""
    s = 2j * np.pi * np.asarray(hertz)[:, None, None]
    shapes = np.random.default_rng(3).uniform(-1.4, 1.4, (3, PORTS))
    z = 1 / (s * 2e-9) + np.eye(PORTS) * (2e-3 + s * 0.2e-9)
    for shape, omega in zip(shapes, 2 * np.pi * np.array([4e8, 7e8, 1.6e9]), strict=True):
        inductive = 1 / (1e-3 + s / (omega**2 * 2e-9))
        z = z + np.outer(shape, shape) / (s * 2e-9 + omega * 2e-9 / 15 + inductive)
    return z


def branch(hertz, ohms, henries, farads=np.inf):
    s = 2j * np.pi * np.asarray(hertz)
    return ohms + s * henries + (1 / (s * farads) if farads < np.inf else 0)


def capacitors(hertz):
    """Return the impedance on each site, by port from 0."""
    large, small = branch(hertz, 2e-3, 0.5e-9, 10e-6), branch(hertz, 3e-3, 0.4e-9, 100e-9)
    return {1: large, 2: large, 3: small, 4: small}


SITES = {"C?_*": "R=2m,L=0.5n,C=10u", "4-5": "R=3m,L=0.4n,C=100n"}


def with_loads(z, loads):
    """Return Z with an impedance across some ports, all of which are kept."""
    y = np.linalg.inv(z)
    for port, ohms in loads.items():
        y[:, port, port] += 1 / ohms
    return np.linalg.inv(y)


def network(hertz, s, ohms=50.0, names=None):
    found = skrf.Network(frequency=skrf.Frequency.from_f(hertz, unit="Hz"), s=s, z0=ohms)
    found.port_names = names
    return found


def board(hertz=HERTZ, ohms=50.0):
    eye, z = ohms * np.eye(PORTS), plane(hertz)
    return network(hertz, np.linalg.solve(z + eye, z - eye), ohms, NAMES)


def impedances(model, hertz):
    s, eye = model.response(hertz), np.eye(model.ports)
    return model.references[0] * np.linalg.solve(eye - s, eye + s)


def fixture(hertz, z, mounting):
    """Return a vendor's network for a part's impedance."""
    if mounting == "one-port":
        return network(hertz, ((z - 50) / (z + 50))[:, None, None])
    through = 100 / (100 + z) if mounting == "series" else z / (z + 25)
    back = 1 - through if mounting == "series" else through - 1
    return network(hertz, np.moveaxis(np.array([[back, through], [through, back]]), -1, 0))
