"""Loaded port impedances: the measure by which power networks are judged."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._threads import over_stack

# A regulator or capacitor that all but shorts a port, and a port left all but open; in ohm.
LOADS = (1e-3, 1e3)


def port_impedances(s: Complex, references: Real, load: float) -> Complex:
    """Return each port's impedance, (frequencies, ports) in ohm, with `load` on all the others."""
    looped = np.einsum("kii->ki", loaded_waves(s, references, load))
    with np.errstate(divide="ignore", invalid="ignore"):
        # `looped` is g / (1 - g r) for a port that reflects g into its own load's r: solve for g.
        seen = looped / (1 + looped * load_reflections(references, load))
        return references * (1 + seen) / (1 - seen)


def load_reflections(references: Real, load: float) -> Real:
    """Return the reflection coefficient of `load` at each port."""
    return (load - references) / (load + references)


def loaded_waves(s: Complex, references: Real, load: float) -> Complex:
    """Return the waves that leave the network per wave sent in, with `load` on every port."""
    loop = np.eye(len(references)) - s * load_reflections(references, load)
    try:
        return over_stack(np.linalg.solve, loop, s)
    except np.linalg.LinAlgError:  # data with gain can resonate exactly with the loads
        return np.linalg.pinv(loop) @ s


def loaded_impedances(s: Complex, references: Real) -> Complex:
    """Return `port_impedances` for each of `LOADS`: (loads, frequencies, ports)."""
    return np.array([port_impedances(s, references, load) for load in LOADS])


def sensitivity(s: Complex, references: Real, load: float) -> Real:
    """Return |dZ / Z| of each port, (frequencies, ports), for a unit error in every entry of S."""
    waves, loads = loaded_waves(s, references, load), load_reflections(references, load)
    eye, own = np.eye(len(references)), np.einsum("kii->ki", waves)
    leaving = np.linalg.norm(eye + waves * loads, axis=2)
    entering = np.linalg.norm(eye + loads[:, None] * waves, axis=1)
    return 2 * leaving * entering / (np.abs((1 + own * loads) ** 2 - own**2) + 1e-100)
