"""The user's data as it is, before a band is cut or a port is closed."""

import re
from dataclasses import dataclass, field

import numpy as np
import skrf

from ora2spice._arrays import Complex
from ora2spice._words import band_words, counted

# Comments that tell which part it is and how it was driven; so many are kept.
_CONDITION = re.compile(
    r"(?i)\bbias|\btemp(erature)?s?\b(?![\\/])|\bconditions?\b|\d *\[?(deg\.? ?|\u00b0 ?)c\b"
    r"|part ?(number|no\b|name)|(dc|test|input) (current|level|volt|power)"
    r"|\b(v(ce|cc|dd|ds|gs|be|dc|d|g)|i(c|cc|dd|ds|dq|dc|d)|t(a|amb|j|c)?) *[=:] *[-+]?\.?\d"
)
_MOST_CONDITIONS = 6
# A comment may be a whole table; a header needs no more than its start.
_LONGEST_CONDITION = 200


@dataclass(frozen=True, kw_only=True)
class SweepPoint:
    """Where in a parameter sweep a network lies.

    Attributes:
        values: By parameter, in the file's units.
        words, place: Those in words, and the same after the sweep's name.
        matched: The files that match its pattern, in words; empty for one file.
        members: Those that it came from, in words.
        method, gap: How it was interpolated, and between which values; empty for a member.
        error: The RMS change in S when a neighbouring member is left out; None if none could be.
        noise_error: The largest such change in its noise figure, in dB.
        untested: The parameters that have only two members.
    """

    values: dict[str, float | str] = field(hash=False)
    words: str
    place: str
    matched: str
    members: str
    method: str
    gap: str
    error: float | None
    noise_error: float | None
    untested: tuple[str, ...]

    def __str__(self) -> str:
        if not self.method:
            return f"{self.place} is a member: {self.members}"
        words = f"{self.place} is interpolated by {self.method}, from {self.members}"
        if self.error is None:
            return words
        noise = f", and the noise figure by {self.noise_error:.2f} dB" if self.noise_error else ""
        return f"{words}. Leaving a neighbour out moves S by {self.error:.1e} RMS{noise}"

    @property
    def caveats(self) -> tuple[str, ...]:
        """What stands against trusting any model of it."""
        return tuple(
            f"its interpolation is UNTESTED: two members along {x} leave none to leave out"
            for x in self.untested
        )


@dataclass(frozen=True)
class Origin:
    """What a file holds.

    Attributes:
        band: Its lowest and highest frequency in Hz.
        conditions: Its own comments on bias, temperature and part number.
        columns: For a table, which columns were read and as what.
        point: For a network of a sweep, its place in that.
    """

    ports: int
    samples: int
    band: tuple[float, float]
    conditions: tuple[str, ...] = ()
    columns: str = ""
    point: SweepPoint | None = None

    def __str__(self) -> str:
        size = f"{counted(self.ports, 'port')}, {counted(self.samples, 'sample')}"
        return f"{size} from {band_words(self.band)}"

    @property
    def rows(self) -> list[tuple[str, str]]:
        """The lines of a summary that say how a table was read, or a sweep."""
        rows = {"Columns": self.columns, "Sweep": self.point}
        if self.point and self.point.matched != self.point.members:
            rows["Files"] = self.point.matched
        return [(label, str(words)) for label, words in rows.items() if words]

    @property
    def facts(self) -> tuple[str, ...]:
        """What a netlist's header says of it."""
        return (str(self.point), *self.conditions) if self.point else self.conditions

    @property
    def caveats(self) -> tuple[str, ...]:
        """What stands against trusting any model of it."""
        return self.point.caveats if self.point else ()


def origin_of(network: skrf.Network) -> Origin:
    """Describe a network as it was read."""
    comments = (" ".join(x.strip(" !#\t").split()) for x in (network.comments or "").splitlines())
    found = dict.fromkeys(x[:_LONGEST_CONDITION] for x in comments if _CONDITION.search(x))
    band = float(network.f[0]), float(network.f[-1])
    params, conditions = network.params or {}, tuple(found)[:_MOST_CONDITIONS]
    point = params["point"] if isinstance(params.get("point"), SweepPoint) else None
    columns = str(params.get("columns", ""))
    return Origin(network.nports, len(network.f), band, conditions, columns, point)


def mark_point(network: skrf.Network, point: SweepPoint, left_out: Complex | None) -> None:
    """Record that a network is of a sweep, and how its S changes when a member is left out."""
    network.params = (network.params or {}) | {"point": point, "left_out": left_out}


def with_member_left_out(network: skrf.Network) -> skrf.Network | None:
    """Return what an interpolated network then becomes; None for any other."""
    change = (network.params or {}).get("left_out")
    if not isinstance(change, np.ndarray) or change.shape != network.s.shape:
        return None
    other = network.copy()
    other.s, other.params = network.s + change, None
    return other
