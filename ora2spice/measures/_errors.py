"""Distances between a response and the data, and where they are largest."""

import numpy as np

from ora2spice._arrays import Complex, Real


def entry_errors(s: Complex | float, response: Complex) -> Real:
    """Return the RMS error of each entry, (ports, ports)."""
    error = np.ascontiguousarray(response - s, complex).view(float)
    squares = np.einsum("kij,kij->ij", error, error)
    return np.sqrt((squares[:, 0::2] + squares[:, 1::2]) / len(error))


def decibels_apart(model: Real, data: Real, floor: Real) -> Real:
    """Return the distance in dB between magnitudes, neither of which counts below the floor."""
    return np.abs(20 * np.log10(np.maximum(model, floor) / np.maximum(data, floor)))


def place_of(errors: Real) -> tuple[int, ...]:
    """Return the index of the largest."""
    return tuple(map(int, np.unravel_index(errors.argmax(), errors.shape)))
