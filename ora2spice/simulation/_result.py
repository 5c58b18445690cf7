"""What a verification returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from ora2spice._arrays import Complex, Real
from ora2spice.measures import Pairs, Part
from ora2spice.networks import Origin
from ora2spice.specification import Reading, Verdict

if TYPE_CHECKING:
    import skrf


@dataclass(frozen=True)
class Check:
    """One measured figure against its limit.

    Attributes:
        name: Its key in `limits`, such as "s", "dc", "step" or "stress".
        description: What was measured, in a few words.
        value: The figure; infinite when the simulation diverged.
        limit: The largest value that passes.
        basis: Where the limit comes from, in a few words.
        where: The port or entry, the frequency or time, and the load at which it is worst.
    """

    name: str
    description: str
    value: float
    limit: float
    basis: str
    where: str = ""

    @property
    def passed(self) -> bool:
        """Whether the value is within the limit."""
        return self.value <= self.limit


@dataclass(frozen=True, eq=False, kw_only=True)
class Waveform:
    """A simulated response beside what it should be.

    Attributes:
        name: "step", "reflection", "crosstalk", "tdr", "prbs", "load_step", or "stress_" and a
            kind of load.
        title: What was driven and what was observed, in a few words.
        unit: "V" or "ohm".
        time: (samples,) in seconds, evenly spaced.
        simulated: (samples,) from ngspice; NaN from where a run diverged.
        reference: (samples,); None for a stress run.
        origin: Whether the reference comes from the "data" alone or, where the data cannot give
            one, from the "model", by the netlist's own AC response; None for a stress run.
    """

    name: str
    title: str
    unit: Literal["V", "ohm"]
    time: Real = field(repr=False)
    simulated: Real = field(repr=False)
    reference: Real | None = field(default=None, repr=False)
    origin: Literal["data", "model"] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Eye:
    """The "prbs" waveform folded on its bit period.

    Attributes:
        bit_rate: In bits a second.
        height, reference_height: The vertical opening in volts; 0 for a closed eye.
        width, reference_width: The horizontal opening in seconds; 0 for a closed eye.
        time: (samples,) in seconds, across two bits, with the eye's centre at 0.
        simulated, reference: (traces, samples) in volts.
    """

    bit_rate: float
    height: float
    width: float
    reference_height: float
    reference_width: float
    time: Real = field(repr=False)
    simulated: Real = field(repr=False)
    reference: Real = field(repr=False)


class NoiseFigures(NamedTuple):
    """A netlist's noise figure in dB from a source of the reference, at frequencies in Hz."""

    hertz: Real
    decibels: Real


@dataclass(frozen=True, eq=False, kw_only=True)
class Verification:
    """How a netlist, as ngspice simulates it, compares with data.

    Attributes:
        netlist, source: The names of the netlist and of the data.
        subcircuit: The name of the subcircuit that was simulated.
        pins: Its pin layout: "ground", "common" or "pairs".
        engine: "ngspice" or "pyspice".
        kind: Whether the data was judged as a "signal" path, a "power" network or a "part".
        checks: Every figure with its limit.
        notes: Sentences on what was decided, such as why the data gave no reference.
        network: The data.
        simulated: (frequencies, ports, ports): the netlist's S at the data's frequencies.
        operating_point: (ports, ports): its S at DC.
        rms: RMS error in S over all entries and frequencies.
        worst_rms: The same for the worst entry.
        worst_entry: That entry's row and column, counted from 1.
        rise_time: The step's edge from 10% to 90%, in seconds; 0 for a part, which gets none.
        waveforms: The time-domain responses, then the stress runs.
        eye: None where no bit pattern was run.
        noise_figures: None unless the noise figure was checked.
        verdict, readings, part, pairs, loads, origin: As in a `FitResult`.
    """

    netlist: str
    source: str
    subcircuit: str
    pins: Literal["ground", "common", "pairs"]
    engine: Literal["ngspice", "pyspice"]
    kind: Literal["signal", "power", "part"]
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    verdict: Verdict = field(repr=False)
    network: "skrf.Network" = field(repr=False)
    simulated: Complex = field(repr=False)
    operating_point: Real = field(repr=False)
    rms: float
    worst_rms: float
    worst_entry: tuple[int, int]
    rise_time: float
    waveforms: tuple[Waveform, ...] = field(repr=False)
    eye: Eye | None
    noise_figures: NoiseFigures | None = field(default=None, repr=False)
    readings: tuple[Reading, ...] = ()
    part: Part | None = None
    pairs: Pairs = ()
    loads: Complex | None = field(default=None, repr=False)
    origin: Origin | None = field(default=None, repr=False)

    @property
    def passed(self) -> bool:
        """Whether every check is within its limit."""
        return all(check.passed for check in self.checks)
