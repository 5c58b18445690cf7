"""What a part does at DC: as stated, as sampled, or as its lowest samples show."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice._words import quantity, read_quantity
from ora2spice.equivalent._frames import DcState
from ora2spice.errors import OptionError
from ora2spice.fitting import settled_dc
from ora2spice.preparation import Measurement

Origin = Literal["known", "inferred", "assumed"]

_WORDS: dict[str, DcState] = {"open": "blocks", "through": "conducts", "short": "conducts"}
_WORDS |= {"free": "free"}
_PATH = re.compile(r"([0-4]):([0-4])(?:=(.+))?")
# This share of the lowest frequency stands for DC.
NEAR_DC = 1e-13
# A reflection within this of 1 is an open.
_OPEN = 1e-8
# What conducts has at least this share of its least impedance: a pure inductor would be a short.
_LEAST = 1e-6
# A resistance at DC is believed up to this many times what the lowest sample allows.
_ABOVE_LOWEST = 2.0


@dataclass(frozen=True)
class Dc:
    """A state, and the ohms of each winding or of the two terminals, if anything tells those.

    Attributes:
        origin: It is "known" from the user or from a sample at 0 Hz, "inferred" from the lowest
            samples, or "assumed" where those do not settle it.
        added: The ohms that each gets beyond the data's, where that shows a perfect short.
    """

    state: DcState
    ohms: tuple[float, ...] = ()
    origin: Origin = "known"
    added: tuple[float, ...] = ()


def read_dc(text: str | float) -> Dc | None:
    """Read --dc; None for "auto". It takes paths as `fit` does, as in "1:2=50m,3:4=60m"."""
    words = str(text).strip()
    if words.lower() == "auto":
        return None
    paths = [_PATH.fullmatch(item.strip()) for item in words.split(",")]
    # The first winding is the one with the lowest port.
    ordered = sorted((min({x[1], x[2]} - {"0"}, default=""), x[3] or "short") for x in paths if x)
    values = [value for _, value in ordered] if all(paths) else [words]
    if len(states := {_WORDS.get(value.lower()) for value in values}) == 1 and (x := states.pop()):
        return Dc(x)
    ohms = [read_quantity(value, "ohms?|[\u03a9\u2126]") for value in values]
    if not all(x and x < np.inf for x in ohms):
        raise OptionError(
            f"--dc takes auto, free, open, through, or the resistance, as 350m; not {words!r}. "
            "For unlike windings give both, as 1:0=5,2:0=20m or 1:2=5,3:4=20m."
        )
    return Dc("conducts", tuple(filter(None, ohms)))


def find_dc(measurement: Measurement, stated: Dc | None) -> Dc:
    """Return the state that the circuit is held to."""
    name, network, count = measurement.name, measurement.network, len(measurement.windings) or 1
    if stated is not None:
        if len(stated.ohms) > count or (count > 1 and stated.state == "blocks"):
            has = (
                "two windings, which conduct" if count > 1 else "two terminals, and one resistance"
            )
            raise OptionError(f"{name}: --dc does not suit this part: it has {has}.")
        if stated.ohms or (count == 1 and stated.state != "conducts"):
            return Dc(stated.state, (stated.ohms * count)[:count])
    if not measurement.windings:
        own = [measurement.matrix(network.s)[:, 0, 0]]
    elif measurement.form == "choke":  # Like windings show it in the differential mode.
        own = [measurement.judged(network.s)[1] / 2] * 2
    else:
        own = list(np.einsum("kii->ik", measurement.matrix(network.s)))
    ohms = [_settled(network.f, z) for z in own]
    if not measurement.windings and stated is None:
        lowest = measurement.ohms[0, 0]
        if ohms[0] == np.inf or (ohms[0] is None and -lowest.imag > lowest.real):
            return Dc("blocks", origin="inferred" if ohms[0] else "assumed")
    floors = np.array([_LEAST * np.abs(z[network.f > 0]).min() for z in own])
    found = np.array([x if x and x < np.inf else 0 for x in ohms])
    lacking = np.where(found < floors, floors, 0)
    origin: Origin = "known" if network.f[0] == 0 and not lacking.any() else "inferred"
    return Dc("conducts", tuple(np.maximum(found, floors).tolist()), origin, tuple(lacking))


def _settled(hertz: Real, ohms: Complex) -> float | None:
    """Return the resistance at DC, if the lowest samples settle it."""
    # Against a reference of about its own size, an impedance's errors in S are its relative ones.
    reference = 2 * abs(ohms[hertz > 0][0])
    with np.errstate(all="ignore"):
        s = np.where(np.isfinite(ohms), (ohms - reference) / (ohms + reference), 1)
    settled = settled_dc(skrf.Network(f=hertz, f_unit="Hz", s=s, z0=reference))
    if settled is None:
        return None
    reflection = float(settled[0, 0])
    return np.inf if reflection > 1 - _OPEN else reference * (1 + reflection) / (1 - reflection)


def dc_fault(measurement: Measurement, stated: str | float, at_dc: Real) -> tuple[float, str]:
    """Return how far a netlist's S at DC is from what is known, and what was wanted.

    It is a difference of reflections against the part's own impedance at its lowest sample.
    """
    dc = find_dc(measurement, read_dc(stated))
    lowest = np.diag(measurement.matrix(measurement.s[:1])[0])
    with np.errstate(all="ignore"):
        ohms = np.fmin(np.abs(np.diag(measurement.matrix(at_dc[None])[0])), np.inf)
    known = bool(dc.ohms) and dc.origin == "known"
    if known:
        wanted, words = np.array(dc.ohms), "the resistance that is known"
    elif dc.state == "blocks":
        wanted, words = np.array([np.inf]), "an open"
    else:
        # A capacitor may hide a larger resistance than the lowest sample's impedance.
        most = np.where(lowest.imag < 0, 1 / np.abs((1 / lowest).real), np.abs(lowest))
        wanted = ohms if dc.state == "free" else np.minimum(ohms, _ABOVE_LOWEST * most)
        words = "a path, as the lowest samples show"
    reference = wanted if known else np.abs(lowest)
    faults = 2 * np.abs(1 / (1 + ohms / reference) - 1 / (1 + wanted / reference))
    leak = np.abs(at_dc[np.ix_(*measurement.windings)]).max() if measurement.windings else 0
    if leak > faults.max():
        return float(leak), "between the windings, which should be isolated"
    worst = ohms[faults.argmax()]
    found = quantity(worst, "ohm", 3) if worst < np.inf else "open"
    return float(faults.max()), f"{found}, and not {words}"
