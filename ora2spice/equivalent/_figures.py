"""A part in the terms of its data sheet, for the data and for a circuit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.equivalent._measurement import Measurement
from ora2spice.measures import Baseline, Figure, Part, choke_impedances, read_part

# An ESL or a leakage is read where its reactance first is this many times the resistance.
_REACTIVE = 5.0
# A resistor's reactance is under this share of its resistance, at first and over most of the band.
_RESISTIVE = 0.1
# A resistance of over this many references is an open.
_OPEN = 1e12


def part_figures(measurement: Measurement, s: Complex, at_dc: Real) -> Part:
    """Return the figures beside those of a model's S at the data's frequencies, and at DC."""
    hertz, omega = measurement.hertz, 2 * np.pi * measurement.hertz
    sides = measurement.matrix(measurement.s), measurement.matrix(s)

    def figure(name: str, unit: str, at: int, formula: Callable[[Complex], Real]) -> Figure:
        with np.errstate(all="ignore"):
            return Figure(name, unit, float(hertz[at]), *(float(formula(z)[at]) for z in sides))

    def place(hertz_: float | None) -> int:
        return int(np.abs(hertz - (hertz_ or 0)).argmin())

    def reactive(z: Complex) -> int:
        quality = z.imag / np.abs(z.real).clip(np.finfo(float).eps * np.abs(z))
        return int(np.minimum(quality, _REACTIVE).argmax())

    with np.errstate(all="ignore"):
        ohms = np.abs(np.diag(measurement.matrix(at_dc[None])[0]))
    ohms = np.where(ohms < _OPEN * measurement.references[0], ohms, np.inf)
    labels = ["DCR"] if len(ohms) == 1 else ["DCR 1", "DCR 2"]
    direct = [Figure(x, "ohm", None, None, float(y)) for x, y in zip(labels, ohms, strict=True)]
    first = _single(hertz, *(z[:, 0, 0] for z in sides))
    known = {one.name: one for one in first.figures}
    resonance = [known["Resonance"]] if "Resonance" in known else []
    low = place(first.figures[0].hertz)
    if not measurement.windings:
        model, more = sides[1][:, 0, 0], []
        if first.kind == "capacitor":
            more.append(figure("Q", "", low, lambda z: -z[:, 0, 0].imag / z[:, 0, 0].real))
            if model.imag.max() > 0:
                # Less the capacitor's own reactance, which is the model's for both.
                own = 1 / (omega * (first.figures[0].model or np.inf))
                esl = figure("ESL", "H", reactive(model), lambda z: (z[:, 0, 0].imag + own) / omega)
                more.insert(0, esl)
        elif first.kind == "inductor":
            more.append(figure("ESR", "ohm", low, lambda z: z[:, 0, 0].real))
        figures = [one for one in first.figures if one not in resonance]
        way = "one-port" if measurement.mounting == "reflect" else measurement.mounting
        return replace(first, mounting=way, figures=(*figures, *more, *resonance, *direct))  # type: ignore[arg-type]

    # A core's inductance falls long before the resonance, so it is read at the low end.
    low = reactive(sides[1][:, 0, 0])

    def shorted(z: Complex) -> Complex:
        return z[:, 0, 0] - z[:, 0, 1] * z[:, 1, 0] / z[:, 1, 1]

    def coupling(z: Complex) -> Real:
        return np.sqrt(1 - shorted(z).imag / omega / (z[low, 0, 0].imag / omega[low]))

    leaking, peak = reactive(shorted(sides[1])), int(np.abs(_modes(sides[1], low)[0]).argmax())
    figures = [
        figure("L 1", "H", low, lambda z: z[:, 0, 0].imag / omega),
        figure("L 2", "H", low, lambda z: z[:, 1, 1].imag / omega),
        figure("Q", "", low, lambda z: z[:, 0, 0].imag / z[:, 0, 0].real),
        figure("k", "", leaking, coupling),
        figure("Leakage", "H", leaking, lambda z: shorted(z).imag / omega),
        *resonance,
        figure("Common mode", "ohm", peak, lambda z: np.abs(_modes(z, low)[0])),
        figure("Differential", "ohm", peak, lambda z: np.abs(_modes(z, low)[1])),
    ]
    way = "series" if len(measurement.references) == 4 else "shunt"
    return Part("choke" if measurement.frame.alike else "transformer", way, (*figures, *direct))


def kind_of(measurement: Measurement, ohms: Complex) -> str:
    """Return what a model of two terminals, (frequencies,) in ohm, is called."""
    return _single(measurement.hertz, ohms, ohms).kind


def _modes(z: Complex, low: int) -> Complex:
    """Whichever way round the second winding was measured."""
    sign = np.sign(z[low, 0, 1].imag)
    return choke_impedances(z * np.array([[1, sign], [sign, 1]]))


def _single(hertz: Real, data: Complex, model: Complex) -> Part:
    """Read one impedance. The model says what it is and where to look, as it has no noise."""
    reference = np.array([np.median(np.abs(model))])
    smooth, measured = (
        (z - reference) / (z + reference) for z in (model[:, None, None], data[:, None, None])
    )
    nothing = np.zeros(smooth.shape)
    part = read_part(
        Baseline(hertz, smooth, reference, nothing, nothing), measured, None, "one-port"
    )
    slopes = np.abs(np.sin(np.angle(model)))
    if part is None or max(slopes[0], np.median(slopes)) < _RESISTIVE:
        return Part(
            "resistor", "one-port", (Figure("R", "ohm", hertz[0], data[0].real, model[0].real),)
        )
    return replace(
        part, figures=tuple(replace(x, data=x.model, model=x.data) for x in part.figures)
    )
