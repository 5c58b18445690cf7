"""The compiled device beside the netlist of the same model, and beside a wire in their place.

    python benchmarks/device.py [CHANNEL.s4p ...] [--board FILE PORTS=PART ...] [--plane FILE]

Needs an ngspice with OSDI on the PATH. A saved model (.json) may stand for any data file, and
without files the examples' data is used. A part is a series two-port, which takes the same form as
the board, or its three values, as 5e-3,0.5e-9,10e-6. Errors are against the exact answer by Fourier
transform, as shares of the peak. Times are ngspice's whole CPU seconds.
Exits 1 if a device is the slower.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from common import print_heading, print_row, run_ngspice, timed

import ora2spice
from examples import make_data
from ora2spice import Model
from ora2spice.device import integration_rule
from ora2spice.networks import find_ports

BITS, BIT_TIME, STEPS_PER_BIT, EDGE_SHARE = 300, 100e-12, 16, 0.25
STEPS_PER_EDGE = 10
REGULATOR_OHMS, REGULATOR_HENRIES = 1e-3, 2e-9
# The exact answer has so many samples to a step, and its transform is damped by e^-this.
OVERSAMPLING, DAMPING = 8, 12
# Frequencies with this share of the largest are left out, which the damping makes 1e-7 at the end.
NEGLIGIBLE = 2e-10

Admittance = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Deck:
    """A model with a current into port 1, and loads as cards and as admittances over s."""

    title: str
    model: Model
    cards: list[str]
    loads: dict[int, Admittance]
    amperes: Callable[[np.ndarray], np.ndarray]
    step: float
    duration: float
    wires: list[tuple[int, int]]
    watched: list[int]


def model_of(source: object) -> Model:
    if isinstance(source, str) and source.endswith(".json"):
        return Model.load(source)
    return timed(lambda: ora2spice.fit(source))[0].model


def scattering(model: Model, s: np.ndarray) -> np.ndarray:
    """Return S at complex frequencies."""

    def part(own: Model | ora2spice.DelayedPart) -> np.ndarray:
        return own.constant + np.tensordot(1 / (s[:, None] - model.poles), own.residues, 1)

    return part(model) + sum(np.exp(-s * x.delay)[:, None, None] * part(x) for x in model.delayed)


def exact(deck: Deck) -> tuple[np.ndarray, np.ndarray]:
    """Return times and the watched volts, by the inverse Laplace transform."""
    count, model = round(OVERSAMPLING * deck.duration / deck.step), deck.model
    time = np.arange(2 * count) * deck.step / OVERSAMPLING
    decay = np.exp(-DAMPING * time / time[-1])
    everywhere = DAMPING / time[-1] + 2j * np.pi * np.fft.rfftfreq(len(time), time[1])
    spectrum = np.fft.rfft(deck.amperes(time) * decay)
    eye, root = np.eye(model.ports), np.sqrt(model.references)
    volts = np.zeros((len(everywhere), len(deck.watched)), complex)
    # A smooth edge has nothing at most frequencies, which saves a large model's solves.
    needed = np.flatnonzero(abs(spectrum) > NEGLIGIBLE * abs(spectrum).max())
    for block in np.array_split(needed, 1 + len(needed) // 500):
        s = everywhere[block]
        matrix, loads = scattering(model, s), np.zeros((len(s), model.ports), complex)
        for port, admittance in deck.loads.items():
            loads[:, port] = admittance(s)
        system = (eye - matrix) / root[:, None] + (root * loads)[:, :, None] * (eye + matrix)
        at_ports = root * ((eye + matrix) @ np.linalg.solve(system, eye[None, :, :1]))[:, :, 0]
        volts[block] = at_ports[:, deck.watched] * spectrum[block, None]
    return time[:count], (np.fft.irfft(volts, axis=0) / decay[:, None])[:count]


def through_paths(model: Model) -> list[tuple[int, int]]:
    """Return the two ends of each of a four-port's lines, from 0."""
    far = 1 + int(abs(model.response(np.linspace(0, 0.5 / BIT_TIME, 20)))[:, 1:, 0].sum(0).argmax())
    return [(0, far), tuple(port for port in (1, 2, 3) if port != far)]


def channel_deck(model: Model) -> Deck:
    """Random bits with straight edges, between matched ends."""
    bits = np.r_[0, 0, np.random.default_rng(1).integers(0, 2, BITS - 2)] / model.references[0]
    changes = np.flatnonzero(np.diff(bits)) + 1
    times = np.r_[0, BIT_TIME * np.c_[changes, changes + EDGE_SHARE].ravel()]
    levels = np.r_[0, np.c_[bits[changes - 1], bits[changes]].ravel()]
    cards = ["i1 0 n0 pwl(", *(f"+ {t:.9e} {x}" for t, x in zip(times, levels, strict=True)), "+ )"]
    cards += [f"r{port} n{port} 0 {ohms}" for port, ohms in enumerate(model.references)]
    loads = {port: lambda s, z=ohms: 1 / z for port, ohms in enumerate(model.references)}
    return Deck(
        f"{model.provenance.source}, {BITS} bits", model, cards, loads,
        lambda time: np.interp(time, times, levels), BIT_TIME / STEPS_PER_BIT, BITS * BIT_TIME,
        through_paths(model), list(range(model.ports)),
    )  # fmt: skip


def capacitor(source: str, name: str, folder: Path) -> Admittance:
    """Write a part's subcircuit in both forms, from a series two-port or from "ohm,henry,farad"."""
    paths = {form: folder / f"{name}.{form}.subckt" for form in ("ngspice", "osdi")}
    if "," in source:
        ohms, henries, farads = map(float, source.split(","))
        cards = [f".subckt {name} a d", f"r1 a b {ohms}", f"l1 b c {henries}", f"c1 c d {farads}"]
        for path in paths.values():
            path.write_text("\n".join([*cards, ".ends", ""]))
        return lambda s: 1 / (ohms + s * henries + 1 / (s * farads))
    part, eye = model_of(source), np.eye(2)
    for form, path in paths.items():
        ora2spice.write_netlist(part, path, name=name, dialect=form)

    def grounded(s: np.ndarray) -> np.ndarray:
        matrix = scattering(part, s)
        return np.linalg.solve(eye + matrix, eye - matrix)[:, 0, 0] / part.references[0]

    return grounded


def rail_deck(model: Model, parts: list[str], edge: float, duration: float, folder: Path) -> Deck:
    """A load step of 1 A, with capacitors, and a regulator on the last port that is left."""
    cards, loads = [f"b1 0 n0 i=(1+tanh(2.2*(time/{edge}-6)))/2"], {}
    for text in parts:
        ports, _, source = text.partition("=")
        name = f"part{len(list(folder.glob('part*')))}"
        admittance = capacitor(source, name, folder)
        cards.append(f".include {name}.FORM.subckt")
        for port in find_ports(ports, model.port_names, ports):
            cards.append(f"xc{port} n{port} 0 {name}")
            loads[port] = admittance
    vrm = max(set(range(model.ports)) - set(loads))
    cards += [f"rvrm n{vrm} mid {REGULATOR_OHMS}", f"lvrm mid 0 {REGULATOR_HENRIES}"]
    loads[vrm] = lambda s: 1 / (REGULATOR_OHMS + s * REGULATOR_HENRIES)
    return Deck(
        f"{model.provenance.source}, a load step", model, cards, loads,
        lambda time: (1 + np.tanh(2.2 * (time / edge - 6))) / 2, edge / STEPS_PER_EDGE, duration,
        [(0, port) for port in range(1, model.ports)], [0, vrm],
    )  # fmt: skip


def compare(deck: Deck, folder: Path, repeats: int) -> bool:
    """Print a deck's row, and tell whether the device is faster than the netlist."""
    nodes = [f"n{port}" for port in range(deck.model.ports)]
    wires = [f"r{one}_{other} n{one} n{other} 1m" for one, other in deck.wires]
    text = "\n".join([f".subckt dut {' '.join(nodes)}", *wires, ".ends", ""])
    (folder / "wire.subckt").write_text(text)
    ora2spice.write_netlist(deck.model, folder / "ngspice.subckt", name="dut")
    device = folder / "osdi.subckt"
    _, build = timed(
        lambda: ora2spice.write_netlist(deck.model, device, name="dut", dialect="osdi")
    )
    probes = " ".join(nodes[port] for port in deck.watched)
    analysis = f"tran {deck.step} {deck.duration} 0 {deck.step}"
    commands = [f"save {probes}", analysis, f"write out.raw {probes}"]
    time, volts = exact(deck)
    seconds, errors = {}, {}
    for form in ("ngspice", "osdi", "wire"):
        cards = [f".include {form}.subckt", f"x1 {' '.join(nodes)} dut"]
        cards += [
            card.replace("FORM", "osdi" if form == "osdi" else "ngspice") for card in deck.cards
        ]
        runs = 1 if form == "ngspice" else repeats
        seconds[form] = min(run_ngspice(folder, cards, commands)[1] for _ in range(runs))
        table = np.frombuffer((folder / "out.raw").read_bytes().partition(b"Binary:\n")[2])
        table = table.reshape(-1, 1 + len(deck.watched))
        table = table[table[:, 0] <= time[-1]]
        wanted = np.column_stack([np.interp(table[:, 0], time, own) for own in volts.T])
        errors[form] = abs(table[:, 1:] - wanted).max() / abs(volts).max()
    print_row(
        [
            deck.title, integration_rule(deck.model), f"{build:.1f}",
            *(f"{value:.3g}" for value in seconds.values()),
            f"{seconds['ngspice'] / seconds['osdi']:.0f}x",
            f"{seconds['osdi'] / seconds['wire']:.2f}",
            f"{errors['ngspice']:.1e}", f"{errors['osdi']:.1e}",
            f"{errors['osdi'] / errors['ngspice']:.2g}",
        ]
    )  # fmt: skip
    return seconds["osdi"] < seconds["ngspice"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("channels", nargs="*", help="four-ports of two lines")
    parser.add_argument("--board", nargs="+", action="append", default=[], help="repeatable")
    parser.add_argument("--plane", metavar="FILE")
    parser.add_argument("--repeats", type=int, default=5, help="of the short runs; the best counts")
    options = parser.parse_args()
    if not (options.channels or options.board or options.plane):
        options.channels, options.plane = [make_data.common_mode_filter()], make_data.cavity()
    channels = [model_of(source) for source in options.channels]
    print_heading(
        "deck", "rule", "build, s", "netlist, s", "device, s", "wire, s", "faster by",
        "over the wire", "netlist's error", "device's error", "error ratio",
    )  # fmt: skip
    with tempfile.TemporaryDirectory() as scratch:
        folder, decks = Path(scratch), [channel_deck(model) for model in channels]
        for board, *parts in options.board:
            decks.append(rail_deck(model_of(board), parts, 2e-9, 2e-6, folder))
        if options.plane is not None:
            decks.append(rail_deck(model_of(options.plane), [], 0.5e-9, 100e-9, folder))
        faster = [compare(deck, folder, options.repeats) for deck in decks]
    sys.exit(int(not all(faster)))


if __name__ == "__main__":
    main()
