"""The figures of a part's data sheet, read off its impedances in the data and in a circuit.

The circuit says what the part is and where to look, as it has no noise.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures._baseline import Baseline
from ora2spice.measures._part import Figure, Part, first_resonance, read_part
from ora2spice.measures._substrate import peak_quality
from ora2spice.measures._windings import choke_impedances

# An ESL or a leakage is read where its reactance first is this many times the resistance.
_REACTIVE = 5.0
# A resistor's reactance is under this share of its resistance, at first and over most of the band.
_RESISTIVE = 0.1
# A resonator has a peak and a notch, each this factor from its typical size, within this ratio of
# frequencies.
_RESONANT, _NARROW = 1.4, 3.0


@dataclass(frozen=True)
class _Sides:
    """Impedances in ohm, (frequencies, ...), of the data and of the circuit."""

    hertz: Real
    data: Complex
    model: Complex

    def figure(self, name: str, unit: str, at: int, formula: Callable[[Complex], Real]) -> Figure:
        with np.errstate(all="ignore"):
            values = [float(formula(z)[at]) for z in (self.data, self.model)]
        return Figure(name, unit, float(self.hertz[at]), *values)

    def place_of(self, figure: Figure) -> int:
        return int(np.abs(self.hertz - (figure.hertz or 0)).argmin())


def terminal_sheet(hertz: Real, data: Complex, model: Complex) -> Part:
    """Return the figures of one impedance, (frequencies,) on either side."""
    sides, first, omega = _Sides(hertz, data, model), _read(hertz, data, model), 2 * np.pi * hertz
    known, more = {one.name: one for one in first.figures}, []
    if first.kind == "capacitor":
        if model.imag.max() > 0:
            # Less the capacitor's own reactance, which is the model's for both.
            own = 1 / (omega * (known["C"].model or np.inf))
            more.append(
                sides.figure("ESL", "H", _reactive(model), lambda z: (z.imag + own) / omega)
            )
        more.append(sides.figure("Q", "", sides.place_of(known["C"]), lambda z: -z.imag / z.real))
    elif first.kind == "inductor":
        more.append(sides.figure("ESR", "ohm", sides.place_of(known["Q"]), np.real))
    figures = sorted([*first.figures, *more], key=lambda one: one.name == "Resonance")
    return replace(first, figures=tuple(figures))


def substrate_sheet(hertz: Real, data: Complex, model: Complex, ways: Sequence[str]) -> Part:
    """Return the value, the peak Q and the self-resonance of each way, (ways, frequencies)."""
    figures, parts = [], [_read(hertz, *pair) for pair in zip(data, model, strict=True)]
    for way, part, *pair in zip(ways, parts, data, model, strict=True):
        at, peaks = peak_quality(pair[1])[0], [peak_quality(z)[1] for z in pair]
        own = [part.figures[0], Figure("Peak Q", "", float(hertz[at]), *peaks)]
        if any(resonances := [first_resonance(hertz, z) for z in pair]):
            own.append(Figure("Resonance", "Hz", None, *resonances))
        figures += [replace(one, way=way) for one in own]
    return Part(parts[0].kind, "series", tuple(figures))


def winding_sheet(
    hertz: Real, data: Complex, model: Complex, kind: Literal["choke", "transformer"]
) -> Part:
    """Return the figures of two windings' matrices, (frequencies, 2, 2)."""
    figure, omega = _Sides(hertz, data, model).figure, 2 * np.pi * hertz
    # A core's inductance falls long before the resonance, so it is read at the low end.
    low = _reactive(model[:, 0, 0])

    def shorted(z: Complex) -> Complex:
        return z[:, 0, 0] - z[:, 0, 1] * z[:, 1, 0] / z[:, 1, 1]

    def coupling(z: Complex) -> Real:
        return np.sqrt(1 - shorted(z).imag / omega / (z[low, 0, 0].imag / omega[low]))

    def modes(z: Complex) -> Real:
        """Whichever way round the second winding was measured."""
        sign = np.sign(z[low, 0, 1].imag)
        return np.abs(choke_impedances(z * np.array([[1, sign], [sign, 1]])))

    leaking, peak = _reactive(shorted(model)), int(modes(model)[0].argmax())
    figures = (
        figure("L 1", "H", low, lambda z: z[:, 0, 0].imag / omega),
        figure("L 2", "H", low, lambda z: z[:, 1, 1].imag / omega),
        figure("Q", "", low, lambda z: z[:, 0, 0].imag / z[:, 0, 0].real),
        figure("k", "", leaking, coupling),
        figure("Leakage", "H", leaking, lambda z: shorted(z).imag / omega),
        *(x for x in _read(hertz, data[:, 0, 0], model[:, 0, 0]).figures if x.name == "Resonance"),
        figure("Common mode", "ohm", peak, lambda z: modes(z)[0]),
        figure("Differential", "ohm", peak, lambda z: modes(z)[1]),
    )
    return Part(kind, "shunt", figures)


def _reactive(ohms: Complex) -> int:
    quality = ohms.imag / np.abs(ohms.real).clip(np.finfo(float).eps * np.abs(ohms))
    return int(np.minimum(quality, _REACTIVE).argmax())


def _read(hertz: Real, data: Complex, model: Complex) -> Part:
    reference = np.array([np.median(np.abs(model))])
    smooth, measured = (
        (z - reference) / (z + reference) for z in (model[:, None, None], data[:, None, None])
    )
    nothing = np.zeros(smooth.shape)
    part = read_part(
        Baseline(hertz, smooth, reference, nothing, nothing), measured, None, "one-port"
    )
    if resonator := _resonator(_Sides(hertz, data, model), part):
        return resonator
    slopes = np.abs(np.sin(np.angle(model)))
    if part is None or max(slopes[0], np.median(slopes)) < _RESISTIVE:
        return Part(
            "resistor", "one-port", (Figure("R", "ohm", hertz[0], data[0].real, model[0].real),)
        )
    return replace(
        part, figures=tuple(replace(x, data=x.model, model=x.data) for x in part.figures)
    )


def _resonator(sides: _Sides, part: Part | None) -> Part | None:
    """Recognise one whose reactance keeps its sign, by a peak and a notch in a narrow sweep."""
    hertz, ohms = sides.hertz, sides.model
    if hertz[-1] > _NARROW * hertz[0] or (part and part.kind == "resonator"):
        return None
    ends = np.log(np.abs(ohms[[0, -1]]))
    heights = np.abs(ohms) / np.exp(np.interp(np.log(hertz), np.log(hertz[[0, -1]]), ends))
    if min(heights.max(), 1 / heights.min()) < _RESONANT:
        return None
    places = {"Peak": int(heights.argmax()), "Notch": int(heights.argmin())}
    figures = (sides.figure(name, "ohm", at, np.abs) for name, at in places.items())
    return Part("resonator", "one-port", tuple(figures))
