"""The simplest wiring that an estimate of S at DC allows.

Ports are joined only by a transfer that is proven, and a group of joined ports floats unless its
leak to ground is proven. What is then isolated or floating is made exactly so.
"""

from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Complex, Indices, Mask, Real
from ora2spice._neighbours import group_labels
from ora2spice.fitting.dc._low_end import COVERAGE, uncertainty
from ora2spice.measures import CALIBRATION_ERROR

# A transfer or a leak of this size is the network's, however uncertain its exact value.
_PLAIN = 0.25
# A dielectric's loss falls for ever, where every fit has to level off somewhere. So a figure that
# has not levelled off by the lowest sample must exceed this many times its uncertainty.
_FALLING = 10.0
# So many trials are kept to carry the uncertainty; the others give the covariance.
_KEPT = 16
# A fault that varies by under this share of the largest among the trials is left to projection.
_RESOLVED = 1e-2
# A short that errors have turned into gain is given this share of its uncertainty as its loss.
_LEAST_LOSS = 0.1
# Each round turns the modes less; these leave a gain far below the best-known entry's error.
_ROUNDS = 4


@dataclass(frozen=True)
class Wiring:
    """The ports' groups, numbered from 0, and the waves (ports, groups) of those that float."""

    labels: Indices
    floating: Real

    def imposed(self, s: Real) -> Real:
        """Return the nearest S, (..., ports, ports), that has this wiring."""
        reflected = self.floating @ self.floating.T
        rest = np.eye(len(reflected)) - reflected
        return reflected + rest @ (s * (self.labels[:, None] == self.labels)) @ rest


def find_wiring(trials: Real, lowest: Complex, references: Real) -> Wiring:
    """Return the wiring for the trials of S at DC, given S at the lowest sample."""
    labels = group_labels(_is_proven(trials, lowest))
    floating: list[Real] = []
    rest = np.ones(len(labels), bool)
    # Lines that share a return's resistance are joined by that, and yet each floats by itself.
    for groups in group_labels(np.abs(trials[0]) > _PLAIN), labels:
        for label in np.unique(groups[rest]):
            ports = rest & (groups == label)
            # Equal voltages, of either sign: a port may be connected the other way round.
            most_open = np.linalg.eigh(trials[0] * np.outer(ports, ports) + np.diag(2 * ports))[1]
            wave = np.copysign(references**-0.5, most_open[:, -1]) * ports
            if _floats(trials, lowest, wave := wave / np.linalg.norm(wave)):
                floating, rest = [*floating, wave], rest & ~ports
    return Wiring(labels, np.reshape(floating, (-1, len(labels))).T)


def _floats(trials: Real, lowest: Complex, wave: Real) -> bool:
    """Tell whether a wave is not proven to leak, to ground or to any other port."""
    leak, reflection = 1 - trials @ wave @ wave, lowest @ wave @ wave
    conductance = (1 - abs(reflection) ** 2) / (abs(1 + reflection) ** 2 + np.finfo(float).eps)
    grounded = leak[0] > 0 and _is_proven(leak, 2 * conductance / (1 + abs(conductance)))
    return not (grounded or _is_proven(trials @ wave, lowest @ wave)[wave == 0].any())


def _is_proven(trials: Real, lowest: Complex) -> Mask:
    size = np.abs(trials[0])
    still_falling = size < np.abs(lowest) / 2
    return size > np.minimum(uncertainty(trials) * np.where(still_falling, _FALLING, 1), _PLAIN)


def conditioned(trials: Real, wiring: Wiring) -> Real:
    """Return fewer trials, which have the wiring; the first has no gain.

    The entries and modes that are known worst give way: this is the update of an ensemble Kalman
    filter, with the wiring as an exact observation. So a choke's resistance comes from its
    differential mode, and that of a part in shunt from its transfer.
    """
    spread = trials[_KEPT:] - trials[0]

    def corrected(s: Real, faults: Real, effects: Real) -> Real:
        shares = faults @ np.linalg.pinv(effects, _RESOLVED)
        steps = np.tensordot(shares, spread, 1)
        # What chance correlations among so few trials would give is left undone.
        chance = COVERAGE * np.linalg.norm(shares[0]) * spread.std(axis=0)
        return s - steps * (np.abs(steps[0]) > chance)

    faults = (trials - wiring.imposed(trials)).reshape(len(trials), -1)
    both = wiring.imposed(corrected(trials, faults, faults[_KEPT:] - faults[0]))
    kept, spread = both[:_KEPT], wiring.imposed(trials[_KEPT:]) - wiring.imposed(trials[0])
    for _ in range(_ROUNDS):
        gains, modes = np.linalg.eigh(kept[0])
        effects = np.einsum("ik,tij,jk->tk", modes, spread, modes)
        least = -1 + _LEAST_LOSS * np.minimum(effects.std(axis=0), CALIBRATION_ERROR)
        if (gains < -1).any():
            faults = (gains - least)[None, gains < -1]
            kept = wiring.imposed(corrected(kept, faults, effects[:, gains < -1]))
    return kept
