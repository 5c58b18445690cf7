"""Other options that were tried, and what came of them."""

from dataclasses import dataclass

from ora2spice.specification._verdict import Verdict


@dataclass(frozen=True, kw_only=True)
class Advice:
    """One more fit of the same data.

    Attributes:
        flags: What it had beside the user's own options, as they are typed.
        helps: Whether it is worth taking.
        verdict, tolerance_met, elements: Of its model.
        error: What its tolerance bounds: the worst entry's RMS error in S, or a part's in Z.
        notes: On what the options did to the network, such as a line that was added.
    """

    flags: str
    helps: bool
    verdict: Verdict
    tolerance_met: bool
    error: float
    elements: int
    notes: tuple[str, ...] = ()
