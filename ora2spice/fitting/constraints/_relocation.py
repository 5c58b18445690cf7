"""Poles that suit a bound which costs much, as an amplifier's does.

ORA places poles for the data alone. Here they move on, together with their residues, to lower the
error plus a penalty on each singular value over the bound. The steps are Levenberg and Marquardt's.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import scipy.linalg

from ora2spice._arrays import Complex, Indices, Real, stack
from ora2spice._fractions import upper_of
from ora2spice.fitting.poles import PoleSet, credible_widths, refitted, rounded_poles
from ora2spice.fitting.problem import Target, least_squares
from ora2spice.passivity import axis_grid, delayed_basis, part_slices

# Each of these excesses in turn costs as much, at one frequency, as all of the error does. A soft
# penalty lets the poles travel, and a firm one leaves little for enforcement to do.
_COSTLY_EXCESSES = (0.3, 0.05)
# Steps under one penalty end after so many, or when one gains under this share of the cost.
_MOST_STEPS, _PROGRESS = 30, 1e-3
# Marquardt's damping: at first, at least and at most, and its factor after a good and a bad step.
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING, _EASED, _STIFFENED = 1e-4, 1e-11, 1e3, 0.2, 6.0
# The penalty is sampled at this share of the distance to the nearest pole, and at about so many of
# the bound's knots.
_GRID_STEP, _KNOTS = 0.3, 100
# A step changes a pole's width or frequency by no more than this, as a logarithm.
_LONGEST_MOVE = 0.5
# Slopes are differences over this share of each pole.
_NUDGE = 1e-6
# Beyond so many unknowns a step takes over a tenth of a second.
_MOST_UNKNOWNS = 1500


@dataclass(frozen=True)
class _Fit:
    """The unknowns: the logarithms of the poles' widths and frequencies, then the coefficients.

    Attributes:
        poles: (order,), paired. A pair's width is its first unknown, and its frequency its second.
        coefficients: Those of `delayed_basis`, entry after entry as the target's groups have them.
    """

    target: Target
    poles: Complex
    coefficients: Real

    def values(self, omega: Real) -> Complex:
        """Return (frequencies, entries)."""
        values = np.zeros((len(omega), len(self.target.layout.counts)), complex)
        basis = cache(lambda delays: delayed_basis(self.poles, delays, omega))
        for entry, delays, own in self._entries:
            values[:, entry] = basis(delays) @ self.coefficients[own]
        return values

    def slopes(self, omega: Real) -> Iterator[tuple[int, Indices, Complex]]:
        """Yield each entry, the unknowns that it depends on, and (frequencies, those): how."""
        poles, order, upper = self.poles, len(self.poles), upper_of(self.poles)

        @cache
        def bases(delays: tuple[float, ...]) -> list[Complex]:
            moves = (0, _NUDGE * poles.real, _NUDGE * 1j * poles.imag)
            basis, *moved = (delayed_basis(poles + move, delays, omega) for move in moves)
            return [basis, *((one - basis) / _NUDGE for one in moved)]

        for entry, delays, own in self._entries:
            basis, *changes = bases(delays)
            terms = np.array(changes) * self.coefficients[own]
            wider, higher = np.sum(
                [terms[..., x][..., :order] for x in part_slices(order, delays)], 0
            )
            wider[:, upper] += wider[:, upper + 1]
            wider[:, upper + 1] = higher[:, upper] + higher[:, upper + 1]
            yield entry, np.r_[:order, order + own], np.c_[wider, basis]

    def moved(self, step: Real, least_width: Callable[[Real], Real]) -> "_Fit":
        """Take a step, in which no pole gets narrower than the samples can show."""
        order, upper = len(self.poles), upper_of(self.poles)
        step = step / max(1, np.abs(step[:order]).max() / _LONGEST_MOVE)
        wider, higher = step[:order].copy(), np.zeros(order)
        higher[upper] = higher[upper + 1] = wider[upper + 1]
        wider[upper + 1] = wider[upper]
        widths, centres = -self.poles.real, self.poles.imag * np.exp(higher)
        widths = np.maximum(widths * np.exp(wider), np.minimum(widths, least_width(abs(centres))))
        return replace(
            self, poles=1j * centres - widths, coefficients=self.coefficients + step[order:]
        )

    @cached_property
    def _entries(self) -> list[tuple[int, tuple[float, ...], Indices]]:
        """Each entry that has a model, its delays, and where its coefficients stand."""
        found, end = [], 0
        for group in self.target.groups:
            terms = part_slices(len(self.poles), group.delays)[-1].stop
            for entry in group.entries:
                found.append((entry, group.delays, np.arange(end, end := end + terms)))
        return found


@dataclass(frozen=True)
class _Cost:
    """The squared weighted error, and the squared excess at `grid` with this `weight`."""

    grid: Real
    weight: float

    def of(self, fit: _Fit) -> float:
        return float(np.linalg.norm(_errors(fit)) ** 2 + np.sum(self._excess(fit)[0] ** 2))

    def normal_equations(self, fit: _Fit) -> tuple[Real, Real]:
        """Return half of its curvature, to first order, and half of its slope."""
        size, errors = len(fit.poles) + len(fit.coefficients), _errors(fit)
        gram, slope, weights = np.zeros((size, size)), np.zeros(size), _weights(fit.target)
        for entry, own, slopes in fit.slopes(fit.target.omega):
            rows = stack(slopes * weights[:, entry, None])
            gram[np.ix_(own, own)] += rows.T @ rows
            slope[own] += rows.T @ stack(errors[:, entry])
        excess, omega, directions = self._excess(fit)
        rows = np.zeros((len(excess), size))
        for entry, own, slopes in fit.slopes(omega):
            rows[:, own] += (directions[:, entry, None] * slopes).real
        return gram + rows.T @ rows, slope + rows.T @ excess

    def _excess(self, fit: _Fit) -> tuple[Real, Real, Complex]:
        """Return each weighted excess, its frequency, and (excesses, entries): its slope in S."""
        layout, factors = fit.target.layout, fit.target.bound_factors(self.grid)
        left, gains, right = np.linalg.svd(layout.unpack(fit.values(self.grid) * factors))
        point, which = np.nonzero(gains > 1)
        outer = left[point, :, which][:, :, None] * right[point, which][:, None, :]
        slopes = self.weight * layout.pack(outer.conj()) * layout.counts * factors[point]
        return self.weight * (gains[point, which] - 1), self.grid[point], slopes


def relocated(pole_set: PoleSet, error: float) -> PoleSet:
    """Return as many poles that suit the bound, under which these have this weighted RMS error."""
    target, poles = pole_set.target, pole_set.poles
    blocks = least_squares(target, poles, error).blocks
    fit = _Fit(target, poles, np.concatenate([block.best.T.ravel() for block in blocks]))
    if not len(poles) or len(fit.coefficients) > _MOST_UNKNOWNS:
        return pole_set
    least_width = credible_widths(target, poles, error)
    norm = error * len(target.omega) ** 0.5 * target.layout.ports
    for excess in _COSTLY_EXCESSES:
        fit = _descended(fit, norm / excess, least_width)
    return refitted(target, rounded_poles(fit.poles))


def _descended(fit: _Fit, weight: float, least_width: Callable[[Real], Real]) -> _Fit:
    assert fit.target.bound is not None
    knots, damping = fit.target.bound.omega / fit.target.scale, _FIRST_DAMPING
    knots = np.r_[knots[:: 1 + len(knots) // _KNOTS], knots[-2:]]
    for _ in range(_MOST_STEPS):
        cost = _Cost(np.r_[axis_grid(fit.poles, _GRID_STEP), knots], weight)
        before = reached = cost.of(fit)
        gram, slope = cost.normal_equations(fit)
        sizes = np.diag(np.diag(gram) + np.finfo(float).tiny ** 0.5)  # a pole may have no residue
        while not reached < before and damping < _MOST_DAMPING:
            step = scipy.linalg.cho_solve(scipy.linalg.cho_factor(gram + damping * sizes), -slope)
            reached = cost.of(trial := fit.moved(step, least_width))
            fit = trial if reached < before else fit
            damping = max(damping * (_EASED if reached < before else _STIFFENED), _LEAST_DAMPING)
        if not reached < (1 - _PROGRESS) * before:
            break
    return fit


def _weights(target: Target) -> Real:
    return np.broadcast_to(target.weights * np.sqrt(target.layout.counts), target.values.shape)


def _errors(fit: _Fit) -> Complex:
    return (fit.values(fit.target.omega) - fit.target.values) * _weights(fit.target)
