"""Families of parts, each drawn from a seed, with what its user would measure.

A family returns a `Part`. Its truth is a circuit of branches, solved by nodal analysis, in which
the ports are the nodes 1 to N and 0 is ground.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tests.fitting.networks import network


@dataclass(frozen=True)
class Part:
    """A response and its sweep.

    Attributes:
        noise: RMS, a number or one for each frequency.
        blocks: Entries, counted from 1, that must be zero at DC.
        dc: How far S at DC may be from the truth; None if the sweep cannot tell.
        ohms: The resistance from port 1 to port 2 at DC, if a user would read it.
        impedance: Reads a part's impedance off S, if its resistance is to be held.
    """

    response: Callable
    hertz: np.ndarray
    noise: float | np.ndarray = 0.0
    blocks: tuple = ()
    dc: float | None = 1e-3
    ohms: float | None = None
    impedance: Callable | None = None

    def data(self, seed):
        """Return the samples as a file would have them: to nine digits, with their noise."""
        noise = np.reshape(self.noise, (-1, 1, 1))
        data = network(self.response, self.hertz, noise, seed=seed)
        digits = np.vectorize(lambda x: float(f"{x:.9g}"))
        data.s = digits(data.s.real) + 1j * digits(data.s.imag)
        return data


def circuit(ports, branches, windings=None):
    """S of (node, node, impedance(s)) branches, and of (node pairs, impedances(s)) windings."""
    pairs = [branch[:2] for branch in branches] + (windings[0] if windings else [])
    incidence = np.zeros((1 + max(map(max, pairs)), len(pairs)))
    for column, pair in enumerate(pairs):
        incidence[pair, column] = 1, -1
    incidence = incidence[1:]

    def response(hertz):
        s = 2j * np.pi * np.maximum(hertz, 1e-9)
        nodes, count = incidence.shape
        matrix = np.zeros((len(s), nodes + count, nodes + count), complex)
        matrix[:, :nodes, nodes:], matrix[:, nodes:, :nodes] = incidence, incidence.T
        matrix[:, range(ports), range(ports)] = 1 / 50
        for k, (*_, impedance) in enumerate(branches, nodes):
            matrix[:, k, k] = -impedance(s)
        if windings:
            first = nodes + len(branches)
            matrix[:, first:, first:] = -windings[1](s[:, None, None])
        drive = np.eye(nodes + count)[:, :ports]
        return np.linalg.solve(matrix, drive[None])[:, :ports] / 25 - np.eye(ports)

    return response


def behind(response, *delays):
    """The same at the ends of matched lines."""

    def late(hertz):
        turn = np.exp(-2j * np.pi * np.outer(hertz, delays))
        return turn[:, :, None] * response(hertz) * turn[:, None, :]

    return late


def coil(henry, ohm, farad=0.0, shunt=np.inf, skin=0.0):
    return lambda s: 1 / (1 / (ohm + s * henry + skin * np.sqrt(s)) + s * farad + 1 / shunt)


def capacitor(farad, ohm=0.0, henry=0.0, power=1.0):
    return lambda s: ohm + s * henry + 1 / (farad * s**power)


def quartz(hertz, ohm, holder=3e-12, farad=1.5e-14):
    arm = capacitor(farad, ohm, 1 / (farad * (2 * np.pi * hertz) ** 2))
    return lambda s: 1 / (1 / arm(s) + s * holder)


def in_series(s):
    return 100 * (1 - s[:, 1, 0] + s[:, 0, 0]) / (1 + s[:, 1, 0] - s[:, 0, 0])


def in_shunt(s):
    return 25 * (1 + s[:, 1, 0] + s[:, 0, 0]) / (1 - s[:, 1, 0] - s[:, 0, 0])


def alone(s):
    return 50 * (1 + s[:, 0, 0]) / (1 - s[:, 0, 0])


def _windings(draw, ratio, coupling):
    henry, ohm = draw(2e-5, 3e-4), draw(0.1, 0.8)
    turns = np.outer([1, ratio], [1, ratio]) * [[1, coupling], [coupling, 1]]
    core = coil(henry, 0, shunt=draw(3e3, 2e4))
    return lambda s: np.diag([ohm, ohm * ratio]) + turns * core(s)


def transformer(draw):
    stray = capacitor(draw(2e-12, 1e-11))
    windings = [(1, 0), (2, 0)], _windings(draw, draw(1, 2), 0.998)
    response = circuit(2, [(1, 0, stray), (2, 0, stray), (1, 2, capacitor(1e-12))], windings)
    return Part(response, np.geomspace(1e5, 3e8, 201), dc=2e-3)


def floating_transformer(draw):
    stray = capacitor(draw(1e-12, 5e-12))
    windings = [(1, 2), (3, 4)], _windings(draw, draw(1, 2), 0.998)
    response = circuit(4, [(1, 3, stray), (2, 4, stray), (1, 2, stray)], windings)
    return Part(response, np.geomspace(1e5, 3e8, 201), blocks=((3, 1), (4, 1), (3, 2)), dc=2e-3)


def common_mode_choke(draw):
    stray = capacitor(draw(5e-13, 3e-12))
    windings = [(1, 2), (3, 4)], _windings(draw, 1, 0.995)
    response = circuit(4, [(1, 2, stray), (3, 4, stray), (1, 3, stray), (2, 4, stray)], windings)
    hertz = np.geomspace(1e5, 1e9, 401)
    return Part(response, hertz, 1e-5, blocks=((3, 1), (4, 1)), dc=0.02)


def coupler(draw):
    """Of 20 to 30 dB, with an isolated port some 25 dB under that."""
    factor, delay = draw(0.03, 0.1), draw(4e-11, 1e-10)
    even = np.sqrt((1 + factor) / (1 - factor))

    def line(hertz, ohm, slowness):
        s = 2j * np.pi * np.asarray(hertz)
        angle = s * delay * slowness + 1e-7 * np.sqrt(s) + 1e-3
        below = 2 * np.cosh(angle) + (ohm + 1 / ohm) * np.sinh(angle)
        back, on = (ohm - 1 / ohm) * np.sinh(angle) / below, 2 / below
        return np.moveaxis(np.array([[back, on], [on, back]]), -1, 0)

    def response(hertz):
        plus, minus = line(hertz, even, 1.002), line(hertz, 1 / even, 0.998)
        return np.block([[plus + minus, plus - minus], [plus - minus, plus + minus]]) / 2

    return Part(response, np.linspace(5e7, 8e9, 160), dc=5e-3)


def _electrolytic(draw):
    cell = capacitor(draw(4e-5, 1e-3), draw(0.02, 0.3), draw(3e-9, 2e-8), 0.97)
    foil = draw(0.02, 0.2)
    return lambda s: cell(s) + foil / np.sqrt(1 + s / 3e4)


def electrolytic(draw):
    response = circuit(2, [(1, 2, _electrolytic(draw))])
    return Part(response, np.geomspace(100, 1e8, 201), blocks=((2, 1),), impedance=in_series)


def shunt_electrolytic(draw):
    response = circuit(2, [(1, 2, lambda s: 1e-9 + 0 * s), (1, 0, _electrolytic(draw))])
    return Part(response, np.geomspace(100, 1e8, 201), impedance=in_shunt)


def one_port_capacitor(draw):
    part = capacitor(draw(1e-8, 1e-6), draw(0.005, 0.05), 4e-10, 0.995)
    return Part(circuit(1, [(1, 0, part)]), np.geomspace(1e5, 3e9, 301), dc=1e-6, impedance=alone)


def rf_capacitor(draw):
    part, skin = capacitor(draw(1e-12, 1e-11), 0.04, 3e-10), draw(5e-7, 2e-6)
    response = circuit(2, [(1, 2, lambda s: part(s) + skin * np.sqrt(s))])
    return Part(response, np.linspace(2e8, 6e9, 59), blocks=((2, 1),), impedance=in_series)


def rf_coil(draw):
    pad, part = capacitor(5e-14), coil(draw(3e-9, 6e-8), 0.08, 4e-14, skin=draw(5e-6, 3e-5))
    response = circuit(2, [(1, 2, part), (1, 0, pad), (2, 0, pad)])
    return Part(response, np.linspace(5e7, 6e9, 120), impedance=in_series)


def choke(draw):
    ohm = draw(0.02, 0.5)
    part = coil(draw(1e-4, 1e-3), ohm, draw(3e-12, 1e-11), draw(5e3, 3e4))
    return Part(circuit(2, [(1, 2, part)]), np.geomspace(1e5, 1e8, 121), ohms=ohm)


def noisy_choke(draw):
    part = coil(draw(2e-4, 2e-3), 0.1, 1e-11, draw(1e4, 3e4))
    response, hertz = behind(circuit(2, [(1, 2, part)]), 2e-9, 3e-9), np.geomspace(1e5, 5e7, 301)
    return Part(response, hertz, 1e3 / hertz, dc=0.05)


def ferrite_bead(draw):
    ohm, core = draw(0.02, 0.3), coil(draw(3e-7, 3e-6), 0, 4e-13, draw(100, 1000))
    response = circuit(2, [(1, 2, lambda s: ohm + core(s))])
    return Part(response, np.geomspace(1e6, 3e9, 201), ohms=ohm, impedance=in_series)


def diplexer(draw):
    omega = 2 * np.pi * draw(5e8, 1.5e9)

    def inductor(g):
        return coil(50 * g / omega, 0.05, skin=g * 3e-6)

    def plates(g):
        return capacitor(g / 50 / omega, 0.1, 1e-10)

    low = [(1, 4, inductor(1.5)), (4, 0, plates(1.33)), (4, 2, inductor(0.5))]
    high = [(1, 5, plates(1 / 1.5)), (5, 0, inductor(1 / 1.33)), (5, 3, plates(2))]
    return Part(circuit(3, low + high), np.linspace(1e7, 6e9, 300), blocks=((3, 1), (3, 2)))


def bias_tee(draw):
    """Swept from above both of its corners."""
    block, feed = capacitor(draw(1e-8, 1e-7), 0.1, 2e-10), coil(draw(5e-6, 5e-5), 0.5, 5e-14, 3e3)
    response = circuit(3, [(1, 2, block), (2, 3, feed), (3, 0, capacitor(1e-8, 0.02, 5e-10))])
    return Part(response, np.geomspace(2e6, 6e9, 301), blocks=((2, 1), (3, 1)), dc=0.01)


def blocked_pad(draw):
    """An attenuator behind a coupling capacitor, swept from above its corner."""
    block, arm = capacitor(draw(1e-9, 2e-8), 0.05, 3e-10), lambda s: 150 + 0 * s
    pad = [(3, 0, arm), (3, 2, lambda s: 37 + s * 1e-10), (2, 0, arm)]
    response = behind(circuit(2, [(1, 3, block), *pad]), 3e-11, 5e-11)
    return Part(response, np.geomspace(5e6, 6e9, 301), blocks=((2, 1),), dc=0.01)


def noisy_dc_block(draw):
    response = behind(circuit(2, [(1, 2, capacitor(draw(5e-9, 5e-8), 0.3))]), 5e-11, 5e-11)
    return Part(response, np.geomspace(1e6, 6e9, 401), 2e-4, blocks=((2, 1),))


def crystal(draw):
    centre = draw(4e6, 4e7)
    response = circuit(2, [(1, 2, quartz(centre, draw(10, 80)))])
    return Part(response, centre * np.linspace(0.9995, 1.004, 601), 3e-4, blocks=((2, 1),))


def one_port_crystal(draw):
    centre = draw(4e6, 4e7)
    response = circuit(1, [(1, 0, quartz(centre, draw(10, 80)))])
    return Part(response, centre * np.linspace(0.9995, 1.004, 601), dc=1e-6, impedance=alone)


def narrow_filter(draw):
    """Three coupled resonators behind cables, bought for their skirts."""
    centre, link = draw(4e8, 2e9), draw(0.01, 0.03)
    farad = 1 / (2 * np.pi * centre * 10)
    tank = coil(10 / (2 * np.pi * centre), 0.02, farad)
    feed, step = capacitor(farad * np.sqrt(link / 5)), capacitor(farad * link * 0.7)
    links = [(1, 3, feed), (3, 4, step), (4, 5, step), (5, 2, feed)]
    response = behind(circuit(2, [*links, *((k, 0, tank) for k in (3, 4, 5))]), 3e-10, 4e-10)
    return Part(response, centre * np.linspace(0.8, 1.15, 401), 1e-5, ((2, 1),), None)


def emi_filter(draw):
    shunt = capacitor(draw(1e-8, 5e-7), 0.03, draw(5e-10, 2e-9), 0.995)
    series = coil(draw(1e-6, 2e-5), 0.1, 4e-12, 2e3, 1e-4)
    response = circuit(2, [(1, 0, shunt), (1, 2, series), (2, 0, shunt)])
    return Part(response, np.geomspace(1e4, 3e8, 201))


FAMILIES = [
    transformer, floating_transformer, common_mode_choke, coupler, electrolytic, shunt_electrolytic,
    one_port_capacitor, rf_capacitor, rf_coil, choke, noisy_choke, ferrite_bead, diplexer, bias_tee,
    blocked_pad, noisy_dc_block, crystal, one_port_crystal, narrow_filter, emi_filter,
]  # fmt: skip


def drawn(family, seed):
    random = np.random.default_rng(seed)
    return family(lambda low, high: low * (high / low) ** random.random())


def shortfalls(part, model):
    """Return {measure: (found, limit)} for all that is beyond its limit, judged on the truth."""
    truth, found = part.response(part.hertz), model.response(part.hertz)
    at_dc, true_dc = model.response([0])[0].real, part.response(np.zeros(1))[0].real
    noise = np.reshape(part.noise, (-1, 1, 1))
    seen = (abs(truth) > np.maximum(1e-5, 10 * noise)) & ~_in_null(abs(truth))
    figures = {
        "dB": (abs(20 * np.log10(abs(found[seen] / truth[seen]))).max(), 1.0),
        "order": (model.order, 50),
        **{f"S{i}{j} at DC": (abs(at_dc[i - 1, j - 1]), 1e-6) for i, j in part.blocks},
    }
    if part.dc is not None:
        figures["DC"] = (abs(at_dc - true_dc).max(), part.dc)
    if part.ohms is not None:
        figures["ohms"] = (abs(in_series(at_dc[None])[0] / part.ohms - 1), 0.1)
    if part.impedance is not None:
        right, z = part.impedance(truth), part.impedance(found)
        lossy = abs(right) < 3000 * right.real
        figures["resistance"] = (abs(z.real / right.real - 1)[lossy].max(), 0.05)
        figures["impedance"] = (abs(z / right - 1).max(), 0.03)
    return {name: pair for name, pair in figures.items() if not pair[0] <= pair[1]}


def _in_null(sizes):
    padded = np.pad(sizes, ((3, 3), (0, 0), (0, 0)), "edge")
    return sizes < 0.1 * np.max([padded[k : k + len(sizes)] for k in range(7)], axis=0)
