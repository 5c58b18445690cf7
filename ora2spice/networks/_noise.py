"""The noise parameters that a network carries."""

import numpy as np
import skrf

from ora2spice.measures import NoiseTable
from ora2spice.readers import FOUR_KT


def noise_table(network: skrf.Network) -> NoiseTable | None:
    """Return the rows in the network's band, and the next beyond an end that has none."""
    if not network.noisy:
        return None
    hertz, (low, high) = network.noise_freq.f, network.f[[0, -1]]
    first = max(int(np.searchsorted(hertz, low, "right")) - 1, 0)
    rows = slice(first, int(np.searchsorted(hertz, high, "left")) + 1)
    return NoiseTable(hertz[rows], network.noise[rows] / FOUR_KT, float(network.z0[0, 0].real))


def carry_noise(given: skrf.Network, chosen: skrf.Network) -> list[str]:
    """Put the data's noise on a band of it. Return a note if it has become another network."""
    if not given.noisy:
        return []
    if np.array_equal(given.s[np.isin(given.f, chosen.f)], chosen.s):
        chosen.noise, chosen.noise_freq = given.noise, given.noise_freq
        return []
    return [
        "The data's noise parameters are left out: they hold for its two ports as they are, and "
        "--ports, --terminate, --extend and --mirror make another network."
    ]
