"""A model's numbers, in the order in which the device's loops read them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.model import Model
from ora2spice.realization import factors_of

# Doubles in the widest vector that the loops use. With whole vectors, none straddles a cache line.
LANES = 4


@dataclass(frozen=True, kw_only=True)
class Tables:
    """Gains between waves in volts, from the ports to the outputs.

    The outputs are the undelayed reflected waves, and then the *taps*: what one delayed part adds
    to one port's wave. Poles are one of each pair and then the real ones, each kind filled up
    to whole vectors with copies that have no gain. Along an axis marked *packed* stand the real
    parts for all of them, and then the imaginary parts for the pairs.

    Attributes:
        states: How many real numbers a time step advances, without the filling.
        constant: (ports, outputs).
        full_poles: In rad/s. Each has a state at every port.
        residues: (outputs, ports, packed). An output is the plain sum of these times the states.
        rank_one_poles: In rad/s. Each has one state, and is repeated for a residue of higher rank.
        rows: (ports, packed), from the incident waves to those states.
        columns: (outputs, packed), from those states to the outputs.
        tap_ports: (taps,) from 0.
        tap_delays: (taps,) in seconds, rising.
    """

    states: int
    constant: Real
    full_poles: Complex
    residues: Real
    rank_one_poles: Complex
    rows: Real
    columns: Real
    tap_ports: Indices
    tap_delays: Real

    @property
    def ports(self) -> int:
        return len(self.constant)


def tabulate(model: Model) -> Tables:
    """Return the tables, with each residue as factors of rank one where that is less work."""
    taps = [
        (part, port)
        for part in sorted(model.delayed, key=lambda part: part.delay)
        for port in range(model.ports)
        if part.constant[port].any() or part.residues[:, port].any()
    ]
    tap_ports = np.array([port for _, port in taps], int)
    # S relates power waves; the device carries them as voltages, sqrt(reference) times as large.
    root = np.sqrt(model.references)
    to_volts = np.r_[root, root[tap_ports]][:, None]
    constant = np.vstack([model.constant, *(part.constant[port] for part, port in taps)])
    residues = np.hstack([model.residues, *(part.residues[:, [port]] for part, port in taps)])

    full, ranked, factors = [], [], []
    for k in np.r_[np.flatnonzero(model.poles.imag > 0), np.flatnonzero(model.poles.imag == 0)]:
        own = None if taps else factors_of(residues[k])
        # A factor takes two products for each port, and a whole residue as many as there are ports.
        if own and 2 * len(own) <= model.ports:
            ranked += [k] * len(own)
            factors += own
        elif residues[k].any():
            full.append(k)
    full_poles, rank_one_poles = model.poles[full], model.poles[ranked]
    rows = np.reshape([factor.row for factor in factors], (len(factors), model.ports)).T
    columns = np.reshape([factor.column for factor in factors], (len(factors), len(constant))).T
    full_states, rank_one_states = (
        len(x) + np.sum(x.imag > 0) for x in (full_poles, rank_one_poles)
    )
    return Tables(
        states=int(model.ports * full_states + rank_one_states),
        constant=(constant * to_volts / root).T,
        full_poles=_padded(full_poles, full_poles, "edge"),
        residues=_output_gains(full_poles, np.moveaxis(residues[full] * to_volts / root, 0, -1)),
        rank_one_poles=_padded(rank_one_poles, rank_one_poles, "edge"),
        rows=_packed(rank_one_poles, rows / root[:, None]),
        columns=_output_gains(rank_one_poles, columns * to_volts),
        tap_ports=tap_ports,
        tap_delays=np.array([part.delay for part, _ in taps]),
    )


def _padded(poles: Complex, values: Complex, mode: Literal["constant", "edge"]) -> Complex:
    """Fill up the pairs' values and the real poles', with zeros or with copies of the last."""
    groups = np.split(values, [np.count_nonzero(poles.imag)], axis=-1)
    others = [(0, 0)] * (values.ndim - 1)
    return np.concatenate(
        [np.pad(x, [*others, (0, -x.shape[-1] % LANES)], mode) for x in groups], -1
    )


def _packed(poles: Complex, values: Complex) -> Real:
    values, is_pair = _padded(poles, values, "constant"), _padded(poles, poles, "edge").imag > 0
    return np.concatenate([values.real, values.imag[..., is_pair]], axis=-1)


def _output_gains(poles: Complex, residues: Complex) -> Real:
    """A pair gives r x + r* x* = 2 (Re r Re x - Im r Im x)."""
    return _packed(poles, residues.conj() * np.where(poles.imag > 0, 2, 1))
