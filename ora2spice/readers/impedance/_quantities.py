"""What the columns of an impedance table hold, and the impedance that two of them make."""

import re
from collections.abc import Callable, Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ora2spice._arrays import Complex, Real
from ora2spice.readers._faults import Fault
from ora2spice.tables import Heading, base_unit

# Each quantity's unit, and the words that mean it, of which the first to match counts.
QUANTITIES = {
    "f": ("Hz", r"f|fr[eé]q\w*|stimulus"),
    "deg": ("deg", r"phase?|ph|phz|phi|theta|[\u03b8\u03c6\u2220]z?|angle|ang|arg|deg|zphz"),
    "rad": ("rad", r"rad"),
    "db": ("dB", r"db"),
    "rp": ("ohm", r"rp|parallel resistance"),
    "lp": ("H", r"lp|parallel inductance"),
    "cp": ("F", r"cp|parallel capacitance"),
    "x": ("ohm", r"xs?|im|imag\w*|zim\w*|imz|reactance|z''|z\""),
    "r": ("ohm", r"rs?|esr|re|real\w*|zre\w*|rez|resistance|z'"),
    "ls": ("H", r"ls?|inductance"),
    "cs": ("F", r"cs?|capacitance"),
    "g": ("S", r"g|conductance"),
    "b": ("S", r"b|susceptance"),
    "d": ("", r"d|df|tan ?(d|\u03b4|delta)|dissipation"),
    "q": ("", r"q|quality"),
    "z": ("ohm", r"z|impedance|impedanz|mag\w*|abs|betrag|zmod|zmag"),
}
# What a unit alone tells.
_BY_UNIT = {"Hz": "f", "deg": "deg", "rad": "rad"}
# Real and imaginary parts, magnitudes and phases of these are not those of the impedance.
_OTHER = re.compile(r"\b(s\d\d|[yz]21|y|y11|admittance|gain|reflection|transmission|temp\w*)\b")
# The sign of a reactance is that of the slope of |Z| at most of so many samples.
_SLOPE_SAMPLES = 5

_Formula = Callable[[Real, Real, Real], Complex]
# From omega and two columns, in the order of preference.
_PAIRS: dict[tuple[str, str], _Formula] = {
    ("r", "x"): lambda w, r, x: r + 1j * x,
    ("z", "deg"): lambda w, z, deg: z * np.exp(1j * np.radians(deg)),
    ("g", "b"): lambda w, g, b: 1 / (g + 1j * b),
    ("ls", "r"): lambda w, ls, r: r + 1j * w * ls,
    ("cs", "r"): lambda w, cs, r: r + 1 / (1j * w * cs),
    ("lp", "rp"): lambda w, lp, rp: 1 / (1 / rp + 1 / (1j * w * lp)),
    ("cp", "rp"): lambda w, cp, rp: 1 / (1 / rp + 1j * w * cp),
    ("cp", "g"): lambda w, cp, g: 1 / (g + 1j * w * cp),
    ("ls", "d"): lambda w, ls, d: w * (np.abs(ls * d) + 1j * ls),
    ("cs", "d"): lambda w, cs, d: (np.abs(d / cs) - 1j / cs) / w,
    ("lp", "d"): lambda w, lp, d: w / (np.abs(d / lp) - 1j / lp),
    ("cp", "d"): lambda w, cp, d: 1 / (w * (np.abs(cp * d) + 1j * cp)),
}


def quantity_of(heading: Heading) -> str | None:
    """Return the key of `QUANTITIES` that a heading means, if any."""
    unit, words = base_unit(heading.unit), heading.words
    if _OTHER.search(words) and unit != "S":
        return None
    if unit in _BY_UNIT:
        return _BY_UNIT[unit]
    for name, (own, form) in QUANTITIES.items():
        if re.search(rf"(?<![^\W\d])({form})(?![^\W\d]|['\"])", words):
            if name == "z" and unit == "dB":
                return "db"
            if not unit or unit == own:
                return name
    return None


def impedance_from(columns: Mapping[str, Real], notices: list[str]) -> tuple[Complex, list[str]]:
    """Return Z in ohm from columns in their base units, and which of them it was made from."""
    given, omega = dict(columns), 2 * np.pi * columns["f"]
    origins = {name: name for name in given}
    for name, twin, convert in (
        ("db", "z", lambda db: 10 ** (db / 20)),
        ("rad", "deg", np.degrees),
        ("q", "d", np.reciprocal),
    ):
        if name in given and twin not in given:
            given[twin], origins[twin] = convert(given[name]), name
    if "z" in given and (given["z"] < 0).any():
        raise Fault("has a negative magnitude. If that is in dB, say so, as in --columns f,db,deg.")
    for (first, second), formula in _PAIRS.items():
        if first in given and second in given:
            return formula(omega, given[first], given[second]), [origins[first], origins[second]]
    if "z" in given and "r" in given:
        notices.append("it has no phase, so the sign of the reactance follows the slope of |Z|.")
        return _with_sign(omega, given["z"], given["r"]), [origins["z"], "r"]
    raise Fault(
        f"its columns ({', '.join(columns)}) make no impedance. It takes the frequency and a pair "
        "such as r,x or z,deg or ls,r or cs,r or z,r. Name them with --columns."
    )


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
