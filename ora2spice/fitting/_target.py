"""The data as the fit sees it: scaled, weighted, with a DC point, one triangle if reciprocal."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.fitting._dc import DcPoint, choose_dc
from ora2spice.fitting._weights import Weighting
from ora2spice.passivity import Layout

# A model may use this share of the data's real numbers; the rest are left to check it.
MOST_FREEDOM = 0.65
# A DC point that is only a guess counts as this share of a sample.
_GUESS_WEIGHT = 0.3
# An entry that never exceeds this share of the tolerance, nor -160 dB at DC, is left out.
_SILENT_SHARE, _SILENT_DC = 1e-3, 1e-8
# Enforcement costs the cube of the port count; past this it takes seconds each time.
_MANY_PORTS = 16


@dataclass(frozen=True)
class EntryGroup:
    """Entries that share their delays and (samples,) weights, and so one least-squares problem."""

    entries: Indices
    delays: tuple[float, ...]
    weights: Real


@dataclass(frozen=True)
class Target:
    """What a model is fitted to.

    Attributes:
        data: The samples as given, with their weighting.
        tolerance: On the worst entry's RMS error.
        gain_limit: The largest singular value to allow; None to leave it free.
        layout: The order of the entries.
        dc: The DC point, which is then the first sample.
        scale: The top frequency in rad/s; frequencies, poles and delays are in this unit.
        omega: (samples,).
        values: (samples, entries).
        weights: (samples,) or (samples, entries).
        delays: For each entry; empty for a plain model.
    """

    data: Weighting
    tolerance: float
    gain_limit: float | None
    layout: Layout
    dc: DcPoint | None
    scale: float
    omega: Real
    values: Complex
    weights: Real
    delays: tuple[tuple[float, ...], ...] = ()

    @property
    def measured(self) -> slice:
        """The samples that are the data's own."""
        return slice(len(self.omega) - len(self.data.hertz), None)

    @property
    def is_heavy(self) -> bool:
        """Whether enforcing passivity takes so long that a few spare poles are the better buy."""
        return self.gain_limit is not None and self.layout.ports > _MANY_PORTS

    @property
    def holds_dc(self) -> bool:
        """Whether the first sample is at DC and must be met exactly."""
        return self.dc is not None and self.dc.held

    @property
    def common_weights(self) -> Real:
        """(samples,): the weights, or their geometric mean over the entries."""
        return self.weights if self.weights.ndim == 1 else np.exp(np.log(self.weights).mean(axis=1))

    @cached_property
    def groups(self) -> tuple[EntryGroup, ...]:
        """All entries that need a model."""
        weights = self.weights.reshape(len(self.omega), -1)
        audible = np.abs(self.values * weights).max(axis=0) > _SILENT_SHARE * self.tolerance
        audible |= np.abs(self.values[0]) > _SILENT_DC
        audible[0] |= not audible.any()
        members = defaultdict(list)
        for entry in np.flatnonzero(audible):
            delays = self.delays[entry] if self.delays else (0.0,)
            members[delays, entry if self.weights.ndim == 2 else 0].append(entry)
        return tuple(
            EntryGroup(np.array(entries), delays, weights[:, column])
            for (delays, column), entries in members.items()
        )


def make_target(
    data: Weighting, tolerance: float, gain_limit: float | None, *, symmetric: bool, set_dc: bool
) -> Target:
    """Prepare data for fitting."""
    layout, hertz = Layout(len(data.references), symmetric), data.hertz
    values = layout.pack(data.s)
    weights = data.weights if data.weights.ndim == 1 else layout.pack(data.weights)
    dc = choose_dc(hertz, data.s, symmetric, gain_limit == 1) if set_dc else None
    if dc is not None and hertz[0] == 0:
        values[0] = layout.pack(dc.s)
    elif dc is not None:
        hertz, values = np.r_[0, hertz], np.concatenate([layout.pack(dc.s)[None], values])
        weights = np.concatenate([weights[:1] * (1 if dc.held else _GUESS_WEIGHT), weights])
    scale = 2 * np.pi * float(hertz[-1])
    return Target(
        data, tolerance, gain_limit, layout, dc, scale, hertz / hertz[-1], values, weights
    )
