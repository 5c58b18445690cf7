"""What kind of network the data describes, where that changes how it is fitted and judged."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ora2spice._arrays import Complex, Indices, Mask, Real
from ora2spice._neighbours import group_labels
from ora2spice._singular import largest_singular, power_matrix
from ora2spice.measures import (
    LOADS,
    STRAY_SHARE,
    Baseline,
    Mounting,
    Pairs,
    is_reactance,
    loaded_impedances,
    main_paths,
    mounting_shares,
    port_impedances,
    read_part,
    starts_as_series_part,
    windings_of,
)
from ora2spice.networks import Subject, named_regulators, named_supplies
from ora2spice.quality._noise import ever_present_noise

Kind = Literal["part", "windings", "rail", "board", "channel", "crosstalk", "amplifier", "rf"]

# A bad calibration shows up to 3 dB of gain, the same in both directions. Gain of over 0.4 dB
# in one direction only is an amplifier's.
TWO_WAY_GAIN, _ONE_WAY_GAIN, ONE_WAY_CONTRAST = 1.41, 1.05, 0.3
# Gain at no more samples than this is a glitch.
_STRAY_SAMPLES = 2
# Only power networks are saved with a reference this low, in ohm.
_POWER_REFERENCE = 5.0
# A port under this share of its reference reflects so fully that S hardly shows its impedance.
_LOW_IMPEDANCE = 0.1
# Power networks and parts are swept over decades. A one-port must start lower still, over its top
# frequency, to be told from an antenna or a resonator.
_HIGHEST_START, _HIGHEST_ONE_PORT_START = 0.1, 0.003
# A diplexer or a switch has up to so many ports, and a stop band that looks like a plane.
_MOST_RADIO_PORTS = 4
# A port is on the net of a driven one if it has this share of its voltage at the low end.
_SHARED = 0.5
# Enough for a median, and quick at any port count.
_SAMPLES_EXAMINED = 100
# At the low end a channel's two lines pass at least this much, and this many times what any other
# path does. They differ by less than this share.
_THROUGH, _APART, _ALIKE = 0.3, 2.0, 0.2
# A hybrid sends this much to the neighbouring port, and this many times what it reflects or leaks.
_COUPLED, _DIRECTED = 0.5, 4.0
# A filter reflects this much and passes less than this, over at least this share of the band.
_REFLECTED, _STOPPED, _STOP_BAND = 0.55, 0.1, 0.15


@dataclass(frozen=True, eq=False)
class Usage:
    """What a network is used for.

    Attributes:
        kind: A "board" has supplies, and may have signals. "crosstalk" has only the coupling from
            one line to another. "rf" is all that has no other name.
        mounting: How it was measured, if it is one part.
        power: Whether it is a power network or a part, which are known by their impedance.
        milliohms: Whether its ports are tied by so little that S hardly shows it.
        supplies: (ports,): those that are on supply nets.
        regulators: (ports,): those of them at which a regulator is taken to sit.
    """

    kind: Kind
    mounting: Mounting | None
    power: bool
    milliohms: bool
    supplies: Mask
    regulators: Mask

    @property
    def is_lumped(self) -> bool:
        return self.kind in ("part", "windings")


def usage_of(subject: Subject, data: Baseline) -> Usage:
    """Decide what the subject is, from its data and its ports' names."""
    samples, ports = (data.hertz, data.s, data.references), len(data.references)
    if amplifier_gain(data.s):
        return Usage("amplifier", None, False, False, *np.zeros((2, ports), bool))
    mounting, power = part_mounting(subject, data), is_power_network(*samples)
    milliohms, supplies = not power and hides_milliohms(*samples), np.zeros(ports, bool)
    hertz, s = (x[data.hertz > 0] for x in samples[:2])
    kind: Kind
    if mounting and data.loads is None:
        kind = "part"
    elif power:
        kind, supplies = "rail", ~supplies
    elif not data.pairs and windings_of(*samples):
        kind = "windings"
    elif is_crosstalk(hertz, s):
        kind = "crosstalk"
    else:
        kind = "channel" if data.pairs or _is_channel(hertz, s) else "rf"
        named = named_supplies(subject.network)
        if named.all() or ports > (2 if kind == "channel" or milliohms else _MOST_RADIO_PORTS):
            supplies = _supply_ports(*samples, named)
            supplies[[port - 1 for pair in data.pairs for port in pair]] = False
            # Where most ports are tied by milliohms, any of them may be a supply's.
            supplies |= milliohms and not data.pairs
            kind = "board" if supplies.any() else kind
    return Usage(kind, mounting, power, milliohms, supplies, supplies & _regulators(subject))


def part_mounting(subject: Subject, data: Baseline) -> Mounting | None:
    """Return how the subject is mounted if it is one part, and else None."""
    if subject.assembled:
        return None
    if part := read_part(data):
        return part.mounting
    samples = data.hertz, data.s, data.references
    return "series" if starts_as_series_part(*samples) and not is_power_network(*samples) else None


def _supply_ports(hertz: Real, s: Complex, references: Real, named: Mask) -> Mask:
    """Return the ports of nets with such a name, or with a characteristic impedance of a plane."""
    s = _examined(hertz, s)
    if hertz[0] > _HIGHEST_START * hertz[-1] or not len(s):
        return np.zeros_like(named)
    ohms = np.median(np.sqrt(np.abs(loaded_impedances(s, references)).prod(axis=0)), axis=0)
    nets = _nets(s[0])
    low = (ohms < _LOW_IMPEDANCE * references) & (np.bincount(nets)[nets] > 1)
    return np.isin(nets, nets[named | low])


def _regulators(subject: Subject) -> Mask:
    """In each net of several ports, take the one with such a name, or else the last."""
    nets, ports = _nets(subject.network.s[0]), np.arange(subject.network.nports)
    ranks = ports + len(ports) * np.isin(ports + 1, named_regulators(subject.network))
    together = nets[:, None] == nets
    chosen = (ranks == (together * ranks).max(axis=1)) & (together.sum(axis=1) > 1)
    return np.asarray(chosen & (not subject.regulated))


def _nets(s: Complex) -> Indices:
    """Number the groups of ports that share their voltage in S, (ports, ports), at the low end."""
    voltages = np.abs(s + np.eye(len(s)))
    return group_labels(voltages > _SHARED * np.diag(voltages))


def is_crosstalk(hertz: Real, s: Complex) -> bool:
    """Tell matched ports between which nothing passes at the low end, and only a little above."""
    if s.shape[1] % 2 or not len(hertz) or hertz[0] > _HIGHEST_START * hertz[-1]:
        return False
    passed = (np.abs(s) * (1 - np.eye(s.shape[1]))).max(axis=(1, 2))
    reflected = np.median(np.abs(np.einsum("kii->ki", s)), axis=0).max()
    rises = _APART * passed[0] < np.median(passed)
    return bool(rises and passed.max() < _COUPLED and reflected < _THROUGH)


def _examined(hertz: Real, s: Complex) -> Complex:
    return s[hertz > 0][:: max(1, len(s) // _SAMPLES_EXAMINED)]


def _is_channel(hertz: Real, s: Complex) -> bool:
    """Tell lines, which pass from the low end and then fade, from a filter and from a coupler."""
    if s.shape[1] % 2 or hertz[0] > _HIGHEST_START * hertz[-1]:
        return False
    transfers = np.abs(s) * (1 - np.eye(s.shape[1]))
    passed, beside = (
        (transfers * x).max(axis=(1, 2)) for x in (True, ~main_paths(s, at_low_end=True))
    )
    if np.median(beside) > _COUPLED:
        return False
    stopped = (passed < _STOPPED) & (np.abs(np.einsum("kii->ki", s)).min(axis=1) > _REFLECTED)
    low = passed[hertz <= _HIGHEST_START * hertz[-1]]
    return bool(low.max() > _THROUGH and stopped.mean() < _STOP_BAND)


def amplifier_gain(s: Complex) -> float | None:
    """Return the largest gain of S, (frequencies, ports, ports), if it is an amplifier's."""
    power = power_matrix(s)
    s = s[np.abs(power).sum(axis=2).max(axis=1) > _ONE_WAY_GAIN**2]  # Gershgorin clears the rest
    gains, sizes = largest_singular(s), np.abs(s)
    one_way = np.abs(sizes - sizes.swapaxes(1, 2)).max(axis=(1, 2)) > ONE_WAY_CONTRAST
    amplifying = gains > np.where(one_way, _ONE_WAY_GAIN, TWO_WAY_GAIN)
    return float(gains.max()) if amplifying.sum() > min(_STRAY_SAMPLES, len(power) / 2) else None


def is_power_network(hertz: Real, s: Complex, references: Real) -> bool:
    """Recognise a power plane, or a single capacitor or inductor."""
    if hertz[0] > _HIGHEST_START * hertz[-1]:
        return False
    if references.max() <= _POWER_REFERENCE:
        return True
    noise, ports = ever_present_noise(s), len(references)
    s = _examined(hertz, s)
    if not len(s):
        return False
    impedances = np.abs(port_impedances(s, references, max(LOADS)))
    low = np.median(impedances / references) < _LOW_IMPEDANCE
    if ports == 1:  # a reactance that sweeps through decades, and not round and round the chart
        reactive = is_reactance(s.ravel())
        return bool(hertz[0] < _HIGHEST_ONE_PORT_START * hertz[-1] and (low or reactive))
    # A filter's stop band is a short too, but its ports do not share their voltage.
    voltages = np.abs(s[0] + np.eye(ports))
    if low and np.any(np.triu(voltages, 1) > STRAY_SHARE * np.diag(voltages) + 4 * noise):
        return True
    return ports == 2 and bool(mounting_shares(s, 4 * noise).max() > 2 / 3)


def hides_milliohms(hertz: Real, s: Complex, references: Real) -> bool:
    """Tell whether ports are mostly tied by far less than their reference, as on a bare board.

    Its impedance is high until a regulator or a capacitor is put on, and S then hardly shows it.
    """
    s = _examined(hertz, s)
    if len(references) < 2 or hertz[0] > _HIGHEST_START * hertz[-1] or not len(s):
        return False
    shorted, opened = np.abs(loaded_impedances(s, references))
    return bool(np.mean(shorted < _LOW_IMPEDANCE * np.minimum(references, opened)) > 0.5)


def channel_pairs(hertz: Real, s: Complex, references: Real) -> Pairs:
    """Return the pairs of a four-port that is two like lines or two ends, in a usual numbering."""
    if len(references) != 4 or np.ptp(references) or hertz[0] > _HIGHEST_START * hertz[-1]:
        return ()
    if references[0] <= _POWER_REFERENCE or windings_of(hertz, s, references):
        return ()
    if is_crosstalk(hertz, s):  # a pair's own lines are coupled far more than two pairs are
        sizes = np.median(np.abs(s), axis=0)
        for one, other in (((0, 2), (1, 3)), ((0, 1), (2, 3))):
            if min(sizes[one], sizes[other]) > _APART * sizes[np.ix_(one, other)].max():
                return (one[0] + 1, one[1] + 1), (other[0] + 1, other[1] + 1)
        return ()
    # Take the strongest of the lowest samples: a channel may have blocking capacitors.
    low = s[: max(2, round(_HIGHEST_START * len(s)))]
    for near, far in (([0, 2], [1, 3]), ([0, 1], [2, 3])):
        at = low[np.abs(low[:, far, near]).sum(axis=1).argmax()]
        lines, others = at[far, near], np.abs(at[[near[1], far[1]], 0])
        weakest = np.abs(lines).min()
        if (
            weakest > max(_THROUGH, _APART * others.max())
            and abs(np.diff(lines)[0]) < _ALIKE * weakest
            and not _is_hybrid(s, near[1], far[1])
        ):
            return (near[0] + 1, near[1] + 1), (far[0] + 1, far[1] + 1)
    return ()


def _is_hybrid(s: Complex, coupled: int, isolated: int) -> bool:
    """Tell a coupler from a pair of lines, which it is at the low end."""
    sizes = np.abs(s[:, :, 0])
    least = np.maximum(_COUPLED, _DIRECTED * sizes[:, [0, isolated]].max(axis=1))
    return bool(np.count_nonzero(sizes[:, coupled] > least) > _STRAY_SAMPLES)
