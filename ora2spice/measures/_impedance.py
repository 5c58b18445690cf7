"""Loaded port impedances: the measure by which power networks are judged."""

from collections.abc import Callable

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._threads import over_stack

# A regulator or capacitor that all but shorts a port, and a port left all but open; in ohm.
LOADS = (1e-3, 1e3)
# An open circuit, in ohm: it reflects exactly 1, and is safe in any arithmetic.
OPEN = 1e30


def port_impedances(s: Complex, references: Real, load: float | Complex) -> Complex:
    """Return each port's impedance, (frequencies, ports) in ohm, with `load` on all the others."""
    looped = np.einsum("kii->ki", loaded_waves(s, references, load))
    with np.errstate(divide="ignore", invalid="ignore"):
        # `looped` is g / (1 - g r) for a port that reflects g into its own load's r: solve for g.
        seen = looped / (1 + looped * load_reflections(references, load))
        return references * (1 + seen) / (1 - seen)


def load_reflections(references: Real, load: float | Complex) -> Complex:
    """Return the reflection coefficient at each port of a load, or of (frequencies, ports) ohms."""
    return (load - references) / (load + references)


def loaded_waves(s: Complex, references: Real, load: float | Complex) -> Complex:
    """Return the waves that leave the network per wave sent in, with `load` on every port."""
    loop = np.eye(len(references)) - s * load_reflections(references, load)[..., None, :]
    try:
        return over_stack(np.linalg.solve, loop, s)
    except np.linalg.LinAlgError:  # data with gain can resonate exactly with the loads
        return np.linalg.pinv(loop) @ s


def impedance_matrix(s: Complex, references: Real, loads: Complex) -> Complex:
    """Return the self and transfer impedances with `loads`, (frequencies, ports) in ohm, all on."""
    # Volts per wave, which is also twice the wave that an ampere launches.
    volts = np.sqrt(references) * 2 * loads / (loads + references)
    direct = (volts * np.sqrt(references))[:, :, None] * np.eye(len(references))
    return (volts[:, :, None] * loaded_waves(s, references, loads) * volts[:, None, :] + direct) / 2


def matrix_sensitivity(s: Complex, references: Real, loads: Complex) -> Real:
    """Return the change in `impedance_matrix`, in ohm, for a unit error in every entry of S."""
    volts = np.sqrt(references) * 2 * np.abs(loads / (loads + references))
    waves, reflections = loaded_waves(s, references, loads), load_reflections(references, loads)
    leaving, entering = _reach(waves, reflections)
    return (volts * leaving)[:, :, None] * (volts * entering)[:, None, :] / 2


def loaded_impedances(s: Complex, references: Real) -> Complex:
    """Return `port_impedances` for each of `LOADS`: (loads, frequencies, ports)."""
    return np.array([port_impedances(s, references, load) for load in LOADS])


def sensitivity(s: Complex, references: Real, load: float | Complex) -> Real:
    """Return |dZ / Z| of each port, (frequencies, ports), for a unit error in every entry of S."""
    waves, loads = loaded_waves(s, references, load), load_reflections(references, load)
    (leaving, entering), own = _reach(waves, loads), np.einsum("kii->ki", waves)
    return 2 * leaving * entering / (np.abs((1 + own * loads) ** 2 - own**2) + 1e-100)


def propagated(read: Callable[[Complex], Complex], s: Complex, errors: Real) -> Real:
    """Return what independent `errors` in S do to the impedances `read` off it, as a share.

    `read` returns (impedances, frequencies), and so does this.
    """
    entries = np.eye(s[0].size).reshape(-1, *s.shape[1:])
    with np.errstate(all="ignore"):
        shares = np.array([read(s + errors * entry) for entry in entries]) / read(s) - 1
    return np.linalg.norm(shares, axis=0)


def _reach(waves: Complex, reflections: Complex) -> tuple[Real, Real]:
    """Return how much the loads magnify an error on its way to each port, and from it."""
    eye = np.eye(waves.shape[-1])
    return (
        np.linalg.norm(eye + waves * reflections[..., None, :], axis=2),
        np.linalg.norm(eye + reflections[..., :, None] * waves, axis=1),
    )
