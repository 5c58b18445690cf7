"""The comment at the top of a netlist: what a user needs to know before trusting it."""

import textwrap
from collections.abc import Iterable

from ora2spice._choices import NOT_SPICE
from ora2spice._version import __version__
from ora2spice._words import band_words, coded, error_percent, listed, quantity
from ora2spice.model import Model, Provenance
from ora2spice.netlist._text import plain_text
from ora2spice.realization import GROUND, Circuit, OperatingPoint, Port
from ora2spice.specification import NOISE_FIGURE_LIMITS

# With a comment mark and a space before it, a line fits 80 columns.
_TEXT_COLUMNS = 77
_LABEL_COLUMNS = 11
_PREFIXES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
_THERMAL = "thermal, correlated between ports, at the simulator's temperature"
# A smaller error in noise figure is given as this, and so many impossible rows are named.
_LEAST_DECIBELS, _MOST_ROWS = 0.01, 12
_LONG_STEPS = (
    "At time steps too long to follow the band, the trapezoidal rule leaves fast poles ringing. "
    "Use Gear's method then (.option method=gear)."
)
UIC_WORDS = "With uic it starts discharged, whatever .ic says."


def header_lines(model: Model, circuit: Circuit, dialect: str) -> tuple[str, ...]:
    """Return the lines, without comment marks."""
    rows = [
        ("Size", f"{circuit.states} states, {_elements(circuit, dialect)} elements"),
        ("Transient", f"{_LONG_STEPS} {UIC_WORDS}"),
    ]
    return _lines(model, circuit, [line.delay for line in circuit.lines], rows)


def wrapper_lines(model: Model, circuit: Circuit, rows: list[tuple[str, str]]) -> tuple[str, ...]:
    """Return the same for a subcircuit that wraps a second file, which the `rows` describe."""
    return _lines(model, circuit, [part.delay for part in model.delayed], rows)


def _lines(
    model: Model, circuit: Circuit, delays: list[float], rows: list[tuple[str, str]]
) -> tuple[str, ...]:
    pins = [("Pins", " ".join(circuit.pins)), *map(_port_row, circuit.ports, model.port_names)]
    point = {bias.number: (bias.volts, bias.amperes) for bias in circuit.biases}
    added = [*noise_rows(model, written=bool(circuit.noise_resistors)), *bias_rows(point)]
    facts = fact_rows(model, _order(model, delays))
    return marked_lines(title_of(model), [*facts, *added, *rows, *pins])


def noise_rows(model: Model, *, written: bool) -> list[tuple[str, str]]:
    """Return (label, text) for the noise that a netlist has, or that it might have had."""
    noise = model.noise
    if noise is None:
        return [("Noise", _THERMAL)] * written
    low, high = noise.band
    band = f"from {band_words(noise.band)}" if low < high else f"at {quantity(low, 'Hz')}"
    if not written:
        return [("Noise", f"none, though the data has noise parameters {band}. --noise adds them")]
    holds = all(x <= limit for x, limit in zip(noise.errors, NOISE_FIGURE_LIMITS, strict=True))
    matched, mismatched = (f"{max(error, _LEAST_DECIBELS):.2f} dB" for error in noise.errors)
    words = (
        f"the data's {band}, and a guess beyond: the noise figure is "
        f"{'within' if holds else 'OFF by'} {matched} from {model.references[0]:.6g} ohm, and "
        f"{mismatched} from mismatched sources. Simulate at 290 K (.temp 16.85)"
    )
    rows = [("Noise", words if holds else coded("off", words))]
    if noise.impossible:
        where = listed(quantity(hertz, "Hz") for hertz in noise.impossible[:_MOST_ROWS])
        more = len(noise.impossible) - _MOST_ROWS
        where += f" (and {more} more, up to {quantity(noise.impossible[-1], 'Hz')})" * (more > 0)
        cause = "their sources are more than fully correlated, as where Fmin - 1 > 4 Rn Gopt"
        fate = "The nearest possible ones were fitted."
        rows.append(
            ("Note", f"No real network has the noise parameters at {where}: {cause}. {fate}")
        )
    return rows


def bias_rows(point: OperatingPoint) -> list[tuple[str, str]]:
    """Return (label, text) for an operating point; none if there is none."""
    if not point:
        return []
    ports = listed(
        f"{quantity(amperes, 'A')} at {quantity(volts, 'V')} into port {port}"
        for port, (volts, amperes) in sorted(point.items())
    )
    words = "The model is linear around that point: it does not compress, clip or turn off"
    return [("Bias", f"draws {ports}. {words}")]


def fact_rows(model: Model, order: str) -> list[tuple[str, str]]:
    """Return (label, text) for what holds of a model in any form."""
    facts = model.provenance
    return [
        ("Source", facts.source or "not recorded"),
        *([("Digest", facts.digest)] if facts.digest else []),
        *(("Data", words) for words in facts.conditions),
        *(("" if k else "Verdict", words) for k, words in enumerate(facts.verdict)),
        ("Band", " to ".join(map(_hertz, facts.band)) if facts.band else "not recorded"),
        ("Order", order),
        ("Error", _error(facts)),
        ("Passivity", _passivity(facts)),
        *([("Stability", facts.stability)] if facts.stability else []),
        *(("Note", note) for note in facts.notes),
    ]


def title_of(model: Model) -> str:
    """Return what a header and a symbol call the model."""
    return f"{model.ports}-port S-parameter model"


def marked_lines(title: str, rows: Iterable[tuple[str, str]]) -> tuple[str, ...]:
    """Return the title with our mark, and then the rows as plain text."""
    lines = [f"{title}, written by ora2spice {__version__}"]
    for label, text in rows:
        lines += textwrap.wrap(
            plain_text(text),
            _TEXT_COLUMNS,
            initial_indent=(label and f"{label}:").ljust(_LABEL_COLUMNS),
            subsequent_indent=" " * _LABEL_COLUMNS,
            break_on_hyphens=False,
        )
    return tuple(lines)


def _hertz(value: float) -> str:
    unit, prefix = next((pair for pair in _PREFIXES if value >= pair[0]), (1, ""))
    return f"{value / unit:.6g} {prefix}Hz"


def _order(model: Model, seconds: list[float]) -> str:
    delays = [delay * 1e9 for delay in seconds]
    if not delays:
        return str(model.order)
    return f"{model.order}; delay lines: {len(delays)}, {min(delays):.4g} to {max(delays):.4g} ns"


def _elements(circuit: Circuit, dialect: str) -> int:
    """Count as the dialect's own template writes."""
    if dialect in NOT_SPICE:
        return len(circuit)
    paths = len(circuit.resistors) * (dialect in ("hspice", "ltspice", "pspice"))
    return circuit.elements + paths - (bool(circuit.lines) and dialect != "ngspice")


def _error(facts: Provenance) -> str:
    figures = ((facts.rms, "RMS in S"), (facts.worst_rms, "in the worst entry"))
    known = [f"{value:.2e} {meaning}" for value, meaning in figures if value is not None]
    if facts.impedance_error is not None:
        known.append(f"{error_percent(facts.impedance_error)} in loaded impedance")
    unknown = "not known: the model was edited after its fit" if facts.edited else "not recorded"
    return ", ".join(known) or unknown


def _passivity(facts: Provenance) -> str:
    state = {
        "passive": "passive",
        "active": "ACTIVE, NOT PASSIVE: it has gain, and may oscillate with some loads",
        "unchecked": "NOT CHECKED: it may have gain, and oscillate with some loads",
    }[facts.passivity]
    if facts.stability:
        return "ACTIVE, NOT PASSIVE: it has an amplifier's gain"
    return f"{state} ({facts.passivity_method})" if facts.passivity_method else state


def _port_row(port: Port, name: str) -> tuple[str, str]:
    minus = "node 0" if port.minus == GROUND else port.minus
    wiring = f"{port.plus} against {minus}, {port.reference:.6g} ohm"
    return f"Port {port.number}", f"{wiring}: {name}" if name.strip() else wiring
