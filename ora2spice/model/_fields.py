"""What the model's frozen dataclasses do with their arrays."""

from dataclasses import fields
from typing import Any

import numpy as np

from ora2spice._arrays import Complex
from ora2spice._fractions import upper_of
from ora2spice.errors import ModelError


def freeze(instance: Any, **kinds: type) -> None:
    """Replace the named fields by read-only copies of the given element types."""
    for name, kind in kinds.items():
        given = getattr(instance, name)
        if kind is float and np.iscomplexobj(given):
            if np.imag(given).any():
                raise ModelError(f"{name} must be real")
            given = np.real(given)
        array: Any = np.array(given, dtype=kind, order="C")
        if not np.isfinite(array).all():
            raise ModelError(f"{name} must be finite")
        array.flags.writeable = False
        object.__setattr__(instance, name, array)


def is_paired(poles: Complex, values: Complex) -> bool:
    """Tell whether values, one per pole, are real or conjugate as the poles should be."""
    upper = upper_of(poles)
    return (
        np.array_equal(upper + 1, np.flatnonzero(poles.imag < 0))
        and np.array_equal(values[upper + 1], values[upper].conj())
        and not values[poles.imag == 0].imag.any()
    )


def same_fields(one: Any, other: Any) -> bool:
    if type(one) is not type(other):
        return False
    pairs = ((getattr(one, item.name), getattr(other, item.name)) for item in fields(one))
    return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)
