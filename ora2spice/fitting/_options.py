"""The options of a fit, checked once, and the data that they select."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import skrf
from numpy.typing import ArrayLike, NDArray

from ora2spice.errors import DataWarning, FitError, OptionError
from ora2spice.fitting.dc import read_paths
from ora2spice.networks import dropped_ports, loading, mirrored, one_path, select

# Two samples determine a model of order 1, but leave nothing to show whether it is right.
_FEWEST_SAMPLES = 3


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `fit`, which documents them."""

    order: int | None
    tolerance: float
    max_order: int
    passivity: str
    dc: str
    weight: str | ArrayLike
    fmin: float | None
    fmax: float | None
    ports: Sequence[int] | None
    mirror: bool
    delays: bool

    def __post_init__(self) -> None:
        order = 0 if self.order is None else self.order
        for name, count in (("order", order), ("max_order", self.max_order)):
            if isinstance(count, bool) or not (isinstance(count, Integral) and count >= 0):
                raise OptionError(f"{name} must be a whole number from 0 up, not {count!r}.")
        if not (isinstance(self.tolerance, Real) and 0 < self.tolerance < np.inf):
            raise OptionError(f"tolerance must be a number above 0, not {self.tolerance!r}.")
        _choose("passivity", self.passivity, ("auto", "enforce", "off"))
        if self.dc not in ("auto", "free"):
            read_paths(str(self.dc))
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


def chosen_data(
    network: skrf.Network, name: str, options: Options
) -> tuple[skrf.Network, str | NDArray[np.float64], list[str]]:
    """Return the data to fit, the weight option cut to match, and notes on what was done."""
    given, network = network, mirrored(network, name) if options.mirror else network
    part = select(network, name, options.fmin, options.fmax, options.ports)
    count, hertz = len(part.samples), network.f
    if count < _FEWEST_SAMPLES:
        where = f" between fmin and fmax, of {len(hertz)} from {hertz[0]:g} to {hertz[-1]:g} Hz"
        raise FitError(
            f"{name}: too few samples to fit: {count}{where * (count < len(hertz))}. "
            f"Give at least {_FEWEST_SAMPLES} frequencies."
        )
    if options.order is not None and options.order >= 2 * count - 2:
        raise FitError(
            f"{name}: {count} samples are too few for order {options.order}. "
            "Lower the order, or leave it to be found."
        )
    chosen, notes = part.of_network(network), dropped_ports(network, part)
    if network is not given:
        notes.append("The data was measured one way and mirrored: the part is taken as symmetric.")
    for caution in filter(None, (one_path(network.s), loading(network, part))):
        warnings.warn(f"{name}: {caution}", DataWarning, stacklevel=3)
        notes.append(caution)
    if isinstance(options.weight, str):
        return chosen, options.weight, notes

    weights, shape = np.asarray(options.weight), network.s.shape
    if weights.dtype.kind not in "biuf" or weights.shape not in (shape, shape[:1]):
        raise OptionError(
            f"{name}: a weight array must be real, of shape {shape[:1]} or {shape}, "
            f"not {weights.dtype} of shape {weights.shape}."
        )
    weights = part.of_array(weights).astype(float)
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.any()):
        raise OptionError(f"{name}: weights must be finite, none negative, and not all zero.")
    return chosen, weights, notes


def _choose(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
