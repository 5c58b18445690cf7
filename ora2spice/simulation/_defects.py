"""How far even a good model may lie from the data, for faults that are the data's own."""

from dataclasses import dataclass

import numpy as np

from ora2spice.measures import Baseline
from ora2spice.quality import Diagnosis, Worst, noise_floor
from ora2spice.specification import impedance_error

# A measured defect is the least that a model must be off by. One that has to be smooth, causal
# and passive all at once is off by up to this many times as much.
_LEEWAY = 3.0
# No allowance is larger, in S or in relative impedance, or a part that is wrong by half would
# pass. Data that `check` finds seriously wrong gets all of it: the measures then err far too low.
_MOST = 0.1


@dataclass(frozen=True, kw_only=True)
class Defects:
    """What each kind of check allows for the data: the largest defect, under its cause.

    Attributes:
        s: RMS error of the worst entry.
        dc: Error at the 0 Hz sample.
        time: Error of a 1 V step.
        impedance: RMS relative error of the loaded impedances; empty for a signal path.
        serious: The topics of the serious findings that widened these.
        undersampled: Whether the samples are too far apart to tell what lies between them.
        gain: An amplifier's largest singular value; None for a network that should be passive.
    """

    s: dict[str, float]
    dc: dict[str, float]
    time: dict[str, float]
    impedance: dict[str, float]
    serious: tuple[str, ...]
    undersampled: bool
    gain: float | None


def find_defects(diagnosis: Diagnosis, data: Baseline, *, power: bool, amplifier: bool) -> Defects:
    """Return the allowances for this data. The netlist has no say in them."""
    excess = np.zeros(1) if amplifier else np.maximum(diagnosis.singular_values - 1, 0)
    topics = ("causality", "sampling") if amplifier else ("causality", "sampling", "passivity")
    serious = tuple(f.topic for f in diagnosis.findings if f.serious and f.topic in topics)
    noise = _size(diagnosis.noise)
    sizes = {
        "noise": noise,
        "gain": float(np.sqrt(np.mean(excess**2))),
        "non-causality": _size(diagnosis.precursor),
    }
    s = {"bad data": _MOST} if serious else _allowance(sizes)
    at_dc = {"noise": noise, "gain": float(excess[0]), "the sample": _size(diagnosis.dc_jump)}
    return Defects(
        s=s,
        dc=_allowance(at_dc),
        # A step averages the errors in S, and leaves out the top of the band.
        time={cause: size / _LEEWAY for cause, size in s.items()},
        impedance=_allowance(_impedance_defects(data)) if power else {},
        serious=serious,
        # What turns too fast to follow reads as noise.
        undersampled="sampling" in serious or noise > _MOST,
        gain=diagnosis.gain.value if amplifier else None,
    )


def _impedance_defects(data: Baseline) -> dict[str, float]:
    """Return how far the impedances move with as much noise again, and with the gain removed."""
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random(data.s.shape))
    moved = {
        "noise": data.s + noise_floor(data.hertz, data.s) * turns,
        "gain": data.s if data.violation is None else data.s - data.violation,
    }
    return {cause: impedance_error(data, s) for cause, s in moved.items()}


def _allowance(defects: dict[str, float]) -> dict[str, float]:
    """Keep the largest alone: one fault shows in several measures, as noise does in gain."""
    cause = max(defects, key=lambda name: defects[name])
    return {cause: min(_LEEWAY * defects[cause], _MOST)}


def _size(worst: Worst | None) -> float:
    return 0.0 if worst is None else worst.value
