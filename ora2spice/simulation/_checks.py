"""Turn what was simulated into checks, and say what a reader of them should know."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ora2spice._arrays import Real
from ora2spice.quality import largest_singular_values
from ora2spice.simulation._comparison import Trial
from ora2spice.simulation._defects import Defects, impedance_error
from ora2spice.simulation._experiments import Outcome, Settings
from ora2spice.simulation._limits import RULES, judge
from ora2spice.simulation._result import Check

# An eye's width swings with the slightest error once its height is under this many times its
# own limit.
_LOWEST_STEADY_EYE = 4.0
# Rounding in ngspice and in a netlist's digits stays far below this.
_GAIN_TO_MENTION = 1 + 1e-6


def entry_errors(trial: Trial) -> Real:
    """Return the RMS error of each entry of S, (ports, ports)."""
    return np.sqrt(np.mean(abs(trial.simulated - trial.network.s) ** 2, axis=0))


def frequency_checks(
    trial: Trial, operating_point: Real, defects: Defects, limits: Mapping[str, float], power: bool
) -> Iterator[Check]:
    """Yield the checks of S, of DC if the data has it, and of a power network's impedance."""
    data, above_dc = trial.network.s, trial.network.f > 0
    yield judge("s", entry_errors(trial).max(), limits, defects.s)
    if not above_dc[0]:
        error = abs(operating_point - data[0].real).max()
        yield judge("dc", error, limits, defects.dc)
    if power:
        error = impedance_error(trial.simulated[above_dc], data[above_dc], trial.references)
        yield judge("impedance", error, limits, defects.impedance)


def time_checks(outcome: Outcome, defects: Defects, limits: Mapping[str, float]) -> Iterator[Check]:
    """Yield the check of each waveform, and those of the eye."""
    for comparison in outcome.comparisons:
        name, eye = comparison.waveform.name, outcome.eye
        allowances = {"the reference": comparison.doubt}
        if comparison.waveform.origin == "data":
            allowances |= defects.impedance if name == "load_step" else defects.time
        yield judge(name, comparison.error, limits, allowances)
        if name == "prbs" and eye is not None:
            # Both rails of the eye may be off.
            allowances = {cause: 2 * size for cause, size in allowances.items()}
            yield judge("eye_height", abs(eye.height - eye.reference_height), limits, allowances)
            steady = _LOWEST_STEADY_EYE * (RULES["eye_height"].base + sum(allowances.values()))
            if eye.reference_height > steady or "eye_width" in limits:
                height = max(eye.reference_height, steady)
                allowances = {cause: size / height for cause, size in allowances.items()}
                error = abs(eye.width - eye.reference_width) * eye.bit_rate
                yield judge("eye_width", error, limits, allowances)


def notes(trial: Trial, outcome: Outcome, defects: Defects) -> Iterator[str]:
    """Yield a sentence for each way in which the checks are not the usual ones."""
    if trial.network.f[0] > 0:
        yield "The data has no 0 Hz sample, so the operating point is not judged."
    if defects.serious:
        yield (
            f"The data has serious faults ({', '.join(defects.serious)}), so the default limits "
            "are wide. `ora2spice check` says more."
        )
    reasons = {item.note for item in outcome.comparisons} - {""}
    for reason in sorted(reasons):
        names = ", ".join(item.waveform.name for item in outcome.comparisons if item.note == reason)
        yield (
            f"The data {reason}, so it gives no reference in time for: {names}. "
            "The model's exact response, from its own AC sweep, stands in."
        )
    if defects.gain is not None:
        yield (
            f"The data is an amplifier's, with a gain of {defects.gain:.3g}. It may oscillate "
            "with reflecting loads, so the stress runs use a mismatch that this gain can bear."
        )
    elif (gain := largest_singular_values(trial.simulated).max()) > _GAIN_TO_MENTION:
        yield (
            f"The netlist is not passive: its gain reaches {gain:.7g} in the band. "
            "Other loads than those of the stress runs may make it oscillate."
        )


def unused(
    settings: Settings, limits: Iterable[str], checks: Iterable[Check], power: bool
) -> Iterator[str]:
    """Yield a sentence for each of the user's choices that had no effect."""
    if power and settings.bit_rate:
        yield "--bit-rate was not used: this is judged as a power network. See --kind."
    if not power and settings.regulator:
        yield "--regulator was not used: this is judged as a signal path. See --kind."
    for name in sorted(set(limits) - {check.name for check in checks}):
        yield f"The limit on {name} was not used: that check does not apply to this data."
