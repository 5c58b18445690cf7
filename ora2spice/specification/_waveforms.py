"""How right a model's waveforms are, by an inverse transform of its response and of the data."""

import math
from dataclasses import dataclass
from numbers import Real as Number
from typing import Literal

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._words import entry_name
from ora2spice.errors import OptionError
from ora2spice.measures import (
    LOAD_STEP_SIGMAS,
    RISE_PER_SIGMA,
    SIGMAS_PER_BIT,
    SIGNAL_SIGMAS,
    Baseline,
    Stimulus,
    default_step,
    first_ringing,
    impedance_matrix,
    main_paths,
    mixed_mode,
    mode_name,
    obstacle,
    open_eye_rate,
    port_impedances,
    respond,
    supported_sigma,
    travel_time,
    unit_step,
)
from ora2spice.quality import Usage
from ora2spice.specification._impedances import loads_in_use
from ora2spice.specification._limits import RULES

# An edge that is this much faster than the band supports has a tenth of its spectrum at the top.
_TOO_FAST = 0.7


@dataclass(frozen=True)
class Edge:
    """The time from 10% to 90% in seconds, and bits a second. The data chooses what is None."""

    rise_time: float | None = None
    bit_rate: float | None = None

    def __post_init__(self) -> None:
        for option, value in (("rise-time", self.rise_time), ("bit-rate", self.bit_rate)):
            if value is not None:
                check_positive(option, value)


@dataclass(frozen=True, kw_only=True)
class WaveformFigure:
    """How far one waveform is from the data's, on the path where the model is furthest off.

    Attributes:
        name: A "step" through matched ports, the worst "pattern" of bits, or a "load_step".
        where: The entry or the port.
        error, limit: The largest difference, as a share of the swing or of a load step's peak.
        rise_time, bit_rate: In seconds, and in bits a second for a pattern.
        in_band: Whether the edge and the bits lie within the data's band. What lies beyond it is
            not in the error.
    """

    name: Literal["step", "pattern", "load_step"]
    where: str
    error: float
    limit: float
    rise_time: float
    bit_rate: float | None = None
    in_band: bool

    @property
    def holds(self) -> bool:
        """Whether the error is known to be within its limit."""
        return self.in_band and self.error <= self.limit


def check_positive(option: str, value: object) -> None:
    """Raise OptionError unless the value of an option is a positive, finite number."""
    if not isinstance(value, Number) or not 0 < float(value) < math.inf:
        raise OptionError(f"--{option} must be a positive number, not {value!r}.")


def signal_figures(
    data: Baseline, response: Complex, signals: Mask, edge: Edge
) -> list[WaveformFigure]:
    """Return the errors of a step and of the worst pattern, through a line or a pair of lines."""
    hertz, sides, count = data.hertz, (data.s, response), len(data.pairs)
    if count > 1:
        sides = (
            data.modes.s[:, :count, :count],
            mixed_mode(response, data.pairs)[:, :count, :count],
        )
    lanes = main_paths(sides[0], at_low_end=True) & (count > 1 or signals)
    if obstacle(hertz) or not lanes.any():
        return []
    slow = 1 / (SIGMAS_PER_BIT * edge.bit_rate) if edge.bit_rate else 0
    sigma = _sigma(hertz, edge, slow)
    lane, wanted, found = _furthest(hertz, sides[0][:, lanes], sides[1][:, lanes], sigma)
    row, column = np.argwhere(lanes)[lane].tolist()
    where = mode_name(row, column, data.pairs) if count > 1 else entry_name(row + 1, column + 1)

    step = _step(sigma, travel_time(hertz, wanted)[1], SIGNAL_SIGMAS, edge)
    error = respond(hertz, found, step) - respond(hertz, wanted, step)
    rate = edge.bit_rate or open_eye_rate(hertz, wanted, step.sigma)
    rise_time, in_band = step.sigma * RISE_PER_SIGMA, _in_band(hertz, step)
    return [
        WaveformFigure(
            name="step", where=where, error=float(np.abs(error).max()), limit=RULES["step"].base,
            rise_time=rise_time, in_band=in_band,
        ),
        WaveformFigure(
            name="pattern", where=where, error=_worst_pattern(step.time, error, 1 / rate),
            limit=RULES["prbs"].base, rise_time=rise_time, bit_rate=float(rate),
            in_band=in_band and bool(rate / 2 <= hertz[-1]),
        ),
    ]  # fmt: skip


def load_step(data: Baseline, response: Complex, usage: Usage, edge: Edge) -> list[WaveformFigure]:
    """Return the error of a load step: under the user's loads, or decoupled and regulated."""
    hertz, ports = data.hertz, np.flatnonzero(usage.supplies)
    if obstacle(hertz):
        return []
    if data.loads is not None:
        ports = np.flatnonzero(data.loaded.watched | ~data.loaded.watched.any())
        ohms = (data.loaded.ohms, impedance_matrix(response, data.references, data.loads))
        wanted, found = (z[:, ports, ports] for z in ohms)
    else:
        held = usage.regulators[ports]
        loads = loads_in_use(hertz, held)
        wanted, found = (
            port_impedances(s[:, ports[:, None], ports], data.references[ports], loads)[:, ~held]
            for s in (data.s, response)
        )
        ports = ports[~held]
    # At DC an open port has no impedance, and the transform does not need one.
    hertz, wanted, found = (x[hertz > 0] for x in (hertz, wanted, found))
    sigma = _sigma(hertz, edge)
    sizes = np.abs(wanted).max(axis=0)
    if not (np.isfinite([wanted, found]).all() and sizes.all()):
        return []
    port, wanted, found = _furthest(hertz, wanted / sizes, found / sizes, sigma)
    step = _step(sigma, first_ringing(hertz, wanted), LOAD_STEP_SIGMAS, edge)
    droop = respond(hertz, wanted, step)
    error = np.abs(respond(hertz, found, step) - droop).max() / np.abs(droop).max()
    figure = WaveformFigure(
        name="load_step", where=f"port {ports[port] + 1}", error=float(error),
        limit=RULES["load_step"].base, rise_time=step.sigma * RISE_PER_SIGMA,
        in_band=_in_band(hertz, step),
    )  # fmt: skip
    return [figure]


def _sigma(hertz: Real, edge: Edge, least: float = 0) -> float:
    own = max(supported_sigma(hertz[-1]), least)
    return edge.rise_time / RISE_PER_SIGMA if edge.rise_time else own


def _step(sigma: float, span: float, most_sigmas: float, edge: Edge) -> Stimulus:
    """An edge that was chosen is kept, and then watched for no longer than a signal's may be."""
    if edge != Edge():
        span = min(span, sigma * SIGNAL_SIGMAS)
        most_sigmas = np.inf
    return default_step(sigma, span, most_sigmas)


def _in_band(hertz: Real, step: Stimulus) -> bool:
    return step.sigma > _TOO_FAST * supported_sigma(hertz[-1])


def _furthest(
    hertz: Real, wanted: Complex, found: Complex, sigma: float
) -> tuple[int, Complex, Complex]:
    """Return which of (frequencies, paths) has the largest bound on a step's error, and its two."""
    step = unit_step(sigma, 0).spectrum(hertz) * np.gradient(hertz) / (hertz + hertz[1])
    path = int(np.argmax(step @ np.abs(found - wanted)))
    return path, wanted[:, path], found[:, path]


def _worst_pattern(time: Real, step_error: Real, bit_time: float) -> float:
    """Sum the error of a pulse at every bit, each sent at +1/2 or -1/2 so that it adds."""
    offsets = np.linspace(0, bit_time, 4 * SIGMAS_PER_BIT, endpoint=False)
    bits = np.arange(-1, min(time[-1] / bit_time + 1, len(time)))
    sampled = np.interp(offsets + bit_time * bits[:, None], time, step_error)
    return float(np.abs(np.diff(sampled, axis=0)).sum(axis=0).max() / 2)
