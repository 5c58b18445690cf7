"""Judging the figures: for each topic, a finding or the words that say all is well."""

from collections.abc import Callable

import numpy as np

from ora2spice._words import entry_name, quantity
from ora2spice.measures import DEFAULT_TOLERANCE
from ora2spice.networks import one_path
from ora2spice.quality._kind import ONE_WAY_CONTRAST, TWO_WAY_GAIN
from ora2spice.quality._matrices import FORGIVEN_GAIN
from ora2spice.quality._result import Diagnosis, Finding, Topic, Worst

# Sizes of a defect in S. One that a fit's default tolerance would feel is worth a remark, and
# one ten times that, which no simulation should inherit, is serious.
_NOTABLE, _SERIOUS = DEFAULT_TOLERANCE, 1e-2
# Noise is estimated low, so it is mentioned sooner.
_NOTABLE_NOISE = _NOTABLE / 2
# Fewer cannot show even one resonance and whether a model of it holds in between.
FEWEST_TO_MODEL = 5
# Beyond a quarter turn a step, the round trip of the same delay turns by more than half.
LARGEST_PHASE_STEP = 90.0
# A resonance has then crossed a quarter of the Smith chart unseen.
_LARGEST_JUMP = 0.5


def findings_of(diagnosis: Diagnosis) -> dict[Topic, Finding | str]:
    """Return for each topic a finding, or else a few words on what was measured."""
    return {topic: rule(diagnosis) for topic, rule in _RULES.items()}


def _samples(diagnosis: Diagnosis) -> Finding | str:
    count = len(diagnosis.network.f)
    if count >= FEWEST_TO_MODEL:
        return ""
    return Finding(
        "samples",
        True,
        f"{count} {'frequency is' if count == 1 else 'frequencies are'} too few samples to fit "
        "a model that holds over a band. Export a sweep.",
    )


def _passivity(diagnosis: Diagnosis) -> Finding | str:
    gain = diagnosis.gain
    if gain.value <= FORGIVEN_GAIN:
        return f"passive; the largest singular value is {gain.value:.6f}{_at(gain)}"
    gains = diagnosis.singular_values
    found = (
        f"The data is not passive at {np.count_nonzero(gains > FORGIVEN_GAIN)} of {len(gains)} "
        f"frequencies: its gain reaches {gain.value:.6g} ({20 * np.log10(gain.value):+.3g} dB)"
        f"{_at(gain)}."
    )
    if gain.value <= 1 + _SERIOUS:
        advice = "That is slight, and a passive model will remove it."
    elif gain.value < TWO_WAY_GAIN:
        advice = "A passive model cannot follow that; check the calibration or the de-embedding."
    else:
        advice = "Unless the part is an amplifier, check the file's format and the calibration."
    return Finding("passivity", gain.value > 1 + _SERIOUS, f"{found} {advice}")


def _reciprocity(diagnosis: Diagnosis) -> Finding | str:
    worst = diagnosis.asymmetry
    if diagnosis.network.nports == 1:
        return ""
    if missing := one_path(diagnosis.network.s):
        return Finding("reciprocity", True, missing)
    if worst.value == 0 or worst.entry is None:
        return "exactly reciprocal"
    pair = f"{_name(worst)} and {entry_name(*worst.entry[::-1])}"
    found = f"{pair} differ by up to {worst.value:.2g}{_at(worst)}"
    if worst.value <= _NOTABLE:
        return f"reciprocal; {found}"
    advice = (
        "That is right only for an amplifier, an isolator or a circulator."
        if worst.value > ONE_WAY_CONTRAST
        else "In a passive part without ferrites, that is an error of the measurement or solver."
    )
    # Not serious: a model can follow it, and some parts are meant to be so.
    return Finding("reciprocity", False, f"The data is not reciprocal: {found}. {advice}")


def _causality(diagnosis: Diagnosis) -> Finding | str:
    worst = diagnosis.precursor
    if worst is None:
        return "cannot be judged on so coarse a grid"
    # What leaks through the window grows with the response, as in an amplifier.
    size = worst.value / (scale := max(diagnosis.gain.value, 1))
    if size <= _NOTABLE:
        return f"no response before time zero was found above {_NOTABLE * scale:.1e} RMS in S"
    return Finding(
        "causality",
        size > _SERIOUS,
        f"The data is not causal: {_name(worst)} responds before time zero, by at least "
        f"{worst.value:.2g} RMS, and no stable model can follow that. Check the calibration and "
        "the de-embedding, or sweep in finer steps if echoes outlast "
        f"{quantity(1 / np.diff(diagnosis.network.f).max(), 's')}.",
    )


def _noise(diagnosis: Diagnosis) -> Finding | str:
    worst = diagnosis.noise
    if worst is None:
        return "cannot be judged from so few samples"
    if worst.value == 0:
        return "none"
    found = f"{worst.value:.1e} RMS ({20 * np.log10(worst.value):.0f} dB) in {_name(worst)}"
    size = worst.value / max(diagnosis.gain.value, 1)
    if size <= _NOTABLE_NOISE:
        return f"floor of about {found}, the noisiest entry"
    return Finding(
        "noise",
        size > _SERIOUS,
        f"The noise floor is about {found}, and a model's error cannot be smaller. "
        "It is noise, or detail finer than the frequency step.",
    )


def _sampling(diagnosis: Diagnosis) -> Finding | str:
    step, jump = diagnosis.phase_step, diagnosis.jump
    if step is not None and step.value > LARGEST_PHASE_STEP:
        return Finding(
            "sampling",
            True,
            f"The phase is undersampled: {_name(step)} turns by up to {step.value:.0f} degrees "
            f"between samples{_at(step)}, so a model has to guess what lies between them. "
            f"Sweep with steps at least {np.ceil(step.value / (LARGEST_PHASE_STEP / 3)):.0f} "
            "times finer.",
        )
    if step is None or jump is None:
        return ""
    if jump.value > _LARGEST_JUMP * max(diagnosis.gain.value, 1):
        return Finding(
            "sampling",
            False,
            f"The sweep is coarse: {_name(jump)} changes by {jump.value:.2g} in one step"
            f"{_at(jump)}. A model is less certain between the samples there.",
        )
    return f"fine enough; the phase turns by up to {step.value:.0f} degrees between samples"


def _dc(diagnosis: Diagnosis) -> Finding | str:
    hertz, imaginary, jump = diagnosis.network.f, diagnosis.dc_imaginary, diagnosis.dc_jump
    if imaginary is None:
        return Finding(
            "dc",
            False,
            f"There is no DC sample: below {quantity(hertz[0], 'Hz')} a model has to "
            "extrapolate. Add a 0 Hz sample if the operating point matters.",
        )
    faults = []
    if imaginary.value > _NOTABLE:
        faults.append(
            f"{_name(imaginary)} has an imaginary part of {imaginary.value:.2g}, which is "
            "impossible at 0 Hz and which a model leaves out."
        )
    if jump is not None and jump.value > _NOTABLE:
        faults.append(
            f"{_name(jump)} is {jump.value:.2g} further from its value at "
            f"{quantity(hertz[1], 'Hz')} than the slope there explains. Either the sample is "
            "wrong, or the sweep misses something slow, such as a blocking capacitor."
        )
    if not faults:
        return "a 0 Hz sample is present" + (" and agrees with the next ones" if jump else "")
    size = max(imaginary.value, jump.value if jump else 0)
    return Finding("dc", size > _SERIOUS, " ".join(["The DC sample is inconsistent:", *faults]))


def _at(worst: Worst) -> str:
    return "" if worst.hertz is None else f" at {quantity(worst.hertz, 'Hz')}"


def _name(worst: Worst) -> str:
    return "S" if worst.entry is None else entry_name(*worst.entry)


_RULES: dict[Topic, Callable[[Diagnosis], Finding | str]] = {
    "samples": _samples,
    "passivity": _passivity,
    "reciprocity": _reciprocity,
    "causality": _causality,
    "noise": _noise,
    "sampling": _sampling,
    "dc": _dc,
}
