"""How well the impedances of a part are known, sample by sample."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._neighbours import running_max, running_median
from ora2spice.measures import Baseline, propagated
from ora2spice.quality._noise import local_noise, noise_floor

# Noise that happens to shrink a sample's sensitivity to it does not do so for all of so many.
_NEIGHBOURS = 3
# Differences of this order leave little but noise, and spread a resonance over few samples.
_ROUGHNESS = 4
# A fault of calibration shows in so many of the lowest samples, at over this many times the noise.
_LOWEST, _SHOWN = 5, 1.5
# A resistance is compared with the median of so many around it. A glitch is this factor from that.
_AROUND, _GLITCH = 9, 2.0
# A resonance that shows in |Z| brings a resistance of over this share of it.
_SLIGHT = 0.02
# A change of S that is small beside any that matters, and large beside rounding.
_NUDGE = 1e-10
_TINY = np.finfo(float).tiny


class ImpedanceErrors(NamedTuple):
    """The RMS of each, (impedances, frequencies), as a share of the impedance."""

    noise: Real
    calibration: Real


def impedance_errors(data: Baseline, read: Callable[[Complex], Complex]) -> ImpedanceErrors:
    """Return those of the impedances that are `read` off data which has no sample at 0 Hz.

    A network analyser's noise is level in S, and an impedance analyser's in log Z. It is read where
    it is level. No error of calibration is assumed unless gain or asymmetry shows one: a vendor's
    file has milliohms in series, and every digit of them is meant.
    """

    def from_s(errors: Real) -> Real:
        return np.fmin(running_max(propagated(read, data.s, errors).T, _NEIGHBOURS).T, 1)

    ohms = read(data.s)
    logarithms = (np.log(np.abs(ohms)) + 1j * np.unwrap(np.angle(ohms))).T[:, :, None]
    noise = from_s(data.noise)
    if not _is_level_in_s(logarithms[:, :, 0], from_s(np.array(_NUDGE)).T):
        own = np.maximum(local_noise(data.hertz, logarithms), noise_floor(data.hertz, logarithms))
        noise = own[:, :, 0].T
    fault = from_s(np.array(data.offset))[:, :_LOWEST] > _SHOWN * noise[:, :_LOWEST]
    shown = bool(data.offset) and fault.mean() > 0.5
    return ImpedanceErrors(noise, from_s(replace(data, measured=False).calibration) * shown)


def _is_level_in_s(logarithms: Complex, sensitivities: Real) -> bool:
    """Tell whether the roughness, (frequencies, impedances), follows the sensitivity to S."""
    if len(logarithms) <= 2 * _ROUGHNESS:
        return True
    rough = np.log(np.abs(np.diff(logarithms, _ROUGHNESS, axis=0)) + _TINY)
    in_s = rough - np.log(sensitivities[_ROUGHNESS // 2 : -_ROUGHNESS // 2] + _TINY)
    spreads = [np.mean(np.abs(x - np.median(x, axis=0))) for x in (in_s, rough)]
    return bool(spreads[0] < spreads[1])


def faulty_resistances(ohms: Complex, noise: Real) -> tuple[Mask, Mask]:
    """Return where impedances, (frequencies, curves), have a negative resistance, and a glitch.

    `noise` is how far that may move the resistance, in ohm. A glitch is a resistance far from
    that of its neighbours, which is no resonance.
    """
    around, negative = running_median(ohms.real, _AROUND), ohms.real < -noise
    # Through a sharp resonance either the resistance or the conductance stays smooth.
    far = _stands_apart(ohms.real) & _stands_apart((1 / np.where(ohms, ohms, 1)).real)
    plain = np.abs(ohms.real - around) > noise
    slight = np.maximum(ohms.real, around) < _SLIGHT * np.abs(ohms)
    return negative, far & plain & slight & (around > 0) & ~negative


def _stands_apart(values: Real) -> Mask:
    around = running_median(values, _AROUND)
    return (values > _GLITCH * around) | (values < around / _GLITCH)
