"""One measure: what is read off a response, its limit, and how far the response is beyond that."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice.measures import decibels_apart
from ora2spice.specification._limits import LIMITS, Scale

# An entry that is zero is given as -300 dB.
_NOTHING = 1e-15


def by_frequency(values: Real) -> Real:
    """Return the largest of (frequencies, ...) at each, as (frequencies, 1, 1)."""
    return values.reshape(len(values), -1).max(axis=1)[:, None, None]


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something that is read off a response, such as S itself, its modes, or impedances.

    Attributes:
        read: Returns it, (frequencies, ...), for a response.
        name: Returns what a curve is called, given its place in "...".
        data, noise: The data's own values, and how far its faults may move each.
        sensitivity: How far each moves for a unit error in the entries of S.
        spread: Returns for each entry of S the largest of the values that depend on it.
    """

    read: Callable[[Complex], Complex]
    name: Callable[..., str]
    data: Complex
    noise: Real
    sensitivity: Real | float = 1.0
    spread: Callable[[Real], Real] = by_frequency


class Comparison(NamedTuple):
    """A measure's curves, each (frequencies, curves).

    Attributes:
        data, model: In its unit.
        errors: Between those, on its scale.
        excess: The same without what the data's noise explains, and less under a floor.
        above, resolved: Where the data is over any floor, and where its noise is under the limit.
    """

    data: Real
    model: Real
    errors: Real
    excess: Real
    above: Mask
    resolved: Mask


@dataclass(frozen=True, eq=False)
class Measure:
    """A limit on some curves of a quantity.

    Attributes:
        name, scope, unit, leading: As in a `Judgement`.
        chosen: Which of the quantity's curves it has.
        least, floor: Under this size, or this level in dB, a value may be off by as much as it may
            be there. Its phase is then not judged.
        gaps: (frequencies - 1,): where the data does not show it between two samples.
    """

    name: str
    quantity: Quantity
    chosen: Mask
    scale: Scale
    unit: str = ""
    least: Real = field(default_factory=lambda: np.zeros(()))
    floor: float | None = None
    scope: str = ""
    leading: bool = False
    gaps: Mask | bool = False

    @property
    def limit(self) -> float:
        return LIMITS[self.scale]

    def compared(self, values: Complex) -> Comparison:
        """Compare the data with the values of the quantity that were read off a response."""
        data, noise = self._own(self.quantity.data), self._own(self.quantity.noise)
        with np.errstate(all="ignore"):
            return _COMPARISONS[self.scale](data, self._own(values), noise, self._least)

    def excess(self, values: Complex) -> Real:
        """Return (frequencies, curves): the error that no noise explains, over the limit."""
        return np.nan_to_num(self.compared(values).excess / self.limit, nan=np.inf, posinf=np.inf)

    def allowance(self) -> Real:
        """Return the error in each entry of S that would use the limit up; see `on_entries`."""
        quantity = self.quantity
        size = 1 if self.scale == "wave" else np.fmax(np.abs(self._own(quantity.data)), self._least)
        with np.errstate(all="ignore"):
            room = _SHARES[self.scale] * size + self._own(quantity.noise)
            used = np.nan_to_num(self._own(quantity.sensitivity) / room, posinf=0)
            return 1 / self.on_entries(used)

    def on_entries(self, values: Real) -> Real:
        """Return values of its curves as (frequencies, ports, ports) or (frequencies, 1, 1)."""
        everywhere = np.zeros(self.quantity.data.shape)
        everywhere[:, self.chosen] = values
        return self.quantity.spread(everywhere)

    @property
    def _least(self) -> Real:
        floor = 0 if self.floor is None else 10 ** (self.floor / 20)
        return np.maximum(self._own(self.least) if self.least.ndim else self.least, floor)

    def _own(self, values: Complex | float) -> Complex:
        values = np.broadcast_to(values, self.quantity.data.shape)
        return values.reshape(len(values), -1) if self.chosen.all() else values[:, self.chosen]


def with_values(
    measures: Iterable[Measure], response: Complex
) -> Iterator[tuple[Measure, Complex]]:
    """Yield each measure with its quantity's values, which are read once for neighbours."""
    quantity, values = None, response
    for measure in measures:
        if measure.quantity is not quantity:
            with np.errstate(all="ignore"):
                quantity, values = measure.quantity, measure.quantity.read(response)
        yield measure, values


def _in_decibels(data: Complex, model: Complex, noise: Real, least: Real) -> Comparison:
    data, model = (np.maximum(np.abs(side), _NOTHING) for side in (data, model))
    nearest, lift = model - np.clip(model - data, -noise, noise), np.maximum(least - data, 0)
    data_db, model_db = 20 * np.log10(data), 20 * np.log10(model)
    excess = decibels_apart(nearest + lift, data + lift, np.array(_NOTHING))
    resolved = noise < _SHARES["dB"] * data
    return Comparison(data_db, model_db, abs(model_db - data_db), excess, data >= least, resolved)


def _in_degrees(data: Complex, model: Complex, noise: Real, least: Real) -> Comparison:
    turn, doubt = np.angle(model * data.conj(), deg=True), np.degrees(noise / np.abs(data))
    above, resolved, own = np.abs(data) >= least, doubt < LIMITS["deg"], np.angle(data, deg=True)
    excess = np.where(above & resolved, np.abs(turn) - doubt, 0)
    return Comparison(own, own + turn, np.abs(turn), excess, above, resolved)


def _in_ratio(data: Complex, model: Complex, noise: Real, least: Real) -> Comparison:
    """Data that is not positive, as a resistance may be after a poor calibration, tells nothing."""
    if np.iscomplexobj(data):
        data, model = np.abs(data), np.abs(model)
    known = np.isfinite(data) & (data > 0) & np.isfinite(noise)
    apart = np.nan_to_num(np.abs(model - data), nan=np.inf, posinf=np.inf)
    excess = np.where(known, (apart - noise) / np.fmax(data, least), 0)
    resolved = known & (noise < LIMITS["ratio"] * data)
    return Comparison(data, model, apart / data, excess, np.abs(data) >= least, resolved)


def _in_waves(data: Complex, model: Complex, noise: Real, least: Real) -> Comparison:
    errors, everywhere = np.abs(model - data), np.ones(data.shape, bool)
    return Comparison(np.abs(data), np.abs(model), errors, errors - noise, everywhere, everywhere)


_COMPARISONS = {"dB": _in_decibels, "deg": _in_degrees, "ratio": _in_ratio, "wave": _in_waves}
# Each limit as a share of the value that it is on.
_SHARES = LIMITS | {"dB": 10 ** (LIMITS["dB"] / 20) - 1, "deg": float(np.radians(LIMITS["deg"]))}
