"""From a model to a circuit. docs/netlist.md draws the result.

A port is its reference z in parallel with a current source 2 b / z, so that its voltage is a + b,
the incident and the reflected wave. Each wave, state and line end is a node with a conductance to
ground, which sums the currents of controlled sources into a voltage.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import count

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.errors import ModelError
from ora2spice.model import Model, parts_of
from ora2spice.passivity import assess_passivity, vouched
from ora2spice.realization._amplifier_noise import add_noise_sources
from ora2spice.realization._cells import MOST_GAIN, add_cell, add_factor, add_mirrored_cell
from ora2spice.realization._circuit import (
    COMMON_PIN,
    GROUND,
    Circuit,
    CircuitBuilder,
    NodePair,
    Port,
)
from ora2spice.realization._factors import Factor, factors_of
from ora2spice.realization._noise import add_noise
from ora2spice.realization._terms import Tap, Terms, arrange

# Poles and gains within this factor of 1 give element values that double precision can hold.
_WIDEST_RANGE = 1e100

# Volts, and amperes into the port, by port from 1.
OperatingPoint = Mapping[int, tuple[float, float]]


def realize(
    model: Model, pins: str = "ground", *, noise: bool = False, bias: OperatingPoint | None = None
) -> Circuit:
    """Return a circuit with the model's S-parameters, in one of the pin layouts.

    Its `noise` is the model's own, or else the thermal noise of a passive network.

    Raises:
        ModelError: The model's numbers are too extreme for any element values, or it has
            delays or gain and thermal noise is asked for.
    """
    _refuse_extremes(model)
    if thermal := noise and model.noise is None:
        _refuse_noise(model)
    factors, banked = _split(model)
    terms = arrange(banked)
    builder = CircuitBuilder()
    pin_names, ports = _lay_out(model.references, pins)
    inner = _behind_bias(builder, ports, bias or {})
    scales = np.sqrt(model.references / banked.references).tolist()
    incident, reflected = zip(*map(partial(_add_port, builder), inner, scales), strict=True)
    bank_waves, tap_waves = (reflected, incident) if terms.transposed else (incident, reflected)
    taps = [
        _add_tap(builder, number, tap, tap_waves[tap.port], terms.transposed)
        for number, tap in enumerate(terms.taps, start=1)
    ]
    for bank, wave in enumerate(bank_waves):
        _add_bank(builder, banked.poles, terms, bank, wave, taps)
    if factors:
        _add_factors(builder, factors, model.constant - banked.constant, incident, reflected)
    units = 1 / np.sqrt(banked.references)
    if noise and model.noise is not None:
        add_noise_sources(builder, model.noise, inner[0], incident[0], scales[0])
    if thermal and not add_noise(
        builder, builder.finish(pin_names, ports), (incident, reflected), units
    ):
        raise ModelError(
            f"{_name(model)}: the thermal noise of this model cannot be found, since its loss is "
            "lost in rounding. Leave out --noise, or fit it again with another --tolerance."
        )
    return builder.finish(pin_names, ports)


def pins_only(model: Model, pins: str = "ground", bias: OperatingPoint | None = None) -> Circuit:
    """Return the pins, ports and bias of `realize`, for a form that needs no other elements."""
    _refuse_extremes(model)
    builder, (pin_names, ports) = CircuitBuilder(), _lay_out(model.references, pins)
    _behind_bias(builder, ports, bias or {})
    return builder.finish(pin_names, ports)


def _behind_bias(builder: CircuitBuilder, ports: list[Port], bias: OperatingPoint) -> list[Port]:
    return [builder.biased(x, *bias[x.number]) if x.number in bias else x for x in ports]


def _split(model: Model) -> tuple[list[tuple[complex, Factor]], Model]:
    """Return the terms of the residues that have a low rank, and the rest of the model."""
    factors: list[tuple[complex, Factor]] = []
    residues, constant = model.residues.copy(), model.constant
    for k in () if model.delayed else np.flatnonzero(model.poles.imag >= 0):
        if own := factors_of(residues[k]):
            factors += [(complex(model.poles[k]), factor) for factor in own]
            residues[k : k + 1 + (model.poles[k].imag > 0)] = 0
    if not factors:
        return [], model
    # With waves on one scale at all ports, what is symmetric in S is so in the circuit.
    level = np.full(model.ports, np.sqrt(model.references.min() * model.references.max()))
    constant = 0 * constant if np.array_equal(constant, constant.T) else constant
    used = residues.any(axis=(1, 2))
    return factors, Model(
        poles=model.poles[used], residues=residues[used], constant=constant, references=level
    )


def _refuse_extremes(model: Model) -> None:
    sizes = np.concatenate([-model.poles.real, abs(model.poles), model.references])
    _, residues, constants = zip(*parts_of(model), strict=True)
    with np.errstate(all="ignore"):
        peaks = [abs(own).max(axis=(1, 2)) / -model.poles.real for own in residues]
    largest = np.concatenate([sizes, *peaks, [np.abs(constants).max()]]).max()
    if sizes.min() < 1 / _WIDEST_RANGE or largest > _WIDEST_RANGE:
        raise ModelError(
            f"{_name(model)}: a pole, residue or reference is too "
            "extreme to be built from circuit elements. Fit the data again."
        )


def _refuse_noise(model: Model) -> None:
    if model.delayed:
        raise ModelError(
            f"{_name(model)}: a model with delays cannot be given thermal noise. Fit it without "
            "--delays, or leave out --noise."
        )
    if vouched(model).provenance.passivity != "passive" and not assess_passivity(model).passive:
        raise ModelError(
            f"{_name(model)}: the model is active, and the noise of an amplifier does not follow "
            "from its S-parameters. Fit both ports of a file with noise parameters as they are, "
            "leave out --noise, or for a passive part fit with --passivity enforce."
        )


def _name(model: Model) -> str:
    return model.provenance.source or "the model"


def _lay_out(references: Real, layout: str) -> tuple[list[str], list[Port]]:
    """Return the pins in order, and the ports between them."""
    ports = [
        Port(k, f"p{k}", {"ground": GROUND, "common": COMMON_PIN, "pairs": f"r{k}"}[layout], ohms)
        for k, ohms in enumerate(references.tolist(), start=1)
    ]
    if layout == "pairs":
        return [pin for port in ports for pin in (port.plus, port.minus)], ports
    return [port.plus for port in ports] + [COMMON_PIN] * (layout == "common"), ports


def _add_port(builder: CircuitBuilder, port: Port, scale: float) -> tuple[NodePair, NodePair]:
    """Add a port's termination; return the nodes of its two waves, in volts over `scale`."""
    terminals = (port.plus, port.minus)
    builder.resistor(terminals, port.reference)
    incident, reflected = builder.node(f"a{port.number}", 1.0), builder.node(f"b{port.number}", 1.0)
    builder.drive(terminals, reflected, 2 * scale / port.reference)
    builder.drive(incident, terminals, 1 / scale)
    builder.drive(incident, reflected, -1.0)
    return incident, reflected


def _add_tap(
    builder: CircuitBuilder, number: int, tap: Tap, wave: NodePair, transposed: bool
) -> NodePair:
    """Return the node that stands for `wave` to the banks, a delay line away if need be."""
    if not tap.delay:
        return wave
    # Half a siemens at each end matches a 2 ohm line, and sums currents as any other node does.
    near, far = builder.node(f"u{number}", 0.5), builder.node(f"w{number}", 0.5)
    builder.line(near, far, 2.0, tap.delay)
    if transposed:
        builder.drive(near, wave, 1.0)
        return far
    builder.drive(wave, far, 1.0)
    return near


def _add_bank(
    builder: CircuitBuilder,
    poles: Complex,
    terms: Terms,
    bank: int,
    wave: NodePair,
    taps: list[NodePair],
) -> None:
    """Add one port's states, and join them to its wave and to the taps."""
    gains = terms.gains[bank]
    nodes: list[NodePair] = []
    columns: list[Real] = []
    for k in np.flatnonzero(terms.live[bank] & (poles.imag >= 0)).tolist():
        pole = complex(poles[k])
        names = [f"x{bank + 1}_{k + 1}", f"x{bank + 1}_{k + 2}"]
        cell, conductance = add_cell(builder, names, pole)
        own = gains[:, k : k + len(cell)]
        if terms.transposed:
            builder.drive(wave, cell[0], 1.0)
            factors = [conductance, 1.0]
        else:
            # Large residues that cancel are carried as large voltages, not as large gains.
            boost = max(1.0, abs(own).max() / MOST_GAIN)
            builder.drive(cell[0], wave, conductance * boost)
            factors = [1 / boost, -1 / boost]
        nodes += cell
        columns += list((own * factors[: len(cell)]).T)
    matrix = np.array([*columns, gains[:, -1]])
    if terms.transposed:
        builder.couple([*nodes, wave], taps, matrix)
    else:
        builder.couple(taps, [*nodes, wave], matrix.T)


def _add_factors(
    builder: CircuitBuilder,
    factors: list[tuple[complex, Factor]],
    constant: Real,
    incident: Sequence[NodePair],
    reflected: Sequence[NodePair],
) -> None:
    """Add the terms of rank one, and a `constant` that is symmetric, or zero."""
    bridged: dict[bool, dict[str, Real]] = {False: {}, True: {}}
    numbers = count(1)
    for pole, factor in factors:
        names = [f"y{next(numbers)}" for _ in range(2 if pole.imag else 1)]
        if not factor.mirrored:
            add_factor(builder, names, pole, factor, (incident, reflected))
            continue
        for name, negated, gains in add_mirrored_cell(builder, names, pole, factor):
            bridged[negated][name] = gains

    ports = [(a, b) for (a, _), (b, _) in zip(incident, reflected, strict=True)]
    builder.bridge(ports, ports, np.triu(constant, 1))
    # Each bridge also takes its gain off the reflection of the ports that it touches.
    direct = constant.sum(axis=1)
    for negated, states in bridged.items():
        if not states:
            continue
        ends, gains = ports, np.array(list(states.values()))
        if negated:
            ends = [(wave, f"n{k}") for k, (wave, _) in enumerate(ports, 1)]
            for port in np.flatnonzero(gains.any(axis=0)).tolist():
                builder.drive(reflected[port], builder.node(ends[port][1], 1.0), -1.0)
        builder.bridge([(name, name) for name in states], ends, gains)
        direct = direct + (-1 if negated else 1) * gains.sum(axis=0)
    builder.couple(reflected, incident, np.diag(direct))
