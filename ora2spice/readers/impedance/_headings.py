"""What a column's heading says. Every word, sign and unit has to fit, and in one way only."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from ora2spice.tables import base_unit, plain

# A heading names one thing in each slot at most. Its subject is "z", "y" or the reflection "s".
_VOCABULARY = {
    ("subject", "z"): "z zin impedance impedanz imp\u00e9dance impedancia",
    ("subject", "y"): "y yin admittance admittanz",
    ("subject", "s"): "gamma \u03b3 rho \u03c1 reflection refl",
    ("what", "re"): "re real realteil",
    ("what", "im"): "im imag imaginary imagin\u00e4rteil",
    ("what", "mag"): "mag magn magnitude abs absolute mod modulus amplitude betrag linmag",
    (
        "what",
        "phase",
    ): "phase pha phas ph phz phi theta \u03b8 \u03c6 \u03d5 \u2220 angle ang cang arg",
    (
        "what",
        "f",
    ): "f freq frequency frequenz fr\u00e9quence frequence frecuencia frequenza stimulus",
    ("what", "r"): "r res resistance",
    ("what", "x"): "x jx reactance",
    ("what", "g"): "g conductance",
    ("what", "b"): "b jb susceptance",
    ("what", "l"): "l inductance",
    ("what", "c"): "c cap capacitance",
    ("what", "d"): "d df dissipation",
    ("what", "q"): "q quality",
    ("way", "s"): "s ser series",
    ("way", "p"): "p par parallel",
}
_WORDS = {word: sense for sense, words in _VOCABULARY.items() for word in words.split()}
_HARMLESS = re.compile(
    r"(?i)in|of|the|part|factor|coeff(icient)?|value|data|trace|meas(ured)?|dut|test|input|sweep"
    r"|complex|equivalent|effective|lin(ear)?|(un)?wrapped|shift|[-()\[\]{}<>:,;._\"]"
)
# Notations of several signs, as the words that they stand for.
_NOTATIONS = (
    (r"(?<![a-z])(trace|tr|ch|channel|plot|curve|port) ?\d+(?![\w,])", " "),
    (r"(?<![a-z])s(11|_11|t? ?[(\[]([\w:.]+)[, ] ?\2[)\]])(?!\d)", " gamma "),
    (r"(?<![a-z])([zy])(11|_11|t? ?[(\[]([\w:.]+)[, ] ?\3[)\]])(?!\d)", r" \1 "),
    (r"\|([^|]+)\|", r" abs \1 "),
    (r"(?<![a-z])([zy])(''|\"|\u2032\u2032)", r" \1 imag "),
    (r"(?<![a-z])([zy])['\u2032]", r" \1 real "),
    (r"tan ?(\(?(delta|d|\u03b4)\)?)(?![a-z])|loss tangent", " d "),
    (r"(?<![a-z])esr", " series r "),
    (r"(milli|micro|nano|pico|kilo|mega)[ -]", r"\1"),
    (r"log ?mag(nitude)?", " magnitude dB "),
)
# A simulator's ratio of a voltage to a current, whose direction is the simulator's own.
VOLTS_PER_AMPERE = re.compile(r"(?i)^-? ?v\([^()]+\) ?/ ?-? ?i\w?\([^()]+\)")
_MINUS = re.compile(r"^-|(?<=[ (\[:])-(?=[^\s)\]])")
_RETURN_LOSS = re.compile(r"(?i)return ?loss(?= *\W?db)")
_TOKEN = re.compile(r"[^\W\d_]+[?\ufffd]?|\d+|\S")
# What a spreadsheet's code page leaves of an ohm sign.
_LOST_OHM = re.compile(r"([mkKM]?)[O?\ufffd]")
# No heading that can be understood is longer, and its readings multiply with its words.
_LONGEST_HEADING, _MOST_WORDS, _MOST_JOINED = 120, 8, 3

_UNITS = {"f": "Hz", "r": "ohm", "x": "ohm", "g": "S", "b": "S", "l": "H", "c": "F"}
_UNITS |= {"d": "", "q": "", "z": "ohm", "y": "S", "s": ""}
_SUBJECTS = dict.fromkeys("rx", "z") | dict.fromkeys("gb", "y")
_PARTS = ("re", "im", "mag", "phase")

Sense = tuple[str, str]


@dataclass(frozen=True)
class Meaning:
    """What a column holds. Whatever its heading leaves open is "".

    Attributes:
        what: A part of its `subject` ("re", "im", "mag" or "phase"), or a quantity's letter.
        way: "s" for series or "p" for parallel.
        unit: As it is written.
        sign: "-" if the column holds the negative.
    """

    what: str = ""
    subject: str = ""
    way: str = ""
    unit: str = ""
    sign: str = ""

    @property
    def is_part(self) -> bool:
        """Whether it is one half of a complex value."""
        return self.what in _PARTS

    @property
    def base(self) -> str:
        """The unit that its values are read in."""
        own = base_unit(self.unit)
        if self.what == "phase":
            return "rad" if own == "rad" else "deg"
        if self.what == "mag" and own == "dB":
            return "dB"
        return _UNITS[self.subject or "z"] if self.is_part else _UNITS[self.what]


def meaning_of(heading: str) -> Meaning | None:
    """Return what a heading means, if all of it is understood and it can mean nothing else."""
    return _only_reading(_senses(heading))


def guess_at(heading: str) -> tuple[Meaning | None, list[str]]:
    """Return what it would mean without the words that are not understood, and those."""
    senses = _senses(heading)
    known = [(token, own) for token, own in senses if own]
    first = (_only_reading(known[:count]) for count in range(len(known), 0, -1))
    return next(filter(None, first), None), [token for token, own in senses if not own]


def _senses(heading: str) -> list[tuple[str, list[list[Sense]]]]:
    """Return each token that is not harmless, with all the ways in which it can be read."""
    text = unicodedata.normalize("NFKC", plain(heading[: _LONGEST_HEADING + 1])).replace(
        "\u2013", "-"
    )
    if len(heading) > _LONGEST_HEADING:
        return [(text, [])]
    text = VOLTS_PER_AMPERE.sub("z ", " ".join(text.split()))
    text, signs = _MINUS.subn(" ", _RETURN_LOSS.sub(" -gamma ", text))
    for notation, words in _NOTATIONS:
        text = re.sub(notation, words, text.strip(), flags=re.IGNORECASE)
    found: list[tuple[str, list[list[Sense]]]] = [("-", [[("sign", "-")]] * (signs == 1))][:signs]
    tokens = _TOKEN.findall(text)
    found += [("/", [])] if tokens[-1:] == ["/"] else []
    for before, token in zip(["", *tokens], tokens, strict=False):
        if before == "/":  # as in f/Hz, and not in a ratio
            found.append((f"/{token}", [[("unit", x)] for x in _as_unit(token, alone=True)]))
        elif token != "/" and not _HARMLESS.fullmatch(token):
            found.append((token, _ways(token, alone=before in ("(", "["))))
    return found


def _ways(token: str, *, alone: bool) -> list[list[Sense]]:
    ways = [[("unit", unit)] for unit in _as_unit(token, alone=alone)]
    ways += [[_WORDS[token.lower()]]] if token.lower() in _WORDS else []
    ways += [[("subject", "s")]] if token == "S" else []
    return ways or list(_joined(token, _MOST_JOINED))


def _joined(token: str, most: int) -> Iterator[list[Sense]]:
    """Yield the ways to read it as words with no space between them, and perhaps a unit."""
    for end in range(1, len(token) + 1) if most else ():
        if sense := _WORDS.get(token[:end].lower()):
            rest = token[end:]
            tails = [[("unit", unit)] for unit in _as_unit(rest, alone=False)] if rest else [[]]
            yield from ([sense, *tail] for tail in (*tails, *_joined(rest, most - 1)))


def _as_unit(token: str, *, alone: bool) -> list[str]:
    """A prefix is a unit only where it stands `alone` in a unit's place."""
    if lost := _LOST_OHM.fullmatch(token):
        return [f"{lost[1]}\u03a9", *["deg"] * (token in "?\ufffd")]
    base = base_unit(token)
    return [token] if base or token in ("%", "ppm") or (alone and base == "") else []


def _only_reading(senses: Sequence[tuple[str, list[list[Sense]]]]) -> Meaning | None:
    if len(senses) > _MOST_WORDS:
        return None
    choices = product(*(ways for _, ways in senses))
    readings = {_reading({sense for way in choice for sense in way}) for choice in choices} - {None}
    return readings.pop() if len(readings) == 1 else None


def _reading(senses: set[Sense]) -> Meaning | None:
    """Return the meaning of senses that agree with each other."""
    if any(slot == "unit" and base_unit(unit) == "dB" for slot, unit in senses):
        senses = senses - {("unit", "ohm"), ("unit", "Ohm"), ("unit", "\u03a9")}
    if len(dict(senses)) < len(senses):
        return None
    found = Meaning(**dict(senses))
    unit = base_unit(found.unit)
    what = found.what or {"Hz": "f", "deg": "phase", "rad": "phase"}.get(unit or "", "mag")
    found = replace(found, what=what)
    if found.is_part and not found.subject and unit in ("ohm", "S"):
        found = replace(found, subject="z" if unit == "ohm" else "y")
    if not (dict(senses).get("what") or found.subject or unit):
        return None
    home = found.subject if found.is_part else _SUBJECTS.get(what, "z")
    ways = "sp" if what in ("r", "x", "l", "c", "d", "q") else {"z": "s", "y": "p"}.get(home, "")
    if unit is None:  # a percentage
        suits = what == "d"
    else:  # a prefix needs a unit to go before
        suits = unit == found.base if unit else not found.unit or found.base not in ("", "deg")
    plain_frequency = what != "f" or not (found.subject or found.way or found.sign)
    agrees = found.subject in ("", home) and found.way in ways and plain_frequency
    return found if suits and agrees else None
