"""The impedance that two columns make, and whether the other columns agree with it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ora2spice._arrays import Complex, Real
from ora2spice.readers._faults import Fault
from ora2spice.readers.impedance._headings import Meaning

# The sign of a reactance is that of the slope of |Z| at most of so many samples.
_SLOPE_SAMPLES = 5
# A sign is judged on about so many rows, where the reactance is this many times the resistance.
_ROWS_FOR_SIGN, _REACTIVE = 30, 3.0
# A column agrees where a change of this share in Z, and in the column, would make up the
# difference. It disagrees if it does not in over this share of the rows.
_AGREES, _MOST_APART = 0.01, 0.05

# The parts of an impedance, an admittance and a reflection, by their names in --columns.
_PART_NAMES = {
    "z": {"re": "r", "im": "x", "mag": "z", "phase": "deg"},
    "y": {"re": "g", "im": "b", "mag": "y", "phase": "y_deg"},
    "s": {"re": "re_s11", "im": "im_s11", "mag": "s11", "phase": "s11_deg"},
}
_PARTS = {"re": np.real, "im": np.imag, "mag": np.abs, "phase": np.angle}
# Any other quantity, from omega and Z.
_OTHERS: dict[str, Callable[[Real, Complex], Real]] = {
    "ls": lambda w, z: z.imag / w,
    "cs": lambda w, z: -1 / (w * z.imag),
    "lp": lambda w, z: -1 / (w * (1 / z).imag),
    "cp": lambda w, z: (1 / z).imag / w,
    "rp": lambda w, z: 1 / (1 / z).real,
    "xp": lambda w, z: -1 / (1 / z).imag,
    "d": lambda w, z: np.abs(z.real / z.imag),
    "q": lambda w, z: np.abs(z.imag / z.real),
}
# An equivalent circuit's reactance, or its susceptance, from omega and an element's value.
_IN_SERIES = {"x": lambda w, x: x, "ls": lambda w, x: w * x, "cs": lambda w, x: -1 / (w * x)}
_IN_PARALLEL = {"b": lambda w, x: x, "cp": lambda w, x: w * x, "lp": lambda w, x: -1 / (w * x)}
_IN_PARALLEL["xp"] = lambda w, x: -1 / x

COMPLEX_PAIRS = [("r", "x"), ("z", "deg"), ("g", "b"), ("y", "y_deg")]
COMPLEX_PAIRS += [("re_s11", "im_s11"), ("s11", "s11_deg")]
# In the order of preference. The last has no phase.
_PAIRS = [
    *COMPLEX_PAIRS,
    *((element, loss) for loss in ("r", "d", "q") for element in ("ls", "cs")),
    *((element, loss) for loss in ("rp", "g", "d", "q") for element in ("lp", "cp")),
    ("rp", "xp"),
    ("z", "r"),
]


@dataclass(frozen=True, eq=False)
class Excitation:
    """The frequencies of a table's rows in rad/s, and the ohms that a reflection is against."""

    omega: Real
    reference: float


def name_of(meaning: Meaning) -> str:
    """Return a quantity's name. Without a word to the contrary, it is an impedance's, in series."""
    if meaning.is_part:
        return _PART_NAMES[meaning.subject or "z"][meaning.what]
    if meaning.what in "lc":
        return meaning.what + (meaning.way or "s")
    return meaning.what + "p" if meaning.what in "rx" and meaning.way == "p" else meaning.what


def pairs_among(names: Collection[str]) -> Iterator[tuple[str, str]]:
    """Yield the pairs that make an impedance, the best first."""
    return (pair for pair in _PAIRS if pair[0] in names and pair[1] in names)


def form_of(pair: tuple[str, str], drive: Excitation) -> str:
    """Return what a pair is, in a few words."""
    if "s11" in pair[0]:
        return f"a reflection against {drive.reference:g} ohm"
    if pair in COMPLEX_PAIRS or pair[0] == "z":
        return "an admittance" if pair[0] in ("g", "y") else "an impedance"
    return "in series" if pair[0] in _IN_SERIES else "in parallel"


def impedance_from(columns: dict[str, Real], drive: Excitation) -> Complex:
    """Return Z in ohm from a pair of columns in their base units, with any phase in radians."""
    pair, (first, second) = tuple(columns), columns.values()
    if pair == ("z", "r"):
        return _with_sign(drive.omega, first, second)
    if pair in COMPLEX_PAIRS:
        value = first * np.exp(1j * second) if pair[1].endswith("deg") else first + 1j * second
        if "s11" in pair[0]:
            return drive.reference * (1 + value) / (1 - value)
        return value if pair[0] in ("r", "z") else 1 / value
    elements = _IN_SERIES | _IN_PARALLEL
    (element, size), (loss, lost) = sorted(columns.items(), key=lambda x: x[0] not in elements)
    imaginary = elements[element](drive.omega, size)
    lost = 1 / lost if loss in ("rp", "q") else lost
    value = (np.abs(imaginary * lost) if loss in ("d", "q") else lost) + 1j * imaginary
    return value if element in _IN_SERIES else 1 / value


def has_wrong_sign(ohms: Complex, drive: Excitation) -> bool:
    """Tell whether a reactance falls steadily, which Foster's theorem rules out."""
    rows = np.argsort(drive.omega)[:: max(1, len(ohms) // _ROWS_FOR_SIGN)]
    z = ohms[rows]
    reactive = np.abs(z.imag) > _REACTIVE * np.abs(z.real)
    falling = (np.diff(z.imag) < 0) & reactive[1:] & reactive[:-1]
    return bool(
        np.convolve(np.r_[falling, 0], np.ones(_SLOPE_SAMPLES + 2)).max() > _SLOPE_SAMPLES + 1
    )


def disagreement(
    meaning: Meaning, values: Real, rounding: Real, ohms: Complex, drive: Excitation
) -> int | None:
    """Return a row at which a further column contradicts an impedance, if enough rows do.

    `values` are NaN where the column says nothing. Vendors give an L or a C without its sign, or
    as zero, beyond the resonance; and may mean either circuit if the heading names none.
    """
    name, is_element = name_of(meaning), meaning.what in ("l", "c")
    names = [name, meaning.what + "p"] if is_element and not meaning.way else [name]
    unsigned = np.abs if is_element or name in ("d", "q") else np.asarray
    given = np.isfinite(values) & ((values != 0) | (not is_element))
    moves = 1 + _AGREES * np.array([0, 1, -1, 1j, -1j])[:, None]
    for own in names:
        expected = _read_off(own, ohms * moves, drive)
        gaps = np.array([unsigned(values), *unsigned(expected[1:])]) - unsigned(expected[0])
        room = _AGREES * np.abs(values) + rounding
        if meaning.what == "phase":
            gaps, room = np.angle(np.exp(1j * gaps)), rounding
        apart = given & ~(np.abs(gaps[0]) <= np.abs(gaps[1:]).max(axis=0) + room)
        if is_element and np.all(values[given] * expected[0, given] < 0):
            apart = given
        if apart.sum() <= _MOST_APART * given.sum():
            return None
    return int(apart.argmax())


def _read_off(name: str, ohms: Complex, drive: Excitation) -> Real:
    if name in _OTHERS:
        return _OTHERS[name](drive.omega, ohms)
    reflection = (ohms - drive.reference) / (ohms + drive.reference)
    subjects = {"z": ohms, "y": 1 / ohms, "s": reflection}
    [(subject, part)] = [
        (x, part) for x, names in _PART_NAMES.items() for part, own in names.items() if own == name
    ]
    return np.asarray(_PARTS[part](subjects[subject]))  # type: ignore[operator]


def _with_sign(omega: Real, size: Real, resistance: Real) -> Complex:
    """A passive impedance is inductive where its size rises, and capacitive where it falls."""
    if len(omega) < 2:
        raise Fault("has one row and no phase. Give a sweep.")
    order = np.argsort(omega, kind="stable")
    size, resistance = size[order], resistance[order]
    reactance = np.sqrt(np.maximum(size**2 - resistance**2, 0))
    slopes = np.pad(np.gradient(np.log(size)), _SLOPE_SAMPLES // 2, "edge")
    signs = np.where(np.median(sliding_window_view(slopes, _SLOPE_SAMPLES), axis=1) < 0, -1, 1)
    # Through a dip the reactance runs straight, and through a peak the susceptance.
    for at in (np.flatnonzero(np.diff(signs)) + 1).tolist():
        near = np.arange(max(at - 3, 0), min(at + 3, len(size)))
        values = (reactance if signs[at] > 0 else reactance / size**2)[near]
        trials = [np.where(near < x, -signs[at], signs[at]) for x in (at, at - 1, at + 1)]
        best = min(trials, key=lambda own: np.sum(np.diff(own * values, 2) ** 2))
        signs[at - 1 : at + 1] = best[at - 1 - near[0] : at + 1 - near[0]]
    return (resistance + 1j * signs * reactance)[np.argsort(order)]
