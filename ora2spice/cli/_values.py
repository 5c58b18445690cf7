"""The readers of the options' values."""

import math
import re

import typer

from ora2spice._words import read_quantity
from ora2spice.errors import OptionError

_PREFIX_EXPONENTS = {"": 0, "k": 3, "m": 6, "meg": 6, "g": 9, "t": 12}
_FREQUENCY = re.compile(
    r"(?P<digits>\d+\.?\d*|\.\d+)(e(?P<exponent>[-+]?\d{1,4}))?"
    r" *(?P<prefix>meg|[kmgt]|)(?P<unit>hz)?",
    re.IGNORECASE | re.ASCII,
)


def parse_hertz(text: str) -> float:
    """Read a frequency such as 1e9, 1GHz, 2.5 g or 100MHz."""
    found = _FREQUENCY.fullmatch(text.strip())
    if found and found["prefix"] == "m" and found["unit"] != "hz":
        # "mhz" is what people type for megahertz, but "m" and "mHz" may well mean milli.
        raise typer.BadParameter(f"{text!r} could be milli or mega. Write MHz or a plain number.")
    if found:
        # Adding exponents is exact, where 4.1 * 1e9 would fall just short of a sample at 4.1 GHz.
        exponent = int(found["exponent"] or 0) + _PREFIX_EXPONENTS[found["prefix"].lower()]
        if (hertz := float(f"{found['digits']}e{exponent}")) < math.inf:
            return hertz
    raise typer.BadParameter(f"{text!r} is not a frequency. Write it as 1e9, 1GHz or 250MHz.")


def parse_share(text: str | float) -> float:
    """Read a number such as 1e-3, or a percentage such as 0.1%."""
    words = str(text).strip()
    try:
        return float(words.removesuffix("%")) / (100 if words.endswith("%") else 1)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number. Write it as 1e-3 or 0.1%.") from None


def parse_seconds(text: str) -> float:
    """Read a time such as 3e-11, 30p or 30 ps."""
    seconds = read_quantity(text.lower(), "s")
    if seconds is None:
        raise typer.BadParameter(f"{text!r} is not a time. Write it as 3e-11, 30ps or 2us.")
    return seconds


def parse_ohms(text: str) -> float:
    """Read a resistance such as 0.01, 10m or 10 mohm."""
    ohms = read_quantity(text, "ohms?|\N{GREEK CAPITAL LETTER OMEGA}")
    if not ohms or math.isinf(ohms):
        raise typer.BadParameter(f"{text!r} is not an impedance. Write it as 0.01, 10m or 10mohm.")
    return ohms


def parse_volts(text: str | float) -> float:
    """Read a voltage such as 0.8, 800m or 800 mV."""
    volts = read_quantity(str(text), "v(?:pp)?")
    if volts is None:
        raise typer.BadParameter(f"{text!r} is not a voltage. Write it as 0.8 or 800mV.")
    return volts


def parse_symbols(texts: list[str] | None) -> tuple[str, ...]:
    """Read the values of --symbol, each of which may be a list."""
    return tuple(word.strip().lower() for text in texts or () for word in text.split(","))


def parse_target(text: str) -> float | tuple[tuple[float, float], ...]:
    """Read a level such as 10m, or a mask such as 10m@1MHz,100m@100MHz as (hertz, ohms)."""
    if "@" not in text:
        return parse_ohms(text)
    corners = [item.split("@") for item in text.split(",")]
    if any(len(corner) != 2 or not parse_hertz(corner[1]) for corner in corners):
        raise typer.BadParameter(
            f"{text!r} is not a mask. Give each corner ohms and a frequency above 0 Hz, as "
            "10m@1MHz,100m@100MHz. It is level below the first."
        )
    return tuple((parse_hertz(hertz), parse_ohms(ohms)) for ohms, hertz in corners)


def parse_bit_rate(text: str) -> float:
    """Read a rate such as 1e10, 10G or 10 Gb/s."""
    try:
        return parse_hertz(re.sub(r"(b/s|bps)\s*$", "", text, flags=re.IGNORECASE))
    except typer.BadParameter:
        raise typer.BadParameter(f"{text!r} is not a bit rate. Write it as 1e10 or 10G.") from None


def parse_limits(texts: list[str] | None) -> dict[str, float]:
    """Read the values of --limit."""
    limits = {}
    for text in texts or ():
        name, _, value = text.strip().partition("=")
        try:
            limits[name.strip().lower().replace("-", "_")] = parse_share(value)
        except typer.BadParameter:
            raise OptionError(
                f"--limit takes a check and a number, as s=1e-3, not {text!r}."
            ) from None
    return limits
