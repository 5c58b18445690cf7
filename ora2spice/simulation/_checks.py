"""Turn what was simulated into checks, and say what a reader of them should know."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._words import entry_name, quantity
from ora2spice.fitting import DcPoint
from ora2spice.measures import Baseline, entry_errors, mixed_mode, mode_name, place_of
from ora2spice.passivity import GainBound
from ora2spice.quality import largest_singular_values
from ora2spice.simulation._comparison import WaveformError
from ora2spice.simulation._defects import Defects
from ora2spice.simulation._experiments import Experiments
from ora2spice.simulation._limits import checked
from ora2spice.simulation._result import Check
from ora2spice.simulation._settings import Settings
from ora2spice.specification import (
    RULES,
    Specification,
    counted_where,
    read_band_level,
    read_band_loss,
    read_impedances,
    read_s,
    where,
)

# An eye's width swings with the slightest error once its height is under this many times its
# own limit.
_LOWEST_STEADY_EYE = 4.0
# Skin effect and dielectric loss may move S by this much below a sweep, unseen by its samples.
_EXTRAPOLATION = 0.02


def frequency_checks(
    specification: Specification, s: Complex, defects: Defects, limits: Mapping[str, float]
) -> Iterator[Check]:
    """Yield the checks of a netlist's S at the data's frequencies."""
    data = specification.data
    worst = read_s(data, s)
    if defects.gain is None or "s" in limits:
        yield checked("s", worst.value, limits, defects.s, where(worst))
    else:  # an amplified wave's error is taken against that wave
        sizes = np.maximum(np.abs(data.s), 1)
        value = entry_errors(data.s / sizes, s / sizes)
        row, column = place_of(value)
        place = f"in {entry_name(row + 1, column + 1)}, over its gain where it has any"
        yield checked("s", value.max(), limits, defects.s, place)

    level = read_band_level(data, s, RULES["level"].base)
    allowance = {"bad data": level.limit} if defects.serious else {}
    yield checked("level", level.value, limits, allowance, counted_where(level))
    if data.pairs:
        mode = read_band_level(data.modes, mixed_mode(s, data.pairs), RULES["modes"].base)
        mode = replace(mode, name=mode_name(mode.entry[0] - 1, mode.entry[1] - 1, data.pairs))
        yield checked("modes", mode.value, limits, allowance, counted_where(mode))
    # What is left of the power says nothing where the data makes power, by design or by fault.
    if "loss" in limits or (defects.gain is None and "passivity" not in defects.serious):
        loss = read_band_loss(data, s, RULES["loss"].base)
        yield checked("loss", loss.value, limits, {}, counted_where(loss))
    if defects.impedance and (readings := read_impedances(data, s)):
        own = [reading for reading in readings if reading.measure == "impedance"]
        # As in the verdict, a bare rail is not failed with its other ports open.
        in_use = specification.is_bare_rail and "impedance" not in limits
        worst = own[0] if in_use else max(own, key=lambda reading: reading.value)
        yield checked(
            "impedance", worst.value, limits, defects.impedance, f"worst at {where(worst)}"
        )


def dc_checks(
    data: Baseline, point: DcPoint | None, s: Real, defects: Defects, limits: Mapping[str, float]
) -> Iterator[Check]:
    """Yield the check of S at the operating point, if the data or the user settles DC."""
    if data.hertz[0] == 0 and (point is None or point.origin != "stated"):
        wanted, unsure, judged = data.s[0].real, np.zeros(s.shape), np.ones(s.shape, bool)
    elif point is not None and point.held.any():
        wanted, judged = point.s, point.held
        unsure = point.uncertainty + _EXTRAPOLATION * (point.origin == "inferred")
    else:
        return
    errors = abs(s - wanted) * judged
    entry = row, column = place_of(errors if "dc" in limits else errors - unsure)
    place = f"{entry_name(row + 1, column + 1)} at 0 Hz"
    if unsure.any():
        place += f": {s[entry]:.3g}, where the lowest samples point to {wanted[entry]:.3g}"
    allowance = {"extrapolation": unsure[entry]} if unsure.any() else defects.dc
    yield checked("dc", errors[entry], limits, allowance, place)


def gain_check(hertz: Real, s: Complex, limits: Mapping[str, float]) -> Check:
    """Return the check that a netlist's S, (frequencies, ports, ports), makes no power."""
    gains = largest_singular_values(s)
    at = int(gains.argmax())
    port = int(abs(np.linalg.svd(s[at])[2][0]).argmax()) + 1
    place = f"at {quantity(hertz[at], 'Hz')}, driven most at port {port}"
    return checked("gain", max(gains[at] - 1, 0), limits, {}, place)


def time_checks(
    outcome: Experiments, defects: Defects, limits: Mapping[str, float]
) -> Iterator[Check]:
    """Yield the check of each waveform, and those of the eye."""
    for comparison in outcome.comparisons:
        name, eye = comparison.waveform.name, outcome.eye
        allowances = {"the reference": comparison.doubt}
        place = _worst_moment(comparison)
        if comparison.waveform.origin == "data" and name == "load_step":
            allowances |= defects.impedance
        elif comparison.waveform.origin == "data":
            # An amplifier's defects count against its gain already, as in the check of S.
            scale = comparison.scale if defects.gain is None else min(comparison.scale, 1)
            allowances |= {cause: size / scale for cause, size in defects.time.items()}
            if defects.gain is not None:  # `check` looks for it in S, and not against the gain
                allowances["its response before the edge"] = comparison.precursor
        yield checked(name, comparison.error, limits, allowances, place)
        if name == "prbs" and eye is not None:
            # Both rails of the eye may be off.
            allowances = {cause: 2 * size for cause, size in allowances.items()}
            place = f"{comparison.waveform.title}, at {quantity(eye.bit_rate, 'b/s')}"
            opening = eye.reference_height / comparison.scale
            error = abs(eye.height / comparison.scale - opening)
            yield checked("eye_height", error, limits, allowances, place)
            steady = _LOWEST_STEADY_EYE * (RULES["eye_height"].base + sum(allowances.values()))
            if opening > steady or "eye_width" in limits:
                height = max(opening, steady)
                allowances = {cause: size / height for cause, size in allowances.items()}
                error = abs(eye.width - eye.reference_width) * eye.bit_rate
                yield checked("eye_width", error, limits, allowances, place)


def _worst_moment(comparison: WaveformError) -> str:
    wave = comparison.waveform
    assert wave.reference is not None
    at = np.nan_to_num(abs(wave.simulated - wave.reference), nan=np.inf).argmax()
    return f"{wave.title}, after {quantity(wave.time[at], 's', 3)}"


def notes(
    checks: Iterable[Check],
    outcome: Experiments,
    defects: Defects,
    settings: Settings,
    bound: GainBound,
) -> Iterator[str]:
    """Yield a sentence for each way in which the checks are not the usual ones."""
    if all(check.name != "dc" for check in checks):
        free = settings.chosen.dc == "free"
        why = "DC is left free" if free else "its lowest do not determine DC"
        yield (
            f"The data has no 0 Hz sample, and {why}, so the operating point is not judged. "
            "--dc states what to judge it by."
        )
    if settings.length < 1:
        yield "With so many ports, the runs in time were shortened. See verify --thorough."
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
    if not bound.is_unconditional:
        yield (
            "The data is an amplifier's, and only conditionally stable. So the stress runs have "
            "the most reflecting loads that it can bear."
        )


def unused(settings: Settings, limits: Iterable[str], checks: Iterable[Check]) -> Iterator[str]:
    """Yield a sentence for each of the user's choices that had no effect."""
    if settings.power and settings.chosen.bit_rate:
        yield "--bit-rate was not used: this is judged as a power network. See --kind."
    if not settings.power and settings.chosen.regulator is not None:
        yield "--regulator was not used: this is judged as a signal path. See --kind."
    for name in sorted(set(limits) - {check.name for check in checks}):
        yield f"The limit on {name} was not used: that check does not apply to this data."
