"""From measures to the bands in which they all hold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ora2spice._arrays import Complex, Indices, Mask, Real
from ora2spice._words import in_sentence, listed
from ora2spice.measures import place_of
from ora2spice.networks import Origin
from ora2spice.quality import Kind
from ora2spice.specification._impedances import Impedances, part_measures
from ora2spice.specification._limits import SLIGHT_SHARE, Scale
from ora2spice.specification._measure import Comparison, Measure, with_values
from ora2spice.specification._waveforms import WaveformFigure

Band = tuple[float, float]

# So many bands are named.
_MOST_BANDS = 3
# The few points that noise leaves beyond this share are those where it happens to be small.
_MOST_UNRESOLVED = 0.75


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """How a model does in one measure.

    Attributes:
        name: Such as "Insertion loss" or "Impedance".
        scope: Such as "differential", where the name alone might mislead; else empty.
        leading: Whether this kind of network is used for it.
        holds: Whether it is within the limit, plus the data's own noise, at every sample.
        error, limit, scale: The error between `data` and `model`, its limit, and what both are in:
            "dB", "deg", "ratio" for a share of the data's value, or "wave" for a difference in S.
            The error is None if no sample is above both the floor and the noise.
        where, hertz: The entry or port, and the frequency, at which it is worst; with no error,
            at which the data peaks.
        data, model, unit: The values there.
        floor: The level in dB under which the limit widens, if the data goes below it.
        off_band: The lowest and the highest frequency at which it does not hold.
        unresolved: The share of the samples whose own noise is over the limit.
    """

    name: str
    scope: str
    leading: bool
    holds: bool
    error: float | None
    limit: float
    scale: Scale
    where: str
    hertz: float
    data: float
    model: float
    unit: str
    floor: float | None
    off_band: tuple[float, float] | None
    unresolved: float

    @property
    def is_hidden(self) -> bool:
        """Whether it holds only because the data hardly shows it."""
        return self.holds and self.unresolved > _MOST_UNRESOLVED


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Where a model can be trusted, by the measures that its kind of network is used for.

    Attributes:
        kind: "channel", "crosstalk", "rail", "board" (rails, and perhaps signals), "part",
            "windings", or "rf" for any other.
        span: The lowest and the highest frequency that were judged, in Hz.
        bands: The widest stretches of that in which every measure holds, rising; perhaps none.
        share: The share of the samples that lie in those.
        measures: The leading ones first.
        gaps: Stretches with a resonance between their samples, whose depth the noise hides.
        apart: Measures that do not narrow the bands, since nobody uses the network so.
        waveforms: The errors in time of a channel or a rail.
        supplies: The ports, from 1, that were taken for those of supply nets.
        assumes_loads: Whether impedances were judged under loads that the user did not name.
        caveats: What else stands against trusting it, in a clause each.
        left_out: For a network between the members of a sweep, the measure that suffers most when
            one of those is left out. It narrows the bands like any other.
        gap_in_sweep: The values of those members, in words.
    """

    kind: Kind
    span: Band
    bands: tuple[Band, ...]
    share: float
    measures: tuple[Judgement, ...]
    gaps: tuple[Band, ...] = ()
    apart: tuple[Judgement, ...] = ()
    waveforms: tuple[WaveformFigure, ...] = ()
    supplies: tuple[int, ...] = ()
    assumes_loads: bool = False
    caveats: tuple[str, ...] = ()
    left_out: Judgement | None = None
    gap_in_sweep: str = ""

    @property
    def whole(self) -> bool:
        """Whether every measure holds at every sample, with no gap between them."""
        return not self.gaps and self.data_holds and all(x.holds for x in self.measures)

    @property
    def data_holds(self) -> bool:
        """Whether it is no network between members of a sweep that are too far apart."""
        return self.left_out is None or self.left_out.holds

    @property
    def waveforms_hold(self) -> bool:
        """Whether it has waveforms, and all are within their limits."""
        return (
            bool(self.waveforms)
            and self.data_holds
            and all(figure.holds for figure in self.waveforms)
        )


def judge_part(
    hertz: Real,
    ohms: Impedances,
    response: Complex,
    gaps: Mask | bool,
    origin: Origin,
    left_out: Complex | None,
    *,
    wound: bool,
) -> Verdict:
    """Judge an equivalent circuit's S. Its own `gaps` between samples add to the data's."""
    with np.errstate(all="ignore"):
        measures = [replace(x, gaps=x.gaps | gaps) for x in part_measures(ohms)]
        kind: Kind = "windings" if wound else "part"
        return verdict_of(kind, hertz, measures, response, hertz > 0, origin, left_out)


def verdict_of(
    kind: Kind,
    hertz: Real,
    measures: Sequence[Measure],
    response: Complex,
    kept: Mask,
    origin: Origin,
    left_out: Complex | None,
) -> Verdict:
    """Judge a response at the samples that are `kept`, and likewise any `Subject.left_out`."""
    found, holds = _all_judged(measures, response, hertz, kept)
    worst = None
    if left_out is not None:
        others, known = _all_judged(measures, left_out, hertz, kept)
        worst = max(others, key=lambda x: (not x.holds, (x.error or 0) / x.limit))
        if (off := hertz[kept][~known]).size:
            # Between frequencies at which two estimates differ, they agree only by chance.
            worst = replace(worst, off_band=(float(off[0]), float(off[-1])))
            holds = holds & ((hertz[kept] < off[0]) | (hertz[kept] > off[-1]))
    hidden = [in_sentence(one.name) for one in found if one.leading and one.is_hidden]
    gaps = reduce(np.logical_or, (x.gaps for x in measures), np.zeros(len(hertz) - 1, bool))
    hertz, gaps = hertz[kept], gaps[kept[:-1] & kept[1:]]
    runs = _runs(holds[:-1] & holds[1:] & ~gaps)
    lengths = runs[:, 1] - runs[:, 0] + 1
    widest = np.argsort(-lengths, kind="stable")[:_MOST_BANDS]
    widest = np.sort(widest[lengths[widest] >= SLIGHT_SHARE * len(hertz)])
    unsure = [f"the data is too uncertain to confirm its {listed(hidden)}"] if hidden else []
    return Verdict(
        kind=kind,
        span=(float(hertz[0]), float(hertz[-1])),
        bands=tuple((float(hertz[start]), float(hertz[end])) for start, end in runs[widest]),
        share=float(lengths[widest].sum() / len(hertz)),
        measures=tuple(sorted(found, key=lambda measure: not measure.leading)),
        gaps=tuple((float(hertz[start]), float(hertz[end])) for start, end in _runs(gaps)),
        caveats=(*origin.caveats, *unsure),
        left_out=worst,
        gap_in_sweep=origin.point.gap if origin.point else "",
    )


def _all_judged(
    measures: Sequence[Measure], response: Complex, hertz: Real, kept: Mask
) -> tuple[list[Judgement], Mask]:
    each = [judged(*pair, hertz, kept) for pair in with_values(measures, response)]
    return [one for one, _ in each], np.all([held for _, held in each], axis=0)


def _runs(steps: Mask) -> Indices:
    """Return (runs, 2): the first and the last sample of each run of these steps between them."""
    return np.flatnonzero(np.diff(np.r_[False, steps, False])).reshape(-1, 2)


def judged(measure: Measure, values: Complex, hertz: Real, kept: Mask) -> tuple[Judgement, Mask]:
    """Return a measure's worst sample among those `kept`, and at which of them it holds.

    The worst is that furthest beyond the limit, or else that with the largest error.
    """
    found = measure.compared(values)
    if not kept.all():
        found, hertz = Comparison._make(curves[kept] for curves in found), hertz[kept]
    holds = np.all(found.excess <= measure.limit, axis=1)
    off, counted = hertz[~holds], found.above & found.resolved
    ranks = np.where(counted, found.errors, -1) if counted.any() else np.nan_to_num(found.data)
    place = at, curve = place_of(found.excess if off.size else ranks)
    floor = measure.floor if measure.scale == "dB" else None
    return Judgement(
        name=measure.name,
        scope=measure.scope,
        leading=measure.leading,
        holds=not off.size,
        error=float(found.errors[place]) if off.size or counted.any() else None,
        limit=measure.limit,
        scale=measure.scale,
        where=measure.quantity.name(*np.argwhere(measure.chosen)[curve].tolist()),
        hertz=float(hertz[at]),
        data=float(found.data[place]),
        model=float(found.model[place]),
        unit=measure.unit,
        floor=floor if floor is not None and found.data.min() < floor else None,
        off_band=(float(off[0]), float(off[-1])) if off.size else None,
        unresolved=float(np.mean(found.above & ~found.resolved)),
    ), holds
