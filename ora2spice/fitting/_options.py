"""The options of a fit, checked once."""

from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ora2spice.errors import OptionError
from ora2spice.fitting.dc import check_dc
from ora2spice.specification import Edge


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `fit`, which documents them."""

    order: int | None = None
    tolerance: float = 1e-3
    max_order: int = 1000
    passivity: str = "auto"
    dc: str = "auto"
    weight: str | ArrayLike = "auto"
    delays: bool | Literal["auto"] = False
    full_rank: bool = False
    max_elements: int | None = None
    edge: Edge = field(default_factory=Edge)

    def __post_init__(self) -> None:
        counts = {"order": self.order, "max_elements": self.max_elements}
        given = {name: count for name, count in counts.items() if count is not None}
        if len(given) > 1:
            raise OptionError("--order and --max-elements both set the size. Give one of them.")
        for name, count in {**given, "max_order": self.max_order}.items():
            if isinstance(count, bool) or not (isinstance(count, Integral) and count >= 0):
                raise OptionError(f"{name} must be a whole number from 0 up, not {count!r}.")
        if not (isinstance(self.tolerance, Real) and 0 < self.tolerance < np.inf):
            raise OptionError(f"tolerance must be a number above 0, not {self.tolerance!r}.")
        _choose("passivity", self.passivity, ("auto", "enforce", "off"))
        check_dc(self.dc)
        if isinstance(self.delays, str) and self.delays != "auto":
            raise OptionError(f'delays must be True, False or "auto", not {self.delays!r}.')
        if isinstance(self.weight, str):
            _choose("weight", self.weight, ("auto", "uniform", "impedance", "relative"))

    @property
    def pursues_all(self) -> bool:
        """Whether the choice of measures was left to us."""
        return isinstance(self.weight, str) and self.weight == "auto"

    @property
    def is_bare(self) -> bool:
        """Whether plain least squares is all that is asked for, which is worth having quickly."""
        return self.passivity == "off" and self.dc == "free" and not self.pursues_all


def _choose(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
