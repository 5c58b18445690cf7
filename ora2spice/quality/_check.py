"""Taking every measurement of a network."""

from dataclasses import replace

import numpy as np
import skrf

from ora2spice._files import StrPath
from ora2spice.measures import read_part
from ora2spice.networks import mirrored
from ora2spice.quality._baseline import baseline_of
from ora2spice.quality._causality import precursors
from ora2spice.quality._findings import LARGEST_PHASE_STEP, judge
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
from ora2spice.touchstone import as_network


def check(source: StrPath | skrf.Network, *, mirror: bool = False) -> Diagnosis:
    """Tell whether data is fit to model, and what is wrong with it.

    Args:
        source: A Touchstone file or a network.
        mirror: Complete a one-path sweep of a symmetric part first, as for `fit`.

    Raises:
        TouchstoneError: If the data cannot be read at all.
    """
    network, name = as_network(source)
    return diagnose(mirrored(network, name) if mirror else network, name)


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
    verdicts = judge(figures).values()
    return replace(figures, findings=tuple(v for v in verdicts if isinstance(v, Finding)))
