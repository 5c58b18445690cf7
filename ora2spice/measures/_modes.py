"""Differential and common modes of pairs of ports."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._words import entry_name

# The plus and the minus port of each pair, counted from 1.
Pairs = tuple[tuple[int, int], ...]


def mode_mixing(pairs: Pairs, ports: int) -> Real:
    """Return (2 pairs, ports): the differential waves, then the common ones, from port waves."""
    plus, minus = np.eye(ports)[np.array(pairs).T - 1]
    return np.concatenate([plus - minus, plus + minus]) / np.sqrt(2)


def mixed_mode(s: Complex, pairs: Pairs) -> Complex:
    """Return [[Sdd, Sdc], [Scd, Scc]] for S, (frequencies, ports, ports)."""
    mixing = mode_mixing(pairs, s.shape[-1])
    return mixing @ s @ mixing.T


def mode_name(row: int, column: int, pairs: Pairs) -> str:
    """Return "Sdd21" or the like for a place in `mixed_mode`, counted from 0."""
    (kind, pair), (other_kind, other) = divmod(row, len(pairs)), divmod(column, len(pairs))
    return "S" + "dc"[kind] + "dc"[other_kind] + entry_name(pair + 1, other + 1)[1:]
