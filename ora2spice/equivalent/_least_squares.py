"""The values of a circuit's elements, by Levenberg-Marquardt on logarithms."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.equivalent._frames import Frame
from ora2spice.equivalent._tree import (
    Group,
    Layout,
    Term,
    depths,
    lay_out,
    sharers,
    sum_at_dc,
    terms,
    with_coefficients,
)

# No value changes by more than the exponential of this in one step.
LONGEST_STEP = 2.0
# A cost under this is rounding: a part in a million, at the default tolerance.
EXACT = 1e-4
_ROUNDING = 100 * np.finfo(float).eps
# At the sample that stands for DC a branch is within this share of its value there.
_SETTLED = 0.01
# A second element that shares in the main value is as hard to read as so many levels of nesting.
_SHARED = 4
# The damping starts at this share of the squared cost. A step that gains under this is the last.
_FIRST_DAMPING, _LEAST_GAIN = 0.03, 1e-3


@dataclass(frozen=True, eq=False)
class Objective:
    """Impedances to follow.

    Attributes:
        hertz: (frequencies,) above zero.
        ohms: (judged, frequencies).
        weights: (judged, frequencies, 2), on the error in the magnitude's logarithm and in the
            phase. With them, a Euclidean norm of 1 is the error that is allowed.
        room: (judged, below): The first samples may lie below the data's band, and be bounds. A
            magnitude's logarithm may exceed theirs by this much at no cost.
        main: The element in series that the part's data sheet would give, if any.
        noisy: The share of the allowed squared error that is the data's own.
    """

    frame: Frame
    hertz: Real
    ohms: Complex
    weights: Real
    room: Real
    main: Term | None
    noisy: float

    @property
    def below(self) -> int:
        return self.room.shape[1]

    @cached_property
    def monomials(self) -> Complex:
        """1 / s, 1 and s."""
        return (2j * np.pi * self.hertz) ** np.array([[-1], [0], [1]])

    def weighed(self, changes: Complex) -> Real:
        """Turn (..., judged, frequencies) changes in log Z into weighted real vectors."""
        pairs = np.ascontiguousarray(changes).view(float)
        return pairs.reshape(*changes.shape[:-2], -1) * self.weights.ravel()

    def sampled(self, kept: Indices) -> "Objective":
        """Return some samples, each with the weight of those that it is the nearest to."""
        edges = np.r_[0, (kept[1:] + kept[:-1] + 1) // 2]
        weights = np.sqrt(np.add.reduceat(self.weights**2, edges, axis=1))
        return replace(self, hertz=self.hertz[kept], ohms=self.ohms[:, kept], weights=weights)


@dataclass(frozen=True)
class Groups:
    """A group for each branch of a frame, the turns ratio, and the weighted error."""

    groups: tuple[Group, ...]
    ratio: float = 1.0
    cost: float = np.inf

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self.groups)

    @cached_property
    def intricacy(self) -> int:
        """How hard it is to read: elements in inner groups, and a main value shared by several."""
        inner = sum(max(depth - 1, 0) for group in self.groups for depth in depths(group))
        return inner + _SHARED * sum(sharers(group) - 1 for group in self.groups if group)

    @property
    def logarithms(self) -> Real:
        """Those of the coefficients, and last that of the ratio's size."""
        return np.log([*(term.coefficient for term in terms(self.groups)), abs(self.ratio)])

    def with_logarithms(self, logarithms: Real) -> "Groups":
        values = iter(np.exp(logarithms).tolist())
        groups = tuple(with_coefficients(group, values) for group in self.groups)
        return Groups(groups, float(np.copysign(next(values), self.ratio)))


class Linearisation(NamedTuple):
    """A circuit against a objective.

    Attributes:
        residual: (errors,) weighted.
        jacobian: (logarithms, errors).
        values, slopes: As `Layout.evaluate` gives them.
        by_branch: (branches, judged, frequencies): the derivatives of log Z by the branches' sums.
    """

    residual: Real
    jacobian: Real
    values: Complex
    slopes: Complex
    by_branch: Complex


def linearised(objective: Objective, circuit: Groups, logarithms: Real) -> Linearisation:
    """Evaluate a circuit with other values."""
    layout, numbers = circuit.layout, np.exp(logarithms)
    values, slopes = layout.evaluate(numbers[:-1], objective.monomials)
    ratio = np.copysign(numbers[-1], circuit.ratio)
    ohms, by_branch, by_ratio = objective.frame.respond(values[: len(circuit.groups)], ratio)
    by_branch = by_branch / ohms
    changes = np.empty((len(numbers), *ohms.shape), complex)
    by_element = slopes[layout.parents] * values[layout.leaves]
    np.multiply(by_element[:, None], by_branch[layout.owners[layout.leaves]], out=changes[:-1])
    changes[-1] = 0 if by_ratio is None else by_ratio / ohms
    errors = np.log(ohms / objective.ohms)
    bounds = errors[:, : objective.below]
    bounds -= bounds.real.clip(0, objective.room)
    for array in (changes, by_branch):
        array[..., : objective.below] *= bounds.real != 0
    return Linearisation(
        objective.weighed(errors), objective.weighed(changes), values, slopes, by_branch
    )


def reaches_dc(objective: Objective, circuit: Groups) -> bool:
    """Tell that no vast element has its corner under the sample that stands for DC."""
    if not objective.below:
        return True
    values, _ = circuit.layout.evaluate(np.exp(circuit.logarithms[:-1]), objective.monomials[:, :1])
    pairs = zip(objective.frame.branches, circuit.groups, np.abs(values[:, 0]), strict=False)
    return all(
        abs(sum_at_dc(x) / near - 1) < _SETTLED for branch, x, near in pairs if branch.in_series
    )


def damped(normal: Real, damping: float) -> Real:
    """Add to the diagonal, and at least so much that rounding cannot make the matrix singular."""
    return normal + (damping + _ROUNDING * (1 + normal.trace())) * np.eye(len(normal))


def polished(objective: Objective, circuit: Groups, most_steps: int) -> tuple[Groups, int]:
    """Return the circuit with better values and its cost, and the number of steps taken."""
    logarithms = circuit.logarithms
    residual, jacobian, *_ = linearised(objective, circuit, logarithms)
    square, steps = residual @ residual, 0
    if not np.isfinite(square):
        return circuit, steps
    damping = _FIRST_DAMPING
    normal, gradient = jacobian @ jacobian.T, jacobian @ residual
    while (steps := steps + 1) <= most_steps and square > EXACT**2:
        # A damping that falls with the cost keeps the convergence quadratic on exact data.
        step = np.linalg.solve(damped(normal, damping * square), gradient)
        step *= LONGEST_STEP / max(LONGEST_STEP, np.abs(step).max())
        residual, jacobian, *_ = linearised(objective, circuit, logarithms - step)
        gain = 1 - residual @ residual / square
        if not gain > 0:
            damping *= 8
            continue
        logarithms, square = logarithms - step, residual @ residual
        normal, gradient = jacobian @ jacobian.T, jacobian @ residual
        if gain < _LEAST_GAIN and damping < _FIRST_DAMPING:
            break
        damping /= 4
    return replace(circuit.with_logarithms(logarithms), cost=float(np.sqrt(square))), steps
