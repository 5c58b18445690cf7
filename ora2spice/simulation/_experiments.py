"""The time-domain experiments: step, TDR and bit pattern, or a load step on a power network."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ora2spice._arrays import Real
from ora2spice.errors import OptionError
from ora2spice.measures import (
    LOAD_STEP_SIGMAS,
    LOADS,
    RISE_PER_SIGMA,
    SIGMAS_PER_BIT,
    SIGNAL_SIGMAS,
    Stimulus,
    bit_pattern,
    default_step,
    first_ringing,
    open_eye_rate,
    prbs,
    supported_sigma,
    travel_time,
    unit_step,
)
from ora2spice.networks import Load
from ora2spice.quality import amplifier_gain
from ora2spice.simulation._benches import Bench
from ora2spice.simulation._comparison import Probe, Trial, WaveformError
from ora2spice.simulation._eye import measure_eye
from ora2spice.simulation._result import Eye, Waveform
from ora2spice.simulation._route import Terminal, far_end, worst_victim
from ora2spice.simulation._settings import Settings

# Beyond so many standard deviations of its edge, a run would take hours.
_LONGEST = 100_000
# A bit lasts at least so many.
_FEWEST_SIGMAS_PER_BIT = 4
# The whole pattern, and as much of it as has long runs of both ones and zeros.
_BITS, _FEWEST_BITS = 127, 32
# An open end reflects 1, which is no impedance: a TDR trace stops at 99 times the reference.
_MOST_REFLECTION = 0.98
# In volts: crosstalk under the first is lost in a 1 V signal's noise; the second only avoids 0 / 0.
_FAINT_CROSSTALK, _FAINT_DROOP = 1e-3, 1e-15
# Crosstalk is held this many times less closely, for its size, than the step itself.
_CROSSTALK_LEEWAY = 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiments:
    """What the experiments gave.

    Attributes:
        rise_time: Of the step or the load step, in seconds.
        delay: How long a wave takes through the network, in seconds.
    """

    rise_time: float
    comparisons: list[WaveformError]
    delay: float = 0.0
    tdr: Waveform | None = None
    eye: Eye | None = None


def signal_experiments(trial: Trial, settings: Settings) -> Experiments:
    """Send a step, and then bits, into a network with every port matched."""
    outcome = step_experiment(trial, settings)
    bench, probe = _through(trial, settings, "prbs", "PRBS7 of 1 V from peak to peak")
    sigma = outcome.rise_time / RISE_PER_SIGMA
    rate = settings.chosen.bit_rate or open_eye_rate(
        trial.network.f, trial.transfer(bench, probe), sigma
    )
    bits, bit_time = prbs(7, max(_FEWEST_BITS, round(_BITS * settings.length))), 1 / rate
    if settings.chosen.rise_time is None:
        sigma = min(max(sigma, bit_time / SIGMAS_PER_BIT), bit_time / _FEWEST_SIGMAS_PER_BIT)
    pattern = _affordable(bit_pattern(bits, bit_time, sigma, 1.5 * outcome.delay + 4 * bit_time))
    (sent,) = trial.compare(bench, pattern, [probe])
    eye = measure_eye(sent.waveform, bits, pattern.starts[0], bit_time)
    return replace(outcome, comparisons=[*outcome.comparisons, sent], eye=eye)


def step_experiment(trial: Trial, settings: Settings) -> Experiments:
    """Send a step into a network with every port matched, and watch its ends and its victim."""
    drive, hertz = settings.drive, trial.network.f
    bench, through = _through(trial, settings, "step", "1 V step")
    echo = Probe("reflection", f"Reflection of the step at {drive}", drive.signs, incident=1)
    fastest = supported_sigma(hertz[-1])
    delay, span = step_travel(trial, settings)
    step = _step(settings, fastest, span, SIGNAL_SIGMAS)
    probes = [through, echo]
    observe = settings.observe or far_end(trial.network.s, drive)
    if victim := worst_victim(trial.network.s, drive, observe):
        probes.append(_crosstalk(drive, victim))
    comparisons = trial.compare(bench, step, probes)
    if victim is None and len(drive.ports) == 2:  # a lone pair's lines are each other's victims
        line = Terminal(drive.ports[:1], drive.count)
        if victim := worst_victim(trial.network.s, line, far_end(trial.network.s, line)):
            alone = matched_bench(trial.references, line)
            comparisons += trial.compare(alone, step, [_crosstalk(line, victim)])
    return Experiments(
        rise_time=step.sigma * RISE_PER_SIGMA,
        delay=delay,
        comparisons=comparisons,
        tdr=_tdr(comparisons[1].waveform, abs(drive.signs) @ trial.references, drive),
    )


def step_travel(trial: Trial, settings: Settings) -> tuple[float, float]:
    """Return the `travel_time` of the step to where it is watched, by the data."""
    return travel_time(trial.network.f, trial.transfer(*_through(trial, settings, "step", "")))


def power_experiment(trial: Trial, settings: Settings, loads: dict[int, Load]) -> Experiments:
    """Draw 1 A from one port, with a regulator and any `loads` on, and the rest all but open."""
    load, regulator = settings.drive, settings.regulator
    observe = settings.observe or load
    shorted, unloaded = LOADS
    ohms = np.full(load.count, unloaded)
    title = f"Voltage change at {observe} after a 1 A load step at {load}"
    if regulator is not None:
        ohms[regulator.signs != 0] = shorted
        title += f", with a regulator at {regulator}"
    title += ", under the given loads" * bool(loads)
    bench = Bench(ohms, -load.signs, loads)
    probe = Probe(
        "load_step", title, observe.signs, least_peak=_FAINT_DROOP, hasty=settings.length < 1
    )

    hertz = trial.network.f
    span = first_ringing(hertz, trial.transfer(bench, probe))
    step = _step(settings, supported_sigma(hertz[-1]), span, LOAD_STEP_SIGMAS * settings.length)
    comparisons = trial.compare(bench, step, [probe])
    return Experiments(rise_time=step.sigma * RISE_PER_SIGMA, comparisons=comparisons)


def matched_bench(references: Real, drive: Terminal) -> Bench:
    """Return the bench that sends the stimulus into `drive` as an incident wave."""
    return Bench(references, 2 * drive.signs / len(drive.ports) / references)


def _crosstalk(drive: Terminal, victim: Terminal) -> Probe:
    title = f"Crosstalk from {drive} to {victim}"
    return Probe(
        "crosstalk", title, victim.signs, least_peak=_FAINT_CROSSTALK, leeway=_CROSSTALK_LEEWAY
    )


def _through(trial: Trial, settings: Settings, name: str, what: str) -> tuple[Bench, Probe]:
    observe = settings.observe or far_end(trial.network.s, settings.drive)
    title = f"{what} from {settings.drive} to {observe}"
    # An amplified volt's errors count from what it has become.
    least_peak = 1.0 if amplifier_gain(trial.network.s) else None
    probe = Probe(name, title, observe.signs, least_peak=least_peak)
    return matched_bench(trial.references, settings.drive), probe


def _step(settings: Settings, fastest: float, span: float, most_sigmas: float) -> Stimulus:
    """Return the step that was asked for, or one that shows `span` seconds of the response."""
    rise_time, duration = settings.chosen.rise_time, settings.chosen.duration
    if rise_time:
        fastest, most_sigmas = rise_time / RISE_PER_SIGMA, math.inf
    step = default_step(fastest, duration or span, most_sigmas)
    return _affordable(unit_step(step.sigma, duration) if duration else step)


def _affordable(stimulus: Stimulus) -> Stimulus:
    if stimulus.duration > _LONGEST * stimulus.sigma:
        raise OptionError(
            f"{stimulus.duration:.3g} s with edges of {stimulus.sigma * RISE_PER_SIGMA:.3g} s is "
            "too many time steps. Give a longer --rise-time, or change --duration or --bit-rate."
        )
    return stimulus


def _tdr(reflection: Waveform, ohm: float, drive: Terminal) -> Waveform:
    """Return the impedance profile that a reflected 1 V step stands for."""

    def impedance(volts: Real) -> Real:
        clipped = np.clip(volts, -1, _MOST_REFLECTION)
        return ohm * (1 + clipped) / (1 - clipped)

    assert reflection.reference is not None
    return replace(
        reflection,
        name="tdr",
        title=f"TDR impedance at {drive}",
        unit="ohm",
        simulated=impedance(reflection.simulated),
        reference=impedance(reflection.reference),
    )
