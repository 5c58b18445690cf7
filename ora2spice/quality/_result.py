"""What `check` returns."""

from dataclasses import dataclass
from typing import Literal

import skrf

from ora2spice._arrays import Complex, Real
from ora2spice.measures import Pairs, Part, place_of
from ora2spice.networks import Origin

Topic = Literal["samples", "passivity", "reciprocity", "causality", "noise", "sampling", "dc"]


@dataclass(frozen=True)
class Finding:
    """Something about the data that limits a model of it.

    Attributes:
        topic: "samples" (too few), "passivity", "reciprocity", "causality", "noise",
            "sampling" (too coarse) or "dc". A diagnosis has at most one finding on each.
        serious: Whether the data should be mended before it is modelled.
        message: Whole sentences: what was found, and what follows from it.
    """

    topic: Topic
    serious: bool
    message: str


@dataclass(frozen=True)
class Worst:
    """The worst value of a measure, and where it is.

    Attributes:
        hertz: None for a measure of the whole band.
        entry: Row and column, counted from 1; None for a measure of the whole matrix.
    """

    value: float
    hertz: float | None = None
    entry: tuple[int, int] | None = None

    @classmethod
    def of_entries(cls, values: Real, hertz: Real | None = None) -> "Worst":
        """Pick the largest of (ports, ports) values, each of which may have its frequency."""
        row, column = place_of(values)
        where = None if hertz is None else float(hertz[row, column])
        return cls(float(values[row, column]), where, (row + 1, column + 1))


@dataclass(frozen=True)
class Score:
    """A quality metric of IEEE 370; "good", "acceptable", "inconclusive" or "poor"."""

    percent: float
    rating: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Diagnosis:
    """The findings on a network, and the figures behind them. None is "cannot be told".

    Attributes:
        source: The file's name.
        network: The data as it was read.
        findings: Empty if nothing is wrong.
        grid: "linear", "logarithmic" or "irregular".
        singular_values: (frequencies,) the largest at each.
        gain: The largest of those; above 1 is not passive.
        asymmetry: The largest |Sij - Sji|.
        precursor: The RMS size in S of what responds before time zero.
        noise: The RMS of the sample-to-sample noise.
        phase_step: The largest sustained turn from one sample to the next, in degrees.
        jump: The largest change in S between two samples above 0 Hz.
        dc_imaginary: The largest imaginary part at 0 Hz.
        dc_jump: How far the 0 Hz sample lies beyond what the next samples can lead to.
        ieee370: Scores for "passivity", "reciprocity" and "causality", where they apply.
        fastest_edge: The shortest 10-90% rise time that the band supports, in seconds.
        part: For a single capacitor, inductor or resonator, its figures.
        notes: Sentences on what was done to the data first, such as closing ports.
        pairs: The differential pairs, each as its plus and minus port.
        conversion: Their largest |Scd| or |Sdc|; its entry counts pairs, the common mode's first.
        peak_impedance: The highest peak of a port's impedance under the given loads, in ohm.
        loads: Those loads, as in a `FitResult`.
        origin: What the file holds, before any choice of band, ports and terminations.
    """

    source: str
    network: skrf.Network
    findings: tuple[Finding, ...] = ()
    grid: str
    singular_values: Real
    gain: Worst
    asymmetry: Worst
    precursor: Worst | None
    noise: Worst | None
    phase_step: Worst | None
    jump: Worst | None
    dc_imaginary: Worst | None
    dc_jump: Worst | None
    ieee370: dict[str, Score]
    fastest_edge: float | None
    part: Part | None = None
    notes: tuple[str, ...] = ()
    pairs: Pairs = ()
    conversion: Worst | None = None
    peak_impedance: Worst | None = None
    loads: Complex | None = None
    origin: Origin | None = None

    @property
    def serious(self) -> bool:
        """Whether any finding is serious."""
        return any(finding.serious for finding in self.findings)
