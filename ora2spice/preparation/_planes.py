"""Moving reference planes: a matched, lossless line is added at a port, or taken off."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real as Number
from typing import Any

import numpy as np
import skrf

from ora2spice._words import coded, listed, quantity, read_quantity
from ora2spice.errors import OptionError
from ora2spice.fitting import Options, fit_subject
from ora2spice.networks import Ports, Subject, find_ports, named, port_names, resampled
from ora2spice.quality import port_advances, trial_samples

Extensions = str | Mapping[Any, float | str] | Iterable[str] | None

# What comes before time zero is harmless up to half of the default tolerance.
_HARMLESS = 5e-4
# A delay is tried at these multiples, on its reflection, until it fits about best.
_LENGTHENINGS, _NEAR_BEST = (1.0, 1.03, 1.07, 1.15, 1.3, 1.6), 1.2
_TRIAL = Options(
    tolerance=_HARMLESS, max_order=22, passivity="enforce", weight="uniform", dc="free"
)
# A line of over this many periods of the top frequency is a slip of the unit: no fit could follow.
_MOST_PERIODS = 1e5


def read_extensions(given: Extensions) -> list[tuple[Ports, float | None]]:
    """Return ports with their one-way delay in seconds, which is None for "auto"."""
    if isinstance(given, Mapping):
        return [(ports, _seconds(delay)) for ports, delay in given.items()]
    texts = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    parts = [str(text).rpartition("=") for text in (() if given is None else texts)]
    return [(ports or "*", _seconds(delay)) for ports, _, delay in parts]


def extended(network: skrf.Network, name: str, given: Extensions) -> tuple[skrf.Network, list[str]]:
    """Return the network with its planes moved, and sentences on the moves."""
    names, delays = port_names(network), dict[int, float | None]()
    for ports, seconds in read_extensions(given):
        for port in find_ports(ports, names, f"{name}: --extend"):
            if port in delays:
                raise OptionError(f"{name}: --extend names {named([port], names)} twice.")
            if abs(seconds or 0) * network.f[-1] > _MOST_PERIODS:
                raise OptionError(
                    f"{name}: --extend by {seconds:g} s is too long. Write it as 50ps."
                )
            delays[port] = seconds
    if not delays:
        return network, []
    stated = {port: seconds for port, seconds in delays.items() if seconds is not None}
    network, notes = _delayed(network, stated), _sentences(stated, names, "")
    if sought := sorted(delays.keys() - stated.keys()):
        advances = port_advances(network.f, network.s, sought, _HARMLESS)
        if hopeless := np.compress(np.isinf(advances), sought).tolist():
            raise OptionError(
                f"{name}: --extend auto: no short line at {named(hopeless, names)} makes the data "
                "causal, and a model could not follow a longer one. Leave --extend out, and check "
                "the calibration or lower --fmax; or state a delay, as in --extend 1=50ps."
            )
        found = {k: _passive_delay(network, k, x) for k, x in zip(sought, advances, strict=True)}
        network = _delayed(network, found)
        notes += _sentences(found, names, ", the least that makes the data causal")
        if unmoved := [port for port in sought if not found[port]]:
            notes.append(
                f"No line was added at {named(unmoved, names)}: a delay there would not help."
            )
    return network, notes


def _passive_delay(network: skrf.Network, port: int, least: float) -> float:
    """Lengthen a delay until a passive model can follow: a stable one may mimic the last of it."""
    some = trial_samples(network.f)
    alone = resampled(network, network.f[some], network.s[some, port, port, None, None], [port])
    errors: dict[float, float] = {}
    for factor in _LENGTHENINGS if least else ():
        # Three digits are more than is known, and the same number can then be given by hand.
        seconds = float(f"{factor * least:.3g}")
        errors[seconds] = fit_subject(Subject(_delayed(alone, {0: seconds}), ""), _TRIAL).worst_rms
        if errors[seconds] <= _HARMLESS:
            return seconds
    return next((x for x in errors if errors[x] < _NEAR_BEST * min(errors.values())), 0.0)


def _delayed(network: skrf.Network, delays: dict[int, float]) -> skrf.Network:
    seconds = [delays.get(port, 0.0) for port in range(network.nports)]
    turns = np.exp(-2j * np.pi * np.outer(network.f, seconds))
    return resampled(network, network.f, network.s * (turns[:, :, None] * turns[:, None, :]))


def _sentences(delays: dict[int, float], names: list[str], why: str) -> list[str]:
    moves = [
        f"{quantity(abs(seconds), 's')} one way was {'added at' if seconds > 0 else 'taken off'} "
        f"{named(sorted(port for port in delays if delays[port] == seconds), names)}"
        for seconds in dict.fromkeys(delays.values())
        if seconds
    ]
    shortened = [*moves[:1], *(move.replace("one way was ", "") for move in moves[1:])]
    return [coded("planes", f"A line of {listed(shortened)}{why}.")] if moves else []


def _seconds(given: object) -> float | None:
    text = str(given).strip().lower()
    if text == "auto":
        return None
    size = read_quantity(text[text.startswith(("+", "-")) :], "s")
    if size is None or not math.isfinite(size) or not isinstance(given, str | Number):
        raise OptionError(
            f"--extend takes PORTS=DELAY, as 1=50ps, 2=-20ps or 1=auto; not {given!r}."
        )
    return -size if text.startswith("-") else size
