"""Fits of one model with any number of states, judged by its goal."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._neighbours import running_max
from ora2spice._threads import blas_threads
from ora2spice.fitting.finishing import Candidate, widest_margin
from ora2spice.fitting.goal import Goal, judge
from ora2spice.measures import entry_errors, level_errors, loss_errors
from ora2spice.model import snapped
from ora2spice.passivity import enforce, scan
from ora2spice.reduction import (
    Balanced,
    Samples,
    TermFamily,
    Terms,
    balanced,
    polished,
    samples_for,
)

# Steps from a truncation, and then after each change of the weights; fewer for many ports.
_STEPS, _HEAVY_STEPS = (12, 4, 4), (8, 3)
# Up to so many ports, and states at full rank, each entry has its own weights, which is slower.
_FEW_PORTS, _FEW_STATES = 8, 350
# Weights are raised where an error is over this share of its limit, by this factor at most.
_NEAR_LIMIT, _MOST_PRESSURE = 0.6, 3.0
# That is no use once the error as a whole is this many times what the goal allows.
_BEYOND_WEIGHTS = 1.7
# Margins are sized for an error of at least this share of the tolerance.
_LEAST_ERROR_SHARE = 0.1
# Enforcement is given up when it has multiplied the error by this much.
_SPOILED = 2.0
# A model that is left active may have this many times the full one's peak gain.
_MORE_GAIN = 1.1


@dataclass(frozen=True)
class Fit:
    """Terms before enforcement, with their samples and their weighted error there."""

    terms: Terms
    samples: Samples
    error: float
    shortfall: float


@dataclass
class Reducer:
    """Makes each fit when it is first asked for."""

    full: Candidate
    goal: Goal
    report: Callable[[str], None]
    fits: dict[int, Fit] = field(default_factory=dict)

    @cached_property
    def error(self) -> float:
        """About the weighted RMS error that the goal allows."""
        response = self.full.model.response(self.goal.data.hertz)
        own = np.sqrt(np.mean(np.abs((response - self.goal.data.s) * self._weights) ** 2))
        allowed = own / max(judge(self.goal, response).shortfall, np.finfo(float).eps)
        return max(float(allowed), _LEAST_ERROR_SHARE * self.goal.data.tolerance)

    @cached_property
    def ranking(self) -> Balanced:
        with blas_threads((self.full.model.order * self.full.model.ports) ** 3):
            return balanced(self._samples, symmetric=self.full.target.layout.symmetric)

    def norm(self, rms: float) -> float:
        """Turn an RMS over all entries and samples into a Euclidean norm."""
        return float(rms * self.goal.data.s.size**0.5)

    def fit(self, states: int) -> Fit:
        if states not in self.fits:
            self.report(f"{states} states")
            self.fits[states] = self._fit(self.ranking.terms(states))
        return self.fits[states]

    def finished(self, states: int) -> Candidate | None:
        """Return the passive model; None if only the last resort would make it so."""
        fit = self.fit(min(states, len(self.ranking.sizes)))
        target, enforced = self.full.target, None
        model = fit.samples.model(fit.terms)
        if target.passive:
            error = max(fit.error, self.norm(_LEAST_ERROR_SHARE * self.error))
            family = TermFamily(fit.terms, fit.samples, error)
            hopeless = _SPOILED * max(error, self.norm(self.error))
            margins = partial(widest_margin, target)
            enforced = enforce(family, error, margins, self.report, None, hopeless)
            model = enforced.model
        elif scan(model).gain.max() > _MORE_GAIN * max(1, scan(self.full.model).gain.max()):
            return None
        model = replace(model, residues=snapped(model.residues))
        accuracy = judge(self.goal, model.response(target.data.hertz))
        found = replace(self.full, model=model, accuracy=accuracy, enforced=enforced, reduced=True)
        return None if found.shrunk else found

    def _fit(self, terms: Terms) -> Fit:
        """Least squares leaves peaks, so add weight where one stands between it and the goal."""
        weights, samples, fits = self._weights, self._samples, []
        for steps in _HEAVY_STEPS if self.full.target.is_heavy else _STEPS:
            terms, error = polished(terms, samples, steps)
            response = samples.model(terms).response(self.goal.data.hertz)
            accuracy = judge(self.goal, response)
            fits.append(Fit(terms, samples, error, accuracy.shortfall))
            missed = {name for name, x in self.goal.limits.items() if accuracy.errors[name] > x}
            beyond = fits[0].error > _BEYOND_WEIGHTS * self.norm(self.error)
            if beyond or not missed or missed & {"impedance", "rms"}:
                break
            weights = self._affordable(weights * self._pressure(response))
            samples = self._pooled(weights)
        return min(fits, key=lambda fit: fit.shortfall)

    def _pressure(self, response: Complex) -> Real:
        data, limits = self.goal.data, self.goal.limits
        ratios = np.zeros(response.shape)
        for name, errors in (("level", level_errors), ("loss", loss_errors)):
            if name in limits:
                ratios = np.maximum(ratios, errors(data, response) / limits[name])
        ratios = running_max(ratios, 3)
        if self._is_large:
            ratios = ratios.max(axis=(1, 2), keepdims=True)
        elif "s" in limits:
            ratios = np.maximum(ratios, entry_errors(data.s, response) / limits["s"])
        return np.clip(ratios / _NEAR_LIMIT, 1, _MOST_PRESSURE)

    def _affordable(self, weights: Real) -> Real:
        if self._is_large:
            return np.sqrt(np.mean(weights**2, axis=(1, 2), keepdims=True))
        return np.maximum(weights, weights.mT) if self.full.target.layout.symmetric else weights

    @property
    def _is_large(self) -> bool:
        model = self.full.model
        return model.ports > _FEW_PORTS or model.order * model.ports > _FEW_STATES

    def _pooled(self, weights: Real) -> Samples:
        target, data = self.full.target, (self.goal.data.hertz, self._wanted, weights)
        held = bool(target.held.any())
        return samples_for(self.full.model, *data, self.error, held=held, passive=target.passive)

    @cached_property
    def _weights(self) -> Real:
        return self._affordable(self.goal.weights)

    @cached_property
    def _samples(self) -> Samples:
        return self._pooled(self._weights)

    @cached_property
    def _wanted(self) -> Complex:
        """The data, or the full model where that is as near as a real network can come."""
        target, data = self.full.target, self.goal.data
        if self.goal.coupling is not None or not target.may_be_met:
            return self.full.model.response(data.hertz)
        s = data.s - data.excess if target.passive and data.excess is not None else data.s
        return (s + s.mT) / 2 if target.layout.symmetric else s
