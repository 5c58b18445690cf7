"""What a fit returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ora2spice._arrays import Complex
from ora2spice._later import deferrable, resolved
from ora2spice.measures import Pairs, Part
from ora2spice.model import Model
from ora2spice.networks import Origin
from ora2spice.passivity import Passivity, Stability
from ora2spice.specification import Advice, Reading, Verdict

if TYPE_CHECKING:
    import skrf

# Called with the stage ("read", "poles", "passivity", "reduce", "certify") and a few words.
Progress = Callable[[str, str], None]
Weight = Literal["uniform", "impedance", "relative", "custom"]


@dataclass(frozen=True, kw_only=True)
class FitResult:
    """A model, with what was measured of it.

    After plain least squares, the readings and the netlist's size are found when first read.

    Attributes:
        model: The model.
        states, elements: The capacitors, and all elements, of its netlist for ngspice.
        network: The data that it was fitted to, after any choice of band, ports and terminations.
        rms: RMS error in S over all entries and frequencies.
        worst_rms: The same for the worst entry.
        worst_entry: That entry's row and column, counted from 1.
        tolerance: The limit that was asked for.
        tolerance_met: Whether the model meets it, and for a power network the impedance goal.
        reasons: Why not, in sentences; empty when it does.
        weight: What was pursued at any size: "uniform", "impedance", "relative" or "custom".
        impedance_error: RMS relative error of the loaded port impedances, or the largest under
            the user's own loads; None unless the weighting is "impedance".
        dc_error: Largest error at the 0 Hz sample; None when the data has none.
        readings: The error in each measure, with its place: S, levels in dB, loss, and impedance
            under each load. One whose `off` is true is beyond its limit.
        shortcomings: Why readings are off that the tolerance does not cover.
        verdict: The bands in which it can be trusted, by the measures of its kind of network.
        advice: The options that were tried for a better model, with what each gave. Reading it
            makes those fits.
        origin: What the data held before any choice of band, ports and terminations.
        part: For a single capacitor, inductor or resonator, its figures in data and model.
        pairs: The differential pairs that were named or recognised, among the model's ports.
        loads: (frequencies, ports) in ohm, with 1e30 for an open port; None if none was given.
        passivity: The model's assessment; None with ``passivity="off"``.
        stability: For an amplifier, where its data and its model cannot oscillate; else None.
        notes: Sentences on what was decided, such as how DC was set and what passivity cost.
        dc_note: The one of `notes` that is on DC.
        details: Those of `notes` that a short summary leaves out.
        history: (order, worst entry's RMS before enforcement) for each order tried.
        seconds: Time spent in each stage. Like `history`, it is for diagnosis: which stages and
            orders appear may change between releases.
    """

    model: Model
    states: int = deferrable(0, shown=True)
    elements: int = deferrable(0, shown=True)
    network: "skrf.Network" = field(repr=False)
    rms: float
    worst_rms: float
    worst_entry: tuple[int, int]
    tolerance: float
    tolerance_met: bool
    reasons: tuple[str, ...]
    weight: Weight
    impedance_error: float | None
    dc_error: float | None
    readings: tuple[Reading, ...] = deferrable(())
    shortcomings: tuple[str, ...] = deferrable((), shown=True)
    verdict: Verdict = deferrable(compare=False)
    advice: tuple[Advice, ...] = deferrable((), compare=False)
    origin: Origin | None = field(default=None, repr=False)
    part: Part | None = deferrable()
    pairs: Pairs = ()
    loads: Complex | None = field(default=None, repr=False, compare=False)
    passivity: Passivity | None
    stability: Stability | None = None
    notes: tuple[str, ...]
    dc_note: str = field(default="", repr=False)
    details: tuple[str, ...] = field(default=(), repr=False)
    history: tuple[tuple[int, float], ...] = field(repr=False)
    seconds: dict[str, float] = field(repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        return resolved(self)
