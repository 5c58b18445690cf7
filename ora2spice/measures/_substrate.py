"""A part in series that also has a path to ground from each end, as on a chip."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures._part import part_impedance

SUBSTRATE_MEASURES = ("p1 with p2 grounded", "p2 with p1 grounded", "differential mode")


def ground_paths(s: Complex, references: Real) -> Complex:
    """Return (2, frequencies) in siemens: the shunt arms of a two-port's pi circuit."""
    (a, b), (c, d) = s.transpose(1, 2, 0)
    with np.errstate(all="ignore"):
        own = np.array([(1 - a) * (1 + d), (1 + a) * (1 - d)]) + b * c
        across = (b + c) / np.sqrt(references.prod())
        return (own / references[:, None] - across) / ((1 + a) * (1 + d) - b * c)


def used_impedances(branch: Complex, first: Complex, second: Complex) -> Complex:
    """Return the `SUBSTRATE_MEASURES`, (3, frequencies), of a pi circuit's three admittances."""
    with np.errstate(all="ignore"):
        floating = np.nan_to_num(first * second / (first + second), posinf=0, neginf=0)
        return 1 / (branch + np.array([first, second, floating]))


def substrate_impedances(s: Complex, references: Real) -> Complex:
    """Return the same of a two-port."""
    with np.errstate(all="ignore"):
        branch = 1 / part_impedance(s, references, "series")
    return used_impedances(branch, *ground_paths(s, references))


def before_resonance(ohms: Complex) -> int:
    """Return how many samples lie below the first change in the sign of the reactance."""
    turned = np.r_[ohms.imag * ohms[:3].imag.sum() < 0, True, True]
    return int(np.argmax(turned[:-1] & turned[1:]))  # noise turns one sample at a time


def peak_quality(ohms: Complex) -> tuple[int, float]:
    """Return the sample of the highest Q below the first resonance, and that Q."""
    below = ohms[: max(1, before_resonance(ohms))]
    qualities = np.abs(below.imag) / np.where(below.real > 0, below.real, np.inf)
    return int(qualities.argmax()), float(qualities.max())
