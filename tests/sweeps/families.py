"""Networks in closed form, and sweeps of them as files."""

from pathlib import Path

import numpy as np
import skrf

from tests.simulation.support import chain, two_port

HERTZ = np.linspace(0.1e9, 10e9, 60)


def low_pass(ohms, picofarads=1.0, hertz=HERTZ, reference=50.0):
    s = 2j * np.pi * hertz
    matrix = chain(1, ohms + s * 1e-9, 0, 1) @ chain(1, 0, s * picofarads * 1e-12, 1)
    return two_port(hertz, matrix, reference)


def line(picoseconds, ohms=45.0):
    angle = 1e-12 * picoseconds * (2j * np.pi * HERTZ + 1e8)
    matrix = chain(np.cosh(angle), ohms * np.sinh(angle), np.sinh(angle) / ohms, np.cosh(angle))
    return two_port(HERTZ, matrix)


def capacitor(volts):
    """In shunt: 10 uF, which halves at 4 V. Its S21 is far under any limit on S itself."""
    hertz = np.geomspace(1e4, 1e8, 81)
    s = 2j * np.pi * hertz
    ohms = 5e-3 + s * 0.5e-9 + (1 + (volts / 4) ** 4) / (s * 10e-6)
    return two_port(hertz, chain(1, 0, 1 / ohms, 1))


def files(family, values, pattern="x{x}.s2p"):
    for value in values:
        family(value).write_touchstone(pattern.replace("{x}", f"{value:g}"))
    return pattern


def mdif(networks, name="sweep.mdf"):
    """Write (VAR lines, network) pairs, with any noise."""
    text = ""
    for variables, network in networks:
        rows = np.c_[network.f, network.s.reshape(-1, 4).copy().view(float)]
        text += "".join(f"VAR {x}\n" for x in variables) + "BEGIN ACDATA\n# Hz S RI R 50\n"
        text += "% F n11x n11y n12x n12y n21x n21y n22x n22y\n" + table(rows) + "END\n"
        if network.noisy:
            best = abs(network.g_opt), np.angle(network.g_opt, deg=True)
            rows = np.column_stack([network.f, network.nfmin_db, *best, network.rn / 50])
            text += "BEGIN NDATA\n# Hz S MA R 50\n% F nfmin n11x n11y rn\n" + table(rows) + "END\n"
    Path(name).write_text(text)
    return name


def table(rows):
    return "".join(" ".join(map(repr, row)) + "\n" for row in rows.tolist())


def amplifier(milliamperes):
    network = low_pass(20.0)
    network.s = network.s * [[1, 0.01], [-np.sqrt(milliamperes), 1]]
    figure = np.full(len(HERTZ), 1 + 0.3 * np.log(milliamperes))
    network.set_noise_a(skrf.Frequency.from_f(HERTZ, unit="Hz"), figure, 0.2 + 0 * figure, 25)
    return network
