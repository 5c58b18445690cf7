"""A network between others that differ in one parameter, and how far it may be off."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import scipy
import skrf

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._singular import excess_gain, largest_singular
from ora2spice.errors import OptionError
from ora2spice.networks import resampled
from ora2spice.preparation import DEGREE, best_carrier
from ora2spice.quality import amplifier_gain
from ora2spice.readers import FOUR_KT, Member
from ora2spice.sweeps._methods import Method, best_method, condensed, weighted

# Ends of bands that differ by less than this share are the same, in another unit.
_ROUNDING = 1e-9

# The method, and whether it goes without the entries' delays, for a parameter at these values.
Choices = dict[tuple[str, tuple[float, ...]], tuple[Method, bool]]


@dataclass(frozen=True, eq=False)
class Estimate:
    """A member, or a network between members.

    Attributes:
        left_out: Like its S: the largest change in that when a neighbouring member is left out.
        methods: For each parameter, how it was interpolated.
        gaps: For each, the values on either side.
        untested: Those that had no member to leave out.
        noise_error: The largest such change in any noise figure, in dB.
    """

    network: skrf.Network
    members: tuple[Member, ...]
    left_out: Complex
    methods: dict[str, str] = field(default_factory=dict)
    gaps: dict[str, tuple[float, float]] = field(default_factory=dict)
    untested: tuple[str, ...] = ()
    noise_error: float = 0.0

    @property
    def error(self) -> float:
        """The RMS of `left_out`."""
        return float(np.sqrt(np.mean(np.abs(self.left_out) ** 2)))


def between(name: str, line: dict[float, Estimate], wanted: float, choices: Choices) -> Estimate:
    """Interpolate along the parameter `name`. Parallel lines share their `choices` of method."""
    low, high = max(x for x in line if x < wanted), min(x for x in line if x > wanted)
    nearest = line[min(low, high, key=lambda x: abs(x - wanted))].network
    hertz = nearest.f[
        _within(nearest.f, line[low].network.f) & _within(nearest.f, line[high].network.f)
    ]
    if not len(hertz):
        raise OptionError(f"its members at {name}={low:g} and {high:g} have no band in common.")
    line = {x: line[x] for x in sorted(line) if _within(hertz, line[x].network.f).all()}
    known, sides = np.array(list(line)), (line[low], line[high])
    s = np.stack([_like(x.network, hertz, nearest.z0[0].real) for x in line.values()], axis=1)
    values = s.reshape(*s.shape[:2], -1)

    forms = {False: values, True: values * _advances(hertz, known, values, wanted)}
    if (key := (name, tuple(line))) not in choices:
        scored = {x: best_method(known, condensed(y), rational=not x) for x, y in forms.items()}
        best = min(scored, key=lambda x: scored[x][0])
        choices[key] = scored[best][1], best
    method, delayed = choices[key]
    values, above = forms[delayed], int(np.searchsorted(known, wanted))
    small = condensed(values)
    weights = method.weights(known, small, wanted)
    found = weighted(weights, values).reshape(s[:, 0].shape)

    changes = [_at(hertz, x.network.f, x.left_out) for x in sides]
    for others in _without_neighbours(method, known, small, wanted, weights):
        changes.append(weighted(others - weights, values).reshape(found.shape))
    largest = np.linalg.norm(changes, axis=(2, 3)).argmax(axis=0)

    network = resampled(nearest, hertz, _no_more_gain(found, s[:, above - 1 : above + 1]))
    noise_error = 0.0
    if all(x.network.noisy for x in sides):
        own = _add_noise(network, {x: y.network for x, y in line.items()}, (low, high), wanted)
        noise_error = max(own, *(x.noise_error for x in sides))
    words = method.words(name) + (" without each entry's delay" if delayed else "")
    untested = (*sides[0].untested, *sides[1].untested, *([name] if len(known) == 2 else []))
    return Estimate(
        network,
        tuple(member for x in line.values() for member in x.members),
        np.array(changes)[largest, np.arange(len(hertz))],
        sides[0].methods | sides[1].methods | {name: words},
        sides[0].gaps | sides[1].gaps | {name: (low, high)},
        tuple(dict.fromkeys(untested)),
        noise_error,
    )


def _without_neighbours(
    method: Method, known: Real, values: Complex, wanted: float, weights: Complex
) -> Iterator[Complex]:
    """Yield the weights with either neighbour left out, as far as that tells of the error.

    Near a member the error shrinks, though leaving that member out would cost as much as ever.
    """
    above = int(np.searchsorted(known, wanted))
    low, high = known[above - 1 : above + 1]
    share = 4 * (wanted - low) * (high - wanted) / (high - low) ** 2
    for member in (above - 1, above) if len(known) > 2 else ():
        yield weights + share * (method.without(member, known, values, wanted) - weights)


def _within(hertz: Real, band: Real) -> Mask:
    return (hertz >= band[0] * (1 - _ROUNDING)) & (hertz <= band[-1] * (1 + _ROUNDING))


def _like(network: skrf.Network, hertz: Real, references: Real) -> Complex:
    """Return a member's S on another's grid and references."""
    s = best_carrier(network)(hertz, DEGREE)
    own = network.z0[0].real
    if np.array_equal(own, references):
        return s
    return skrf.network.renormalize_s(s, *(np.tile(x, (len(hertz), 1)) for x in (own, references)))


def _at(hertz: Real, own: Real, values: Complex) -> Complex:
    """Return values on another grid, along straight lines."""
    if len(own) == 1:
        return np.repeat(values, len(hertz), axis=0)
    return scipy.interpolate.make_interp_spline(own, values, 1)(hertz)


def _advances(hertz: Real, known: Real, values: Complex, wanted: float) -> Complex:
    """Return the factors that give each entry of each member the mean delay that is wanted.

    A line's phase may turn many times from one length to the next, but its delay is straight.
    """
    turns = values[1:] * values[:-1].conj()
    spans = np.tensordot(np.diff(hertz), np.abs(turns), 1)
    radians = (np.abs(turns) * np.angle(turns)).sum(axis=0) / np.where(spans, spans, 1)
    offsets = known - known.mean()
    slopes = offsets @ radians / (offsets @ offsets)
    return np.exp(1j * hertz[:, None, None] * (wanted - known)[:, None] * slopes)


def _no_more_gain(s: Complex, neighbours: Complex) -> Complex:
    """Between passive members, gain is an error, and would have the result taken as active."""
    if any(amplifier_gain(x) for x in neighbours.swapaxes(0, 1)):
        return s
    most = np.maximum(largest_singular(neighbours).max(axis=1), 1)[:, None, None]
    return s - most * excess_gain(s / most)


def _add_noise(
    network: skrf.Network,
    line: dict[float, skrf.Network],
    sides: tuple[float, float],
    wanted: float,
) -> float:
    """Interpolate the correlation matrices, and return `Estimate.noise_error`.

    Only splines are tried, whose real weights keep the matrices Hermitian.
    """
    one, other = (line[x].noise_freq.f for x in sides)
    hertz = np.union1d(one[_within(one, other)], other[_within(other, one)])
    if not len(hertz):
        return 0.0
    line = {x: y for x, y in line.items() if y.noisy and _within(hertz, y.noise_freq.f).all()}
    matrices = np.stack([_at(hertz, x.noise_freq.f, x.noise) for x in line.values()], axis=1)
    known, values = np.array(list(line)), matrices.reshape(len(hertz), len(line), -1)
    # Without their units, the entries add up to the noise factor from the reference, less 1.
    ohms = network.z0[0, 0].real
    plain = values * np.array([1 / ohms, 1, 1, ohms]) / FOUR_KT
    method = best_method(known, plain, rational=False)[1]
    weights = method.weights(known, plain, wanted)
    network.noise = weighted(weights, values).reshape(-1, 2, 2)
    network.noise_freq = skrf.Frequency.from_f(hertz, unit="Hz")
    ways = [weights, *_without_neighbours(method, known, plain, wanted, weights)]
    decibels = 10 * np.log10([np.abs(1 + weighted(x, plain).sum(axis=1)) for x in ways])
    return float(np.abs(decibels - decibels[0]).max())
