"""Working through the entries of S a block at a time."""

from collections.abc import Iterator

import numpy as np

from ora2spice._arrays import Complex, blocks

# Samples handled at once: scratch arrays stay at a few megabytes however many ports there are.
_BLOCK_SAMPLES = 2**17


def entry_blocks(s: Complex) -> Iterator[Complex]:
    """Yield the responses in row order, as blocks of shape (entries, frequencies)."""
    responses = s.reshape(len(s), -1)
    for block in blocks(responses.shape[1], len(s), _BLOCK_SAMPLES):
        yield np.ascontiguousarray(responses[:, block].T)


def matrix_blocks(s: Complex) -> Iterator[Complex]:
    """Yield the matrices by rising frequency, as blocks of shape (frequencies, ports, ports)."""
    return (s[block] for block in blocks(len(s), s[0].size, _BLOCK_SAMPLES))
