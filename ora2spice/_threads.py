"""BLAS threads by problem size: many threads on small matrices are ruinous.

So are they in a loop that calls NumPy and SciPy in turn: each has a BLAS of its own, whose idle
threads spin on the cores that the other needs. Such loops stay on one thread.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that the controller sees it)
import threadpoolctl
from numpy.typing import NDArray

# Multiplications in one matrix product that keep one more thread busy, some 30 ms of work.
_WORK_PER_THREAD = 8e8
# The same for decompositions, counted as matrices times their size cubed: some 5 ms.
_STACK_WORK_PER_THREAD = 1e6

# What the caller had allowed when the outermost `blas_threads` began.
_allowed: ContextVar[int | None] = ContextVar("allowed", default=None)


@contextmanager
def blas_threads(work: float) -> Iterator[None]:
    """Set the threads for products of about `work` multiplications, within the caller's limit."""
    blas = _controller()
    allowed = _allowed.get() or min((library["num_threads"] for library in blas.info()), default=1)
    token = _allowed.set(allowed)
    try:
        with blas.limit(limits=int(min(allowed, 1 + work // _WORK_PER_THREAD))):
            yield
    finally:
        _allowed.reset(token)


def over_stack(function: Callable[..., NDArray[Any]], *stacks: NDArray[Any]) -> NDArray[Any]:
    """Apply a function to stacks of matrices, which are shared out among threads if they are large.

    LAPACK cannot spread one small decomposition over cores, but each core can have its own.
    """
    count, size = len(stacks[0]), stacks[0].shape[-1]
    threads = min(_allowed.get() or 1, count, 1 + int(count * size**3 // _STACK_WORK_PER_THREAD))
    if threads < 2:
        return function(*stacks)
    with blas_threads(0), ThreadPoolExecutor(threads) as pool:
        shares = (np.array_split(stack, threads) for stack in stacks)
        return np.concatenate(list(pool.map(function, *shares)))


def threads_each(workers: int, cores: int) -> int:
    """Share the cores out for linear algebra, within a limit such as OMP_NUM_THREADS."""
    allowed = [library["num_threads"] for library in threadpoolctl.threadpool_info()]
    return max(1, min([cores // workers, *allowed]))


@cache
def _controller() -> threadpoolctl.ThreadpoolController:
    return threadpoolctl.ThreadpoolController().select(user_api="blas")
