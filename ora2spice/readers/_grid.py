"""An even sweep whose frequencies were printed with too few digits to show its step."""

import numpy as np

from ora2spice._arrays import Complex, Real

# Instruments print at least this many digits. Rounder frequencies are the ones that were set.
_FEWEST_DIGITS = 5
# Beyond this many, a change of unit has already touched the last one.
_MOST_DIGITS = 12
# Rounding by less than this share of a step moves no sample noticeably.
_HARMLESS = 0.02
# So few frequencies lie near some even grid by chance.
_FEWEST_SAMPLES = 8


def unrounded(hertz: Real, s: Complex, notices: list[str]) -> Real:
    """Return the even grid that rounds to these rising or falling frequencies, if there is one.

    A seam or a missing sample can look the same, so S, (frequencies, ports, ports), has to be
    smoother on that grid too. Otherwise the frequencies are returned as they are.
    """
    steps = np.abs(np.diff(hertz))
    if len(hertz) < _FEWEST_SAMPLES or hertz.min() <= 0 or not steps.any():
        return hertz
    digit = _last_digit(hertz)
    if not _HARMLESS * steps.mean() < np.ptp(steps) < 2.5 * digit.max():
        return hertz
    grid = _even_grid(hertz, digit)
    # Frequencies that are distinct can be left as they are, so changing them needs a clear gain.
    gain = 2 if steps.all() else 1
    if grid is None or gain * _roughness(grid, s) >= _roughness(hertz, s):
        return hertz
    notices.append(
        f"its frequencies are rounded to {digit.max():g} Hz, too coarsely for their step; the even "
        f"sweep with steps of {abs(grid[1] - grid[0]):.4g} Hz that rounds to them was used."
    )
    return grid


def _last_digit(hertz: Real) -> Real:
    """Return the worth of each frequency's last printed digit, for fixed digits or decimals."""
    decades = 10 ** np.floor(np.log10(hertz))

    def coarsest(leading: Real) -> Real:
        for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
            digit = leading * 10.0 ** (1 - digits)
            if np.abs(hertz / digit - np.round(hertz / digit)).max() < 1e-3:
                return digit
        return np.zeros(len(hertz))

    return np.maximum(coarsest(decades), coarsest(np.full(len(hertz), decades.max())))


def _even_grid(hertz: Real, digit: Real) -> Real | None:
    """Return the even grid with the least largest distance, if that is within half a digit."""
    from scipy.optimize import linprog

    index = np.linspace(0, 1, len(hertz))
    chord = hertz[0] + index * (hertz[-1] - hertz[0])
    line, off = np.column_stack([1 - index, index]), (hertz - chord) / digit.max()
    room = -digit[:, None] / digit.max()
    limits = np.block([[line, room], [-line, room]])
    best = linprog([0, 0, 1], limits, np.r_[off, -off], bounds=(None, None))
    fits = best.success and best.fun <= 0.5 + 1e-3
    return chord + digit.max() * line @ best.x[:2] if fits else None


def _roughness(hertz: Real, s: Complex) -> float:
    """Return the squared distance of the samples from the chords between their neighbours."""
    span = hertz[2:] - hertz[:-2]
    along = np.divide(hertz[1:-1] - hertz[:-2], span, np.full(len(span), 0.5), where=span != 0)
    column = s[:, :, 0]
    expected = column[:-2] + along[:, None] * (column[2:] - column[:-2])
    return float(np.sum(np.abs(column[1:-1] - expected) ** 2))
