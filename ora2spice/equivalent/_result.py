"""What `fit_part` is asked for, and what it returns."""

import numbers
from dataclasses import dataclass, field
from typing import Any

from ora2spice._arrays import Complex, Real
from ora2spice._later import deferrable, resolved
from ora2spice.equivalent._dc import read_dc
from ora2spice.equivalent._elements import EquivalentCircuit
from ora2spice.errors import OptionError
from ora2spice.measures import Part
from ora2spice.networks import Origin
from ora2spice.preparation import PartMounting
from ora2spice.specification import Advice, Verdict


@dataclass(frozen=True, kw_only=True)
class PartOptions:
    """The options of `fit_part` that are not about reading the data."""

    tolerance: float = 0.01
    max_elements: int | None = None
    mounting: PartMounting | None = None
    dc: str | float = "auto"
    substrate: bool | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.tolerance, numbers.Real) and 0 < self.tolerance < 1):
            raise OptionError(
                f"the tolerance is a share such as 0.01 or 1%, not {self.tolerance!r}."
            )
        most = self.max_elements
        if most is not None and not (isinstance(most, numbers.Integral) and most > 0):
            raise OptionError(f"max_elements must be a whole number from 1 up, not {most!r}.")
        read_dc(self.dc)


@dataclass(frozen=True, eq=False, kw_only=True)
class PartResult:
    """An equivalent circuit, and how it compares with the data.

    Attributes:
        circuit: What `write_netlist` takes, with its `pins`, `elements` and `response(hertz)`.
        mounting: "series", "shunt", "reflect" or "windings".
        part: Its kind and its data-sheet figures.
        errors: The RMS of the relative error of the rounded values, in "Z" or in each impedance
            of windings or of a part on a substrate. Samples with over 10% of noise are left out.
        uncertainties: The same for the data's own noise, and any error of calibration that shows.
        tolerance_met: Whether each error, less that, is within the `tolerance`.
        verdict, advice, origin: As in a `FitResult`.
        at_most_elements: Whether the limit on its elements ended the search.
        hertz: (frequencies,) the data's, above 0 Hz.
        data, model: The impedances in ohm, (frequencies,), under the same names as `errors`.
    """

    circuit: EquivalentCircuit
    mounting: PartMounting
    part: Part
    errors: dict[str, float]
    uncertainties: dict[str, float]
    tolerance: float
    tolerance_met: bool
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    verdict: Verdict = field(repr=False)
    advice: tuple[Advice, ...] = deferrable(())
    origin: Origin = field(repr=False)
    at_most_elements: bool = field(repr=False)
    hertz: Real = field(repr=False)
    data: dict[str, Complex] = field(repr=False)
    model: dict[str, Complex] = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return resolved(self)

    @property
    def error(self) -> float:
        """The largest of `errors`."""
        return max(self.errors.values())

    @property
    def elements(self) -> int:
        """Their number."""
        return len(self.circuit.elements)
