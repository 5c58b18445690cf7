"""A single capacitor, inductor or resonator in the terms of its data sheet."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures._baseline import Baseline

Mounting = Literal["series", "shunt", "one-port"]

# A two-port is one series or shunt part where its other branch makes up less than this share.
STRAY_SHARE = 0.1
# Pads and leads may take over in the rest of the band.
_LUMPED_SHARE = 1 / 3
# Q is read this far under the resonance, which changes L and C by 1% there.
_BELOW_RESONANCE = 0.1
# Those are read at the lowest sample with this Q, whose next two are within this share of it.
_CLEAR, _STEADY = 5.0, 0.02
# A bead is sold by its impedance at this frequency, where over this share of that is resistance.
_BEAD_HERTZ, _BEAD_LOSS = 1e8, 0.3
# Well under its resonance, the branch of such a part outweighs its strays by this factor.
_OUTWEIGHS = 3.0
# Probes that add this share to an impedance would be noticed.
_NOTICED = 0.02
# A sweep within this ratio is one around a resonance.
_NARROW = 1.5
# A model holds an open just under full reflection. So over this many references, it is open.
OPEN_REFERENCES = 1e7


@dataclass(frozen=True)
class Figure:
    """One value of a part, for the data and for a model; None where there is none to read.

    `way` is how the part is connected for it, if it has several ways.
    """

    name: str
    unit: str
    hertz: float | None
    data: float | None
    model: float | None
    way: str = field(default="", kw_only=True)

    @property
    def label(self) -> str:
        return f"{self.name}, {self.way}" if self.way else self.name


@dataclass(frozen=True)
class Part:
    """What the data is taken for, and its figures."""

    kind: Literal["capacitor", "inductor", "resonator", "resistor", "choke", "transformer"]
    mounting: Mounting
    figures: tuple[Figure, ...]


def mounting_shares(s: Complex, uncertainty: float) -> Real:
    """Return the shares of a two-port's samples that are of one series, and of one shunt, part."""
    reflected, passed = s[:, 0, 0], s[:, 1, 0]
    smaller = np.minimum(np.abs(reflected), np.abs(passed))
    stray = np.abs([passed + reflected - 1, passed - reflected - 1])
    return (stray < STRAY_SHARE * smaller + uncertainty).mean(axis=1) * (
        smaller.max() > 7.5 * uncertainty
    )


def starts_as_series_part(
    hertz: Real, s: Complex, references: Real, *, on_substrate: bool = False
) -> bool:
    """Recognise a coil or a capacitor that is swept so far that strays fill most of the band.

    It has to be unlike a line, unless its paths to ground show it to be `on_substrate`.
    """
    low = s[(hertz > 0) & (hertz <= _BELOW_RESONANCE * hertz[-1])]
    if len(references) != 2 or not len(low):
        return False
    along, across = (part_impedance(low, references, way) for way in ("series", "shunt"))
    # A line's series reactance and shunt susceptance are alike, in units of its reference.
    with np.errstate(invalid="ignore"):  # a wire has none of either
        unlike = np.abs(along.imag * across) > _OUTWEIGHS * references.prod()
    return bool(np.all((unlike | on_substrate) & (np.abs(across) > _OUTWEIGHS * np.abs(along))))


def is_reactance(reflection: Complex) -> bool:
    """Tell a one-port part from a line or an antenna: it reflects, and circles the chart once."""
    turns = np.ptp(np.unwrap(np.angle(reflection))) / (2 * np.pi)
    return bool(np.median(np.abs(reflection)) > 1 - STRAY_SHARE and turns < 1.25)


def read_part(
    baseline: Baseline,
    response: Complex | None = None,
    at_dc: Real | None = None,
    mounting: Mounting | None = None,
) -> Part | None:
    """Return the figures of data that is one part, beside those of a model's S if that is given."""
    above = baseline.hertz > 0
    hertz, mounting = baseline.hertz[above], mounting or mounting_of(baseline)
    if mounting is None or len(hertz) < 3:
        return None
    references = baseline.references
    probed = mounting == "shunt" and _shows_probes(baseline)

    def alone(s: Complex) -> Complex:
        return part_impedance(s, references, mounting)

    def connected(s: Complex) -> Complex:
        """A netlist of a part in shunt has any probes in it, in series with the part."""
        return _at_first_port(s, references) if mounting == "shunt" else alone(s)

    data = (connected if probed else alone)(baseline.s[above])
    model = None if response is None else connected(response[above])
    if not np.isfinite(data).all() or np.all(np.abs(data.imag) < STRAY_SHARE * data.real):
        return None
    resonance, capacitive = first_resonance(hertz, data), bool(data[:3].imag.sum() < 0)

    def figure(name: str, unit: str, near: float, values: Real, others: Real | None) -> Figure:
        at = np.abs(hertz - near).argmin()
        other = None if others is None else float(others[at])
        return Figure(name, unit, float(hertz[at]), float(values[at]), other)

    def both(formula: Callable[[Complex], Real]) -> tuple[Real, Real | None]:
        with np.errstate(all="ignore"):
            return formula(data), None if model is None else formula(model)

    omega, low = 2 * np.pi * hertz, _BELOW_RESONANCE * (resonance or hertz[-1])
    if (data.imag[np.abs(hertz - low).argmin()] < 0) != capacitive:  # a coarse sweep may hide it
        low = hertz[0]
    narrow = resonance is not None and hertz[-1] < _NARROW * hertz[0]
    figures, level = [], _plateau(hertz, data, low)
    if capacitive and not narrow:
        figures.append(figure("C", "F", level, *both(lambda z: -1 / (omega * z.imag))))
    if capacitive or narrow:
        figures.append(figure("ESR", "ohm", resonance or low, *both(np.real)))
    else:
        figures.append(figure("L", "H", level, *both(lambda z: z.imag / omega)))
        figures.append(figure("Q", "", low, *both(lambda z: z.imag / z.real)))
        # A bead's resistance there is its core's, and far above that of its wire.
        there = data[np.abs(hertz - _BEAD_HERTZ).argmin()]
        is_bead = there.real > max(_BEAD_LOSS * abs(there), 2 * data[0].real)
        if hertz[0] <= _BEAD_HERTZ <= hertz[-1] and is_bead:
            sizes = (_size_at(_BEAD_HERTZ, hertz, z) for z in (data, model))
            figures.append(Figure("|Z|", "ohm", _BEAD_HERTZ, *sizes))
    if resonance is not None:
        other = None if model is None else first_resonance(hertz, model)
        figures.append(Figure("Resonance", "Hz", None, resonance, other))
    if probed and capacitive:
        own = alone(baseline.s[above])
        others = None if response is None else alone(response[above]).real
        near = first_resonance(hertz, own) or low
        figures.append(figure("ESR without probes", "ohm", near, own.real, others))
    ends = (None if above[0] else baseline.s[0].real, at_dc)
    ohms = [None if s is None else _resistance(connected(s[None]), references) for s in ends]
    if ohms != [None, None]:
        figures.append(Figure("DC resistance", "ohm", None, *ohms))
    kind = "resonator" if narrow else "capacitor" if capacitive else "inductor"
    return Part(kind, mounting, tuple(figures))  # type: ignore[arg-type]


def mounting_of(baseline: Baseline) -> Mounting | None:
    """Return how the data's one part is mounted; None if it is not one part."""
    s = baseline.s
    if s.shape[1] == 1:
        return "one-port" if is_reactance(s[:, 0, 0]) else None
    if s.shape[1] > 2:
        return None
    series, shunt = mounting_shares(s, float(np.median(baseline.uncertainty)))
    return None if max(series, shunt) < _LUMPED_SHARE else "series" if series > shunt else "shunt"


def part_impedance(s: Complex, references: Real, mounting: Mounting) -> Complex:
    """Return the branch's impedance in ohm, without the strays that stand the other way."""
    ohms = np.exp(np.log(references).mean())
    with np.errstate(all="ignore"):
        if mounting == "one-port":
            return ohms * (1 + s[:, 0, 0]) / (1 - s[:, 0, 0])
        passed = s[:, 1, 0] + s[:, 0, 1]
        if mounting == "series":
            return ohms * np.linalg.det(np.eye(2) + s) / passed
        return ohms * passed / np.linalg.det(np.eye(2) - s)


def _plateau(hertz: Real, z: Complex, highest: float) -> float:
    """Return the lowest frequency, up to the `highest`, at which L or C stands clear and steady."""
    with np.errstate(all="ignore"):
        values = np.log(np.abs(z.imag)) - np.sign(z.imag) * np.log(hertz)
        clear = np.minimum(np.abs(z.imag / z.real), _CLEAR)
    steps = np.abs(np.diff(values)) < _STEADY
    steady = np.r_[steps[:-1] & steps[1:], False, False] & (hertz <= highest)
    return float(hertz[np.argmax(np.where(steady, clear, -1))]) if steady.any() else highest


def _size_at(wanted: float, hertz: Real, z: Complex | None) -> float | None:
    if z is None:
        return None
    return float(np.exp(np.interp(np.log(wanted), np.log(hertz), np.log(np.abs(z)))))


def _at_first_port(s: Complex, references: Real) -> Complex:
    """Return the impedance of a two-port's first port, with its second left open."""
    with np.errstate(all="ignore"):
        opened = (1 + s[:, 0, 0]) * (1 - s[:, 1, 1]) + s[:, 0, 1] * s[:, 1, 0]
        return references[0] * opened / np.linalg.det(np.eye(2) - s)


def _shows_probes(baseline: Baseline) -> bool:
    """Tell whether a shunt part's reflection has a series impedance that its transfer has not."""
    s = baseline.s
    passed = s[:, 1, 0] * np.sqrt(baseline.references[1] / baseline.references[0])
    stray = np.abs(1 + s[:, 0, 0] - passed)
    return bool(
        np.mean(stray > baseline.uncertainty[:, 0, 0] + _NOTICED * np.abs(passed)) > _LUMPED_SHARE
    )


def _resistance(impedance: Complex, references: Real) -> float:
    ohms = abs(float(impedance[0]))
    return ohms if ohms < OPEN_REFERENCES * references.min() else np.inf


def first_resonance(hertz: Real, z: Complex) -> float | None:
    """Return where the reactance first changes its sign for good: noise alone does not."""
    sine = np.sin(np.angle(z)) * np.sign(z[:3].imag.sum())
    beyond = np.flatnonzero(np.convolve(sine < 0, np.ones(3), "valid") == 3)
    if not len(beyond) or not beyond[0]:
        return None
    pair = [beyond[0], beyond[0] - 1]
    # Near a series resonance the reactance is straight, and near a parallel one the susceptance.
    straight = z.imag if z[:3].imag.sum() < 0 else (1 / z).imag
    return float(
        np.interp(0, -straight[pair][::-1] * np.sign(straight[pair[1]]), hertz[pair][::-1])
    )
