"""The measures that are read off S: those of a channel, a filter, a coupler or an amplifier."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._words import entry_name
from ora2spice.measures import (
    Baseline,
    Pairs,
    forward_paths,
    main_paths,
    mixed_mode,
    mode_mixing,
    mode_name,
)
from ora2spice.specification._limits import AGGRESSOR, INDIRECT, LIMITS, RECEIVED, STOP_BAND
from ora2spice.specification._measure import Measure, Quantity

# A tenth of this share of the power is 0.004 dB, which no instrument tells.
_LEAST_DISSIPATION = 0.01
# The blocks of a mixed-mode S.
_SDD, _SCC, _CONVERSIONS = [[1, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 1], [1, 0]]


@dataclass(frozen=True)
class _Entries:
    """Single-ended or mixed-mode S, with the depth down to which each null counts."""

    quantity: Quantity
    nulls: Real

    def level(
        self, name: str, chosen: Mask, floor: float, scope: str = "", *, leading: bool = True
    ) -> Measure:
        return Measure(name, self.quantity, chosen, "dB", "dB", self.nulls, floor, scope, leading)

    def phase(self, chosen: Mask, floor: float) -> Measure:
        return Measure("Phase", self.quantity, chosen, "deg", "deg", self.nulls, floor)


def channel_measures(data: Baseline, signals: Mask) -> Iterator[Measure]:
    """Yield loss, crosstalk and reflection at the ports of `signals`. A pair's are differential."""
    single, own = _single_ended(data), np.diag(signals)
    lines = main_paths(data.s, at_low_end=True) & signals
    between = (signals[:, None] | signals) & ~own
    if not data.pairs:
        yield single.level("Insertion loss", lines, RECEIVED)
        yield single.level("Crosstalk", between & ~lines, RECEIVED)
        yield single.level("Return loss", own, INDIRECT)
        yield single.phase(lines, RECEIVED)
        return

    count, modes, unpaired = len(data.pairs), _modes(data), _unpaired(data)
    lanes = main_paths(data.modes.s[:, :count, :count], at_low_end=True)
    same = np.eye(count, dtype=bool)
    yield modes.level("Insertion loss", _block(lanes, _SDD), RECEIVED, "differential")
    if not lanes.any():
        yield single.level("Insertion loss", lines, RECEIVED)
    if (others := ~lanes & ~same).any():
        yield modes.level("Crosstalk", _block(others, _SDD), RECEIVED, "differential")
    else:  # One lane has only that between its own lines, which is a part of the common mode.
        within = between & ~lines & ~unpaired
        yield single.level("Crosstalk", within, INDIRECT, "between the two lines")
    yield modes.level("Return loss", _block(same, _SDD), INDIRECT, "differential")
    yield modes.level("Mode conversion", _block(same | ~same, _CONVERSIONS), INDIRECT)
    yield modes.level("Common mode", _block(lanes | same, _SCC), INDIRECT, leading=False)
    yield modes.phase(_block(lanes, _SDD), RECEIVED)
    yield single.level("Unpaired ports", unpaired & between, RECEIVED, leading=False)


def crosstalk_measures(data: Baseline) -> Iterator[Measure]:
    """Yield those of a file that has an aggressor's end and a victim's, and no line between."""
    single, own = _single_ended(data), np.eye(len(data.references), dtype=bool)
    mixing = mode_mixing(data.pairs, len(own)) if data.pairs else own
    within = (np.abs(mixing).T @ np.abs(mixing) > 0) & ~own
    if data.pairs:
        others = _block(~np.eye(len(data.pairs), dtype=bool), _SDD)
        yield _modes(data).level("Crosstalk", others, AGGRESSOR, "differential")
    scope = "single-ended" if data.pairs else ""
    yield single.level("Crosstalk", ~within & ~own, AGGRESSOR, scope)
    yield single.level("Coupling", within, RECEIVED, "within a pair", leading=False)
    yield single.level("Return loss", own, INDIRECT)
    yield single.phase(~within & ~own, RECEIVED)


def radio_measures(data: Baseline) -> Iterator[Measure]:
    """Yield each port's strongest path into its stop band, the other paths, and reflections."""
    single, own = _single_ended(data), np.eye(len(data.references), dtype=bool)
    paths = main_paths(data.s, at_low_end=False)
    yield single.level("Transmission", paths, STOP_BAND)
    yield single.level("Coupling", ~paths & ~own, RECEIVED)
    yield single.level("Return loss", own, INDIRECT)
    yield single.phase(paths, RECEIVED)


def amplifier_measures(data: Baseline) -> Iterator[Measure]:
    """Yield gain, match and isolation. Those of pairs are differential."""
    single, own = _single_ended(data), np.eye(len(data.references), dtype=bool)
    forward = forward_paths(data.s)
    if data.pairs:
        count, modes = len(data.pairs), _modes(data)
        lanes = forward_paths(data.modes.s[:, :count, :count])
        yield modes.level("Differential gain", _block(lanes, _SDD), RECEIVED)
    yield single.level("Gain", forward, RECEIVED)
    yield single.level("Match", own & ~forward, INDIRECT)
    yield single.level("Isolation", ~own & ~forward, RECEIVED)
    yield single.phase(forward, RECEIVED)
    # An amplified wave is many times the incident one, so its error is no share of that.
    yield replace(any_entry(data), chosen=~forward)


def dissipation(data: Baseline) -> Measure:
    """Return the share of the power into each port that is absorbed, which sets a Q."""

    def lost(s: Complex) -> Real:
        return np.asarray(1 - np.sum(np.abs(s) ** 2, axis=1))

    sensitivity = 2 * np.linalg.norm(data.s, axis=1)
    shares = Quantity(
        lost, lambda k: f"port {k + 1}", lost(data.s), data.loss_uncertainty, sensitivity
    )
    ports = np.ones(len(data.references), bool)
    return Measure("Dissipation", shares, ports, "ratio", least=np.array(_LEAST_DISSIPATION))


def any_entry(data: Baseline) -> Measure:
    """Return the complex error of all entries, which bounds that of any matched waveform."""
    # Roughness that is no instrument's noise is detail that the sweep steps over, and excuses less.
    noise = data.uncertainty if data.measured else np.minimum(data.uncertainty, LIMITS["wave"])
    entries = replace(_entries(data), noise=noise)
    return Measure("S-parameters", entries, np.ones(data.s.shape[1:], bool), "wave")


def _entries(data: Baseline) -> Quantity:
    def name(row: int, column: int) -> str:
        return entry_name(row + 1, column + 1)

    return Quantity(np.asarray, name, data.s, data.uncertainty, spread=np.asarray)


def _single_ended(data: Baseline) -> _Entries:
    return _Entries(_entries(data), data.null_depths)


def _modes(data: Baseline) -> _Entries:
    pairs, modes = data.pairs, data.modes
    read, name = partial(mixed_mode, pairs=pairs), partial(mode_name, pairs=pairs)
    spread = partial(_on_lines, pairs=pairs, ports=len(data.references))
    quantity = Quantity(read, name, modes.s, modes.uncertainty, spread=spread)
    return _Entries(quantity, modes.null_depths)


def _on_lines(values: Real, pairs: Pairs, ports: int) -> Real:
    """Give the four entries between two pairs the largest value of their four modes."""
    count, lines = len(pairs), np.ravel(pairs) - 1
    largest = values.reshape(-1, 2, count, 2, count).max(axis=(1, 3))
    spread = np.zeros((len(values), ports, ports))
    spread[:, lines[:, None], lines] = largest.repeat(2, axis=1).repeat(2, axis=2)
    return spread


def _unpaired(data: Baseline) -> Mask:
    alone = ~np.isin(np.arange(1, len(data.references) + 1), data.pairs)
    return alone[:, None] | alone


def _block(chosen: Mask, where: list[list[int]]) -> Mask:
    return np.kron(where, chosen) > 0
