"""Models to realize, and a nodal solver that judges a circuit without any simulator."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ora2spice import DelayedPart, Model
from ora2spice._fractions import paired, to_residues

ORDINARY_POLES = (-2e9, -3e10, -4e8 + 6e9j, -2e9 + 2e10j)


def random_model(poles=ORDINARY_POLES, references=(50.0, 75.0), *, size=1.0, delayed=(), seed=0):
    """Return a non-reciprocal model whose entries are about `size` / ports.

    `delayed` holds (delay, mask) pairs, a mask telling which entries have that arrival.
    """
    random = np.random.default_rng(seed)
    poles, ports = paired(np.array(poles, complex)), len(references)
    scale = size / (ports * np.sqrt(len(poles) + 1))

    def part(mask):
        terms = scale * np.asarray(mask) * random.normal(size=(len(poles) + 1, ports, ports))
        residues = to_residues(poles, terms[:-1] * -poles.real[:, None, None])
        return {"residues": residues, "constant": terms[-1] / size}

    late = [DelayedPart(delay=delay, **part(mask)) for delay, mask in delayed]
    return Model(poles=poles, references=references, delayed=late, **part(1))


def low_rank_model(ranks, poles=ORDINARY_POLES, references=(50.0,) * 4, *, symmetric, size=1.0):
    """Return a model whose upper and real poles have residues of these ranks, taken in turn."""
    model, random = random_model(poles, references), np.random.default_rng(1)
    residues, upper = model.residues.copy(), np.flatnonzero(model.poles.imag >= 0)
    for k, rank in zip(upper, np.resize(ranks, len(upper)), strict=True):
        pole = model.poles[k]
        left, right = random.normal(size=(2, model.ports, rank, 2)) @ [1, 1j * bool(pole.imag)]
        residue = left @ (left * (-1) ** (k + np.arange(rank)) if symmetric else right).T
        residue = (residue + residue.T) / 2 if symmetric else residue
        residues[k] = residue * size * pole.real / (2 * rank * model.ports * len(upper) ** 0.5)
        residues[k + bool(pole.imag)] = residues[k].conj()
    constant = (model.constant + model.constant.T) / 2 if symmetric else model.constant
    return replace(model, residues=residues, constant=constant)


def constant_model(matrix, references=None):
    ports = len(matrix)
    return Model(
        poles=[],
        residues=np.zeros((0, ports, ports)),
        constant=matrix,
        references=references or [50.0] * ports,
    )


def cancelling_model(size):
    """Return a model with entries near 1, made of close poles with residues `size` times that."""
    one = random_model()
    return replace(
        one,
        poles=np.concatenate([one.poles, one.poles + one.poles.real / size]),
        residues=size * np.concatenate([one.residues, -one.residues]),
    )


def resonances(count, quality):
    """Return upper poles from 1 to 10 GHz with one quality factor."""
    return 2 * np.pi * np.linspace(1e9, 1e10, count) * (1j - 0.5 / quality)


def telling_frequencies(model):
    """Return DC, a sweep past every pole, and some of the resonances, in Hz."""
    corners = abs(model.poles) / (2 * np.pi) if model.order else np.array([1e9])
    sweep = np.geomspace(corners.min() / 10, corners.max() * 10, 12)
    return np.concatenate([[0.0], sweep, corners[:: max(1, len(corners) // 6)]])


def nodal_scattering(circuit, hertz):
    """Return S of a circuit whose ports are all against node 0, from its nodal equations."""
    index = {node: k for k, node in enumerate([*circuit.pins, *circuit.nodes])}
    entries = defaultdict(list)

    def stamp(matrix, rows, columns, value):
        for row, row_sign in zip(rows, (1, -1), strict=False):
            for column, column_sign in zip(columns, (1, -1), strict=False):
                if "0" not in (row, column):
                    entries[matrix].append(
                        (index[row], index[column], row_sign * column_sign * value)
                    )

    for port in circuit.ports:
        stamp("g", [port.plus], [port.plus], 1 / port.reference)
    for _, *nodes, resistance in circuit.resistors:
        stamp("g", nodes, nodes, 1 / resistance)
    for _, *nodes, capacitance in circuit.capacitors:
        stamp("c", nodes, nodes, capacitance)
    for _, plus, minus, *controls, gain in circuit.sources:
        stamp("g", (plus, minus), controls, gain)
    for name, near, far, impedance, delay in circuit.lines:
        # The unknowns are the waves that leave each end: v = leaving + arriving.
        index.update({(name, near): len(index), (name, far): len(index) + 1})
        for here, there in ((near, far), (far, near)):
            stamp("g", [here], [(name, here)], 1 / impedance)
            stamp(delay, [here], [(name, there)], -1 / impedance)
            stamp("g", [(name, here)], [(name, here), here], 1.0)
            stamp(delay, [(name, here)], [(name, there)], 1.0)

    def assemble(triples):
        rows, columns, values = zip(*triples, strict=True)
        return sparse.csc_matrix((values, (rows, columns)), shape=(len(index),) * 2, dtype=complex)

    matrices = {kind: assemble(triples) for kind, triples in entries.items()}
    ports = len(circuit.ports)
    drive = np.eye(len(index), ports) * np.sqrt([2 / port.reference for port in circuit.ports])
    result = []
    for s in 2j * np.pi * np.asarray(hertz):
        factors = {kind: np.exp(-s * kind) for kind in matrices if kind not in ("g", "c")}
        factors |= {"g": 1, "c": s}
        total = sum(factors[kind] * matrix for kind, matrix in matrices.items())
        result.append(drive.T @ splu(total, diag_pivot_thresh=1e-4).solve(drive + 0j))
    return np.array(result) - np.eye(ports)


_DECADES = np.geomspace(1e-2, 1e14, 17)
ONE_COLUMN = [[1, 0, 0], [1, 0, 0], [1, 0, 0]]

# name: (model, the error in S that rounding may cause)
HARD_MODELS = {
    "ordinary": (random_model(), 1e-14),
    "sixteen decades": (random_model([*-_DECADES, *_DECADES * (1j - 0.1)]), 1e-13),
    "quality 1e6": (random_model(resonances(10, 1e6)), 1e-9),
    "nearly real pair": (random_model([-1e9 + 1e-3j, -1e9]), 1e-14),
    "large residues": (cancelling_model(1e6), 1e-9),
    "references far apart": (random_model(references=(0.1, 50.0, 1000.0)), 1e-13),
    "rank one": (low_rank_model([1], symmetric=False), 1e-14),
    "mixed ranks": (low_rank_model([1, 4, 2, 3], symmetric=False), 1e-13),
    "symmetric, rank one": (low_rank_model([1], references=(0.1, 50, 1e3), symmetric=True), 1e-13),
    "symmetric, mixed ranks": (low_rank_model([2, 1, 4, 3], symmetric=True), 1e-13),
    "symmetric, quality 1e6": (low_rank_model([1], resonances(10, 1e6), symmetric=True), 1e-9),
    "order 0": (random_model([]), 1e-14),
    "open": (constant_model([[1.0]]), 1e-14),
    "short": (constant_model([[-1.0]], [0.1]), 1e-14),
    "match": (constant_model([[0.0]]), 1e-14),
    "through": (constant_model([[0.0, 1.0], [1.0, 0.0]]), 1e-14),
    "delays by row": (random_model(delayed=[(1e-9, 1), (3.3e-9, [[0, 1], [1, 0]])]), 1e-12),
    "delays by column": (
        random_model(references=(50.0, 20.0, 90.0), delayed=[(1e-9, ONE_COLUMN)]),
        1e-12,
    ),
}
