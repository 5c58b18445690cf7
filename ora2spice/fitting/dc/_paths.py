"""Which paths conduct at DC, each judged by itself from its admittance at the lowest samples.

Any reciprocal network is a mesh of one branch between each two ports and one from each to ground.
Where it is electrically short, a branch that is capacitive is open at DC, and any other conducts.
Branches are summed over the ports that are known to be joined. That cancels those which only stand
for mutual inductance, and the doubt in how a current to ground is shared among such ports.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._neighbours import group_labels
from ora2spice.fitting.dc._low_end import FEWEST_SAMPLES, LowEnd, cayley, doubt, unit_volts
from ora2spice.measures import Baseline

Members = list[list[int]]

# A figure is proven if it is this many times its doubt.
PROVEN = 4.0
# Files round S near 1 at about this, which is too steady to be read as noise.
_LAST_DIGIT = 1e-6
# One pole turns an entry by at most 39 degrees an octave. A line that turns it more is not short.
_MOST_TURN = np.radians(45)
# What is under this share of a whole is a stray: of an entry, a reactance or a reference.
_STRAY = 0.1
# Two ports' gains are calibrated alike to about this. A path shows so much of itself to ground.
_IMBALANCE = 0.02
# A path that passes this much is a near through.
_THROUGH = 0.9
# Rational fits agree this closely only on data that is rational itself.
_EXACT = 1e-4
# A power of frequency this near to zero counts as none.
_FLAT = 0.3


@dataclass(frozen=True)
class Group:
    """Ports, counted from 0, that are joined at DC, and whether they have no path to ground."""

    ports: tuple[int, ...]
    floats: bool


def conducting_groups(low: LowEnd) -> list[Group] | None:
    """Part the ports by what conducts at DC; None if the network is not a lumped one down there."""
    if len(low.x) < FEWEST_SAMPLES or not low.is_reciprocal:
        return None
    noise = np.maximum(np.maximum(low.noise, np.abs(low.s - low.s.mT) / 2), _LAST_DIGIT)
    trials = low.trials(noise)
    sums = cayley(trials) * unit_volts(low.references)
    if not (_is_one_branch(sums[0]) if low.narrow else _is_short(low)):
        return None

    def conducts(sums: Complex, one: int, other: int, members: Members) -> bool:
        branch = -sums[..., one, other]
        # A transformer blocks DC too, but its mesh has branches that no winding has.
        negative = -sums[0, :, [one, other]].sum(axis=-1).real.mean(axis=-1).min()
        if not _is_open(low, branch) or negative > _STRAY * max(np.abs(branch[0]).mean(), _STRAY):
            return True
        # A VNA knows a near through's transfer far better than its reflections, so a capacitor
        # in it has to show in the transfer alone too.
        passed = trials[..., members[one][0], members[other][0]]
        through = len(members[one] + members[other]) == 2 and passed[0].real.min() > _THROUGH
        return through and not _is_open(low, passed / (2 - 2 * passed))

    members, sums = _joined(sums, conducts)
    to_ground, all_float = sums.sum(axis=-1), _is_open(low, sums.sum(axis=(-1, -2)))
    groups = []
    for number, ports in enumerate(members):
        own = to_ground[..., number]
        stray = np.abs(own[0]).mean() < _IMBALANCE * np.abs(sums[0, :, number, number]).mean()
        groups.append(Group(tuple(sorted(ports)), _is_open(low, own) or (all_float and stray)))
    return groups


def groups_at_dc(limits: Real, low: LowEnd) -> list[Group]:
    """Part the ports by the branches that all of `limits`, (1 + trials, ports, ports), agree on."""

    def is_there(branch: Real) -> bool:
        at_dc, lowest = branch[:, 0], branch[0, 1]
        bounded = at_dc / (1 + np.abs(at_dc))
        size, spread = abs(bounded[0]), float(doubt(bounded))
        # A dielectric's loss falls for ever, where a rational fit has to level off somewhere.
        falling = abs(at_dc[0]) < abs(lowest) / 2 and spread > _EXACT * size
        sure = size > PROVEN * spread + _LAST_DIGIT and not falling
        return bool(sure or np.abs(at_dc).min() > 1 / _STRAY)

    lowest = np.broadcast_to(cayley((low.s[0] + low.s[0].T) / 2).real, limits.shape)
    sums = np.stack([cayley(limits), lowest], axis=1) * unit_volts(low.references)
    members, sums = _joined(sums, lambda sums, one, other, _: is_there(sums[..., one, other]))
    return [
        Group(tuple(sorted(ports)), not is_there(sums[..., number, :].sum(axis=-1)))
        for number, ports in enumerate(members)
    ]


def blocked_entries(data: Baseline, low: LowEnd) -> Mask:
    """Return the entries, (ports, ports), between ports that only a pass band joins.

    Such a transfer falls toward the lowest samples, to a stray share of its peak.
    """
    sizes = np.abs(data.s)
    peak, lowest = sizes.max(axis=0), np.abs(low.s).mean(axis=0)
    rising = np.abs(low.s[0]) <= np.abs(low.s[-1]) + PROVEN * low.noise[0]
    falls = (lowest < _STRAY * peak) & rising
    strong = peak > _STRAY * (peak - np.diag(np.diag(peak))).max(axis=0)
    labels = group_labels(~falls & strong)
    apart = labels[:, None] != labels
    return apart & falls & falls.T & (strong | strong.T)


def _is_short(low: LowEnd) -> bool:
    large = np.abs(low.s) > _STRAY
    steps = np.angle(low.s[1:] * low.s[:-1].conj()) * (large[1:] & large[:-1])
    return bool(np.abs(steps.sum(axis=0)).max() < _MOST_TURN * np.log2(low.x[-1]))


def _is_one_branch(admittance: Complex) -> bool:
    """Tell whether a narrow sweep shows a lone part that is capacitive, as a crystal is.

    Any other reactance could as well be a line's, of any length.
    """
    rows, columns = np.triu_indices(admittance.shape[-1], 1)
    between, to_ground = -admittance[:, rows, columns], admittance.sum(axis=-1)
    if between.shape[1] == 1 and np.abs(between).min() > 1 / _STRAY:  # a part across a through
        return bool(to_ground.sum(axis=1).imag.mean() > 0)
    lone = between if between.size else to_ground
    others = np.abs(to_ground).mean(axis=0).max() if between.size else 0.0
    return lone.shape[1] == 1 and others < _STRAY and bool(lone.imag.mean() > 0)


def _joined(
    sums: Complex, conducts: Callable[[Complex, int, int, Members], bool]
) -> tuple[Members, Complex]:
    """Join groups of ports, by the strongest branch first, for as long as any conducts.

    `sums` is the admittance (1 + trials, samples, ports, ports); it comes back summed by group.
    """
    members, sums = [[port] for port in range(sums.shape[-1])], sums.copy()
    while True:
        strength = np.abs(sums[0, 0])
        pairs = sorted(combinations(range(len(members)), 2), key=lambda pair: -strength[pair])
        joining = next((pair for pair in pairs if conducts(sums, *pair, members)), None)
        if joining is None:
            return members, sums
        kept, gone = joining
        members[kept] += members.pop(gone)
        sums[..., kept, :] += sums[..., gone, :]
        sums[..., kept] += sums[..., gone]
        sums = np.delete(np.delete(sums, gone, -1), gone, -2)


def _is_open(low: LowEnd, trials: Complex) -> bool:
    """Judge one branch by its admittance, (1 + trials, samples)."""
    x, y = low.x, trials[0]
    # What is lost in the noise is either next to nothing or a near short.
    passed = trials / (1 + np.abs(trials))
    if abs(passed[0].mean()) < doubt(passed).mean():
        return bool(np.abs(y).mean() < 1)
    if low.narrow:
        return bool(y.imag.mean() > 0 and np.abs(y).min() < 1 / _STRAY)

    if _power_of(x, np.abs(y)) > 2 - _FLAT:  # more than one capacitor in the way
        return True
    with np.errstate(all="ignore"):
        z = 1 / trials
        # A resistor across a capacitor shows as a conductance that stays, where a resistor in
        # series shows as a resistance that stays.
        rise_g, rise_r = _power_of(x, y.real), _power_of(x, z[0].real)
    leaks = y.real.mean() > PROVEN * doubt(trials.real.mean(axis=1))
    if leaks and abs(rise_g) < _FLAT and rise_r < -abs(rise_g):
        return False

    weights = np.abs(y) / np.abs(y).max()
    reactance = np.nan_to_num(z.imag) * weights
    (elastance, _), with_capacitor = _regress(weights, [-1 / x, x], reactance)
    _, without = _regress(weights, [x, x**3], reactance)
    lowest = z[0, 0].imag
    shows = elastance[0] > _STRAY * -lowest > 0 or with_capacitor < _STRAY * without
    sure = elastance[0] > PROVEN * doubt(elastance) or y.imag.mean() > abs(y.real.mean())
    return bool(shows and sure and elastance[0] > 0)


def _regress(weights: Real, columns: list[Real], values: Real) -> tuple[Real, float]:
    """Fit weighted values, (trials, samples); return the coefficients and the first's misfit."""
    design = np.column_stack(columns) * weights[:, None]
    coefficients = np.linalg.lstsq(design, values.T)[0]
    return coefficients, float(np.linalg.norm(design @ coefficients[:, 0] - values[0]))


def _power_of(x: Real, values: Real) -> float:
    """Return the power of x with which values grow; NaN unless they are positive on the whole."""
    (x_low, x_high), (low, high) = (map(np.mean, np.array_split(a, 2)) for a in (x, values))
    return float((np.log(high) - np.log(low)) / np.log(x_high / x_low))
