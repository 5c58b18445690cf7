"""What only the user may decide: to drop samples, or to move planes. Each needs some evidence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ora2spice._arrays import Real
from ora2spice._words import quantity
from ora2spice.equivalent import PartOptions, PartResult
from ora2spice.fitting import FitResult, Options
from ora2spice.preparation import Setup
from ora2spice.quality import costly_samples, odd_samples, reflection_advance
from ora2spice.specification import MOST_OFF, Verdict

# A trial is a whole fit, so none is made beyond so many ports or elements.
_MOST_PORTS, _MOST_ELEMENTS = 16, 3000
# An error at the top of a band spreads over all of it. These shares of the samples are then kept.
_CUTS = (0.85, 2 / 3)
# A linear sweep may have most of its samples where a part has become a line.
_DEEP_CUT = 0.2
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
        drops_odd: Whether it only leaves out odd samples, and so need only do no harm.
    """

    flags: str
    setup: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    drops_odd: bool = False


def network_remedies(result: FitResult, setup: Setup, options: Options) -> Iterator[Remedy]:
    """Yield what may improve a fit. Whoever has set its size or its weights gets nothing."""
    network, verdict = result.network, result.verdict
    chosen = options.order is not None or options.max_elements or options.is_bare
    large = network.nports > _MOST_PORTS or result.elements > _MOST_ELEMENTS
    if chosen or large or not isinstance(options.weight, str):
        return
    odd = {k for place in odd_samples(network.f, network.s) for k in place.samples}
    yield from (replace(x, drops_odd=True) for x in _without_ends(network.f, odd))
    if verdict.whole or not verdict.data_holds:
        return

    # No option leaves out a sample within the band, and one that is to blame makes trials slow.
    worst = np.searchsorted(network.f, [x.hertz for x in verdict.measures if not x.holds])
    inside = [k for k in odd if _END <= k < len(network.f) - _END]
    if inside and all(np.abs(np.subtract(inside, k)).min() <= _END for k in worst):
        return
    response = result.model.response(network.f)
    yield from _without_ends(network.f, set(costly_samples(network.s, response).tolist()) - odd)
    # A channel or a rail is used with edges, which a narrower band or a longer line would spoil.
    if (
        result.worst_rms <= result.tolerance
        or 1 - verdict.share < MOST_OFF
        or verdict.waveforms_hold
    ):
        return
    reflections = np.einsum("kii->ik", network.s)
    if not setup.extend and any(
        reflection_advance(network.f, x, result.tolerance / 2) for x in reflections
    ):
        yield Remedy("--extend auto", {"extend": "auto"})
    errors = np.sum(np.abs(response - network.s) ** 2, axis=(1, 2))
    low, top = np.split(errors, [int(_CUTS[-1] * len(errors))])
    if not verdict.waveforms and (verdict.kind in ("part", "windings") or top.mean() > low.mean()):
        yield from _tops([network.f[len(low)]])


def part_remedies(result: PartResult, options: PartOptions) -> Iterator[Remedy]:
    """Yield what may improve a part's circuit."""
    if (result.tolerance_met and result.verdict.whole) or not result.verdict.data_holds:
        return
    if result.at_most_elements and options.max_elements is None:
        most = 2 * result.elements
        yield Remedy(f"--max-elements {most}", options={"max_elements": most})
    elif result.tolerance_met and not result.at_most_elements:
        lower = float(f"{_TIGHTER * result.tolerance:.1g}")
        yield Remedy(f"--tolerance {lower:g}", options={"tolerance": lower})
    if not result.tolerance_met:
        yield from _lower_tops(result.hertz, result.verdict)


def narrower_bands(hertz: Real) -> Iterator[Remedy]:
    """Yield lower tops for data that gave no model at all."""
    return _tops([hertz[int(share * len(hertz))] for share in (*_CUTS, _DEEP_CUT) if len(hertz)])


def _without_ends(hertz: Real, odd: set[int]) -> Iterator[Remedy]:
    """Only samples at an end of the sweep can be left out by an option."""
    low = max((k + 1 for k in odd if k < _END), default=0)
    high = min((k for k in odd if k >= len(hertz) - _END), default=len(hertz)) - 1
    if low:
        yield _band("fmin", _between(hertz[low - 1], hertz[low]))
    if high + 1 < len(hertz):
        yield _band("fmax", _between(hertz[high], hertz[high + 1]))


def _lower_tops(hertz: Real, verdict: Verdict) -> Iterator[Remedy]:
    """Cut where the model stops holding, and further down, as the top's error may have spread."""
    tops = [hertz[int(share * len(hertz))] for share in _CUTS]
    if verdict.bands and (end := verdict.bands[-1][1]) < hertz[-1]:
        tops = [end, *(top for top in tops if top < end)]
    return _tops(tops)


def _tops(tops: list[float]) -> Iterator[Remedy]:
    for top in dict.fromkeys(_rounded_down(top, 2) for top in tops if top > 0):
        yield _band("fmax", top)


def _band(end: str, hertz: float) -> Remedy:
    return Remedy(f"--{end} {quantity(hertz, 'Hz', 12).replace(' ', '')}", {end: hertz})


def _between(low: float, high: float) -> float:
    """Return the frequency of fewest digits that parts two samples."""
    middle = float(low + high) / 2
    shortest = (_rounded_down(x, digits) for digits in range(1, 12) for x in (high, middle))
    return next((hertz for hertz in shortest if low < hertz < high), middle)


def _rounded_down(hertz: float, digits: int) -> float:
    step = 10.0 ** (math.floor(math.log10(hertz)) + 1 - digits)
    return float(f"{math.floor(hertz / step) * step:.{digits}g}")
