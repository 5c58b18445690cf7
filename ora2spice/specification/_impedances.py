"""The measures that are impedances: those of a rail, of a part and of windings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._neighbours import running_max
from ora2spice._words import entry_name
from ora2spice.measures import (
    CALIBRATION_ERROR,
    FAINTEST,
    LOADS,
    TRANSFORMER_MEASURES,
    Baseline,
    Mounting,
    impedance_matrix,
    null_depths,
    part_impedance,
    port_impedances,
    propagated,
    sensitivity,
    winding_measures,
    windings_of,
)
from ora2spice.networks import Load
from ora2spice.quality import NOISE_PEAK, ImpedanceErrors, faulty_resistances, local_noise
from ora2spice.specification._limits import LIMITS
from ora2spice.specification._measure import Measure, Quantity

# What a rail's ports are taken to carry where the user names nothing: a common ceramic, mounted.
DECOUPLING = Load("1 uF, 10 mohm and 0.5 nH", ohms=10e-3, henries=0.5e-9, farads=1e-6)
# A rail with nothing on it is a small capacitor: at its lowest sample it is over this many ohms, or
# over what one such ceramic is.
_BARE = 10.0
# An error of calibration excuses a model where one shows, but no more than a usable one has.
_WORST_CALIBRATION = 2 * CALIBRATION_ERROR
# Such an error all but stays within this many times its RMS.
_REACH = 2.0
# A resistance that is wrong at one sample is in doubt at this share of them on either side.
_BESIDE_A_FAULT = 0.02


@dataclass(frozen=True, eq=False)
class Impedances:
    """A part's impedances, each (names, frequencies).

    Attributes:
        read: Returns them for a model's S.
        data: In ohm.
        noise, calibration: How far the data may be off by each, as a share of it.
        sensitivity: The share by which a unit error in every entry of S moves them.
    """

    names: Sequence[str]
    read: Callable[[Complex], Complex]
    data: Complex
    noise: Real
    calibration: Real
    sensitivity: Real | float = 1.0

    @cached_property
    def resistance_noise(self) -> Real:
        """(frequencies, names) in ohm: how far noise may move the real parts.

        Noise may lie in the reactance alone, as it does where a file rounds its frequencies. It is
        read as a share of |Z| and by sample, as both |Z| and the step may change by decades.
        """
        data = self.data.T
        shares, steps = np.nan_to_num(data.real / np.abs(data)), np.arange(len(data), dtype=float)
        own = NOISE_PEAK * local_noise(steps, shares[:, :, None])[:, :, 0]
        return np.minimum(self.noise.T, own) * np.abs(data)

    @cached_property
    def faults(self) -> tuple[Mask, Mask]:
        """(frequencies, names) each: where the resistance is negative, and where it glitches."""
        least = self.resistance_noise + FAINTEST * np.abs(self.data.T)
        driving = np.array([name != TRANSFORMER_MEASURES[-1] for name in self.names])
        negative, glitches = faulty_resistances(np.nan_to_num(self.data.T), np.nan_to_num(least))
        return negative & driving, glitches & driving


def part_impedances(
    data: Baseline,
    names: Sequence[str],
    read: Callable[[Complex], Complex],
    errors: ImpedanceErrors,
) -> Impedances:
    """Return those that are `read` off the data, with how far its `errors` may move them."""
    step = np.array(FAINTEST**2)
    change = propagated(read, data.s, step) / step
    smooth = np.minimum(errors.calibration, change * _WORST_CALIBRATION)
    return Impedances(names, read, read(data.s), NOISE_PEAK * errors.noise, _REACH * smooth, change)


def loads_in_use(hertz: Real, regulators: Mask) -> Complex:
    """Return (frequencies, ports) in ohm: a short at each regulator, and elsewhere `DECOUPLING`."""
    return np.where(regulators, LOADS[0], DECOUPLING.impedance(hertz, 0)[:, None])


def rail_measures(
    data: Baseline, supplies: Mask, regulators: Mask, *, is_open: bool
) -> Iterator[Measure]:
    """Yield the impedance at each of the `supplies`, with the others shorted, and decoupled.

    Signals are matched. A rail that `is_open` in use, having its parts on, is judged so too.
    """
    loads: dict[str, Complex | float] = {" (others shorted)": LOADS[0]}
    loads[" (others decoupled)"] = loads_in_use(data.hertz, regulators[supplies])
    loads |= {" (others open)": LOADS[1]} if is_open else {}
    ohms = _port_ohms(data, supplies, loads if supplies.sum() > 1 else {"": LOADS[0]})
    chosen = np.ones(ohms.data.shape[1:], bool)
    chosen[1:2] = ~regulators[supplies]  # to probe a regulator's port would take it off
    yield from _size_and_phase("Impedance", ohms, chosen)


def open_rail(data: Baseline, supplies: Mask) -> Measure:
    """Return the impedance of a bare rail as it is, which an error of 1e-4 in S may decide."""
    ohms = _port_ohms(data, supplies, {"": LOADS[1]})
    return Measure("All ports open", ohms, np.ones(ohms.data.shape[1:], bool), "ratio", "ohm")


def is_bare(data: Baseline, supplies: Mask) -> bool:
    """Tell whether a rail of several ports has neither a regulator nor capacitors on it."""
    lowest = np.flatnonzero(data.hertz > 0)[:1]
    s = data.s[lowest][:, supplies][:, :, supplies]
    ohms = np.abs(port_impedances(s, data.references[supplies], LOADS[1]))
    least = np.minimum(np.abs(DECOUPLING.impedance(data.hertz[lowest], 0)), _BARE)
    return bool(supplies.sum() > 1 and np.any(ohms > least))


def loaded_measures(data: Baseline) -> Iterator[Measure]:
    """Yield the self and the transfer impedances under the user's loads."""
    assert data.loads is not None
    wanted, own = data.loaded, np.eye(len(data.references), dtype=bool)
    with np.errstate(invalid="ignore"):  # the scale is infinite where nothing is judged
        noise, change = wanted.uncertainty * wanted.scale, wanted.sensitivity * wanted.scale
    ohms = Quantity(
        partial(impedance_matrix, references=data.references, loads=data.loads),
        lambda row, column: "Z" + entry_name(row + 1, column + 1)[1:],
        wanted.ohms, noise, change,
    )  # fmt: skip
    judged = np.isfinite(wanted.scale).any(axis=0)
    for name, chosen in (("Impedance", judged & own), ("Transfer impedance", judged & ~own)):
        yield from (replace(x, least=wanted.scale) for x in _size_and_phase(name, ohms, chosen))


def lumped_measures(data: Baseline, mounting: Mounting | None) -> Iterator[Measure]:
    """Yield those of one part in this `mounting`, or with none of windings."""
    if mounting is None:
        windings = windings_of(data.hertz, data.s, data.references)
        names, read = winding_measures(data.s[data.hertz > 0], data.references, windings)
    else:
        names, read = ("Z",), partial(_branch, references=data.references, mounting=mounting)
    # At DC a part is an open or a wire, which the error in S judges.
    ohms = np.where(data.hertz > 0, read(data.s), np.nan)
    shown = np.minimum(replace(data, measured=False).calibration, _WORST_CALIBRATION)
    step = np.array(FAINTEST**2)
    noise, smooth, moved = (
        propagated(read, data.s, x) for x in (data.uncertainty, shown * (data.offset > 0), step)
    )
    return part_measures(Impedances(names, read, ohms, noise, smooth, moved / step))


def part_measures(ohms: Impedances) -> Iterator[Measure]:
    """Yield the resistance, which with the reactance sets Q, and the size of the impedances."""
    data, names = ohms.data.T, ohms.names if len(ohms.names) > 1 else [""]
    noise, smooth, change = (
        np.transpose(x) * np.abs(data) for x in (ohms.noise, ohms.calibration, ohms.sensitivity)
    )
    smooth, resistance = smooth + FAINTEST * np.abs(data), np.nan_to_num(data.real)
    whole = Quantity(lambda s: ohms.read(s).T, names.__getitem__, data, noise + smooth, change)
    own, (negative, glitches) = ohms.resistance_noise, ohms.faults
    # A resistance that falls through zero is wrong on its way there, by as much as it is beyond.
    beside = 2 * max(1, round(_BESIDE_A_FAULT * len(data))) + 1
    wrong = running_max(np.where(negative, -_REACH * resistance, 0), beside)
    doubt = np.where(glitches, np.inf, own + smooth + wrong)
    real = replace(whole, read=lambda s: whole.read(s).real, data=data.real, noise=doubt)
    gaps, every = _hidden_resonances(data, noise, own), np.ones(len(names), bool)
    # The branch between two ports has a resistance that may pass through zero.
    least = null_depths(resistance)
    yield Measure("ESR and Q", real, every, "ratio", "ohm", least, leading=True, gaps=gaps)
    yield from _size_and_phase("Impedance", whole, every)


def _hidden_resonances(ohms: Complex, noise: Real, in_resistance: Real) -> Mask:
    """Return (frequencies - 1,): the steps at a resonance whose depth the samples do not show.

    It is as deep as their resistance. One that lies in it, and is mostly noise, shows neither side.
    """
    shown, hidden = in_resistance < np.abs(ohms.imag), in_resistance > LIMITS["ratio"] * ohms.real
    crossed = ((ohms[:-1] * ohms[1:].conj()).real < 0) & (shown[:-1] | shown[1:])
    lost, near = 2 * noise > np.abs(ohms), running_max(crossed, 3)
    gaps = (crossed & hidden[:-1] & hidden[1:]) | (near & (lost[:-1] | lost[1:]))
    return np.asarray(gaps.any(axis=1))


def _port_ohms(data: Baseline, supplies: Mask, loads: dict[str, Complex | float]) -> Quantity:
    """Return (frequencies, loads, supplies): each one's impedance with a load on the others."""
    ports, references = np.flatnonzero(supplies), data.references[supplies]
    block = (slice(None),) if supplies.all() else (slice(None), ports[:, None], ports)

    def each(figure: Callable[..., Complex], s: Complex) -> Complex:
        return np.stack([figure(s[block], references, load) for load in loads.values()], axis=1)

    def spread(values: Real) -> Real:
        largest = values.max(axis=(1, 2), keepdims=True)
        return largest if supplies.all() else np.where(np.outer(supplies, supplies), largest, 0)

    def name(way: int, port: int) -> str:
        return f"port {ports[port] + 1}{list(loads)[way]}"

    ohms = each(port_impedances, data.s)
    change = each(sensitivity, data.s) * np.abs(ohms)
    noise = change * data.overall_uncertainty[:, None, None]
    return Quantity(partial(each, port_impedances), name, ohms, noise, change, spread)


def _branch(s: Complex, references: Real, mounting: Mounting) -> Complex:
    return part_impedance(s, references, mounting)[None]


def _size_and_phase(name: str, ohms: Quantity, chosen: Mask) -> Iterator[Measure]:
    yield Measure(name, ohms, chosen, "ratio", "ohm", leading=True)
    yield Measure(f"{name} phase", ohms, chosen, "deg", "deg")
