"""A model's gain, the largest singular value of S, and its envelope over the delays' phases.

Here and in all that builds on it, gain is that of S as a `GainBound` scales it, and 1 is its limit.
"""

from collections.abc import Callable

import numpy as np

from ora2spice._arrays import Complex, Real, blocks
from ora2spice._singular import largest_singular
from ora2spice.model import Model, part_values
from ora2spice.passivity._bound import GainBound


def scattering(model: Model, omega: Real) -> Complex:
    """Return S at frequencies in rad/s, which may hold infinity."""
    return model.response(omega / (2 * np.pi))


def gain(model: Model, omega: Real, bound: GainBound) -> Real:
    """Return the largest singular value at frequencies in rad/s."""

    def largest(part: Real) -> Real:
        return largest_singular(bound.applied(scattering(model, part), part))

    return _in_batches(model, omega, largest)


def envelope(model: Model, omega: Real, bound: GainBound) -> Real:
    """Return the most gain at any phases of the delays. It varies only as fast as the poles."""

    def most(part: Real) -> Real:
        (_, _, prompt), *late = part_values(model, part)
        sizes: Real = np.zeros(prompt.shape)
        for _, entries, values in late:
            sizes[:, entries] += np.abs(values)
        square = (-1, model.ports, model.ports)
        prompt, sizes = (bound.applied(x.reshape(square), part) for x in (prompt, sizes))
        return np.minimum(
            largest_singular(np.abs(prompt) + sizes),
            largest_singular(prompt) + largest_singular(sizes),
        )

    return _in_batches(model, omega, most)


def _in_batches(model: Model, omega: Real, measure: Callable[[Real], Real]) -> Real:
    result = np.empty(len(omega))
    for part in blocks(len(omega), model.order + model.ports**2 * (1 + len(model.delayed))):
        result[part] = measure(omega[part])
    return result
