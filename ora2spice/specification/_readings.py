"""The error of a response against each finer aim, and where it is worst."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ora2spice._arrays import Complex, Real
from ora2spice._singular import power_matrix
from ora2spice._words import entry_name
from ora2spice.measures import (
    DEFAULT_TOLERANCE,
    FAINTEST,
    LOADS,
    Baseline,
    decibels_apart,
    entry_errors,
    impedance_matrix,
    loaded_impedances,
    mixed_mode,
    mode_name,
    place_of,
)
from ora2spice.specification._limits import IMPEDANCE, LEVEL, LOADED_IMPEDANCE, LOSS, Aim

Topic = Literal[
    "s", "level", "loss", "impedance", "transfer", "differential", "common", "conversion"
]


@dataclass(frozen=True)
class Reading:
    """How far a response is from the data in one measure.

    Attributes:
        measure: "s" is the RMS error of the worst entry. "level" is the largest error of any
            entry in dB, down to -100 dB. "loss" is the largest relative error in the power that is
            absorbed, and so in ESR and Q. "impedance" is the RMS relative error of each port's
            impedance with `load` on the others. Under a user's own loads it is that of the worst
            port: the largest error at an open port, and the RMS at a loaded one. "transfer" is then
            the largest relative error of a transfer impedance. "differential", "common" and
            "conversion" are levels of Sdd, of Scc, and of Sdc and Scd. Largest errors leave out
            what the data's own noise and gain explain.
        value: The error.
        limit: Beyond this the measure is off.
        entry: The row and column where it is worst, counted from 1; for a port, that port twice.
            For a loss, two ports that differ are driven together. For a mode, pairs are counted.
        hertz: The frequency at which it is worst there.
        data, model: The magnitude of S, the share of power or the impedance in ohm, at that place.
        load: In ohm, for an impedance.
        name: Such as "Sdd21" for a mode, or "Z21" under a user's loads; else empty.
    """

    measure: Topic
    value: float
    limit: float
    entry: tuple[int, int]
    hertz: float
    data: float
    model: float
    load: float | None = None
    name: str = ""

    @property
    def off(self) -> bool:
        """Whether the error is beyond its limit."""
        return not self.value <= self.limit


def reading_at(
    topic: Topic, value: float, limit: float, hertz: Real, place: Sequence[int], sides: ArrayLike
) -> Reading:
    """Return one for a sample and an entry or port, from 0, where data and model are `sides`."""
    (at, *ports), (data, model) = place, np.asarray(sides).tolist()
    entry = ports[0] + 1, ports[-1] + 1
    return Reading(topic, float(value), limit, entry, float(hertz[at]), data, model)


def read_all(baseline: Baseline, response: Complex, *, power: bool) -> tuple[Reading, ...]:
    """Compare S, (frequencies, ports, ports) at the data's frequencies, in every measure.

    The impedance of a `power` network has a tighter limit than that of any other.
    """
    limit = _off(IMPEDANCE, baseline)
    impedances = read_impedances(baseline, response)
    return (
        read_s(baseline, response),
        read_level(baseline, response),
        read_loss(baseline, response),
        *(reading if power else replace(reading, limit=limit) for reading in impedances),
        *read_modes(baseline, response),
    )


def read_s(baseline: Baseline, response: Complex) -> Reading:
    """Return the RMS error of the worst entry."""
    errors = entry_errors(baseline.s, response)
    row, column = place_of(errors)
    place = int(np.abs(response[:, row, column] - baseline.s[:, row, column]).argmax()), row, column
    sizes = abs(baseline.s[place]), abs(response[place])
    return reading_at("s", errors.max(), baseline.tolerance, baseline.hertz, place, sizes)


def level_errors(baseline: Baseline, response: Complex) -> Real:
    """Return each sample's error in dB, (frequencies, ports, ports)."""
    data, model, least = np.abs(baseline.s), np.abs(response), baseline.least_levels
    model -= np.clip(model - data, -baseline.uncertainty, baseline.uncertainty)
    return decibels_apart(model, data, least)


def read_level(baseline: Baseline, response: Complex) -> Reading:
    """Return the largest error in dB, which is that of a stop band, crosstalk or a good match."""
    return _worst_level(baseline, response, level_errors(baseline, response))


def mode_errors(baseline: Baseline, response: Complex) -> Real:
    """Return `level_errors` of the mixed-mode S."""
    return level_errors(baseline.modes, mixed_mode(response, baseline.pairs))


def read_modes(baseline: Baseline, response: Complex) -> tuple[Reading, ...]:
    """Return the largest error in dB of Sdd, of Scc and of the conversions, if there are pairs."""
    if not baseline.pairs:
        return ()
    pairs, modes = baseline.pairs, mixed_mode(response, baseline.pairs)
    errors, common = mode_errors(baseline, response), np.repeat([0, 1], len(pairs))
    kinds: tuple[Topic, ...] = ("differential", "conversion", "common")
    readings = []
    for kind in (0, 2, 1):
        own = np.where(common[:, None] + common == kind, errors, -1)
        worst = _worst_level(baseline.modes, modes, own)
        row, column = worst.entry[0] - 1, worst.entry[1] - 1
        entry, name = (row % len(pairs) + 1, column % len(pairs) + 1), mode_name(row, column, pairs)
        readings.append(replace(worst, measure=kinds[kind], entry=entry, name=name))
    return tuple(readings)


def _worst_level(baseline: Baseline, response: Complex, errors: Real) -> Reading:
    place, limit = place_of(errors), _off(LEVEL, baseline)
    sizes = abs(baseline.s[place]), abs(response[place])
    return reading_at("level", errors[place], limit, baseline.hertz, place, sizes)


def loss_errors(baseline: Baseline, response: Complex) -> Real:
    """Return the relative error of I - S^H S, (frequencies, ports, ports).

    Its diagonal is the loss from each port. The rest tells a series loss from a shunt one.
    """
    change = np.abs(power_matrix(response) - power_matrix(baseline.s))
    excess, root = np.maximum(change - baseline.power_uncertainty, 0), np.sqrt(baseline.losses)
    return excess / (root[:, :, None] * root[:, None, :])


def read_loss(baseline: Baseline, response: Complex) -> Reading:
    """Return the largest relative error in absorbed power, with the drive that shows it."""
    errors = loss_errors(baseline, response)
    at, *ports = place_of(errors)
    one, other = sorted(ports)
    both = np.array([baseline.s[at], response[at]])
    waves = both[:, :, one]
    if one != other:  # each alone may lose the right amount: drive both, in the telling phase
        overlaps = np.sum(waves.conj() * both[:, :, other], axis=1)
        turn = np.exp(-1j * np.angle(overlaps[1] - overlaps[0]))
        drives = np.array([waves + x * both[:, :, other] for x in (turn, -turn)]) / np.sqrt(2)
        data, model = 1 - np.sum(np.abs(drives) ** 2, axis=2).T
        waves = drives[np.argmax(np.abs(model - data) / np.maximum(np.abs(data), FAINTEST))]
    lost, limit = 1 - np.sum(np.abs(waves) ** 2, axis=1), _off(LOSS, baseline)
    return reading_at("loss", errors.max(), limit, baseline.hertz, (at, one, other), lost)


def read_impedances(baseline: Baseline, response: Complex) -> tuple[Reading, ...]:
    """Return the error in impedance for each load that the data resolves; one for a one-port."""
    if baseline.loads is not None:
        return read_loaded(baseline, response)
    wanted, found = baseline.impedances, loaded_impedances(response, baseline.references)
    errors, readings = _impedance_errors(wanted, found), []
    loads = LOADS[: len(baseline.references)]
    # The goal is on the loads together, and one may have all of the error.
    limit = IMPEDANCE.aim * baseline.tolerance * len(loads) ** 0.5
    for load, own, *sides in zip(loads, errors, wanted, found, strict=False):
        if not np.isnan(own).all():
            place, rms = place_of(np.nan_to_num(own, nan=-1)), np.sqrt(np.nanmean(own**2))
            sizes = [abs(side[place]) for side in sides]
            reading = reading_at("impedance", rms, limit, baseline.hertz, place, sizes)
            readings.append(replace(reading, load=load if len(loads) > 1 else None))
    return tuple(readings)


def impedance_error(baseline: Baseline, response: Complex, stride: int = 1) -> float:
    """Return the RMS relative error in impedance over both loads together, at every `stride`.

    Under a user's own loads it is that of the worst port.
    """
    if baseline.loads is not None:
        return read_loaded(baseline, response)[0].value
    found = loaded_impedances(response[::stride], baseline.references)
    errors = _impedance_errors(baseline.impedances[:, ::stride], found)
    return 0.0 if np.isnan(errors).all() else float(np.sqrt(np.nanmean(errors**2)))


def read_loaded(baseline: Baseline, response: Complex) -> tuple[Reading, ...]:
    """Return the errors in self impedance and, between ports, in transfer impedance."""
    assert baseline.loads is not None
    wanted, found = baseline.loaded, impedance_matrix(response, baseline.references, baseline.loads)
    errors = np.where(np.isinf(wanted.scale), -np.finfo(float).tiny, wanted.errors(found))

    def reading(measure: Topic, value: float, limit: float, place: tuple[int, ...]) -> Reading:
        sizes = abs(wanted.ohms[place]), abs(found[place])
        one = reading_at(measure, max(value, 0), limit, baseline.hertz, place, sizes)
        return replace(one, name="Z" + entry_name(*one.entry)[1:])

    own = np.einsum("kii->ki", errors)
    by_port = np.where(wanted.watched, own.max(axis=0), np.sqrt(np.mean(own**2, axis=0)))
    port = int(by_port.argmax())
    place = (int(own[:, port].argmax()), port, port)
    first = reading("impedance", by_port[port], LOADED_IMPEDANCE.aim * baseline.tolerance, place)
    if len(by_port) == 1:
        return (first,)
    between = np.where(np.eye(len(by_port)), -1, errors)
    limit = _off(IMPEDANCE, baseline)
    return first, reading("transfer", between.max(), limit, place_of(between))


def _impedance_errors(wanted: Complex, found: Complex) -> Real:
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(np.abs(found / wanted - 1), nan=1, posinf=1)
    return np.where(np.isnan(wanted), np.nan, errors)


def _off(aim: Aim, baseline: Baseline) -> float:
    """A user who loosens the tolerance asks for a small model, and expects less of it."""
    return aim.off * max(baseline.tolerance, DEFAULT_TOLERANCE)
