"""S at DC by a free rational fit to the lowest decade, where the data is clean enough to pin it.

That sees past corners at or below the first sample, which no trend in the lowest octave can.
"""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures import Baseline
from ora2spice.ora import approximate

# The fit takes this ratio of frequencies, or else the fewest samples, and thins them to the most.
_SPAN, _FEWEST_SAMPLES, _MOST_SAMPLES = 10.0, 16, 48
_MOST_ORDER, _ITERATIONS = 8, 6
# It has to come within this many times the noise, or under this error in any case.
_NEAR_NOISE, _CLEAN = 3.0, 1e-7
# Fits with more poles, and to data with more noise, have to agree on DC to within this.
_AGREEMENT = 1e-3


def free_limits(data: Baseline) -> Real | None:
    """Return (1 + trials, ports, ports): S at DC, and what other fits make of it; or None."""
    count = max(_FEWEST_SAMPLES, int(np.count_nonzero(data.hertz <= _SPAN * data.hertz[0])))
    if len(data.hertz) < _FEWEST_SAMPLES:
        return None
    chosen = slice(0, count, -(-count // _MOST_SAMPLES))
    s, noise = data.s[chosen], data.noise[chosen]
    omega, values = data.hertz[chosen] / data.hertz[0], (s + s.mT).reshape(len(s), -1) / 2
    level = max(_NEAR_NOISE * float(np.sqrt(np.mean(noise**2))), _CLEAN)
    if level > _AGREEMENT:
        return None

    def limit(samples: Complex, order: int) -> tuple[float, Real]:
        fit = approximate(omega, samples, order=order, iterations=_ITERATIONS, polish=False)
        return fit.rms, fit(0.0).real.reshape(s.shape[1:])

    for order in range(1, _MOST_ORDER + 1):
        rms, first = limit(values, order)
        if rms <= level:
            random = np.random.default_rng(0).normal(size=(2, *values.shape, 2)).view(complex)
            copies = values + noise.reshape(values.shape) * random[..., 0] / np.sqrt(2)
            others = [(values, order + 1), (values, order + 2), *((x, order + 1) for x in copies)]
            second, *rest = (limit(*other)[1] for other in others)
            limits = np.array([second, first, *rest])
            return (limits + limits.mT) / 2 if np.ptp(limits, axis=0).max() < _AGREEMENT else None
    return None
