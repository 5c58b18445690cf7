"""A link as a deck for ngspice, with its models and patterns."""

import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ora2spice._arrays import Real
from ora2spice._files import atomic_text
from ora2spice._version import __version__
from ora2spice.device import integration_rule
from ora2spice.link._channel import Channel
from ora2spice.link._equaliser import CTLE_POLES
from ora2spice.link._prediction import Prediction
from ora2spice.link._signal import PERIOD, PRBS_ORDER, Signal
from ora2spice.measures import EDGE_CUBIC, EDGE_LINEAR, mean_delay, unit_step
from ora2spice.model import Model
from ora2spice.netlist import BLANK_CHECKSUM, built_in, plain_text, with_checksum, write_netlist

DECK, _PATTERNS = "link", "patterns.inc"
# The node that has the victim alone, and the one with its aggressors.
NODES = ("out_thru", "out")
# A Gaussian edge is within 0.2% of its ends so many standard deviations from its middle.
_EDGE_SIGMAS = 2.9
# The trapezoidal rule may move any frequency by this share of the victim's size at Nyquist.
_WARPING = 0.02


def deck_files(folder: Path, channels: Sequence[Channel], dialect: str) -> list[Path]:
    """Return the files of a deck that bear our mark."""
    suffixes = (".subckt", ".osdi") if dialect == "osdi" else (".subckt",)
    models = [x.label + suffix for x in channels for suffix in suffixes]
    return [folder / name for name in (f"{DECK}.cir", _PATTERNS, *models)]


def write_deck(
    folder: Path, models: dict[Channel, Model], prediction: Prediction, dialect: str
) -> str:
    """Write the models and the patterns, and return the deck that includes them."""
    signal = prediction.signal
    for channel, model in models.items():
        write_netlist(
            model, folder / f"{channel.label}.subckt", dialect=dialect, name=channel.label
        )
    # An edge may outlast its symbol. So edges take turns in lanes, where none overlaps the next.
    # A lane ends a period where it began only if it has had every edge of the pattern.
    fewest = math.ceil(2 * _EDGE_SIGMAS * signal.sigma / signal.interval)
    lanes = next(x for x in itertools.count(fewest) if math.gcd(x, PERIOD) == 1)
    turns = min(prediction.sent // lanes + 2, PERIOD + 1)
    sigmas = lanes * signal.interval / signal.sigma
    thru = next(iter(models))
    size = float(np.interp(signal.nyquist, thru.hertz, _received(thru, signal)))
    context = {
        "version": __version__,
        "signal": signal,
        "equaliser": prediction.equaliser,
        "ctle_poles": CTLE_POLES,
        "edge": (EDGE_LINEAR, EDGE_CUBIC),
        "prbs": PRBS_ORDER,
        "lanes": lanes,
        "sigmas": sigmas,
        "half_edge": 0.5 / math.tanh(sigmas / 2 * (EDGE_LINEAR + EDGE_CUBIC * sigmas**2 / 4)),
        "period": PERIOD if turns > PERIOD else None,
        "step": min(_longest_step(*pair, signal, dialect, size) for pair in models.items()),
        "symbols": prediction.sent,
        "channels": [
            _channel(x, signal, lag, signal.symbols(k, lanes * turns).reshape(-1, lanes))
            for k, (x, lag) in enumerate(zip(models, prediction.lags, strict=True))
        ],
    }
    with atomic_text(folder / _PATTERNS) as stream:
        stream.write(built_in("link/patterns").render(context))
    return with_checksum(built_in("link/deck").render(context, checksum=BLANK_CHECKSUM))


def _channel(channel: Channel, signal: Signal, lag: int, symbols: Real) -> dict[str, Any]:
    """Return what the templates need of a channel that carries (turns, lanes) symbols."""
    label, ohms = channel.label, channel.network.z0[0].real
    signs = ("p", "n") if len(channel.drive.ports) == 2 else ("",)
    near, far = ([f"{end}{sign}_{label}" for sign in signs] for end in ("tx", "rx"))
    nodes = dict(zip(channel.drive.ports + channel.observe.ports, near + far, strict=True))
    first = signal.start + lag * signal.step - symbols.shape[1] * signal.interval / 2
    edges = np.diff(symbols.ravel(), prepend=0).reshape(symbols.shape)
    levels = np.pad(edges.cumsum(axis=0), ((1, 0), (0, 0))).round(6) + 0.0
    return {
        "label": label,
        "file": plain_text(channel.name),
        "near": near,
        "far": far,
        "pins": [nodes[port] for port in channel.ports],
        "source_ohms": ohms[channel.drive.ports[0] - 1],
        "load_ohms": ohms[channel.observe.ports[0] - 1],
        "lanes": [
            {
                "start": first + k * signal.interval,
                "table": ", ".join(f"{turn},{level:.9g}" for turn, level in enumerate(lane)),
            }
            for k, lane in enumerate(levels.T)
        ],
    }


def _longest_step(
    channel: Channel, model: Model, signal: Signal, dialect: str, size: float
) -> float:
    """Return a time step in seconds that is right for a victim of this `size` at Nyquist."""
    lines = [part.delay for part in model.delayed]
    # Given a step that is longer than a delay line, ngspice extrapolates and becomes unstable.
    step = min(signal.step, min(lines, default=math.inf) / 2)
    if dialect == "osdi" and integration_rule(model) == "exponential":
        return step
    # The rule shifts a frequency by (omega h)^2 / 12 of it, and poles that delay make that a phase.
    delay = mean_delay(channel.hertz, channel.transfer)
    in_poles = min(abs(delay - line) for line in (0, *lines))
    turned = in_poles * (_received(channel, signal) * (2 * np.pi * channel.hertz) ** 3).max() / 12
    return min(step, math.sqrt(_WARPING * size / turned)) if turned and size else step


def _received(channel: Channel, signal: Signal) -> Real:
    """Return the envelope of a pattern's spectrum at the far end."""
    edge = unit_step(signal.sigma, 0).spectrum(channel.hertz)
    return abs(channel.transfer) * edge / np.maximum(channel.hertz / signal.nyquist, 1)
