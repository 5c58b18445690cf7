"""S between its samples, and a grid that shows all that is made of it.

What is wired to a network makes resonances that its own sweep may step over. The network itself is
smooth by comparison. So it is carried to further frequencies, and wired there.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy
import skrf

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.fitting import Options, fit_subject, settled_dc
from ora2spice.measures import loaded_impedances
from ora2spice.model import Model
from ora2spice.networks import Subject, resampled
from ora2spice.quality import NOISE_PEAK, noise_floor

# S at any frequencies in a band, by a spline of a given degree.
Carrier = Callable[[Real, int], Complex]
# How far two of them are apart, (frequencies,).
Distance = Callable[[Complex, Complex], Real]

# A gap is halved while its middle is off the curve through its neighbours by this much, in S or as
# a share of an impedance: half of what the default tolerance allows in impedance.
_SURPRISE = 0.004
# The surprise has to be this many times the doubt of the carriers there, or it is noise.
_CERTAIN = 3.0
# Enough for a Q of some thousands on a sweep of twenty samples a decade.
_MOST_HALVINGS = 8
# The model of a network. What it leaves, as of a long channel, is the spline's.
_MODEL = Options(tolerance=1e-5, max_order=100, passivity="off", weight="uniform", full_rank=True)
# A cubic spline needs this many samples.
FEWEST_SAMPLES = 4
# A spline of this degree follows four samples a turn to 0.3%. The nearer of the two odd degrees
# beside it tells its error: the higher is the better, but swings at the ends of a sweep.
DEGREE = 5
# Splines agree to a twentieth of their error on a resonance that they miss. So a model is tried
# where they differ by more than this.
_DOUBTFUL = 5e-5
# The phase of an entry may rise by this much in a step. More is a fall of nearly a turn.
_MOST_ADVANCE = np.pi / 4
# A curve across the gap at DC goes through so many samples. More would magnify their noise.
_AROUND_DC = 3
# With more turns of delay than this in a lowest gap, echoes outweigh skin effect on lossy lines.
_FAST_TURN = 0.06


def with_dc(network: skrf.Network) -> skrf.Network:
    """Return it with a sample at 0 Hz, if its lowest samples settle one."""
    if network.f[0] == 0 or (at_dc := settled_dc(network)) is None:
        return network
    return resampled(network, np.r_[0, network.f], np.concatenate([at_dc[None], network.s]))


def skin_effect_left(network: skrf.Network) -> float:
    """Return by how much S may go on changing below the lowest samples, beyond the one at 0 Hz.

    That sample is inferred for lumped elements. A resistance may fall on as the root of frequency.
    """
    hertz = network.f[1:]
    slow = network.s[1:] / _late(hertz, _delays(network))
    counts = (_lowest(hertz, _AROUND_DC + more) for more in (-1, 0, 1))
    limits = (_root_series(hertz[low], slow[low], np.zeros(1), first_power=0) for low in counts)
    return min(float(np.abs(limit - network.s[0]).max()) for limit in limits)


def modelled_carrier(network: skrf.Network) -> Carrier:
    """Return a rational model plus a spline through what that leaves. It is fitted on first use."""
    hertz = network.f
    first = int(hertz[0] == 0)

    @cache
    def model() -> Model:
        return fit_subject(Subject(network, ""), _MODEL).model

    @cache
    def spline(degree: int) -> Callable[[Real], Complex]:
        return _spline(hertz, network.s - model().response(hertz), degree)

    def carried(wanted: Real, degree: int) -> Complex:
        rest = spline(degree)(np.maximum(wanted, hertz[first]))
        # The model is held at DC. Toward there a real part is even in frequency, and the other odd.
        share = np.minimum(wanted / hertz[first], 1)[:, None, None]
        return model().response(wanted) + rest.real * share**2 + 1j * rest.imag * share

    return carried


def best_carrier(network: skrf.Network) -> Carrier:
    """Return splines, or where those are in doubt and a model does better, that. Samples stay."""
    hertz = network.f

    @cache
    def chosen() -> Carrier:
        plain, middles = _delayed_carrier(network), (hertz[1:] + hertz[:-1]) / 2
        own = doubt(plain, network, middles).max(initial=0)
        turns = path_delay(network) * hertz[-1]
        if own < _DOUBTFUL or len(hertz) <= FEWEST_SAMPLES or 4 * turns > _MODEL.max_order:
            return plain
        modelled = modelled_carrier(network)
        return modelled if doubt(modelled, network, middles).max() < own / 2 else plain

    def carried(wanted: Real, degree: int) -> Complex:
        nearest = np.rint(np.interp(wanted, hertz, np.arange(len(hertz)))).astype(int)
        s, between = network.s[nearest], ~np.isclose(wanted, hertz[nearest], 1e-12, 0)
        if between.any():
            s[between] = chosen()(wanted[between], degree)
        return s

    return carried


def doubt(carrier: Carrier, network: skrf.Network, wanted: Real) -> Real:
    """Return (wanted,): how far the carrier's S may be off, beyond the network's own noise."""
    own = carrier(wanted, DEGREE)
    apart = np.minimum(*(np.abs(own - carrier(wanted, DEGREE + more)) for more in (-2, 2)))
    return np.maximum(apart - NOISE_PEAK * noise_floor(network.f, network.s), 0).max(axis=(1, 2))


def path_delay(network: skrf.Network) -> float:
    """Return in seconds the longest delay of the strongest transfer from any port."""
    sizes = np.abs(network.s).max(axis=0) * (1 - np.eye(network.nports) / 2)
    return float(np.take_along_axis(_delays(network), sizes.argmax(axis=0)[None], 0).max())


def refined(
    hertz: Real, s: Complex, wired: Carrier, degree: int, distance: Distance
) -> tuple[Real, Complex]:
    """Add samples of what is `wired` from carriers of this `degree`, until a cubic follows it."""
    gaps = _rough_gaps(hertz, s, distance)
    for _ in range(_MOST_HALVINGS):
        if not gaps.size:
            break
        middles = (hertz[gaps] + hertz[gaps + 1]) / 2
        found, rougher = (wired(middles, own) for own in (degree, degree - 2))
        surprise = distance(found, _spline(hertz, s, 3)(middles))
        news = surprise > np.maximum(_SURPRISE, _CERTAIN * distance(found, rougher))
        hertz, s = merged(hertz, s, middles[news], found[news])
        places = np.searchsorted(hertz, middles[news])
        gaps = np.union1d(places - 1, places)
    return hertz, s


def apart_in_s(one: Complex, other: Complex) -> Real:
    """Return (frequencies,): the largest difference of an entry."""
    return np.abs(one - other).max(axis=(1, 2))


def apart_in_ohms(one: Complex, other: Complex, references: Real) -> Real:
    """Return the same, or the largest difference in impedance as a share of it, if that is more."""
    with np.errstate(all="ignore"):
        shares = loaded_impedances(one, references) / loaded_impedances(other, references) - 1
    in_impedance = np.nan_to_num(np.abs(shares), posinf=0).max(axis=(0, 2))
    return np.maximum(apart_in_s(one, other), in_impedance)


def merged(hertz: Real, s: Complex, more: Real, values: Complex) -> tuple[Real, Complex]:
    """Return the samples with `more` of them, which rise too."""
    places = np.searchsorted(hertz, more)
    return np.insert(hertz, places, more), np.insert(s, places, values, axis=0)


def _delayed_carrier(network: skrf.Network) -> Carrier:
    """Return splines through each entry without its delay, whose phase then turns slowly.

    Two things happen near DC. Skin effect is smooth in the root of frequency. Echoes are smooth
    through DC into the mirror image at negative frequencies, which counts if they turn fast.
    """
    delays, above = _delays(network), network.f > 0
    hertz, at_dc = network.f[above], network.s[0].real
    slow = network.s[above] / _late(hertz, delays)
    mirrored = path_delay(network) * np.diff(hertz[:2], prepend=0).max() > _FAST_TURN
    low = np.unique(_lowest(hertz, _AROUND_DC))

    @cache
    def spline(degree: int) -> Callable[[Real], Complex]:
        if not mirrored:
            return _spline(hertz, slow, degree)
        x, y = np.r_[-hertz[low[::-1]], hertz], np.concatenate([slow[low[::-1]].conj(), slow])
        return scipy.interpolate.make_interp_spline(x, y, min(degree, len(x) - 1))

    def toward_dc(wanted: Real, degree: int) -> Complex:
        if mirrored:
            skin = (1 - np.sqrt(wanted / hertz[0]))[:, None, None]
            return spline(degree)(wanted) + (at_dc - spline(degree)(np.zeros(1))) * skin
        return at_dc + _root_series(hertz[low], slow[low] - at_dc, wanted, first_power=1)

    def carried(wanted: Real, degree: int) -> Complex:
        values, below = spline(degree)(np.maximum(wanted, hertz[0])), wanted < hertz[0]
        if below.any():
            values[below] = toward_dc(wanted[below], degree)
        return values * _late(wanted, delays)

    return carried


def _lowest(hertz: Real, count: int) -> Indices:
    """Return the samples that are nearest to the first `count` multiples of the lowest."""
    spread = np.interp(hertz[0] * np.arange(1, count + 1), hertz, np.arange(len(hertz)))
    return np.maximum(np.rint(spread).astype(int), np.arange(count)).clip(max=len(hertz) - 1)


def _root_series(hertz: Real, values: Complex, wanted: Real, first_power: int) -> Complex:
    """Return at `wanted` the real polynomial in sqrt(j f) that goes through the values."""
    powers = first_power + np.arange(2 * len(hertz))
    known, asked = (np.sqrt(1j * own / hertz[-1])[:, None] ** powers for own in (hertz, wanted))
    sides = np.concatenate([values.real, values.imag]).reshape(len(powers), -1)
    terms = np.linalg.lstsq(np.concatenate([known.real, known.imag]), sides)[0]
    return (asked @ terms).reshape(-1, *values.shape[1:])


def _delays(network: skrf.Network) -> Real:
    """Return (ports, ports) in seconds: each entry's mean delay, if it is smoother without that."""
    hertz, s = network.f[network.f > 0], network.s[network.f > 0]
    turns = s[1:] * s[:-1].conj()
    typical = (
        (np.angle(turns.sum(axis=0)) - _MOST_ADVANCE) % (2 * np.pi) - 2 * np.pi + _MOST_ADVANCE
    )
    steps, weights = typical + np.angle(turns * np.exp(-1j * typical)), np.abs(turns)
    spans = np.tensordot(2 * np.pi * np.diff(hertz), weights, 1)
    delays = np.maximum(-np.sum(weights * steps, axis=0) / np.where(spans, spans, 1), 0)
    rough = [np.sum(np.abs(np.diff(x, axis=0)) ** 2, axis=0) for x in (s / _late(hertz, delays), s)]
    return delays * (rough[0] < rough[1] / 2)


def _late(hertz: Real, delays: Real) -> Complex:
    return np.exp(-2j * np.pi * hertz[:, None, None] * delays)


def _spline(hertz: Real, values: Complex, degree: int) -> Callable[[Real], Complex]:
    above = hertz > 0
    degree = min(degree, int(above.sum()) - 1)
    return scipy.interpolate.make_interp_spline(hertz[above], values[above], degree)


def _rough_gaps(hertz: Real, s: Complex, distance: Distance) -> Indices:
    """Return the gaps whose middle the samples leave in doubt, each by the sample before it."""
    gaps = np.flatnonzero(hertz[:-1] > 0)
    middles = (hertz[gaps] + hertz[gaps + 1]) / 2
    cubic, quadratic = (_spline(hertz, s, degree)(middles) for degree in (3, 2))
    return gaps[distance(cubic, quadratic) > _SURPRISE / _CERTAIN**2]
