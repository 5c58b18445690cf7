"""Orthogonal Rational Approximation of any set of responses, on plain arrays."""

from ora2spice.ora._approximate import approximate
from ora2spice.ora._basis import lanczos_basis
from ora2spice.ora._compression import principal_components
from ora2spice.ora._iteration import Effort, Iterate, Problem, evaluate, widened
from ora2spice.ora._numerator import DELAY_RIDGE, Numerators, Responses, fitted
from ora2spice.ora._pieces import moved_poles
from ora2spice.ora._rational import Rational
from ora2spice.ora._starts import relaxation_poles, spread_poles

__all__ = [
    "DELAY_RIDGE",
    "Effort",
    "Iterate",
    "Numerators",
    "Problem",
    "Rational",
    "Responses",
    "approximate",
    "evaluate",
    "fitted",
    "lanczos_basis",
    "moved_poles",
    "principal_components",
    "relaxation_poles",
    "spread_poles",
    "widened",
]
