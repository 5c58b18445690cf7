"""Which options are worth a trial, the likeliest first. Each is proposed on some evidence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ora2spice._arrays import Real
from ora2spice._words import quantity
from ora2spice.equivalent import PartOptions, PartResult
from ora2spice.fitting import FitResult, Options
from ora2spice.preparation import Setup
from ora2spice.quality import costly_samples, odd_samples, reflection_advance
from ora2spice.specification import Verdict

Aim = Literal["accuracy", "size", "samples"]

# A trial is a whole fit, so none is made beyond so many ports. Beyond so many elements only those
# are made that take less time than the fit itself.
_MOST_PORTS, _MOST_ELEMENTS = 16, 3000
# From this order on a channel may gain by delays, if its phase turns once for every so many poles.
_HIGH_ORDER, _POLES_A_TURN = 200, 20
# Where delays pay, they leave under this share of the poles. Their search is slow beyond it.
_DELAYED_SHARE = 0.2
# Moving the reference planes changes the network, so it is for a model that holds at under this
# share of the samples.
_MOSTLY = 0.9
# An error at the top of a band spreads over all of it. These shares of the samples are then kept.
_CUTS = (0.85, 2 / 3)
# Under this level in dB an entry is hardly seen by a tolerance on S.
_FAINT = -30
# A lower tolerance is tried at this share of the given one: 10 dB down.
_TIGHTER = 0.3
# So many samples are an end of the sweep.
_END = 5


@dataclass(frozen=True)
class Remedy:
    """Options to try.

    Attributes:
        flags: As they are typed.
        setup, options: The same as changes to the job's.
        aim: What it must improve. To leave out odd "samples", it need only do no harm.
        most_poles: A bound that keeps the trial short. It fails if that bound matters.
    """

    flags: str
    setup: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    aim: Aim = "accuracy"
    most_poles: int | None = None


def network_remedies(result: FitResult, setup: Setup, options: Options) -> Iterator[Remedy]:
    """Yield what may improve a fit. Whoever has set its size or its weights gets nothing."""
    network, verdict = result.network, result.verdict
    chosen = options.order is not None or options.max_elements or options.is_bare
    if chosen or not isinstance(options.weight, str) or network.nports > _MOST_PORTS:
        return
    odd = {k for place in odd_samples(network.f, network.s) for k in place.samples}
    yield from _without_ends(network.f, odd, "samples")
    if not options.delays and _is_long(result):
        most = int(_DELAYED_SHARE * result.model.order)
        yield Remedy("--delays", options={"delays": True}, aim="size", most_poles=most)
    if (verdict.whole and result.tolerance_met) or result.elements > _MOST_ELEMENTS:
        return

    # No option leaves out a sample within the band, and one that is to blame makes trials slow.
    worst = np.searchsorted(network.f, [x.hertz for x in verdict.measures if not x.holds])
    inside = [k for k in odd if _END <= k < len(network.f) - _END]
    if inside and all(np.abs(np.subtract(inside, k)).min() <= _END for k in worst):
        return
    response = result.model.response(network.f)
    if costly := set(costly_samples(network.s, response).tolist()) - odd:
        yield from _without_ends(network.f, costly, "accuracy")
    misses_s = result.worst_rms > result.tolerance
    if misses_s and verdict.share < _MOSTLY and not setup.extend:
        reflections = np.einsum("kii->ik", network.s)
        if any(reflection_advance(network.f, x, result.tolerance / 2) for x in reflections):
            yield Remedy("--extend auto", {"extend": "auto"})
    off = [measure for measure in verdict.measures if not measure.holds]
    if result.tolerance_met:
        yield _tighter(result.tolerance)
    if options.pursues_all and off:
        levels = [one.data for one in off if one.scale == "dB"]
        if levels and max(levels) < _FAINT:
            yield Remedy("--weight relative", options={"weight": "relative"})
        if result.weight != "impedance" and any(one.unit == "ohm" for one in off):
            yield Remedy("--weight impedance", options={"weight": "impedance"})
    errors = np.sum(np.abs(response - network.s) ** 2, axis=(1, 2))
    low, top = np.split(errors, [int(_CUTS[-1] * len(errors))])
    lumped = verdict.kind in ("part", "windings")
    yield from _lower_tops(
        network.f, verdict, spread=lumped or (misses_s and top.mean() > low.mean())
    )


def part_remedies(result: PartResult, options: PartOptions) -> Iterator[Remedy]:
    """Yield what may improve a part's circuit."""
    if result.tolerance_met and result.verdict.whole:
        return
    if result.at_most_elements and options.max_elements is None:
        most = 2 * result.elements
        yield Remedy(f"--max-elements {most}", options={"max_elements": most})
    elif result.tolerance_met and not result.at_most_elements:
        yield _tighter(result.tolerance)
    if not result.tolerance_met:
        yield from _lower_tops(result.hertz, result.verdict, spread=True)


def narrower_bands(hertz: Real) -> Iterator[Remedy]:
    """Yield lower tops for data that gave no model at all."""
    return _tops([hertz[int(share * len(hertz))] for share in _CUTS])


def _tighter(tolerance: float) -> Remedy:
    lower = float(f"{_TIGHTER * tolerance:.1g}")
    return Remedy(f"--tolerance {lower:g}", options={"tolerance": lower})


def _is_long(result: FitResult) -> bool:
    s, order = result.network.s, result.model.order
    turns = np.abs(np.angle(s[1:] * s[:-1].conj()).sum(axis=0)).max() / (2 * np.pi)
    # A reduced model has more poles than its full-rank one, but no more states.
    return bool(result.states >= _HIGH_ORDER * len(s[0]) and turns > order / _POLES_A_TURN)


def _without_ends(hertz: Real, odd: set[int], aim: Aim) -> Iterator[Remedy]:
    """Only samples at an end of the sweep can be left out by an option."""
    low = max((k + 1 for k in odd if k < _END), default=0)
    high = min((k for k in odd if k >= len(hertz) - _END), default=len(hertz)) - 1
    if low:
        yield _band("fmin", _between(hertz[low - 1], hertz[low]), aim)
    if high + 1 < len(hertz):
        yield _band("fmax", _between(hertz[high], hertz[high + 1]), aim)


def _lower_tops(hertz: Real, verdict: Verdict, *, spread: bool) -> Iterator[Remedy]:
    """Cut where the model stops holding, or further down if the top's error may have `spread`."""
    tops = [hertz[int(share * len(hertz))] for share in _CUTS if spread]
    if verdict.bands and (end := verdict.bands[-1][1]) < hertz[-1]:
        tops = [end, *(top for top in tops if top < end)]
    return _tops(tops)


def _tops(tops: list[float]) -> Iterator[Remedy]:
    for top in dict.fromkeys(_rounded_down(top, 2) for top in tops if top > 0):
        yield _band("fmax", top, "accuracy")


def _band(end: str, hertz: float, aim: Aim) -> Remedy:
    return Remedy(f"--{end} {quantity(hertz, 'Hz', 12).replace(' ', '')}", {end: hertz}, aim=aim)


def _between(low: float, high: float) -> float:
    """Return the frequency of fewest digits that parts two samples."""
    middle = float(low + high) / 2
    shortest = (_rounded_down(x, digits) for digits in range(1, 12) for x in (high, middle))
    return next((hertz for hertz in shortest if low < hertz < high), middle)


def _rounded_down(hertz: float, digits: int) -> float:
    step = 10.0 ** (math.floor(math.log10(hertz)) + 1 - digits)
    return float(f"{math.floor(hertz / step) * step:.{digits}g}")
