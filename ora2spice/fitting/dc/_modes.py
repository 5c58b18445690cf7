"""S at DC of a lumped network, from the modes of its lowest samples.

Near DC one real basis nearly diagonalises S, so each mode is a one-port, whatever transformers
there are. Taken as an impedance or as an admittance, whichever suits each mode, they give a hybrid
matrix H(s) = K / s + H0 + O(s). Its pole K is that of the series capacitors, which are open at DC.
H0, extrapolated from the real part, is what the other modes conduct.
"""

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice.fitting.dc._low_end import COVERAGE, LowEnd, cayley, uncertainty

# The powers of frequency in a loss: of a dielectric, of the skin effect, or of lumped parts.
_SERIES = [(0, 1), (0, 0.5), *(tuple(range(0, 2 * terms, 2)) for terms in range(1, 8))]
# A further term has to explain as much as three standard deviations of one sample.
_TERM_COST = 9.0
# A reactance goes as -1/f if it is within this share of that.
_SHAPE = 0.1
# The angles in the plane of reflection along which modes are told apart.
_MIXES = np.arange(0.2, np.pi, 0.5)
# Under this normalised admittance a mode is near an open, and its impedance is poorly known.
_NEAR_OPEN = 0.25
# A sweep from above a capacitor's corner does not show a leak of this size in S.
_UNSEEN_LEAK = 1e-3


def modal_limit(low: LowEnd) -> Real:
    """Return the trials of S at DC, (1 + trials, ports, ports)."""
    modes = _modes(low.trials[0])
    modal = modes.T @ low.trials @ modes
    admittances = cayley(np.einsum("tsii->its", modal)[..., None, None])[..., 0, 0]
    # An inductor is taken as an impedance however large, since its resistance is in series with it.
    as_impedance = np.array(
        [np.abs(y[0]).mean() > _NEAR_OPEN or _has_pole(low.x, y) for y in admittances]
    )
    signs = np.where(as_impedance, -1.0, 1.0)
    hybrid = cayley(signs[:, None] * modal)

    kept, blocked = _parted_by_capacitors(low.x, hybrid, as_impedance)
    hybrid, waves = kept.mT[:, None] @ hybrid @ kept[:, None], modes @ kept
    signs, eye = (signs @ kept[0] ** 2)[:, None], np.eye(kept.shape[2])
    limits, choice = _at_zero(low, hybrid.real, waves[0])
    # The choice of a series is an error too, in a resistance and in a leak each by itself.
    turns = np.arange(len(limits))[:, None, None]
    limits += choice * np.sin(np.where(signs + signs.T < 0, 1, 2) * turns)
    reflections = _reflections(limits, np.abs(1 + np.diag(hybrid[0, 0])))
    s = np.eye(len(modes)) + waves @ (signs * reflections - eye) @ waves.mT
    leaks = _UNSEEN_LEAK * (np.arange(len(s)) % 2)[:, None, None]
    return (s + s.mT) / 2 - leaks * (modes @ blocked @ blocked.T @ modes.T)


def _reflections(limits: Real, sizes: Real) -> Real:
    """Turn the trials of H0 into those of S, given |1 + h| of each mode at the lowest sample.

    An inductor that all but opens its mode magnifies the error in its resistance by that size
    squared. Unless the resistance is proven it shrinks by the ratio of the variances, as in a
    Wiener filter. What is left of its error then has nothing to do with the other modes' errors.
    """
    share = np.where(np.abs(limits[0]) > uncertainty(limits), 1, np.outer(sizes, sizes) ** -2.0)
    share, errors = np.minimum(share, 1), limits[1:] - limits[0]
    errors = share * errors + np.sqrt(1 - share**2) * errors[::-1]
    inverse = np.linalg.inv(np.eye(len(sizes)) + share * limits[0])
    errors = np.clip(2 * inverse @ errors @ inverse, -1 / COVERAGE, 1 / COVERAGE)
    return 2 * inverse - np.eye(len(sizes)) - np.concatenate([0 * errors[:1], errors])


def _modes(s: Complex) -> Real:
    """Return the basis, (ports, modes), that leaves the samples most nearly diagonal.

    It is that of a mix of their real and imaginary parts, as either alone may have clusters.
    """
    bases = np.linalg.eigh((s.mean(axis=0) * np.exp(1j * _MIXES)[:, None, None]).real)[1]
    diagonals = np.einsum("mik,sij,mjk->msk", bases, s, bases, optimize=True)
    return np.asarray(bases[np.linalg.norm(diagonals, axis=(1, 2)).argmax()])


def _has_pole(x: Real, h: Complex) -> bool:
    """Tell whether a term -K / x makes most of a reactance, and moves S beyond its uncertainty.

    `h` is (1 + trials, samples). A reactance of another shape may be a calibration's error.
    """
    weights = 2 / np.abs(1 + h[0]) ** 2
    design, wanted = np.array([-1 / x, x]) * weights, h.imag * weights
    terms = wanted @ np.linalg.pinv(design)
    pole, rest = terms[0, :, None] * design
    if terms[0, 1] < 0:  # no part has such a reactance
        pole, rest = design[0] * (wanted[0] @ design[0]) / (design[0] @ design[0]), 0 * rest
    misfit = np.sqrt(np.mean((wanted[0] - pole - rest) ** 2))
    off_shape = (misfit - uncertainty(wanted).mean() / COVERAGE) / _SHAPE
    unsure = uncertainty(terms[:, 0]) * weights[0]
    return bool(-pole.sum() > rest.sum() and -pole[0] > max(unsure, off_shape))


def _parted_by_capacitors(x: Real, hybrid: Complex, as_impedance: Mask) -> tuple[Real, Real]:
    """Return bases for the modes that stay, (1 + trials, modes, kept), and that a capacitor opens.

    The latter is the range of K. Every other trial finds K with one more term.
    """
    eye, count = np.eye(len(as_impedance)), len(hybrid)
    odd_powers = -(x[:, None] ** np.array([-1, 1, 3]))
    rows = np.array([np.linalg.pinv(odd_powers[:, :terms])[0] for terms in (2, 3)])
    series = eye[:, as_impedance]
    poles = series.T @ np.einsum("tk,tkij->tij", rows[np.arange(count) % 2], hybrid.imag) @ series
    scale = 1 / np.abs(1 + np.diag(hybrid[0, 0]))[as_impedance, None]
    currents = scale * np.linalg.eigh(scale * poles[0] * scale.T)[1]
    currents /= np.linalg.norm(currents, axis=0)
    found = np.array([_has_pole(x, hybrid @ one @ one) for one in (series @ currents).T], bool)
    blocked = series @ np.linalg.qr(poles @ currents[:, found]).Q
    rest = np.linalg.qr(series.T @ blocked[0], "complete").Q[:, found.sum() :]
    kept = np.column_stack([series @ rest, eye[:, ~as_impedance]])
    return kept - blocked @ blocked.mT @ kept, blocked[0]


def _at_zero(low: LowEnd, losses: Real, waves: Real) -> tuple[Real, Real]:
    """Extrapolate (1 + trials, samples, modes, modes) by the best series for its length.

    Also return what the runner-up would change.
    """
    x, by_port = low.x, (waves @ losses[0] @ waves.T).reshape(len(low.x), -1)
    floor = (_SHAPE * low.drift.mean(axis=0).ravel()) ** 2 + np.finfo(float).eps ** 2

    def fitted(powers: tuple[float, ...]) -> tuple[float, Real]:
        design = (x[:, None] / x[-1]) ** np.array(powers)
        inverse = np.linalg.pinv(design)
        variance = np.mean((design @ (inverse @ by_port) - by_port) ** 2, axis=0) + floor
        return float(len(x) * np.log(variance).mean() + _TERM_COST * len(powers)), inverse[0]

    fits = [fitted(powers) for powers in _SERIES if len(powers) <= max(2, len(x) - 2)]
    best, second = (row for _, row in sorted(fits, key=lambda fit: fit[0])[:2])
    return np.einsum("k,tkij->tij", best, losses), np.tensordot(second - best, losses[0], 1)
