"""The time-domain experiments: step, TDR and bit pattern, or a load step on a power network."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ora2spice._arrays import Complex, Real
from ora2spice.errors import OptionError
from ora2spice.measures import LOADS
from ora2spice.networks import Load
from ora2spice.simulation._benches import Bench
from ora2spice.simulation._comparison import Probe, Trial, WaveformError
from ora2spice.simulation._eye import measure_eye
from ora2spice.simulation._reference import mean_delay
from ora2spice.simulation._result import Eye, Waveform
from ora2spice.simulation._route import Terminal, far_end, worst_victim
from ora2spice.simulation._settings import Settings
from ora2spice.simulation._stimulus import (
    RISE_PER_SIGMA,
    Stimulus,
    bit_pattern,
    prbs7,
    supported_sigma,
    unit_step,
)

# Durations in standard deviations of the edge. A lumped part settles in the first. To stay
# within the second, a default edge slows down; beyond the third, a run would take hours.
_SETTLING, _LONGEST_DEFAULT, _LONGEST = 60, 3000, 100_000
# A power network is watched for a few periods of a resonance, with an edge this much shorter.
_LOAD_STEP_SIGMAS = 400
# A bit lasts this many standard deviations of its edges: at best, and at the least.
_SIGMAS_PER_BIT, _FEWEST_SIGMAS_PER_BIT = 6, 4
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
    rate = settings.chosen.bit_rate or _open_eye_rate(
        trial.network.f, trial.transfer(bench, probe), sigma
    )
    bits, bit_time = prbs7(max(_FEWEST_BITS, round(_BITS * settings.length))), 1 / rate
    if settings.chosen.rise_time is None:
        sigma = min(max(sigma, bit_time / _SIGMAS_PER_BIT), bit_time / _FEWEST_SIGMAS_PER_BIT)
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
    delay = travel_time(trial, settings)
    # An echo from the far end comes back after twice the delay, and reaches it again after three.
    step = _step(settings, fastest, 3.5 * delay, _LONGEST_DEFAULT)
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


def travel_time(trial: Trial, settings: Settings) -> float:
    """Return how long the step takes to where it is watched, in seconds, by the data."""
    hertz, (bench, through) = trial.network.f, _through(trial, settings, "step", "")
    edge = unit_step(supported_sigma(hertz[-1]), 0).spectrum(hertz)
    return mean_delay(hertz, trial.transfer(bench, through) * edge)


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
    span = _first_ringing(hertz, trial.transfer(bench, probe))
    step = _step(settings, supported_sigma(hertz[-1]), span, _LOAD_STEP_SIGMAS * settings.length)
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
    probe = Probe(name, f"{what} from {settings.drive} to {observe}", observe.signs)
    return matched_bench(trial.references, settings.drive), probe


def _step(settings: Settings, fastest: float, span: float, most_sigmas: float) -> Stimulus:
    """Return the step that was asked for, or one that shows `span` seconds of the response."""
    sigma = max(fastest, (settings.chosen.duration or span) / most_sigmas)
    if settings.chosen.rise_time:
        sigma = settings.chosen.rise_time / RISE_PER_SIGMA
    return _affordable(unit_step(sigma, settings.chosen.duration or span + _SETTLING * sigma))


def _affordable(stimulus: Stimulus) -> Stimulus:
    if stimulus.duration > _LONGEST * stimulus.sigma:
        raise OptionError(
            f"{stimulus.duration:.3g} s with edges of {stimulus.sigma * RISE_PER_SIGMA:.3g} s is "
            "too many time steps. Give a longer --rise-time, or change --duration or --bit-rate."
        )
    return stimulus


def _open_eye_rate(hertz: Real, transfer: Complex, sigma: float) -> float:
    """Return the highest bit rate, to two digits, that the edge allows and that loses 6 dB."""
    nyquist = 1 / (2 * _SIGMAS_PER_BIT * sigma)
    gain = abs(transfer[hertz <= nyquist])
    if gain.size:
        peak = int(np.argmax(gain))
        weak = peak + np.flatnonzero(gain[peak:] < gain[peak] / 2)
        nyquist = hertz[weak[0]] if weak.size else nyquist
    unit = 10.0 ** (math.floor(math.log10(2 * nyquist)) - 1)
    return math.floor(2 * nyquist / unit) * unit


def _first_ringing(hertz: Real, impedance: Complex) -> float:
    """Return three periods of the lowest resonance, in seconds, as far as the sweep sees them."""
    level = np.log2(abs(impedance) + np.finfo(float).tiny)
    # A peak or a dip counts when it stands out by a factor of two.
    turns = [
        place
        for sign in (1, -1)
        for place in scipy.signal.find_peaks(sign * level, prominence=1)[0]
    ]
    return float(min(3 / hertz[min(turns)], 0.1 / hertz[hertz > 0][0])) if turns else 0.0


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
