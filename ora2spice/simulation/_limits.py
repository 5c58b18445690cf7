"""A figure against its limit: the user's own, or the specification's with any allowances."""

from collections.abc import Mapping
from numbers import Real as Number

from ora2spice.errors import OptionError
from ora2spice.simulation._result import Check
from ora2spice.specification import RULES


def check_limits(limits: Mapping[str, float]) -> None:
    """Raise OptionError unless each limit names a check and is a positive number."""
    for name, limit in limits.items():
        if name not in RULES:
            raise OptionError(f"there is no limit called {name!r}. Choose from {', '.join(RULES)}.")
        if not isinstance(limit, Number) or not float(limit) > 0:
            raise OptionError(f"the limit {name} must be a positive number, not {limit!r}.")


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
    return Check(name, description, float(value), limit, basis, where)
