"""What a reduced model is fitted to: the data, and the full model where there is none."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._neighbours import group_labels
from ora2spice.model import Model
from ora2spice.passivity import axis_grid, pole_distance, scattering, unseen_by
from ora2spice.reduction._terms import Terms, like_poles, summed

# Samples are pooled over this share of their distance to the full model's nearest pole.
_POOL = 0.25
# No new pole is narrower than this share of that distance, so none can hide between samples.
_NARROWEST = 0.3
# A made-up sample has this share of a real one's weight: in a gap of the band, and below it.
_GAP_WEIGHT, _LOW_WEIGHT = 0.3, 0.1
# Above the band, missing every singular value by 1 costs this share of the squared error.
_HIGH_SHARE = 0.3
# This much gain at one point costs as much as all of the error.
_COSTLY_GAIN = 0.2
# Stands in for infinity, in units of the top frequency: beyond any pole.
FAR = 1e4


@dataclass(frozen=True)
class Samples:
    """Frequencies in units of `scale`, with S, (samples, ports, ports), and a weight each.

    Attributes:
        full: The model that is being reduced.
        held: Whether its DC is kept exactly.
        emphasis: Like `values`: a factor on each entry's weight; None if all are alike.
        outside: Frequencies above the band where gain counts as an error, with `penalty_weight`.
    """

    full: Model
    scale: float
    omega: Real
    values: Complex
    weights: Real
    held: bool
    emphasis: Real | None
    outside: Real
    penalty_weight: float

    def residual(self, terms: Terms) -> Complex:
        """Return the weighted errors of terms, like `values`."""
        errors = self.values - self.values_of(terms, self.omega)
        return self.emphasised(errors * self.weights[:, None, None])

    def values_of(self, terms: Terms, omega: Real) -> Complex:
        """Return S, (frequencies, ports, ports)."""
        fractions = self.fractions(terms.poles, omega)
        return self._anchor_value + summed(fractions, terms.left, terms.right)

    def emphasised(self, errors: Complex) -> Complex:
        """Apply the emphasis to errors, less what a free constant would then take up."""
        if self.emphasis is None:
            return errors
        errors = errors * self.emphasis
        if self.held:
            return errors
        return errors - self._constants * np.sum(self._constants * errors.real, axis=0)

    def fractions(self, poles: Complex, omega: Real, power: int = 1) -> Complex:
        """Return 1 / (s - pole)^power, (frequencies, poles), less its value at the anchor.

        The anchor is DC if that is held, and else the weighted mean. Either way the model's
        constant follows from its terms, and is no unknown of the fit.
        """
        values = (1j * np.minimum(omega, FAR**4)[:, None] - poles) ** -power
        if self.held:
            return values - (-poles) ** -power
        s = 1j * self.omega[:, None]
        return values - self._shares @ ((s - poles) ** -power + (-s - poles) ** -power) / 2

    def design(self, poles: Complex, power: int = 1) -> Complex:
        """Return the weighted `fractions` at the samples."""
        return self.weights[:, None] * self.fractions(poles, self.omega, power)

    def least_widths(self, poles: Complex) -> Real:
        """Return how far to the left of the axis each pole must stay."""
        return _NARROWEST * pole_distance(self.full.poles / self.scale, np.abs(poles.imag))

    def model(self, terms: Terms, offset: Real | float = 0.0) -> Model:
        """Return the terms with their constant, to which `offset` is added."""
        residues = like_poles(terms.poles, terms.residues * self.scale)
        if terms.signs is not None:
            residues = (residues + residues.mT) / 2
        if self.held:
            at_dc = summed(-1 / terms.poles[None], terms.left, terms.right)[0].real
            constant = self._anchor_value - at_dc + offset
        else:
            fitted = summed(1 / (1j * self.omega[:, None] - terms.poles), terms.left, terms.right)
            constant = np.sum(self._constants**2 * (self.values - fitted).real, axis=0) + offset
        constant = constant * joined(self.full)
        return Model(
            poles=terms.poles * self.scale,
            residues=residues,
            constant=constant if terms.signs is None else (constant + constant.T) / 2,
            references=self.full.references,
        )

    @cached_property
    def _constants(self) -> Real:
        """What a constant adds to each entry's weighted real parts, scaled to a norm of 1."""
        weights = self.weights[:, None, None] * (1 if self.emphasis is None else self.emphasis)
        return weights / np.linalg.norm(weights, axis=0)

    @cached_property
    def _shares(self) -> Real:
        return self.weights**2 / np.sum(self.weights**2)

    @cached_property
    def _anchor_value(self) -> Real:
        if self.held:
            return self.full.response([0.0])[0].real
        return np.tensordot(self._shares, self.values.real, 1)


def joined(model: Model) -> Mask:
    """Return (ports, ports): which ports belong to one network. A file may hold several."""
    labels = group_labels(model.residues.any(axis=0) | (model.constant != 0))
    return np.asarray(labels[:, None] == labels)


def samples_for(
    full: Model, hertz: Real, s: Complex, weights: Real, error: float, *, held: bool, passive: bool
) -> Samples:
    """Pool data for a fit with about this weighted RMS `error`.

    The `weights` are (frequencies, 1, 1) or, one for each entry, like `s`.
    """
    scale, common = 2 * np.pi * hertz[-1], np.sqrt(np.mean(weights**2, axis=(1, 2)))
    poles, omega = full.poles / scale, hertz / hertz[-1]
    reach = np.r_[0, np.cumsum(np.diff(omega) / pole_distance(poles, omega[1:]))]
    starts = np.unique((reach / _POOL).astype(int), return_index=True)[1]
    squares, own_squares = (np.add.reduceat(x**2, starts) for x in (common, weights))
    pooled = np.add.reduceat(common**2 * omega, starts) / squares
    misfit = np.add.reduceat((s - full.response(hertz)) * weights**2, starts) / own_squares

    unseen = np.unique(unseen_by(omega, poles, np.minimum(axis_grid(poles, 1.0), FAR)))
    extra = np.interp(unseen, omega, common) * np.where(unseen < omega[0], _LOW_WEIGHT, _GAP_WEIGHT)
    high = unseen > 1
    extra[high] = error * np.sqrt(_HIGH_SHARE * len(omega) * full.ports / high.sum())

    values = scattering(full, np.r_[pooled, unseen] * scale)
    values[: len(pooled)] += misfit * joined(full)
    emphasis = None
    if weights[0].size > 1:
        emphasis = np.sqrt(own_squares / squares[:, None, None])
        beside = emphasis[np.minimum(np.searchsorted(pooled, unseen), len(pooled) - 1)]
        emphasis = np.concatenate([emphasis, np.where(high[:, None, None], 1, beside)])
    weights = np.r_[np.sqrt(squares), extra]
    outside = np.minimum(axis_grid(poles, _NARROWEST), FAR)
    outside, penalty_weight = (
        np.unique(outside[(outside > 1) & passive]),
        error * s.size**0.5 / _COSTLY_GAIN,
    )
    return Samples(
        full,
        scale,
        np.r_[pooled, unseen],
        values,
        weights,
        held,
        emphasis,
        outside,
        penalty_weight,
    )
