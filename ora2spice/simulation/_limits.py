"""The limits that a netlist is held to."""

import math
from collections.abc import Mapping
from numbers import Real as Number
from typing import NamedTuple

from ora2spice.errors import OptionError
from ora2spice.measures import DEFAULT_TOLERANCE, IMPEDANCE, LEVEL, LOSS
from ora2spice.simulation._result import Check


class Rule(NamedTuple):
    """What a check measures, and its limit for flawless data."""

    description: str
    base: float


RULES = {
    "s": Rule("RMS error of the worst S entry", 0.02),
    "dc": Rule("largest error in S at DC", 0.005),
    "level": Rule("largest error of an entry, in dB", LEVEL.fails * DEFAULT_TOLERANCE),
    "modes": Rule("largest error of a mixed-mode entry, in dB", LEVEL.fails * DEFAULT_TOLERANCE),
    "loss": Rule("largest relative error in absorbed power", LOSS.fails * DEFAULT_TOLERANCE),
    "gain": Rule("gain above 1", 1e-4),
    "impedance": Rule("relative error in loaded impedance", IMPEDANCE.fails * DEFAULT_TOLERANCE),
    "z": Rule("RMS relative error in a part's impedance", 0.05),
    "step": Rule("largest step error, per volt", 0.01),
    "reflection": Rule("largest TDR error, per volt", 0.01),
    "crosstalk": Rule("largest error at the victim, over its peak", 0.2),
    "prbs": Rule("largest PRBS error, per volt", 0.02),
    "eye_height": Rule("eye height error, per volt", 0.02),
    "eye_width": Rule("eye width error, in bits", 0.05),
    "load_step": Rule("largest load step error, over the peak", 0.1),
    "noise": Rule("largest relative error in thermal noise power", 0.01),
    "stress": Rule("growth with mismatched loads", 10.0),
}


def check_limits(limits: Mapping[str, float]) -> None:
    """Raise OptionError unless each limit names a check and is a positive number."""
    for name, limit in limits.items():
        if name not in RULES:
            raise OptionError(f"there is no limit called {name!r}. Choose from {', '.join(RULES)}.")
        if not isinstance(limit, Number) or not float(limit) > 0:
            raise OptionError(f"the limit {name} must be a positive number, not {limit!r}.")


def check_positive(option: str, value: object) -> None:
    """Raise OptionError unless the value of an option is a positive, finite number."""
    if not isinstance(value, Number) or not 0 < float(value) < math.inf:
        raise OptionError(f"--{option} must be a positive number, not {value!r}.")


def checked(
    name: str,
    value: float,
    limits: Mapping[str, float],
    allowances: Mapping[str, float],
    where: str,
) -> Check:
    """Hold a value to the user's limit, or else to the base plus an allowance for each cause."""
    description, limit = RULES[name]
    basis = f"{limit:g}"
    # Allowances too small to matter would only lengthen the explanation.
    for cause, allowance in allowances.items():
        if allowance >= RULES[name].base / 20:
            limit += allowance
            basis += f" + {allowance:.2g} for {cause}"
    if name in limits:
        limit, basis = float(limits[name]), "as given"
    elif limit == RULES[name].base:
        basis = "default"
    return Check(
        name=name,
        description=description,
        value=float(value),
        limit=limit,
        basis=basis,
        where=where,
    )
