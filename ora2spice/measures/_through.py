"""Series-through and shunt-through sweeps, whose transfer is known far better than the rest."""

from dataclasses import replace

import numpy as np

from ora2spice.measures._baseline import Baseline

# The transfer stands in for the reflections if somewhere it is known this many times better.
_BETTER = 30.0
# The reflections are compared with it in the mean over so many stretches of the sweep. Noise
# leaves no more than this many standard deviations there, as an RMS.
_STRETCHES, _NOISE_ALONE = 10, 2.0
# Beyond noise they may differ by this share of the tolerance, which the model gives up.
_GIVEN_UP = 0.3


def by_transfer(data: Baseline) -> Baseline:
    """Return a lone part's data with the reflections that its transfer implies; else `data`.

    They are S21 - 1 for a part in shunt, and 1 - S21 in series. Reflections that differ from that
    by more than their noise show probes or pads, and are kept.
    """
    references = data.references
    if len(references) != 2 or np.ptp(references) or not data.measured:
        return data
    if not np.any(_BETTER * data.noise[:, 1, 0] < data.noise[:, 0, 0]):
        return data
    passed = (data.s[:, 1, 0] + data.s[:, 0, 1])[:, None, None] / 2
    stretches = np.array_split(np.arange(len(passed)), _STRETCHES)
    noise = np.sqrt(np.mean(data.noise[:, 0, 0] ** 2) / len(stretches[-1]))
    for sign in (1, -1):
        implied = np.where(np.eye(2), sign * (passed - 1), passed)
        apart = np.array([(data.s - implied)[part].mean(axis=0) for part in stretches])
        worst = np.sqrt(np.mean(np.abs(apart) ** 2, axis=0)).max()
        if worst < _NOISE_ALONE * noise + _GIVEN_UP * data.tolerance:
            quiet = np.broadcast_to(data.noise[:, 1:, :1], implied.shape)
            uncertainty = np.broadcast_to(data.uncertainty[:, 1:, :1], implied.shape)
            return replace(data, s=implied, noise=quiet, uncertainty=uncertainty, violation=None)
    return data
