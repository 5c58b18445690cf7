"""Make the example Touchstone files from causal physics.

    python examples/make_data.py [FOLDER]

Each function returns a `skrf.Network` and takes its number of samples. All but the transistor are
passive and reciprocal. All losses are analytic functions of s = j omega, so no response comes
before its cause.
"""

import sys
from pathlib import Path

import numpy as np
import skrf
from numpy.typing import NDArray
from scipy.constants import Boltzmann, elementary_charge, epsilon_0, speed_of_light

Array = NDArray[np.inexact]


def stripline(samples: int = 1001, *, noise: float = 3e-4, seed: int = 1) -> skrf.Network:
    """Return 20 mm of 48 ohm stripline between two launches, from 0 to 50 GHz.

    `noise` is the RMS of the seeded measurement noise on each entry.
    """
    hertz = np.linspace(0, 50e9, samples)
    s = 2j * np.pi * hertz
    launch = _series(s * 45e-12) @ _shunt(s * 30e-15)
    line = _line(s, length=20e-3, impedance=48)
    scattering = _scattering(launch @ line @ _reversed(launch))
    real, imaginary = np.random.default_rng(seed).normal(size=(2, *scattering.shape))
    # An instrument reads the 0 Hz sample with an ohmmeter, which has no phase and little noise.
    scattering[1:] += noise / np.sqrt(2) * (real + 1j * imaginary)[1:]
    return _network("stripline", hertz, scattering, 50, ["near", "far"])


def common_mode_filter(samples: int = 501) -> skrf.Network:
    """Return a differential pair over three slots in its ground plane, from 40 MHz to 40 GHz.

    Only common-mode current returns through the plane, so the slots' resonances stop it from
    about 6 to 10 GHz and let the differential signal pass. Ports 1 and 2 are the input pair.
    """
    hertz = np.linspace(40e6, 40e9, samples)
    s = 2j * np.pi * hertz
    pad = _shunt(s * 25e-15)
    odd = even = pad @ _line(s, length=3e-3, impedance=50)
    for resonance in (6.5e9, 8e9, 9.5e9):
        farad = 0.45e-12
        henry = 1 / (farad * (2 * np.pi * resonance) ** 2)
        slot = _series(1 / (1 / (0.3 + s * henry) + s * farad + 1 / 1500))
        even = even @ slot @ _line(s, length=4e-3, impedance=58)
        odd = odd @ _line(s, length=4e-3, impedance=47)
    common, differential = _scattering(even @ pad), _scattering(odd @ pad)
    scattering = np.kron(common, [[1, 1], [1, 1]]) + np.kron(differential, [[1, -1], [-1, 1]])
    names = ["in_p", "in_n", "out_p", "out_n"]
    return _network("common_mode_filter", hertz, scattering / 2, 50, names)


def via(stub: float, samples: int = 200) -> skrf.Network:
    """Return a via between two short traces, with so many millimetres of stub, up to 40 GHz."""
    hertz = np.linspace(0.2e9, 40e9, samples)
    s = 2j * np.pi * hertz
    barrel = _line(s, length=stub * 1e-3, impedance=38)
    pads_and_stub = _shunt(s * 50e-15 + barrel[:, 1, 0] / barrel[:, 0, 0])
    trace = _line(s, length=2e-3, impedance=50)
    scattering = _scattering(trace @ _series(s * 60e-12) @ pads_and_stub @ trace)
    return _network(f"via_{stub:g}mm", hertz, scattering, 50, ["top", "inner"])


def cavity(samples: int = 260, *, ports: int = 10, seed: int = 1) -> skrf.Network:
    """Return vias at seeded places in an 80 x 50 mm pair of planes, from 10 MHz to 3 GHz.

    The impedance is the usual sum over the cavity's modes. Modes far above the band act as
    inductance and are part of each via's own. The reference is 1 ohm, as suits a power plane.
    """
    size, height = np.array([80e-3, 50e-3]), 0.2e-3
    hertz = np.linspace(10e6, 3e9, samples)
    s = 2j * np.pi * hertz[:, None]
    indices = np.indices((16, 10)).reshape(2, -1).T
    wavenumbers = np.pi * indices / size
    places = np.random.default_rng(seed).uniform(0.05, 0.95, (ports, 2)) * size
    coupling = np.prod(np.where(indices, np.sqrt(2), 1) * np.cos(places[:, None] * wavenumbers), -1)
    # A square of the plane pair: both copper sheets and the gap in series, the laminate across.
    along = 1e-3 * np.sqrt(1 + s / (2 * np.pi * 7e6)) + s * height / (epsilon_0 * speed_of_light**2)
    across = s * epsilon_0 * _permittivity(s) / height
    modes = 1 / (size.prod() * (across + (wavenumbers**2).sum(axis=1) / along))
    via = (3e-3 + s * 90e-12)[..., None] * np.eye(ports)
    impedance = (coupling * modes[:, None]) @ coupling.T + via
    names = [f"via{number}" for number in range(1, ports + 1)]
    return _network("cavity", hertz, skrf.network.z2s(impedance, 1), 1, names)


def coil(samples: int = 201) -> skrf.Network:
    """Return a wound 100 nH chip inductor in series, as its vendor would, from 1 MHz to 3 GHz."""
    hertz = np.geomspace(1e6, 3e9, samples)
    s = 2j * np.pi * hertz
    winding = s * 100e-9 + 0.35 * np.sqrt(1 + s / (2 * np.pi * 8e6))
    impedance = 1 / (1 / winding + s * 0.11e-12 + 1 / 60e3)
    return _network("coil", hertz, _scattering(_series(impedance)), 50, ["start", "finish"])


def transistor(samples: int = 120) -> skrf.Network:
    """Return a packaged bipolar transistor at 3 V and 10 mA, with its noise, from 0.1 to 12 GHz.

    It is the hybrid-pi circuit at 290 K, with the shot noise of both currents and the thermal noise
    of the resistance in each lead.
    """
    hertz, kelvin, amperes, beta = np.linspace(0.1e9, 12e9, samples), 290, 10e-3, 125
    s = 2j * np.pi * hertz
    gm, feedback = amperes * elementary_charge / (Boltzmann * kelvin), s * 0.08e-12
    inside = np.linalg.inv(
        _chain(gm / beta + s * 1.5e-12 + feedback, -feedback, gm - feedback, s * 0.1e-12 + feedback)
    )
    emitter = 1 + s * 0.05e-9
    leads = _chain(8 + s * 0.3e-9 + emitter, emitter, emitter, 15 + s * 0.3e-9 + emitter)
    z = inside + leads
    network = _network("transistor", hertz, skrf.network.z2s(z, 50), 50, ["base", "collector"])

    shot = 2 * elementary_charge * amperes * np.diag([1 / beta, 1])
    volts = inside @ shot @ inside.conj().mT + 4 * Boltzmann * kelvin * leads.real
    to_input = _chain(-1, z[:, 0, 0] / z[:, 1, 0], 0, 1 / z[:, 1, 0])
    rows = slice(samples // 30, samples * 2 // 3, max(1, samples // 24))
    network.noise = (to_input @ volts @ to_input.conj().mT)[rows]
    network.noise_freq = network.frequency[rows]
    return network


def _permittivity(s: Array) -> Array:
    """Return a laminate's relative permittivity: about 3.7, with a loss tangent near 0.01.

    This is the wideband Debye (Djordjevic-Sarkar) model, whose loss is causal.
    """
    low, high = 2 * np.pi * 1e4, 2 * np.pi * 1e12
    return 3.55 + 0.45 * np.log((high + s) / (low + s)) / np.log(high / low)


def _line(s: Array, *, length: float, impedance: float) -> Array:
    """Return chain matrices, (frequencies, 2, 2), of a line with skin and dielectric loss."""
    slowness = np.sqrt(3.7) / speed_of_light
    series = length * (6 * np.sqrt(1 + s / (2 * np.pi * 40e6)) + s * impedance * slowness)
    shunt = length * s * slowness / impedance * _permittivity(s) / 3.7
    angle = np.sqrt(series * shunt)
    sinh_over_angle = np.sinc(1j * angle / np.pi)  # Finite at 0 Hz, where the angle is zero.
    return _chain(np.cosh(angle), series * sinh_over_angle, shunt * sinh_over_angle, np.cosh(angle))


def _series(impedance: Array) -> Array:
    return _chain(1, impedance, 0, 1)


def _shunt(admittance: Array) -> Array:
    return _chain(1, 0, admittance, 1)


def _reversed(chain: Array) -> Array:
    """Return the same reciprocal two-port seen from its other end."""
    return _chain(chain[:, 1, 1], chain[:, 0, 1], chain[:, 1, 0], chain[:, 0, 0])


def _chain(*abcd: Array | float) -> Array:
    return np.stack(np.broadcast_arrays(*abcd), axis=-1).reshape(-1, 2, 2)


def _scattering(chain: Array) -> Array:
    return skrf.network.a2s(chain, 50)


def _network(name: str, hertz: Array, s: Array, ohm: float, ports: list[str]) -> skrf.Network:
    network = skrf.Network(frequency=skrf.Frequency.from_f(hertz, unit="Hz"), s=s, z0=ohm)
    network.name, network.port_names = name, ports
    return network


def main(folder: Path) -> None:
    (folder / "via").mkdir(exist_ok=True)
    made = [(x, x(), folder) for x in (stripline, common_mode_filter, cavity, coil, transistor)]
    made += [(via, via(stub), folder / "via") for stub in (0.2, 0.5, 0.8, 1.1, 1.4, 1.7, 2.0)]
    for make, network, place in made:
        network.comments = f" Computed by {make.__name__}() in make_data.py; not a measurement."
        path = place / f"{network.name}.s{network.nports}p"
        digits = {
            "format_spec_A": "{:.8g}",
            "format_spec_B": "{:.8g}",
            "format_spec_freq": "{:.12g}",
        }
        network.write_touchstone(path, skrf_comment=False, **digits)
        print(f"{path}: {len(network)} samples, {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
