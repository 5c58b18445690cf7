"""A specification as one search sees it, and how well a response meets that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures import Baseline, entry_errors
from ora2spice.specification._limits import LEEWAY
from ora2spice.specification._readings import (
    impedance_error,
    level_errors,
    loss_errors,
    mode_errors,
    read_loaded,
    read_modes,
)
from ora2spice.specification._specification import Specification

VERDICT = "verdict"
# In ranking, the RMS over all entries counts for more than the worst entry's, as it is steadier.
_WORST_SHARE = 0.25
# Passivity margins are sized for an error of at least this share of the tolerance.
LEAST_ERROR_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Coupling:
    """Weights on S and, apart from them, on the loss I - S^H S, which ties all entries together."""

    s: Real
    loss: Real

    def weighed(self, data: Complex, change: Complex) -> Complex:
        """Return the weighted errors, (..., ports, 2 ports), of a small change to the data."""
        power = data.conj().mT @ change
        return np.concatenate([self.s * change, self.loss * (power + power.conj().mT)], axis=-1)


@dataclass(frozen=True, eq=False)
class Goal:
    """What a model has to meet, and the weights that lead a least-squares fit there.

    Attributes:
        data: The samples to fit, with the tolerance.
        limits: The largest error in S, impedance or any of `_AIMS`, and 1 for the largest excess of
            the specification's measures, under `VERDICT`.
        required: Those that the tolerance stands for. The others are only pursued.
        weights: (frequencies, 1, 1) or (frequencies, ports, ports): the tolerance over the error
            that each sample is allowed.
        values: What to find poles for, if not the data's own S.
        coupling: The weights for the residues then.
        negligible: A weighted error, over the tolerance, that is not worth poles once the limits
            are missed anyway.
    """

    specification: Specification
    data: Baseline
    limits: Mapping[str, float]
    required: frozenset[str]
    weights: Real
    values: Complex | None = None
    coupling: Coupling | None = None
    negligible: float = 0.0

    def with_verdict(self, *, wanted: bool = True) -> "Goal":
        """Return the same with the limit of a verdict on the whole band, or without."""
        limits = {name: limit for name, limit in self.limits.items() if name != VERDICT}
        return replace(self, limits=limits | ({VERDICT: 1.0} if wanted else {}))


@dataclass(frozen=True)
class Accuracy:
    """Errors against the data, as a goal sees them.

    Attributes:
        errors: By measure: "s", "rms", and those that the goal limits.
        overall: The weighted error over the tolerance, by which misses of one goal are ranked.
    """

    goal: Goal
    errors: Mapping[str, float]
    overall: float

    @property
    def missed(self) -> set[str]:
        return {name for name, limit in self.goal.limits.items() if self.errors[name] > limit}

    @property
    def met(self) -> bool:
        return not self.missed

    @property
    def normalised_error(self) -> float:
        """The largest ratio of an error to its limit: at most 1 when the goal is met."""
        return max(self.errors[name] / limit for name, limit in self.goal.limits.items())

    @property
    def kept_limits(self) -> dict[str, float]:
        """The limits for a model that is to do no worse: the goal's own, where those are met."""
        missed = self.missed
        limits = dict(self.goal.limits) | {name: LEEWAY * self.errors[name] for name in missed}
        if VERDICT in missed:  # a verdict is whole or it is not
            del limits[VERDICT]
        return limits


def judge(
    goal: Goal, response: Complex, stride: int = 1, known: Accuracy | None = None
) -> Accuracy:
    """Compare S, (frequencies, ports, ports) at the data's own frequencies, with the goal.

    The RMS error in impedance, which takes a solve at each, is estimated from every `stride`. What
    is `known` of the same response, by another goal, is not found again.
    """
    plain = weighted = entry_errors(goal.data.s, response)
    if goal.coupling is not None:
        weighted = entry_errors(0, goal.coupling.weighed(goal.data.s, response - goal.data.s))
    elif (goal.weights != 1).any():
        weighted = entry_errors(goal.data.s * goal.weights, response * goal.weights)
    before = known.errors if known and known.goal.data is goal.data else {}
    errors = {name: error for name, error in before.items() if name in goal.limits}
    errors |= {"s": plain.max(), "rms": np.sqrt(np.mean(plain**2)), "weighted": weighted.max()}
    for name in goal.limits.keys() - errors:
        if name == VERDICT:
            errors[name] = goal.specification.excess(response).max()
        elif name == "impedance":
            errors[name] = impedance_error(goal.data, response, stride)
        else:
            errors[name] = _AIMS[name](goal.data, response)
    overall = weighted.max() ** _WORST_SHARE * np.mean(weighted**2) ** ((1 - _WORST_SHARE) / 2)
    figures = {name: float(error) for name, error in errors.items()}
    return Accuracy(goal, figures, float(overall / goal.data.tolerance))


_AIMS: dict[str, Callable[[Baseline, Complex], float]] = {
    "transfer": lambda data, response: read_loaded(data, response)[-1].value,
    "level": lambda data, response: level_errors(data, response).max(),
    "modes": lambda data, response: mode_errors(data, response).max(),
    "differential": lambda data, response: read_modes(data, response)[0].value,
    "common": lambda data, response: read_modes(data, response)[1].value,
    "conversion": lambda data, response: read_modes(data, response)[2].value,
    "loss": lambda data, response: loss_errors(data, response).max(),
}
