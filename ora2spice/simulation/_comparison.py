"""Run one bench in time, and set each watched voltage beside its reference."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice.measures import Stimulus, obstacle, respond, uncertainty
from ora2spice.simulation._benches import Bench, run_bench, stimulus_cards, transient
from ora2spice.simulation._engines import Simulator
from ora2spice.simulation._raw import Plot
from ora2spice.simulation._result import Waveform

# A reference that is less sure than this, as a part of the step, would hide real faults.
_MOST_UNCERTAINTY = 0.04
# The model's own sweep gets denser, for sharp resonances, until its reference is this sure or
# it has this many points.
_DENSITIES, _EXACT, _LARGE_SWEEP = (1, 4, 16, 64), 0.005, 20_000
# That doubt is the error of half the sweep, some 16 times the whole one's. Haste relies on this.
_HASTY_DENSITIES, _HASTY_EXACT = (2, 4, 16, 64), 0.1
# What the trapezoidal rule may add to a response, as a part of the step.
_INTEGRATION_ERROR, _HASTY_INTEGRATION_ERROR = 1e-3, 5e-3
# Time steps in an edge's standard deviation: enough to interpolate, few enough to wait for.
_STEPS_PER_SIGMA = (8, 100)
# So many standard deviations before its middle, an edge is at 3e-5 of its height.
_EDGE_SIGMAS = 4.0


@dataclass(frozen=True, eq=False)
class Probe:
    """A watched voltage: weights, (ports,), of the port voltages, less a part of the stimulus.

    Its errors count from 1 V, or from its own peak if that is above a `least_peak` in volts. A
    coarser check needs a reference and an integration that are `leeway` times less exact. A `hasty`
    one is simulated only as finely as a load step's limit needs.
    """

    name: str
    title: str
    weights: Real
    incident: float = 0.0
    least_peak: float | None = None
    leeway: float = 1.0
    hasty: bool = False

    def read(self, volts: Complex, stimulus: Real | float = 1.0) -> Complex:
        """Return the probe's voltage from port voltages, (samples, ports)."""
        return volts @ self.weights - self.incident * stimulus


@dataclass(frozen=True, eq=False, kw_only=True)
class WaveformError:
    """A waveform and how far it is off. Both figures are parts of the step, or of the peak.

    Attributes:
        error: The largest difference from the reference.
        doubt: How far the reference itself may be off.
        precursor: How far it has moved before the first edge begins, which no circuit can follow.
        scale: That step or peak, in volts.
        note: Why the data gave no reference; empty when it did.
    """

    waveform: Waveform
    error: float
    doubt: float
    precursor: float
    scale: float
    note: str


@dataclass(frozen=True, eq=False, kw_only=True)
class _Reference:
    volts: Real
    scale: float
    doubt: float


@dataclass(frozen=True, eq=False)
class Trial:
    """A netlist in its simulator, its data, and its own S at the data's frequencies.

    `undersampled` data turns too far between samples for an inverse transform.
    """

    simulator: Simulator
    network: skrf.Network
    simulated: Complex
    undersampled: bool

    @property
    def references(self) -> Real:
        """(ports,) in ohm."""
        return self.network.z0[0].real

    def transfer(self, bench: Bench, probe: Probe) -> Complex:
        """Return the probe's voltage per unit of stimulus, (frequencies,), from the data."""
        return probe.read(bench.voltages(self.network.f, self.network.s, self.references))

    def compare(
        self, bench: Bench, stimulus: Stimulus, probes: Sequence[Probe]
    ) -> list[WaveformError]:
        """Simulate a bench named after its first probe."""
        name, hertz = probes[0].name, self.network.f
        unfit = obstacle(hertz, undersampled=self.undersampled)
        references: dict[Probe, _Reference] = {}
        if not unfit:
            measured = Plot(hertz, bench.voltages(hertz, self.network.s, self.references))
            found = {probe: _reference(measured, probe, stimulus) for probe in probes}
            references = {p: item for p, item in found.items() if item.doubt <= _MOST_UNCERTAINTY}
        lacking = [probe for probe in probes if probe not in references]

        sweep = Plot(hertz, bench.voltages(hertz, self.simulated, self.references))

        def step() -> float:
            known = {x: references.get(x) or _reference(sweep, x, stimulus) for x in probes}
            return min(_time_step(sweep, x, known[x].scale, stimulus) for x in probes)

        hasty = probes[0].hasty
        simulate = partial(self._transient, name, bench, stimulus)
        run = self.simulator.pool.submit(simulate, step()) if hasty else None
        densities, enough = (_HASTY_DENSITIES, _HASTY_EXACT) if hasty else (_DENSITIES, _EXACT)
        for density in densities if lacking else ():
            sweep = self._own_sweep(name, bench, stimulus, density)
            references |= {probe: _reference(sweep, probe, stimulus) for probe in lacking}
            exact = all(references[probe].doubt <= enough for probe in lacking)
            if exact or len(sweep.axis) > _LARGE_SWEEP:
                break

        volts = run.result() if run else simulate(step())
        reason = unfit or "is too sparse, noisy or narrow for this edge and duration"
        return [
            _compared(probe, stimulus, volts, references[probe], reason * (probe in lacking))
            for probe in probes
        ]

    def _transient(self, name: str, bench: Bench, stimulus: Stimulus, step: float) -> Real:
        """Return the port voltages at the stimulus's times; NaN from where the run gave up."""
        cards = [*bench.cards(self.references), *stimulus_cards(stimulus)]
        analysis = transient(self.simulator.subcircuit, stimulus.duration + step, step)
        (plot,) = run_bench(self.simulator, name, cards, [analysis])
        return plot.at(stimulus.time)

    def _own_sweep(self, name: str, bench: Bench, stimulus: Stimulus, density: int) -> Plot:
        """Return the netlist's AC response, as wide as the stimulus needs."""
        # A log sweep, for slow decays and resonances, runs up to where a linear one is as dense.
        # At the top the edge's spectrum is 1e-3.
        spacing = 1 / (8 * stimulus.duration * density)
        knee = 50 * density * spacing
        top = 0.6 / stimulus.sigma + 2 * knee
        analyses = [
            f"ac dec {100 * density} {knee * 1e-4:.6g} {knee:.6g}",
            f"ac lin {round((top - knee) / spacing)} {knee + 2 * spacing:.6g} {top:.6g}",
        ]
        name += "_ac"
        cards = [*bench.cards(self.references), "v1 stimulus 0 dc 0 ac 1"]
        low, high = run_bench(self.simulator, name, cards, analyses)
        volts = np.concatenate([low.volts, high.volts])
        if not np.isfinite(volts).all():
            raise self.simulator.failure(name)
        return Plot(np.concatenate([low.axis, high.axis]), volts)


def _reference(sweep: Plot, probe: Probe, stimulus: Stimulus) -> _Reference:
    transfer = probe.read(sweep.volts)
    volts = respond(sweep.axis, transfer, stimulus)
    scale = 1.0 if probe.least_peak is None else max(float(abs(volts).max()), probe.least_peak)
    doubt = uncertainty(sweep.axis, transfer, stimulus, volts)
    return _Reference(volts=volts, scale=scale, doubt=doubt / (scale * probe.leeway))


def _compared(
    probe: Probe, stimulus: Stimulus, volts: Real, reference: _Reference, note: str
) -> WaveformError:
    waveform = Waveform(
        name=probe.name,
        title=probe.title,
        unit="V",
        time=stimulus.time,
        simulated=probe.read(volts, stimulus.values()),
        reference=reference.volts,
        origin="model" if note else "data",
    )
    error = float(abs(waveform.simulated - reference.volts).max() / reference.scale)
    early = reference.volts[stimulus.time < stimulus.starts[0] - _EDGE_SIGMAS * stimulus.sigma]
    return WaveformError(
        precursor=float(abs(early).max(initial=0) / reference.scale),
        waveform=waveform,
        error=np.inf if np.isnan(error) else error,
        doubt=min(reference.doubt, _MOST_UNCERTAINTY) * probe.leeway,
        scale=reference.scale,
        note=note,
    )


def _time_step(sweep: Plot, probe: Probe, scale: float, stimulus: Stimulus) -> float:
    """Return the longest time step that keeps the integration error down.

    With steps of h, the trapezoidal rule answers at w as the circuit does at w + w^3 h^2 / 12.
    That matters where the response turns quickly with frequency: a long line needs short steps.
    """
    hertz, changes = sweep.axis[1:], abs(np.diff(probe.read(sweep.volts))) / (scale * probe.leeway)
    per_step_squared = ((2 * np.pi * hertz) ** 2 * stimulus.spectrum(hertz)) @ changes
    allowed = _HASTY_INTEGRATION_ERROR if probe.hasty else _INTEGRATION_ERROR
    steps = stimulus.sigma * np.sqrt(per_step_squared / (12 * np.pi * allowed))
    return float(stimulus.sigma / np.clip(steps, *_STEPS_PER_SIGMA))
