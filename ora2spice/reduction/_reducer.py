"""Fits of one model with any number of states, judged by its goal."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._threads import blas_threads
from ora2spice.model import Model, snapped
from ora2spice.passivity import MANY_PORTS, NOTABLE_SHRINK, Enforced, GainBound, enforce, scan
from ora2spice.reduction._polish import polished
from ora2spice.reduction._samples import Samples, samples_for
from ora2spice.reduction._space import RankOneSpace
from ora2spice.reduction._terms import Terms
from ora2spice.reduction._truncation import Balanced, balanced
from ora2spice.specification import (
    FEW_PORTS,
    LEAST_ERROR_SHARE,
    VERDICT,
    WITHIN_REWEIGHTING,
    Accuracy,
    Goal,
    judge,
    reweighted,
)

# Steps from a truncation, and then after each change of the weights; fewer for many ports.
_STEPS, _HEAVY_STEPS = (12, 4, 4, 4, 4), (8, 3)
# Up to so many states at full rank, each entry has its own weights, which is slower.
_FEW_STATES = 350
# Enforcement is given up when it has multiplied the error by this much.
_SPOILED = 2.0
# A model whose gain is left free may have this many times the full one's peak gain.
_MORE_GAIN = 1.1


@dataclass(frozen=True, kw_only=True)
class FullModel:
    """The model to reduce, with what a smaller one has to keep.

    Attributes:
        bound: What its gain is held under; None if that is left free.
        follows_data: Whether the data is to be fitted, and not this model, which is then as near
            to it as a real network can come.
        widest_margin: As for `enforce`.
    """

    model: Model
    accuracy: Accuracy
    symmetric: bool
    bound: GainBound | None
    holds_dc: bool
    follows_data: bool
    widest_margin: Callable[[Real], Real]

    @property
    def passive(self) -> bool:
        return self.bound is not None and self.bound.is_passivity


class Reduced(NamedTuple):
    """A model of rank one, and what enforcement did to it, if there was any."""

    model: Model
    accuracy: Accuracy
    enforced: Enforced | None


@dataclass(frozen=True)
class Fit:
    """Terms before enforcement, with their samples and their weighted error there."""

    terms: Terms
    samples: Samples
    error: float
    normalised_error: float


@dataclass
class Reducer:
    """Makes each fit when it is first asked for."""

    full: FullModel
    goal: Goal
    report: Callable[[str], None]
    fits: dict[int, Fit] = field(default_factory=dict)

    @cached_property
    def error(self) -> float:
        """About the weighted RMS error that the goal allows."""
        response = self.full.model.response(self.goal.data.hertz)
        own = np.sqrt(np.mean(np.abs((response - self.goal.data.s) * self._weights) ** 2))
        reached = judge(self.goal, response, known=self.full.accuracy)
        allowed = own / max(reached.normalised_error, np.finfo(float).eps)
        return max(float(allowed), LEAST_ERROR_SHARE * self.goal.data.tolerance)

    @cached_property
    def ranking(self) -> Balanced:
        with blas_threads((self.full.model.order * self.full.model.ports) ** 3):
            return balanced(self._samples, symmetric=self.full.symmetric)

    def norm(self, rms: float) -> float:
        """Turn an RMS over all entries and samples into a Euclidean norm."""
        return float(rms * self.goal.data.s.size**0.5)

    def fit(self, states: int) -> Fit:
        if states not in self.fits:
            self.report(f"{states} states")
            self.fits[states] = self._fit(self.ranking.terms(states))
        return self.fits[states]

    def finished(self, states: int) -> Reduced | None:
        """Return the model under its bound; None if only the last resort would bring it there."""
        fit = self.fit(min(states, len(self.ranking.sizes)))
        model, enforced = fit.samples.model(fit.terms), None
        if (bound := self.full.bound) is not None:
            error = max(fit.error, self.norm(LEAST_ERROR_SHARE * self.error))
            space = RankOneSpace(fit.terms, fit.samples, error)
            most_error = _SPOILED * max(error, self.norm(self.error))
            enforced = enforce(
                space, error, self.full.widest_margin, self.report, most_error, bound
            )
            if enforced.shrunk > NOTABLE_SHRINK:
                return None
            model = enforced.model
        elif scan(model).gain.max() > _MORE_GAIN * max(1, scan(self.full.model).gain.max()):
            return None
        model = replace(model, residues=snapped(model.residues))
        return Reduced(model, judge(self.goal, model.response(self.goal.data.hertz)), enforced)

    def _fit(self, terms: Terms) -> Fit:
        """Least squares leaves peaks, so add weight at those in the way: Lawson's iteration."""
        weights, samples, fits = self._weights, self._samples, []
        for steps in (
            _HEAVY_STEPS if self.full.passive and self.full.model.ports > MANY_PORTS else _STEPS
        ):
            terms, error = polished(terms, samples, steps)
            response = samples.model(terms).response(self.goal.data.hertz)
            accuracy = judge(self.goal, response)
            fits.append(Fit(terms, samples, error, accuracy.normalised_error))
            beyond = fits[0].error > WITHIN_REWEIGHTING * self.norm(self.error)
            if beyond or accuracy.met or accuracy.missed & {"impedance", "rms"}:
                break
            if len(fits) > 2 and accuracy.missed != {VERDICT}:
                break
            weights = self._affordable(reweighted(self.goal, weights, response, self.goal.limits))
            samples = self._pooled(weights)
        return min(fits, key=lambda fit: fit.normalised_error)

    def _affordable(self, weights: Real) -> Real:
        if self._is_large:
            return np.sqrt(np.mean(weights**2, axis=(1, 2), keepdims=True))
        return np.maximum(weights, weights.mT) if self.full.symmetric else weights

    @property
    def _is_large(self) -> bool:
        model = self.full.model
        return model.ports > FEW_PORTS or model.order * model.ports > _FEW_STATES

    def _pooled(self, weights: Real) -> Samples:
        full, data = self.full, (self.goal.data.hertz, self._wanted, weights)
        return samples_for(full.model, *data, self.error, held=full.holds_dc, passive=full.passive)

    @cached_property
    def _weights(self) -> Real:
        return self._affordable(self.goal.weights)

    @cached_property
    def _samples(self) -> Samples:
        return self._pooled(self._weights)

    @cached_property
    def _wanted(self) -> Complex:
        data = self.goal.data
        if not self.full.follows_data:
            return self.full.model.response(data.hertz)
        s = data.s - data.violation if self.full.passive and data.violation is not None else data.s
        return (s + s.mT) / 2 if self.full.symmetric else s
