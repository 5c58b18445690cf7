"""What a fit's residual is made of: noise, or arrivals that more poles would reach."""

import numpy as np

from ora2spice._arrays import Complex

# A residual that is this white is noise. One with this much in late arrivals is a long channel's.
_WHITE, _LATE = 0.85, 0.25
# The time axis wraps round; its last quarter is taken as time before zero.
_CAUSAL_SHARE = 0.75
# The share of the band that is faded at each end.
_FADE = 0.05
# Power is averaged over this many stretches of time, and the quieter ones give the noise floor.
_STRETCHES, _QUIET_SHARE = 16, 0.3


def is_white(misfit: Complex) -> bool:
    """Tell whether a residual, (samples, N), is spread over all time as noise is."""
    return _shares(misfit)[0] > _WHITE


def has_late_arrivals(misfit: Complex) -> bool:
    """Tell whether much of it stands above that floor after time zero."""
    return _shares(misfit)[1] > _LATE


def _shares(misfit: Complex) -> tuple[float, float]:
    """Return those two shares of its energy. An uneven sweep is taken as locally even."""
    # The ends of the band are faded, or their step would spread over all time.
    from_end = np.minimum(np.arange(len(misfit)), np.arange(len(misfit))[::-1]) + 0.5
    window = np.sin(np.pi / 2 * np.minimum(from_end / (_FADE * len(misfit)), 1))[:, None] ** 2
    power = (np.abs(np.fft.ifft(window * misfit, axis=0)) ** 2).sum(axis=1)
    total = power.sum()
    if not total:
        return 1.0, 0.0
    stretches = np.array_split(power, max(1, min(_STRETCHES, len(power) // 8)))
    floor = np.quantile([stretch.mean() for stretch in stretches], _QUIET_SHARE)
    late = power[1 : int(_CAUSAL_SHARE * len(power))] - floor
    return float(floor * len(power) / total), float(late.sum() / total)
