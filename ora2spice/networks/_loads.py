"""What is connected to a port, and what is left of a network once some ports are closed."""

import math
from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.measures import OPEN, OPEN_REFERENCES, load_reflections, loaded_waves
from ora2spice.model import Model

# A short has this many ohms, so that shorts on joined ports leave their currents defined.
_SHORT = 1e-9


@dataclass(frozen=True)
class Load:
    """A branch from a port to ground: R, L, C and a part, all in series.

    Attributes:
        label: What it is, in a few words.
        ohms: None for the port's own reference.
        farads: Infinite where there is no capacitor, and zero for an open.
        part: The one-port model of a part.
    """

    label: str
    ohms: float | None = 0.0
    henries: float = 0.0
    farads: float = math.inf
    part: Model | None = None

    def resistance(self, reference: float) -> float:
        """Return the branch's own R in ohm, on a port of this reference."""
        return reference if self.ohms is None else self.ohms

    def impedance(self, hertz: Real, reference: float) -> Complex:
        """Return (frequencies,) in ohm, with `OPEN` for infinity."""
        s = 2j * np.pi * hertz
        ohms = self.resistance(reference) + s * self.henries
        with np.errstate(all="ignore"):
            if self.farads < math.inf:
                ohms = ohms + 1 / (s * self.farads)
            if self.part is not None:
                reflection = self.part.response(hertz)[:, 0, 0]
                own = (1 + reflection) / (1 - reflection)
                own[(hertz == 0) & ~(np.abs(own) < OPEN_REFERENCES)] = np.inf
                ohms = ohms + own * self.part.references[0]
        return np.where(np.abs(ohms) < OPEN, np.where(np.abs(ohms) < _SHORT, _SHORT, ohms), OPEN)


def load_impedances(loads: dict[int, Load], hertz: Real, references: Real) -> Complex:
    """Return (frequencies, ports) in ohm, for loads by port from 0. Other ports are open."""
    ohms = np.full((len(hertz), len(references)), complex(OPEN))
    for port, load in loads.items():
        ohms[:, port] = load.impedance(hertz, references[port])
    return ohms


def closed(s: Complex, references: Real, ohms: Complex, kept: Indices) -> Complex:
    """Return S of the `kept` ports, with `ohms`, (frequencies, ports), on all the others."""
    ended = np.setdiff1d(np.arange(len(references)), kept)
    reflections = load_reflections(references[ended], ohms[:, ended])[:, :, None]
    inner = loaded_waves(s[:, ended[:, None], ended], references[ended], ohms[:, ended])
    returned = reflections * s[:, ended[:, None], kept]
    returned = returned + reflections * (inner @ returned)
    return s[:, kept[:, None], kept] + s[:, kept[:, None], ended] @ returned
