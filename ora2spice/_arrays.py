"""Names for the array types in signatures. Docstrings give the shapes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ora2spice.errors import OptionError

# numpy's stubs lose the precision of most expressions, so the first two document more than check.
Real = NDArray[Any]
Complex = NDArray[Any]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# Sums of under so many terms, for more columns than that, cost less than sorting their parts.
_SHORT_SUM = 64
# Numbers in one block of work: keeps scratch arrays near 64 MB.
_BLOCK_NUMBERS = 4_000_000
# Frequencies that are evaluated at once.
_BATCH = 256


def real_frequencies(given: ArrayLike) -> Real:
    """Return frequencies as an array of floats, refusing s = j omega and NaN."""
    if np.iscomplexobj(given) or np.isnan(np.asarray(given, float)).any():
        raise OptionError("frequencies must be real numbers, not complex ones or NaN")
    return np.asarray(given, float)


def blocks(count: int, numbers_each: int, most_numbers: int = _BLOCK_NUMBERS) -> Iterator[slice]:
    """Cut `count` items into slices of bounded memory."""
    size = max(1, most_numbers // numbers_each)
    return (slice(start, start + size) for start in range(0, count, size))


def in_batches(hertz: Real) -> Iterator[Real]:
    """Yield a few hundred frequencies at a time."""
    return (hertz[block] for block in blocks(len(hertz), 1, _BATCH))


def stack(values: Complex) -> Real:
    """Put real parts above imaginary parts: (m, ...) becomes (2m, ...)."""
    return np.concatenate([values.real, values.imag])


def unstack(values: Real) -> Complex:
    """Undo `stack`."""
    half = len(values) // 2
    return values[:half] + 1j * values[half:]


def triangle_of(*blocks: Real) -> Real:
    """Return the R of a QR decomposition of blocks that stand one above the other."""
    return np.asarray(np.linalg.qr(np.concatenate(blocks), mode="r"))


def real_product(left: Complex, right: Real) -> Complex:
    """Return left @ right for a real right factor, in half the work of a complex product."""
    if len(right) < _SHORT_SUM < right.shape[1]:
        return left @ right
    if left.flags.f_contiguous:  # its transpose is a real matrix of twice the width as it stands
        return np.ascontiguousarray((right.T @ left.T.view(float)).view(complex).T)
    return unstack(stack(left) @ right)
