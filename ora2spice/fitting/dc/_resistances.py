"""The resistances at DC of the paths that conduct.

With the open paths taken out, each mode of S looks like an inductor with a resistance or like a
capacitor with a leak. Taking impedance for the first kind and admittance for the second gives a
hybrid matrix that is smooth at DC, whose real part is extrapolated.
"""

from collections.abc import Callable

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.fitting.dc._low_end import LowEnd, cayley, doubt, unit_volts
from ora2spice.fitting.dc._paths import PROVEN, Group

# The powers of frequency in a resistance: of a dielectric, of the skin effect, or of lumped parts.
_SERIES = [(0, 1), (0, 0.5), *(tuple(range(0, 2 * terms, 2)) for terms in range(2, 8))]
# Each further term has to take this share off the misfit.
_TERM_COST = 0.5
# Loss falls toward DC but does not vanish. One that the data cannot tell from none is taken as
# this share of the lowest sample's, or as a Q of 1000 there.
_LEAST_SHARE, _LEAST_LOSS = 0.1, 1e-3


def settled(low: LowEnd, groups: list[Group]) -> tuple[Real, float | None]:
    """Return S at DC and, if noise hides a resistance, how large that may be in ohm."""
    own = low.trials(low.noise)
    if len(groups) > 1 or groups[0].floats:
        labels, floats = np.zeros((2, len(low.references)))
        for label, group in enumerate(groups):
            labels[list(group.ports)], floats[list(group.ports)] = label, group.floats
        scale, same = unit_volts(low.references), labels[:, None] == labels
        admittance = cayley(own) * scale
        # The diagonal is the sum of the branches that stay.
        kept, to_ground = admittance * same, admittance.sum(axis=-1) * (1 - floats)
        own = cayley(
            (kept + (to_ground - kept.sum(axis=-1))[..., None] * np.eye(len(same))) / scale
        )
    hidden = [0.0]

    def extrapolated(waves: Real, group: Group) -> Real:
        limit, unresolved = _limit(low.x, waves.T @ own @ waves)
        # Between two ports a mode has both of their references in series.
        hidden.append(unresolved * (1 + group.floats) * float(low.references.mean()))
        return limit

    return _assembled(groups, low.references, extrapolated), max(hidden) or None


def cleaned(s: Real, references: Real, groups: list[Group]) -> Real:
    """Return an S at DC with exactly nothing through the paths that are open."""
    return _assembled(groups, references, lambda waves, _: waves.T @ s @ waves)


def _assembled(
    groups: list[Group], references: Real, within: Callable[[Real, Group], Real]
) -> Real:
    """Put S together from each group's own, which `within` gives for its waves (ports, modes)."""
    result = np.zeros((len(references), len(references)))
    for group in groups:
        ports = list(group.ports)
        waves = np.zeros((len(references), len(ports)))
        # The first is that of equal voltages, which a floating group reflects.
        waves[ports] = np.linalg.qr(references[ports, None] ** -0.5, "complete").Q
        if group.floats:
            result, waves = result + np.outer(waves[:, 0], waves[:, 0]), waves[:, 1:]
        if waves.size:
            result += waves @ within(waves, group) @ waves.T
    return result


def _limit(x: Real, trials: Complex) -> tuple[Real, float]:
    """Return S at DC, and the largest normalised resistance that noise hides."""
    mean = trials[0].mean(axis=0)
    modes = np.linalg.eigh(mean.real + mean.imag / np.pi)[1]  # an odd mix parts distinct modes
    modal = modes.T @ trials @ modes
    reflection = np.einsum("tkii->ti", modal) / len(x)
    reactive = np.abs(reflection[0].imag) > PROVEN * doubt(reflection) + 1e-12
    inductive = np.where(reactive, reflection[0].imag > 0, reflection[0].real < 0)
    signs = np.where(inductive, -1.0, 1.0)[:, None]
    hybrid = cayley(signs * modal)

    limits = _at_zero(x, hybrid.real)
    limit, unsure = limits[0], PROVEN * doubt(limits)
    lowest, own = np.diag(hybrid[0, 0]), np.diag(limit)
    least = np.minimum(_LEAST_SHARE * np.abs(lowest.real), _LEAST_LOSS * np.abs(lowest.imag))
    hidden = own < np.diag(unsure)
    losses = np.where(hidden, least * inductive, own)
    # Loss that two modes share cannot exceed their own. The skew part is a transformer.
    bound = np.sqrt(np.outer(losses, losses))
    shared = np.clip((limit + limit.T) / 2, -bound, bound) * (np.abs(limit) > unsure)
    np.fill_diagonal(shared, losses)
    s = modes @ (signs * cayley(shared + (limit - limit.T) / 2)) @ modes.T
    return s, float(np.max(np.diag(unsure) * hidden * inductive))


def _at_zero(x: Real, trials: Real) -> Real:
    """Extrapolate (1 + trials, samples, modes, modes) by the series that fits best for its size."""
    flat = trials[0].reshape(len(x), -1)
    flat = flat / (np.abs(flat).max() or 1)

    def fitted(powers: tuple[float, ...]) -> tuple[float, Real]:
        design = (x[:, None] / x[-1]) ** np.array(powers)
        inverse = np.linalg.pinv(design)
        misfit = np.linalg.norm(design @ (inverse @ flat) - flat) + 1e-12
        return float(misfit / _TERM_COST ** len(powers)), inverse[0]

    fits = [fitted(powers) for powers in _SERIES if len(powers) <= max(2, len(x) - 2)]
    return np.einsum("k,tkij->tij", min(fits, key=lambda fit: fit[0])[1], trials)
