"""Finding the one part in S: how it was mounted, or that it is two windings, or none."""

import re
from dataclasses import replace
from typing import get_args

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice._words import counted, error_percent, quantity
from ora2spice.errors import FitError, OptionError
from ora2spice.measures import (
    STRAY_SHARE,
    by_transfer,
    mounting_of,
    part_impedance,
    starts_as_series_part,
    windings_of,
)
from ora2spice.networks import (
    PLACEHOLDER,
    mirrored,
    one_path,
    origin_of,
    resampled,
    select,
    with_member_left_out,
)
from ora2spice.preparation._measurement import Measurement, PartMounting
from ora2spice.preparation._substrate import GroundPaths, ground_paths_of
from ora2spice.quality import baseline_of

# Three samples are six numbers: a series R-L-C, and as many again to show that it is one.
_FEWEST_SAMPLES = 3

# Strays are judged by this quantile of the samples. If they change log S21 by this, it is a filter.
_MOST_SAMPLES, _FILTER = 0.95, 1.0
# A part behind probes is plainly in series or in shunt at over this share of the samples.
_MOSTLY = 0.5


def measure(
    network: skrf.Network,
    name: str,
    mounting: PartMounting | None = None,
    fmin: float | None = None,
    fmax: float | None = None,
    *,
    substrate: bool | None = None,
) -> Measurement:
    """Find the part in a band of the data. Raise FitError if there is none.

    One in series keeps its paths to ground if it is on a `substrate`; by default the data tells.
    """
    found = _measured(network, name, mounting, fmin, fmax, substrate)
    if (other := with_member_left_out(network)) is None:
        return found
    own = np.isin(network.f, found.hertz)
    if found.form != "terminals":
        return replace(found, left_out=found.s + (other.s - network.s)[own])
    way, references = found.mounting, network.z0[0].real
    after, before = (
        part_impedance(x.s[own], references, way if way in ("series", "shunt") else "one-port")
        for x in (other, network)
    )
    ohms = found.ohms[0] * after / before
    return replace(found, left_out=((ohms - references[0]) / (ohms + references[0]))[:, None, None])


def _measured(
    network: skrf.Network,
    name: str,
    mounting: PartMounting | None,
    fmin: float | None,
    fmax: float | None,
    substrate: bool | None,
) -> Measurement:
    if mounting not in (None, *get_args(PartMounting)):
        raise OptionError(
            f"the mounting is one of {', '.join(get_args(PartMounting))}, not {mounting!r}."
        )
    comments, origin = network.comments or "", origin_of(network)
    network = select(network, name, fmin, fmax, None).of_network(network)
    _require_samples(network.f, name)
    notes = []
    transfer = _lone_transfer(network.s, mounting)
    if transfer is None and mounting != "reflect" and one_path(network.s):
        network = mirrored(network, name)
        notes.append("The data was measured one way, and the part is taken as symmetric.")
    references = network.z0[0].real
    if substrate and (
        network.nports != 2 or transfer is not None or mounting not in (None, "series")
    ):
        raise OptionError(
            f"{name}: --substrate needs all four entries of a part in series between two ports. "
            "Leave it out."
        )
    mounting = "series" if substrate else mounting
    may_be_wound = transfer is None and mounting in (None, "windings")
    if may_be_wound and (
        windings := windings_of(network.f, network.s, references, sure=bool(mounting))
    ):
        wound = Measurement(name, origin, network, "windings", windings, tuple(notes))
        with np.errstate(all="ignore"):
            if np.isfinite(np.log(wound.ohms)).all():
                return wound
    if network.nports > 2 or mounting == "windings":
        raise not_a_part(name, f"its {counted(network.nports, 'port')} are not two windings")

    s, stated, caveats = network.s, mounting is not None, []
    if transfer is None:
        mounting = mounting or _mounting(network, name)
        paths = ground_paths_of(network) if mounting == "series" else None
        its_own = bool(paths and paths.are_its_own)
        if substrate or (its_own and substrate is None):
            return Measurement(name, origin, network, mounting, (), tuple(notes))
        caveats += [f"it leaves out the paths to ground, and {paths}"] * its_own
        if mounting != "reflect":
            s = by_transfer(baseline_of(network)).s
            around = resampled(network, network.f, s)
            notes += _strays(
                around, name, mounting, None if its_own else paths, stated=stated or its_own
            )
    else:
        s = transfer[:, None, None]
        mounting = mounting or _mounting_in_words(comments, network, transfer, name)
        notes.append(
            "Its impedance is from the transfer alone, with any parasitics of the fixture."
        )

    def judged(s: Complex) -> Complex:
        if transfer is not None:
            return _from_transfer(s[:, 0, 0], references, mounting)[None]
        if mounting in ("series", "shunt"):
            return part_impedance(s, references, mounting)[None]
        return part_impedance(s, references[:1], "one-port")[None]

    [ohms] = judged(s)
    with np.errstate(all="ignore"):
        own = np.where(np.isfinite(ohms), (ohms - references[0]) / (ohms + references[0]), 1)
    usable = (own != 1) & (own != -1) & (network.f > 0)
    if left := int(np.sum(~usable & (network.f > 0))):
        notes.append(f"It is an exact open or short at {counted(left, 'sample')}, left out.")
    _require_samples(network.f[usable], name)
    kept = usable | (network.f == 0)
    fixture = resampled(network, network.f[usable], s[usable], list(range(s.shape[1]))), judged
    network = resampled(network, network.f[kept], own[kept, None, None], [0])
    return Measurement(name, origin, network, mounting, (), tuple(notes), fixture, tuple(caveats))


def not_a_part(name: str, cause: str, remedy: str = "") -> FitError:
    """Return the refusal of data that no small circuit explains."""
    return FitError(
        f"{name}: {cause}. For a cable, a filter or a board, use `ora2spice fit`. {remedy}".strip()
    )


def _require_samples(hertz: Real, name: str) -> None:
    if (count := np.count_nonzero(hertz)) < _FEWEST_SAMPLES:
        raise FitError(
            f"{name}: too few samples with an impedance: {count}. Give at least {_FEWEST_SAMPLES} "
            "frequencies between fmin and fmax."
        )


def _lone_transfer(s: Complex, mounting: PartMounting | None) -> Complex | None:
    """Return S21 if there is no reflection beside it. Some instruments save it as a one-port."""
    if s.shape[1] == 1:
        return s[:, 0, 0] if mounting in ("series", "shunt") else None
    measured = np.abs(s).max(axis=0) > PLACEHOLDER
    # A reflection that is not measured may be saved as any constant.
    varying = np.ptp(np.abs(s), axis=0) + np.ptp(np.angle(s), axis=0) > 0
    blank = ~measured | (~varying & varying.any())
    if s.shape[1] > 2 or not np.diag(blank).all() or blank.all():
        return None
    return s[:, ~blank].mean(axis=1)


def _from_transfer(transfer: Complex, references: Real, mounting: PartMounting) -> Complex:
    if mounting == "reflect":
        raise OptionError("--mounting reflect needs S11, and this data has only a transfer.")
    first, second = references[[0, -1]]
    with np.errstate(all="ignore"):
        along = 2 * np.sqrt(first * second) / transfer - first - second
        return along if mounting == "series" else first * second / along


def _mounting(network: skrf.Network, name: str) -> PartMounting:
    # With nothing on its second port, a two-port instrument has measured a reflection.
    if network.nports == 1 or np.abs(network.s[:, 1, 0]).max() < PLACEHOLDER:
        return "reflect"
    if (found := mounting_of(baseline_of(network))) in ("series", "shunt"):
        return found
    paths = ground_paths_of(network)
    its_own = bool(paths and paths.are_its_own)
    if starts_as_series_part(network.f, network.s, network.z0[0].real, on_substrate=its_own):
        return "series"
    # Probes or pads hide a part from those tests, but leave it far nearer one way than the other.
    reflected, passed = np.einsum("kii->ki", network.s), network.s[:, 1:, 0]
    series, shunt = (np.abs(passed + sign * reflected - 1).max(axis=1) for sign in (1, -1))
    shares = [np.mean(x < STRAY_SHARE * y) for x, y in ((series, shunt), (shunt, series))]
    if max(shares) > _MOSTLY:
        return "series" if shares[0] > shares[1] else "shunt"
    cause = "it does not look like one part in series or in shunt, or like two windings"
    raise not_a_part(name, cause, "If it is a part, give --mounting, or a lower --fmax.")


def _strays(
    network: skrf.Network,
    name: str,
    mounting: PartMounting,
    paths: GroundPaths | None,
    *,
    stated: bool,
) -> list[str]:
    """Say what two pins leave out, or refuse a network that is far more than its one branch."""
    s, references = network.s[network.f > 0], network.z0[0].real
    ohms = part_impedance(s, references, "series" if mounting == "series" else "shunt")
    with np.errstate(all="ignore"):
        along = ohms if mounting == "series" else references.prod() / ohms
        alone = 2 * np.sqrt(references.prod()) / (along + references.sum())
        share = np.quantile(np.nan_to_num(np.abs(np.log(alone / s[:, 1, 0]))), _MOST_SAMPLES)
    if share > _FILTER and not stated:
        cause = f"it has much more than one branch in {mounting}"
        raise not_a_part(name, cause, "If it is a part, give --mounting, or a lower --fmax.")
    words = (
        f"Parasitics of the fixture or the part change S21 by up to {error_percent(share)}. Two "
        "pins leave those out, and `ora2spice fit` keeps them."
    )
    words += f" So does --substrate: {paths}." if paths else ""
    return [words] * bool(share > STRAY_SHARE)


def _mounting_in_words(
    comments: str, network: skrf.Network, transfer: Complex, name: str
) -> PartMounting:
    """A part in series has the same transfer as its dual in shunt, so only words can tell."""
    ways: tuple[PartMounting, ...] = ("series", "shunt")
    text = f"{comments} {name}".lower()
    said = [x for x in ways if re.search(rf"{x}[- _]?(thr|mode|conn|mount|conf|fixt|meas)", text)]
    if len(said) == 1:
        return said[0]
    at = int(network.f[0] == 0)
    ohms = [abs(_from_transfer(transfer, network.z0[0].real, x)[at]) for x in ways]
    raise OptionError(
        f"{name}: a transfer alone cannot tell how the part was mounted. At "
        f"{quantity(network.f[at], 'Hz')} it has {quantity(ohms[0], 'ohm', 3)} with --mounting "
        f"series, or {quantity(ohms[1], 'ohm', 3)} with --mounting shunt. Give one of those. "
        "For a matched line, use `ora2spice fit`."
    )
