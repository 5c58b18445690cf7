"""Ideal lines: entries that are a constant behind one delay, and need no pole."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.fitting.problem import Target
from ora2spice.model import DelayedPart, Model
from ora2spice.passivity import without_gain
from ora2spice.specification import judge

# Delays that differ by less than this many radians at the top frequency are the same line's.
_SAME = 1e-5


def ideal_lines(target: Target) -> Model | None:
    """Return the model that gives each entry one delay and a constant; None if that is no fit."""
    omega, values = target.omega[target.measured], target.values[target.measured]
    ports = target.layout.ports
    parts: dict[float, Real] = {0.0: np.zeros(values.shape[1])}
    for group in target.groups:
        for entry in group.entries:
            own = _delay(omega, values[:, entry])
            delay = next((known for known in parts if abs(known - own) < _SAME), own)
            size = np.mean(values[:, entry] * np.exp(1j * delay * omega)).real
            at_dc = target.values[0, entry].real
            # An inferred DC is read off the same samples, and no surer than their mean.
            size = at_dc if group.held and target.dc and target.dc.origin != "inferred" else size
            parts.setdefault(delay, np.zeros(values.shape[1]))[entry] = size
    none = np.zeros((0, ports, ports))
    prompt, *late = ((delay, target.layout.unpack(parts[delay])) for delay in sorted(parts))
    model = Model(
        poles=np.zeros(0),
        residues=none,
        constant=prompt[1],
        references=target.data.references,
        delayed=tuple(
            DelayedPart(delay=delay / target.scale, residues=none, constant=constant)
            for delay, constant in late
        ),
    )
    if not (model.delayed and judge(target.goal, model.response(target.data.hertz)).met):
        return None
    return without_gain(model, _rounding(target), target.bound) if target.bound else model


def _rounding(target: Target) -> float:
    """Return the gain that the data's last digit or noise may have given a lossless line."""
    return max(float(np.median(target.data.uncertainty)), 1e-8)


def _delay(omega: Real, values: Complex) -> float:
    """Return the slope of the phase, through a whole number of half turns at DC."""
    phase = np.unwrap(np.angle(values))
    start = np.polynomial.polynomial.polyfit(omega, phase, 1)[0]
    return max(0.0, float(-omega @ (phase - np.pi * np.round(start / np.pi)) / (omega @ omega)))
