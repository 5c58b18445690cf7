"""A model's gain, the largest singular value of S, and a bound on it that ignores delays."""

from collections.abc import Callable

import numpy as np

from ora2spice._arrays import Complex, Real, blocks
from ora2spice._singular import largest_singular
from ora2spice.model import Model, part_values


def scattering(model: Model, omega: Real) -> Complex:
    """Return S at frequencies in rad/s, which may hold infinity."""
    return model.response(omega / (2 * np.pi))


def gain(model: Model, omega: Real) -> Real:
    """Return the largest singular value at frequencies in rad/s."""
    return _in_batches(model, omega, lambda part: largest_singular(scattering(model, part)))


def envelope(model: Model, omega: Real) -> Real:
    """Bound the gain over all phases of the delays. The bound varies only as fast as the poles."""

    def bound(part: Real) -> Real:
        (_, _, prompt), *late = part_values(model, part)
        sizes: Real = np.zeros(prompt.shape)
        for _, entries, values in late:
            sizes[:, entries] += np.abs(values)
        prompt, sizes = (x.reshape(-1, model.ports, model.ports) for x in (prompt, sizes))
        return np.minimum(
            largest_singular(np.abs(prompt) + sizes),
            largest_singular(prompt) + largest_singular(sizes),
        )

    return _in_batches(model, omega, bound)


def _in_batches(model: Model, omega: Real, measure: Callable[[Real], Real]) -> Real:
    result = np.empty(len(omega))
    for part in blocks(len(omega), model.order + model.ports**2 * (1 + len(model.delayed))):
        result[part] = measure(omega[part])
    return result
