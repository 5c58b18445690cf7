"""The factor N of a passive model's loss, I - S S^H = N N^H, on the model's own states.

The generalized Schur algorithm keeps a pair of functions with N N^H - W W^H equal to the loss, and
starts from N = I and W = S. A step turns the pair hyperbolically until W is zero at one point of
the right half plane, and divides that zero out. W then fades wherever such points lie near the
axis. Unlike a Riccati solver this costs no cube of the states, and is as exact for a slow pole as
for a fast one.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ora2spice._arrays import Complex, Indices, Real
from ora2spice._fractions import paired
from ora2spice._singular import largest_singular

# Losses that are added to all ports, in turn until the sum is positive in spite of rounding. The
# last covers any gain that still counts as passive.
_ADDED_LOSSES = (1e-12, 3e-11, 5e-10, 1e-8)
# N N^H may exceed the loss by this share, in any direction and at any frequency.
_EXCESS = 1e-4
# Each round about halves the width of what is left, so these reach any that rounding allows.
_MOST_ROUNDS = 60
# Excess gain that spans more than this ratio of frequencies is no peak.
_PLATEAU = 4.0
# The excess is sampled at these multiples of each pole's width from it, and at so many points a
# decade out to this factor beyond the poles, where the least added loss takes over.
_AROUND, _PER_DECADE, _REACH = np.array([-2, -1, -0.4, 0, 0.4, 1, 2]), 5, 1e6


@dataclass(frozen=True)
class Modes:
    """S(s) = constant + outputs (s - poles)^-1 inputs, with conjugate modes both listed.

    Attributes:
        poles: (states,).
        inputs, outputs, constant: (states, ports), (ports, states) and (ports, ports).
    """

    poles: Complex
    inputs: Complex
    outputs: Complex
    constant: Real

    @cached_property
    def alike(self) -> tuple[Complex, list[Indices]]:
        """The distinct poles, and the states of each."""
        poles, kinds = np.unique(self.poles, return_inverse=True)
        return poles, [np.flatnonzero(kinds == kind) for kind in range(len(poles))]


def loss_factor(modes: Modes) -> tuple[Complex, Real] | None:
    """Return the inputs and the constant of N; None if the model has gain.

    The inputs are conjugate where the modes are, to rounding.
    """
    for added in _ADDED_LOSSES:
        with suppress(np.linalg.LinAlgError):
            return _factor(modes, added)
    return None


def _factor(modes: Modes, added: float) -> tuple[Complex, Real]:
    """A `pair` holds the inputs of N and W side by side, above their constants."""
    ports, poles = len(modes.constant), modes.alike[0]
    pair = np.block(
        [
            [0 * modes.inputs, modes.inputs],
            [np.sqrt(1 + added) * np.eye(ports), modes.constant],
        ]
    ).astype(complex)
    sizes = np.abs(poles) if len(poles) else np.ones(1)
    middle = np.sqrt(sizes.min() * sizes.max())
    low, high = sizes.min() / _REACH, sizes.max() * _REACH
    omega = np.r_[0, np.geomspace(low, high, round(_PER_DECADE * np.log10(high / low)))]
    points = -poles[poles.imag <= 0]
    for _ in range(_MOST_ROUNDS):
        # After conjugate points and a real one, both functions are real but for a constant turn.
        for point in [*paired(points), middle]:
            pair = _step(modes, pair, point)
        omega = np.union1d(omega, np.abs(points.imag[:, None] + np.outer(points.real, _AROUND)))
        excess = _excess(modes, pair, omega)
        points = _points_for(omega, excess)
        if excess.max() <= _EXCESS:
            left, _, right = np.linalg.svd(_value(modes, pair, middle)[:, :ports])
            factor = pair[:, :ports] @ (left @ right).conj().T
            return factor[:-ports], factor[-ports:].real
    raise np.linalg.LinAlgError("rounding keeps W from fading")


def _value(modes: Modes, pair: Complex, point: complex) -> Complex:
    states = len(modes.poles)
    return modes.outputs / (point - modes.poles) @ pair[:states] + pair[states:]


def _step(modes: Modes, pair: Complex, point: complex) -> Complex:
    left, sizes, right = np.linalg.svd(np.linalg.solve(*np.hsplit(_value(modes, pair, point), 2)))
    if sizes[0] >= 1:
        raise np.linalg.LinAlgError("the loss is not positive")
    n, w = np.hsplit(pair, 2)
    n, w, root = n @ left, w @ right.conj().T, np.sqrt((1 - sizes) * (1 + sizes))
    # Taking the new W from the new N keeps rounding small where the turn is a large one.
    n = (n - w * sizes) / root
    w = w * root - n * sizes
    w[: len(modes.poles)] *= ((modes.poles + np.conj(point)) / (modes.poles - point))[:, None]
    return np.hstack([n, w])


def _excess(modes: Modes, pair: Complex, omega: Real) -> Real:
    """Return the logarithm of the most by which N N^H is a multiple of the loss."""
    (poles, members), ports = modes.alike, len(modes.constant)
    residues = np.reshape(
        [modes.outputs[:, own] @ pair[own] for own in members], (-1, 2 * ports**2)
    )
    values = (1 / (1j * omega[:, None] - poles) @ residues).reshape(-1, ports, 2 * ports)
    ratios = largest_singular(np.linalg.solve(*np.dsplit(values + pair[-ports:], 2)))
    return -np.log(np.maximum(1 - ratios**2, np.finfo(float).eps))


def _points_for(omega: Real, excess: Real) -> Complex:
    """Cover the excess, highest first: a peak by a point beside it, a plateau at its corners."""
    points, uncovered = [], excess > _EXCESS
    while uncovered.any():
        peak = np.argmax(excess * uncovered)
        lower = omega[excess < excess[peak] / 2]
        low = lower[lower < omega[peak]].max(initial=0)
        high = lower[lower > omega[peak]].min(initial=np.inf)
        if high < _PLATEAU * low:
            points.append(complex(min(omega[peak] - low, high - omega[peak]), omega[peak]))
        else:
            points += [corner for corner in (low, high) if 0 < corner < np.inf]
        uncovered &= (omega < low) | (omega > high)
    return np.array(points, complex)
