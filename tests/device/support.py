"""Passive models of each form that the device has, and their exact waveforms."""

import re
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from ora2spice import DelayedPart, Model, Provenance
from tests.realization.support import low_rank_model, random_model

BAND = Provenance(band=(0.0, 10e9))
POLES = (-2e9, -3e10, -4e8 + 6e9j, -2e9 + 2e10j, -1e9 + 1.1e10j, -3e9 + 4e10j, -2e9 + 3e10j)


def mixed():
    """Five ports that are not reciprocal, with unequal references and residues of every rank."""
    model = low_rank_model([1, 5, 2], POLES, (50.0, 75.0, 20.0, 50.0, 100.0), symmetric=False)
    return replace(model, residues=model.residues / 2, constant=model.constant / 2, provenance=BAND)


def delayed():
    """Two ports with three arrivals, one of which goes one way only."""
    arrivals = [(0.9e-9, [[1, 0], [0, 1]]), (0.37e-9, [[0, 1], [1, 0]]), (0.6e-9, [[0, 0], [1, 0]])]
    model = random_model(POLES[:4], delayed=arrivals)
    late = [replace(x, residues=x.residues / 2, constant=x.constant / 2) for x in model.delayed]
    return replace(model, delayed=late, provenance=BAND)


def line(sections=30, seconds=1e-9):
    """A matched line without loss, as a chain of all-pass sections: long, and made of poles."""
    spacing = 2 * np.pi / seconds
    upper = spacing * (1j * (np.arange(sections) + 0.5) - 0.5)
    poles = np.column_stack([upper, upper.conj()]).ravel()
    others = np.where(np.eye(len(poles), dtype=bool), 1, poles[:, None] - poles)
    residues = np.prod((poles[:, None] + poles) / others, axis=1)
    residues[1::2] = residues[::2].conj()
    through = np.array([[0.0, 1.0], [1.0, 0.0]])
    return Model(
        poles=poles,
        residues=residues[:, None, None] * through,
        constant=through,
        references=[50.0, 50.0],
        provenance=Provenance(band=(0.0, sections / seconds)),
    )


def ideal_line(seconds=0.37e-9):
    none = np.zeros((0, 2, 2))
    through = DelayedPart(delay=seconds, residues=none, constant=[[0.0, 1.0], [1.0, 0.0]])
    return Model(
        poles=[], residues=none, constant=np.zeros((2, 2)), references=[50, 50], delayed=[through]
    )


def coil(henries=10e-9):
    """An inductor without loss, in series between 50 ohm ports."""
    rate, between = 100 / henries, np.array([[-1.0, 1.0], [1.0, -1.0]])
    return Model(
        poles=[-rate],
        residues=[rate * between],
        constant=np.eye(2),
        references=[50.0, 50.0],
        provenance=BAND,
    )


def scattering(model, s):
    """Return S at complex frequencies, straight from its definition."""

    def part(own):
        return own.constant + np.tensordot(1 / (s[:, None] - model.poles), own.residues, 1)

    return part(model) + sum(np.exp(-s * x.delay)[:, None, None] * part(x) for x in model.delayed)


def exact(model, ohms, amperes, duration, samples=2**13):
    """Return times and volts, (samples, ports), for a current into port 1 that starts from 0.

    This inverts the Laplace transform along a line right of the axis, so nothing wraps around.
    """
    time = np.arange(2 * samples) * duration / samples
    damping = 8 / duration
    s = damping + 2j * np.pi * np.fft.rfftfreq(len(time), time[1])
    matrix, eye, root = scattering(model, s), np.eye(model.ports), np.sqrt(model.references)
    # With v = root (a + b) and i = (a - b) / root, the sources deliver i + v / ohms.
    system = (eye - matrix) / root[:, None] + (root / ohms)[:, None] * (eye + matrix)
    transfer = root * ((eye + matrix) @ np.linalg.inv(system))[:, :, 0]
    spectrum = np.fft.rfft(amperes(time) * np.exp(-damping * time))
    volts = np.fft.irfft(transfer * spectrum[:, None], axis=0) * np.exp(damping * time)[:, None]
    return time[:samples], volts[:samples]


@dataclass
class Result:
    """Each table has time or frequency first, and then the probes."""

    tables: list[np.ndarray]
    printed: str

    def count(self, label):
        return int(re.search(rf"{label} = (\d+)", self.printed)[1])


def simulate(folder, includes, cards, commands, probes, environment=None):
    """Run the commands, and keep the probes after each one that is an analysis."""
    lines, files = [], []
    for command in commands:
        lines.append(command)
        if command.split()[0] in ("op", "dc", "ac", "tran", "resume"):
            files.append(Path(folder, f"out{len(files)}.txt"))
            lines.append(f"wrdata {files[-1].name} {probes}")
    deck = ["bench", *(f'.include "{path}"' for path in includes), *cards, ".control"]
    deck += ["set numdgt=16", "set wr_singlescale", *lines, "rusage all", "quit", ".endc", ".end"]
    Path(folder, "bench.cir").write_text("\n".join(deck) + "\n")
    done = subprocess.run(
        ["ngspice", "-n", "-b", "bench.cir"],
        cwd=folder, env=environment, capture_output=True, text=True, timeout=60,
    )  # fmt: skip
    printed = done.stdout + done.stderr
    assert not done.returncode, printed
    assert not re.search("(?i)error|warning|singular|abort", printed), printed
    return Result([np.loadtxt(file, ndmin=2) for file in files], printed)


def loaded(name, ohms, suffix=""):
    """Return an instance with a resistor at each of its nodes p1, p2 and so on, and the probes."""
    nodes = [f"p{k}" for k in range(1, len(ohms) + 1)]
    loads = [f"r{node} {node} 0 {ohm}" for node, ohm in zip(nodes, ohms, strict=True)]
    return [f"x1 {' '.join(nodes)} {name} {suffix}", *loads], " ".join(f"v({x})" for x in nodes)


def miss(table, time, volts, *, between=False):
    """Return the largest error over the peak: at a run's own times, or also `between` them."""
    if between:
        errors = [np.interp(time, table[:, 0], own) for own in table[:, 1:].T] - volts.T
    else:
        table = table[table[:, 0] <= time[-1]]
        errors = CubicSpline(time, volts)(table[:, 0]) - table[:, 1:]
    return abs(errors).max() / abs(volts).max()
