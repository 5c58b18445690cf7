"""Orthogonal Rational Approximation of any set of responses, on plain arrays."""

from ora2spice.ora._approximate import approximate
from ora2spice.ora._basis import evaluate_ratio, lanczos_bases, lanczos_basis
from ora2spice.ora._compression import principal_components
from ora2spice.ora._denominator import displaced_kernel, gram_kernel, next_denominator, qr_kernel
from ora2spice.ora._iteration import Effort, Iterate, Problem, evaluate, widened
from ora2spice.ora._numerator import DELAY_RIDGE, Numerators, Responses, fitted
from ora2spice.ora._pieces import moved_poles
from ora2spice.ora._products import multiplication_matrices
from ora2spice.ora._rational import Rational
from ora2spice.ora._roots import comrade_matrix, iterated_roots, roots_of
from ora2spice.ora._starts import relaxation_poles, spread_poles

# The supported names. The others are for the neighbouring packages.
__all__ = ["Rational", "approximate"]
