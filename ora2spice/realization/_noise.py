"""Thermal noise: one true resistor a port, whose noise feeds the states that are already there.

The noise waves of a passive network have the covariance kT (I - S S^H), by Bosma's theorem. So
white sources behind a factor of I - S S^H give all of it, with its correlation between ports.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from ora2spice._arrays import Complex, Real
from ora2spice._threads import blas_threads
from ora2spice.passivity import Modes, loss_factor
from ora2spice.realization._circuit import GROUND, Circuit, CircuitBuilder, NodePair

# Any value would do. With this one the gains are about as large as the circuit's others.
_OHMS = 1.0


def add_noise(
    builder: CircuitBuilder,
    circuit: Circuit,
    waves: tuple[Sequence[NodePair], Sequence[NodePair]],
    units: Real,
) -> bool:
    """Add noise to the `circuit` that was built so far; return False if it has gain.

    `waves` are the incident and the reflected nodes, and `units` their power waves for one volt.
    """
    incident, reflected = ([node for node, _ in nodes] for nodes in waves)
    states = [capacitor.plus for capacitor in circuit.capacitors]
    farads = np.array([capacitor.capacitance for capacitor in circuit.capacitors])
    others = set(circuit.nodes) - {*states, *incident, *reflected}
    sums = [*reflected, *sorted(others - {bias.inner for bias in circuit.biases})]
    drains = _conductances(circuit, [*states, *sums], [*states, *incident, *sums])
    count, ports = len(states), len(units)
    a, b = np.hsplit(-drains[:count, : count + ports] / farads[:, None], [count])
    read = -np.linalg.solve(drains[count:, count + ports :], drains[count:, : count + ports])
    c, d = np.hsplit(units[:, None] * read[:ports], [count])
    poles, vectors, inverse = _diagonalised(a)
    with blas_threads(0):
        factor = loss_factor(Modes(poles, inverse @ b / units, c @ vectors, d / units))
    if factor is None:
        return False
    # A resistor's open voltage is 4 kT R, and a wave of one is kT.
    per_volt = 1 / np.sqrt(4 * _OHMS)
    sources = [builder.noise_source(f"t{port}", _OHMS) for port in range(1, ports + 1)]
    fed = [(state, GROUND) for state in states]
    builder.couple(fed, sources, per_volt * farads[:, None] * (vectors @ factor[0]).real)
    builder.couple(waves[1], sources, per_volt * factor[1] / units[:, None])
    return True


def _conductances(circuit: Circuit, nodes: list[str], controls: list[str]) -> Real:
    """Return the current that leaves each of the nodes for one volt on each of the controls."""
    row_of, column_of = ({name: k for k, name in enumerate(names)} for names in (nodes, controls))
    matrix = np.zeros((len(nodes) + 1, len(controls) + 1))  # the last ones take all other nodes
    own = ((r.name, r.plus, r.minus, r.plus, r.minus, r.conductance) for r in circuit.resistors)
    for _, plus, minus, high, low, gain in (*own, *circuit.sources):
        for node, current in ((plus, gain), (minus, -gain)):
            matrix[row_of.get(node, -1), column_of.get(high, -1)] += current
            matrix[row_of.get(node, -1), column_of.get(low, -1)] -= current
    return matrix[:-1, :-1]


def _diagonalised(a: Real) -> tuple[Complex, "scipy.sparse.sparray", "scipy.sparse.sparray"]:
    """Return the poles, the eigenvectors and their inverse, of a matrix of cells."""
    cells = np.split(np.arange(len(a)), 1 + np.flatnonzero(np.diag(a, 1) == 0))
    poles, vectors = zip(*(np.linalg.eig(a[np.ix_(cell, cell)]) for cell in cells), strict=True)
    inverses = [np.linalg.inv(own) for own in vectors]
    return np.concatenate(poles) + 0j, *map(scipy.sparse.block_diag, (vectors, inverses))
