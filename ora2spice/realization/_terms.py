"""A model's nonzero terms, arranged by the states and delay lines that they share.

Each port owns one *bank* of states, a state per pole. A *tap* joins banks to one port through one
delay. In the usual arrangement a port's incident wave drives its bank, and taps sum states into
the reflected waves. In the transposed one, taps carry incident waves to the states, and a bank
sums into its own port's reflected wave. Either way all delays share the same states.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ora2spice._arrays import Mask, Real
from ora2spice._fractions import to_coefficients, upper_of
from ora2spice.model import Model, parts_of


class Tap(NamedTuple):
    """A port, counted from 0, and a delay in seconds."""

    port: int
    delay: float


@dataclass(frozen=True)
class Terms:
    """Gains between voltage waves.

    Attributes:
        taps: Those with a nonzero gain.
        gains: (banks, taps, order + 1): each fraction's real coefficient over its pole's damping
            rate, doubled for a pair; then the constant.
        live: (banks, order): the states that some tap uses, with the other state of their pair.
        transposed: Whether banks belong to the rows of S, and taps to its columns.
    """

    taps: list[Tap]
    gains: Real
    live: Mask
    transposed: bool


def arrange(model: Model) -> Terms:
    """Return the arrangement with fewer lines, or failing that fewer states."""
    return min(_arrange(model, transposed=False), _arrange(model, transposed=True), key=_cost)


def _cost(terms: Terms) -> tuple[int, int]:
    return sum(tap.delay > 0 for tap in terms.taps), int(terms.live.sum())


def _arrange(model: Model, *, transposed: bool) -> Terms:
    poles = model.poles
    per_fraction = np.append(np.where(poles.imag == 0, 1, 2) / -poles.real, 1)
    # S relates power waves; the circuit carries them as voltages, sqrt(reference) times as large.
    root = np.sqrt(model.references)
    per_entry = root[:, None] / root

    by_tap: dict[Tap, Real] = {}
    for delay, residues, constant in parts_of(model):
        part = np.concatenate([to_coefficients(poles, residues), constant[None]]) * per_entry
        for port, rows in enumerate(part.transpose((2, 1, 0) if transposed else (1, 2, 0))):
            if rows.any():
                tap = Tap(port, delay)
                by_tap[tap] = by_tap.get(tap, 0) + rows * per_fraction

    taps = sorted(by_tap)
    gains = np.empty((model.ports, len(taps), model.order + 1))
    for place, tap in enumerate(taps):
        gains[:, place] = by_tap.pop(tap)
    live = np.asarray(gains[:, :, :-1].any(axis=1))
    upper = upper_of(poles)
    live[:, upper] = live[:, upper + 1] = live[:, upper] | live[:, upper + 1]
    return Terms(taps, gains, live, transposed)
