"""DC as the user states it: the paths that conduct, with their resistances."""

import re

import numpy as np

from ora2spice._words import read_quantity
from ora2spice.errors import OptionError
from ora2spice.fitting.dc._low_end import cayley
from ora2spice.fitting.dc._point import DcPoint, find_dc
from ora2spice.measures import Baseline
from ora2spice.networks import Subject, find_ports, port_names
from ora2spice.quality import part_mounting

# What "short" stands for, in ohm: under any joint, and far above rounding.
_SHORT = 1e-6
_PATH = re.compile(r"\s*([^:=\s][^:=]*?)\s*:\s*([^:=\s][^:=]*?)\s*=(.+)")
_ALIASES = {"open": "", "through": "1:2=short"}


def _read_paths(text: str) -> dict[tuple[str, str], float]:
    """Read "open", "through" or "1:2=50m,3:0=short" as ohms by pair of ports; 0 is ground."""
    paths = {}
    for item in filter(None, _ALIASES.get(text.lower(), text or " ").split(",")):
        found = _PATH.fullmatch(item)
        words = found[3].strip() if found else ""
        named = {"short": _SHORT, "open": np.inf}.get(words.lower())
        ohms = named or read_quantity(words, "ohms?|\N{GREEK CAPITAL LETTER OMEGA}")
        if found is None or ohms is None or found[1] == found[2]:
            raise OptionError(
                "dc must be auto, free, open, through, or the paths that conduct, such as "
                f"1:2=50m,3:0=short with 0 for ground; not {text!r}."
            )
        paths[found[1], found[2]] = max(ohms, _SHORT)
    return paths


def check_dc(text: str) -> None:
    """Raise OptionError unless this is a value of the option `dc`."""
    if text not in ("auto", "free"):
        _read_paths(str(text))


def dc_point(subject: Subject, data: Baseline, text: str) -> DcPoint | None:
    """Return the point for that option. Where it is stated, every other path is open."""
    if text in ("auto", "free"):
        return find_dc(data, part_mounting(subject, data)) if text == "auto" else None
    references, names = subject.references, port_names(subject.network)
    siemens = np.zeros((len(references) + 1,) * 2)
    for ends, ohms in _read_paths(text).items():
        ports = find_ports([end for end in ends if end != "0"], names, f"{subject.name}: --dc")
        pair = [port + 1 for port in ports] + [0] * ("0" in ends)
        if len(pair) != 2:
            raise OptionError(f"{subject.name}: --dc: {':'.join(ends)} names more than two ports.")
        siemens[np.ix_(pair, pair)] += np.array([[1, -1], [-1, 1]]) / ohms
    root = np.sqrt(references)
    s = cayley(siemens[1:, 1:] * np.outer(root, root))
    return DcPoint(s, np.ones(s.shape, bool), False, "stated")
