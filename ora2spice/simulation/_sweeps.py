"""A file's frequencies as ngspice's sweeps. It has no list, and each analysis is slow to start."""

from itertools import groupby

import numpy as np

from ora2spice._arrays import Real

# How far, in steps, a frequency may lie from an even sweep and still belong to it: files round
# their frequencies. Interpolation covers that distance.
_ROUNDING = 1e-3
# A log sweep is longer by this share, so that rounding cannot cost it its last point.
_SLACK = 1e-13


def even_sweeps(hertz: Real) -> list[Real]:
    """Split rising frequencies into even runs of three or more, linear or log, and single ones.

    ngspice's linear sweep of two points gives one, and its log sweep has whole steps a decade.
    """
    sweeps: list[Real] = []
    for single, group in groupby(_runs(hertz, log=False), lambda run: len(run) == 1):
        runs = list(group)
        sweeps += _runs(np.concatenate(runs), log=True) if single else runs
    return sweeps


def analysis(sweep: Real) -> str:
    """Return the command for one of `even_sweeps`, or for a stretch or a stride of it."""
    if steps := _per_decade(sweep):
        return "ac " + decade_sweep(steps, len(sweep) - 1, sweep[-1])
    return f"ac lin {len(sweep)} {sweep[0]:.17g} {sweep[-1]:.17g}"


def decade_sweep(per_decade: int, steps: int, top: float) -> str:
    """Return a log sweep of whole steps: others are stretched in AC, and not in noise."""
    return f"dec {per_decade} {top / 10 ** (steps / per_decade) / (1 + _SLACK):.17g} {top:.17g}"


def strided(sweep: Real, most: int) -> int:
    """Return the longest stride, up to `most`, that leaves an even sweep one."""
    return max(stride for stride in range(1, most + 1) if _per_decade(sweep) % stride == 0)


def _runs(hertz: Real, *, log: bool) -> list[Real]:
    steps = np.diff(np.log(hertz) if log else hertz)
    bends = 1 + np.flatnonzero(abs(np.diff(steps)) > 4 * _ROUNDING * steps[1:])
    return [
        run for piece in np.split(hertz, bends + 1) for run in _halved_until_even(piece, log=log)
    ]


def _halved_until_even(hertz: Real, *, log: bool) -> list[Real]:
    if len(hertz) < 3:
        return list(hertz[:, None])
    if _per_decade(hertz) if log else _is_even(hertz, hertz[0]):
        return [hertz]
    return [run for half in np.array_split(hertz, 2) for run in _halved_until_even(half, log=log)]


def _per_decade(hertz: Real) -> int:
    """Return the whole steps in a decade of a log sweep; 0 for any other."""
    if len(hertz) < 2 or (len(hertz) > 2 and _is_even(hertz, hertz[0])):
        return 0
    decades = np.log10(hertz)
    steps = round((len(hertz) - 1) / np.ptp(decades))
    return steps if steps and _is_even(decades, decades[-1] - (len(hertz) - 1) / steps) else 0


def _is_even(values: Real, start: float) -> bool:
    even, step = np.linspace(start, values[-1], len(values), retstep=True)
    return bool(abs(values - even).max() <= _ROUNDING * step)
