"""The user's data as it is, before a band is cut or a port is closed."""

import re
from dataclasses import dataclass

import skrf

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


@dataclass(frozen=True)
class Origin:
    """What a file holds.

    Attributes:
        band: Its lowest and highest frequency in Hz.
        conditions: Its own comments on bias, temperature and part number.
        columns: For a table, which columns were read and as what.
    """

    ports: int
    samples: int
    band: tuple[float, float]
    conditions: tuple[str, ...] = ()
    columns: str = ""

    def __str__(self) -> str:
        size = f"{counted(self.ports, 'port')}, {counted(self.samples, 'sample')}"
        return f"{size} from {band_words(self.band)}"

    @property
    def rows(self) -> list[tuple[str, str]]:
        """The line of a summary that says how a table was read; none for other data."""
        return [("Columns", self.columns)] if self.columns else []


def origin_of(network: skrf.Network) -> Origin:
    """Describe a network as it was read."""
    comments = (" ".join(x.strip(" !#\t").split()) for x in (network.comments or "").splitlines())
    found = dict.fromkeys(x[:_LONGEST_CONDITION] for x in comments if _CONDITION.search(x))
    band = float(network.f[0]), float(network.f[-1])
    columns = str((network.params or {}).get("columns", ""))
    return Origin(network.nports, len(network.f), band, tuple(found)[:_MOST_CONDITIONS], columns)
