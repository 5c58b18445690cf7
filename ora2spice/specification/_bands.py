"""Small entries and loss over stretches of the band: what is gone or wrong, and no mere ripple."""

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._singular import largest_singular
from ora2spice.measures import FAINTEST, Baseline, decibels_apart, place_of
from ora2spice.specification._limits import MOST_PORTS_OF_A_PART
from ora2spice.specification._readings import Reading, reading_at

# The samples are cut into this many stretches, of at least this many each.
_STRETCHES, _FEWEST_SAMPLES = 12, 3
# With more ports than a part has, an entry counts down to -54 dB or to this share of its own peak,
# and loss to 2%.
_FAINT_ENTRY, _BELOW_PEAK, _FAINT_LOSS = 2e-3, 0.3, 0.02


def read_band_level(baseline: Baseline, response: Complex, limit: float) -> Reading:
    """Return the largest error in dB of an entry's RMS size over a stretch."""
    powers = np.abs([baseline.s, response, baseline.uncertainty]) ** 2
    hertz, means = _means(baseline, powers)
    data, model, uncertainty = np.sqrt(means)
    floor = np.maximum(uncertainty, FAINTEST)
    if len(baseline.references) > MOST_PORTS_OF_A_PART:
        floor = np.maximum(floor, np.minimum(_FAINT_ENTRY, _BELOW_PEAK * data.max(axis=0)))
    errors = decibels_apart(model, data, floor)
    place = place_of(errors)
    return reading_at("level", errors[place], limit, hertz, place, (data[place], model[place]))


def read_band_loss(baseline: Baseline, response: Complex, limit: float) -> Reading:
    """Return the largest relative error of a port's mean loss over a stretch."""
    losses = [1 - np.sum(np.abs(s) ** 2, axis=1) for s in (baseline.s, response)]
    hertz, (data, model, uncertainty) = _means(
        baseline, np.array([*losses, baseline.loss_uncertainty])
    )
    least = _FAINT_LOSS if len(baseline.references) > MOST_PORTS_OF_A_PART else FAINTEST
    if baseline.violation is not None:  # gain anywhere hides loss everywhere
        uncertainty = np.maximum(uncertainty, largest_singular(baseline.s).max() ** 2 - 1)
    errors = np.maximum(np.abs(model - data) - uncertainty, 0) / np.maximum(np.abs(data), least)
    place = place_of(errors)
    return reading_at("loss", errors[place], limit, hertz, place, (data[place], model[place]))


def _means(baseline: Baseline, values: Real) -> tuple[Real, Real]:
    """Return each stretch's middle in Hz, and the means of (figures, frequencies, ...) over it."""
    samples = len(baseline.hertz)
    count = max(1, min(_STRETCHES, samples // _FEWEST_SAMPLES))
    stretches = np.array_split(np.arange(samples), count)
    middles = baseline.hertz[[stretch[len(stretch) // 2] for stretch in stretches]]
    return middles, np.stack([values[:, stretch].mean(axis=1) for stretch in stretches], axis=1)
