"""A two-port's noise parameters, put on its network as scikit-rf holds them."""

import numpy as np
import skrf

from ora2spice._arrays import Complex, Mask, Real
from ora2spice.readers._numbers import Table
from ora2spice.readers._samples import from_polar

# Frequency, minimum noise figure, best source reflection (two numbers), noise resistance.
NOISE_NUMBERS = 5
# In the unit of scikit-rf's correlation matrices, a watt a hertz here; nothing physical is near.
_LOUDEST = 1e-3
# In joules: scikit-rf's correlation matrices are multiples of it.
FOUR_KT = 4 * skrf.constants.K_BOLTZMANN * skrf.constants.T0


def add_noise_rows(
    network: skrf.Network, table: Table, units: tuple[float, float, float], notices: list[str]
) -> None:
    """Give a network the rows of a table. Faulty ones cost a notice, and never the S-parameters.

    `units` are that of the frequency in Hz, then the reference of the reflection and the unit of
    the resistance in ohm.
    """
    if not len(table.lines):
        return
    if network.nports != 2 or len(table.values) % NOISE_NUMBERS:
        notices.append(
            f"line {table.lines[0]}: its noise parameters were left out, as they are not "
            f"{NOISE_NUMBERS} numbers a frequency for a two-port."
        )
        return
    frequency, decibels, size, degrees, resistance = table.values.reshape(-1, NOISE_NUMBERS).T
    hertz, reference, ohms = frequency * units[0], units[1], resistance * units[2]
    with np.errstate(all="ignore"):
        reflection = from_polar(size, degrees)
        best = (1 - reflection) / (1 + reflection) / reference
        cross = (10 ** (decibels / 10) - 1) / 2 - ohms * best.conj()
        matrices = np.array([[ohms, cross], [cross.conj(), ohms * np.abs(best) ** 2]])
    set_noise(network, hertz, FOUR_KT * matrices.transpose(2, 0, 1), notices)


def set_noise(network: skrf.Network, hertz: Real, matrices: Complex, notices: list[str]) -> None:
    """Give a two-port these correlation matrices, (rows, 2, 2), sorted and without faulty rows."""
    usable: Mask = (np.abs(matrices) < _LOUDEST).all(axis=(1, 2)) & (hertz >= 0) & (hertz < np.inf)
    kept, first = np.unique(hertz[usable], return_index=True)
    if left_out := len(hertz) - len(kept):
        notices.append(
            "rows of noise parameters that repeat a frequency or have no finite value were left "
            f"out ({left_out} in all)."
        )
    if len(kept):
        network.noise = matrices[usable][first]
        network.noise_freq = skrf.Frequency.from_f(kept, unit="Hz")
