"""A goal as least squares sees it: scaled, with a DC point, and one triangle if reciprocal."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ora2spice._arrays import Complex, Indices, Mask, Real
from ora2spice.fitting.dc import DcPoint
from ora2spice.measures import Baseline
from ora2spice.passivity import GainBound, Layout
from ora2spice.realization import Size, full_rank_size
from ora2spice.specification import LEAST_WEIGHT, Accuracy, Goal, judge

# A model may use this share of the data's real numbers; the rest are left to check it.
MOST_FREEDOM = 0.65
# A DC point that is only a guess counts as this share of a sample.
_GUESS_WEIGHT = 0.3
# An entry that never exceeds this share of its allowance, nor -160 dB at DC, is left out.
_SILENT_SHARE, _SILENT_DC = 1e-3, 1e-8
# Each set of weights needs its own basis. A four-port has as many as this; more entries share.
_MOST_WEIGHTINGS = 16


@dataclass(frozen=True)
class EntryGroup:
    """Entries with the same delays, weights (samples,) and hold on DC, which are solved as one."""

    entries: Indices
    delays: tuple[float, ...]
    weights: Real
    held: bool


@dataclass(frozen=True)
class Target:
    """What a model is fitted to.

    Attributes:
        bound: What the model's gain is held under; None if it is left free.
        layout: The order of the entries.
        dc: The DC point, which is then the first sample.
        scale: The top frequency in rad/s; frequencies, poles and delays are in this unit.
        omega: (samples,).
        values: (samples, entries).
        weightings: (samples, few): the distinct sets of weights.
        weighting_of: (entries,): which of them each entry has.
        delays: For each entry; empty for a plain model.
    """

    goal: Goal
    bound: GainBound | None
    layout: Layout
    dc: DcPoint | None
    scale: float
    omega: Real
    values: Complex
    weightings: Real
    weighting_of: Indices
    delays: tuple[tuple[float, ...], ...] = ()

    @property
    def data(self) -> Baseline:
        return self.goal.data

    @property
    def passive(self) -> bool:
        return self.bound is not None and self.bound.is_passivity

    @property
    def is_amplifier(self) -> bool:
        """Whether the model keeps its gain, and is held to its data's stability."""
        return self.bound is not None and not self.bound.is_passivity

    @property
    def tolerance(self) -> float:
        return self.goal.data.tolerance

    @property
    def measured(self) -> slice:
        """The samples that are the data's own."""
        return slice(len(self.omega) - len(self.data.hertz), None)

    @property
    def held(self) -> Mask:
        """(entries,): those that must meet the first sample, which is at DC, exactly."""
        if self.dc is None:
            return np.zeros(len(self.weighting_of), bool)
        return self.dc.held[self.layout.places]

    @property
    def weights(self) -> Real:
        """(samples, entries), or (samples, 1) where all entries have the same."""
        shared = self.weightings.shape[1] == 1
        return self.weightings if shared else self.weightings[:, self.weighting_of]

    @property
    def common_weights(self) -> Real:
        """(samples,): the geometric mean of the weightings."""
        return np.exp(np.log(self.weightings).mean(axis=1))

    @cached_property
    def floor(self) -> Accuracy | None:
        """How near the data's own gain lets a passive model come; None if it has none."""
        excess = self.data.violation if self.passive else None
        return (
            None
            if excess is None or self.goal.values is not None
            else judge(self.goal, self.data.s - excess)
        )

    @cached_property
    def size(self) -> Size:
        """The elements of a netlist of full rank."""
        layout = self.layout
        terms = sum(len(g.delays) * int(layout.counts[g.entries].sum()) for g in self.groups)
        rows = layout.index if self.delays else ()
        lines = sum(len({t for entry in row for t in self.delays[entry]} - {0.0}) for row in rows)
        return full_rank_size(layout.ports, terms, lines)

    @cached_property
    def freedom_per_pole(self) -> float:
        """The free numbers that one pole brings, as a share of the data's."""
        entries = sum(len(group.entries) for group in self.groups)
        return (self.parts + 1 / entries) / (2 * len(self.data.hertz))

    @property
    def supported_order(self) -> int:
        """The highest order that the samples can determine without being interpolated."""
        return max(1, int(MOST_FREEDOM / self.freedom_per_pole))

    @property
    def parts(self) -> int:
        """The most delays that an entry has, counting that of zero."""
        return max(len(group.delays) for group in self.groups)

    @property
    def may_be_met(self) -> bool:
        return self.floor is None or self.floor.met

    @cached_property
    def groups(self) -> tuple[EntryGroup, ...]:
        """All entries that need a model."""
        audible = np.abs(self.values * self.weights).max(axis=0) > _SILENT_SHARE * self.tolerance
        audible |= np.abs(self.values[0]) > _SILENT_DC
        audible[0] |= not audible.any()
        members, held = defaultdict(list), self.held
        for entry in np.flatnonzero(audible):
            delays = self.delays[entry] if self.delays else (0.0,)
            members[delays, self.weighting_of[entry], bool(held[entry])].append(entry)
        return tuple(
            EntryGroup(np.array(entries), delays, self.weightings[:, column], is_held)
            for (delays, column, is_held), entries in members.items()
        )

    def bound_factors(self, omega: Real) -> Real:
        """Return (frequencies, entries): what the bound multiplies each entry by."""
        assert self.bound is not None
        ones = np.ones((len(omega), *self.layout.index.shape))
        return self.layout.pack(self.bound.applied(ones, omega * self.scale))

    def for_goal(self, goal: Goal, *, exact: bool = False) -> "Target":
        """Return the target of the same form for another goal."""
        other = make_target(
            goal, self.dc, symmetric=self.layout.symmetric, bound=self.bound, exact=exact
        )
        return replace(other, delays=self.delays)

    def with_samples(self, omega: Real, values: Complex, weights: Real) -> "Target":
        """Return the target with made-up samples after its own, for moving poles only.

        Of the `weights`, (points, entries), entries that share a weighting take the least.
        """
        columns = range(self.weightings.shape[1])
        weightings = np.column_stack([weights[:, self.weighting_of == k].min(1) for k in columns])
        return replace(
            self,
            omega=np.r_[self.omega, omega],
            values=np.concatenate([self.values, values]),
            weightings=np.concatenate([self.weightings, weightings]),
        )


def make_target(
    goal: Goal, dc: DcPoint | None, *, symmetric: bool, bound: GainBound | None, exact: bool = False
) -> Target:
    """Prepare a goal for fitting. Many entries share their weights, unless those are `exact`."""
    data = goal.data
    layout, hertz = Layout(len(data.references), symmetric), data.hertz
    values = layout.pack(data.s if goal.values is None else goal.values)
    weightings, weighting_of = goal.weights[:, 0], np.zeros(values.shape[1], np.intp)
    if goal.weights[0].size > 1:
        weightings, weighting_of = _shared(
            layout.pack(goal.weights), exact or "weighted" in goal.limits
        )
    if dc is not None and hertz[0] == 0:
        values[0] = layout.pack(dc.s)
    elif dc is not None:
        hertz, values = np.r_[0, hertz], np.concatenate([layout.pack(dc.s)[None], values])
        # Held and other entries cannot share a weighting.
        held = dc.held[layout.places]
        kinds, weighting_of = np.unique(2 * weighting_of + held, return_inverse=True)
        weightings = weightings[:, kinds // 2]
        guess = _GUESS_WEIGHT * np.minimum(weightings[0], 1) if dc.leans else LEAST_WEIGHT
        weightings = np.vstack([np.where(kinds % 2, weightings[0], guess), weightings])
    scale = 2 * np.pi * float(hertz[-1])
    omega = hertz / hertz[-1]
    return Target(goal, bound, layout, dc, scale, omega, values, weightings, weighting_of)


def _shared(weights: Real, exactly: bool) -> tuple[Real, Indices]:
    """Group entries whose weights, (samples, entries), are about as large, unless asked not to."""
    count = weights.shape[1]
    if exactly or count <= _MOST_WEIGHTINGS:
        return weights, np.arange(count)
    size = np.log(weights).mean(axis=0)
    steps = (size - size.min()) / (np.ptp(size) + 1e-9) * _MOST_WEIGHTINGS / 2
    kinds, weighting_of = np.unique(steps.astype(int), return_inverse=True)
    squares = [np.mean(weights[:, weighting_of == kind] ** 2, axis=1) for kind in range(len(kinds))]
    return np.sqrt(np.column_stack(squares)), weighting_of
