"""A circuit between the samples, where a resonance may have a height that none of them shows."""

from dataclasses import replace

import numpy as np

from ora2spice._arrays import Mask, Real
from ora2spice.equivalent._least_squares import (
    Groups,
    Linearisation,
    Objective,
    linearised,
    polished,
)
from ora2spice.equivalent._moves import lossier

# Each step of the sweep is looked at in so many places.
_PLACES = 8
# Loss is added where the data allows it to change a resonance's height by this factor, so often.
_UNSHOWN, _MOST_LOSSES = 2.0, 4
# It may raise the cost by this factor, since first order misjudges a large change.
_HARMLESS = 1.05
# A step is left open if so many standard deviations of log |Z| in it exceed this, beyond the noise.
_DEVIATIONS, _LIMIT = 3.0, 0.15


def damped(objective: Objective, circuit: Groups, most: int) -> Groups:
    """Give each resonance the loss that the data allows, within `most` elements."""
    for _ in range(_MOST_LOSSES):
        places, at = (
            _resonances(objective, circuit),
            linearised(objective, circuit, circuit.logarithms),
        )
        before, cost = _at(objective, circuit, places).residual, np.linalg.norm(at.residual)
        trials = (
            polished(objective, x, 0)[0]
            for x in lossier(objective, circuit, at, _variance(objective, at))
        )
        changes = {
            trial: np.abs(_at(objective, trial, places).residual - before).max(initial=0)
            for trial in trials
            if trial.cost < _HARMLESS * cost and objective.frame.size(trial.groups) <= most
        }
        if not max(changes.values(), default=0) > np.log(_UNSHOWN):
            break
        circuit = max(changes, key=changes.__getitem__)
    return circuit


def unshown_steps(objective: Objective, circuit: Groups, noise: Real) -> Mask:
    """Return (frequencies - 1,): where the samples leave the circuit's impedance open between them.

    That is by the covariance of its values. `noise` is the samples' own, (judged, frequencies).
    """
    hertz, at = (
        objective.hertz[objective.below :],
        linearised(objective, circuit, circuit.logarithms),
    )
    places = _resonances(objective, circuit)
    # No value is taken as less sure than by a factor of e.
    normal = at.jacobian @ at.jacobian.T / _variance(objective, at) + np.eye(len(at.jacobian))
    slopes = _at(objective, circuit, places).jacobian
    spreads = np.sum(slopes * np.linalg.lstsq(normal, slopes)[0], axis=0).reshape(
        -1, len(places), 2
    )
    steps = np.clip(np.searchsorted(hertz, places) - 1, 0, len(hertz) - 2)
    unsure = _DEVIATIONS**2 * spreads[: len(noise), :, 0] > (_LIMIT + noise[:, steps]) ** 2
    return np.isin(np.arange(len(hertz) - 1), steps[unsure.any(axis=0)])


def _variance(objective: Objective, at: Linearisation) -> float:
    """Return the share of the squared cost that one number of the data has."""
    return float(at.residual @ at.residual) / np.count_nonzero(objective.weights) + 1e-30


def _at(objective: Objective, circuit: Groups, hertz: Real) -> Linearisation:
    """Evaluate log |Z| at other frequencies, with zeros in place of the phase."""
    ones = np.ones((len(objective.ohms), len(hertz)))
    weights = np.stack([ones, 0 * ones], axis=-1)
    grid = replace(objective, hertz=hertz, ohms=ones, weights=weights, room=ones[:, :0])
    return linearised(grid, circuit, circuit.logarithms)


def _resonances(objective: Objective, circuit: Groups) -> Real:
    """Return the frequencies in the band at which a reactance passes through zero, or infinity."""
    samples = objective.hertz[objective.below :]
    hertz = np.interp(
        np.arange((len(samples) - 1) * _PLACES + 1) / _PLACES, range(len(samples)), samples
    )
    at = _at(objective, circuit, hertz)
    ohms = objective.frame.respond(at.values[: len(circuit.groups)], circuit.ratio)[0]
    curve, step = np.nonzero(ohms[:, :-1].imag * ohms[:, 1:].imag < 0)
    ends = ohms[curve, np.array([step, step + 1])]
    # Near a series resonance the reactance is straight, and near a parallel one the susceptance.
    low, high = np.where(ends[0].imag < 0, ends, 1 / ends).imag
    return np.r_[samples[0], hertz[step] + np.diff(hertz)[step] * low / (low - high)]
