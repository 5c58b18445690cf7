"""Taking every measurement of a network."""

from dataclasses import replace

import numpy as np
import skrf

from ora2spice._arrays import Real
from ora2spice.measures import Baseline, impedance_matrix, mixed_mode, read_part
from ora2spice.networks import Subject
from ora2spice.quality._baseline import baseline_of
from ora2spice.quality._causality import precursors
from ora2spice.quality._findings import LARGEST_PHASE_STEP, findings_of
from ora2spice.quality._matrices import ieee370_scores, largest_singular_values, worst_asymmetry
from ora2spice.quality._noise import FEWEST_SAMPLES, noise_floor
from ora2spice.quality._result import Diagnosis, Finding, Worst
from ora2spice.quality._sampling import (
    dc_jump,
    fastest_edge,
    grid_kind,
    worst_jump,
    worst_phase_step,
)

# A peak is this many times the lowest value on either side of it.
_STANDS_OUT = 1.1


def diagnose_subject(subject: Subject) -> Diagnosis:
    """Check data, and read what its user's pairs and loads make of it."""
    found = diagnose(subject.network, subject.name)
    hertz, s, count = subject.network.f, subject.network.s, len(subject.pairs)
    if count:
        modes = np.abs(mixed_mode(s, subject.pairs))
        converted = np.maximum(modes[:, count:, :count], modes[:, :count, count:].mT)
        found = replace(found, conversion=_largest(converted, hertz))
    if (loads := subject.load_ohms) is not None and hertz[-1] > 0:
        own = impedance_matrix(s, subject.references, loads) * np.eye(len(subject.references))
        peak = _highest_peak(np.abs(own[hertz > 0]), hertz[hertz > 0])
        found = replace(found, peak_impedance=peak)
    part = None if subject.assembled else found.part
    return replace(
        found, notes=subject.notes, pairs=subject.pairs, part=part, loads=loads, origin=subject.file
    )


def undersampling(data: Baseline) -> Worst | None:
    """Return the largest step in phase, if the sweep is too coarse to tell what lies between."""
    step = worst_phase_step(data.hertz, data.s, data.noise.min(axis=0))
    return step if step is not None and step.value > LARGEST_PHASE_STEP else None


def _largest(values: Real, hertz: Real) -> Worst:
    return Worst.of_entries(values.max(axis=0), hertz[values.argmax(axis=0)])


def _highest_peak(values: Real, hertz: Real) -> Worst:
    """An impedance may rise toward either end of the band, so a peak inside it comes first."""
    inner = values[1:-1]
    before, after = np.minimum.accumulate(values), np.minimum.accumulate(values[::-1])[::-1]
    stands_out = inner > _STANDS_OUT * np.maximum(before, after)[1:-1]
    peaks = inner * (stands_out & (inner >= np.maximum(values[:-2], values[2:])))
    return _largest(peaks, hertz[1:-1]) if peaks.any() else _largest(values, hertz)


def diagnose(network: skrf.Network, name: str) -> Diagnosis:
    """Check a network that `as_network` gave, without copying it again."""
    hertz, s = network.f, network.s
    gains, noise = largest_singular_values(s), noise_floor(hertz, s)
    phase_step = worst_phase_step(hertz, s, noise)
    # On too coarse a grid a late response cannot be told from an early one.
    undersampled = phase_step is not None and phase_step.value > LARGEST_PHASE_STEP
    early = None if undersampled else precursors(hertz, s)
    figures = Diagnosis(
        source=name,
        network=network,
        grid=grid_kind(hertz),
        singular_values=gains,
        gain=Worst(float(gains.max()), float(hertz[np.argmax(gains)])),
        asymmetry=worst_asymmetry(hertz, s),
        precursor=None if early is None else Worst.of_entries(early),
        noise=Worst.of_entries(noise) if len(hertz) >= FEWEST_SAMPLES else None,
        phase_step=phase_step,
        jump=worst_jump(hertz, s),
        dc_imaginary=Worst.of_entries(abs(s[0].imag)) if hertz[0] == 0 else None,
        dc_jump=dc_jump(hertz, s),
        ieee370=ieee370_scores(s, gains),
        fastest_edge=fastest_edge(hertz),
        part=read_part(baseline_of(network)) if network.nports <= 2 else None,
    )
    verdicts = findings_of(figures).values()
    return replace(figures, findings=tuple(v for v in verdicts if isinstance(v, Finding)))
