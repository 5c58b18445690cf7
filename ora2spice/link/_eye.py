"""The public `eye`."""

import time
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import scipy
import skrf

from ora2spice._arrays import Real
from ora2spice._choices import FIRST_NGSPICE_WITH_OSDI
from ora2spice._files import StrPath, guard_outputs, head_of, is_ours, keeping_inputs
from ora2spice.device import find_compilers
from ora2spice.errors import OptionError, Ora2SpiceWarning, OutputError, SimulationError
from ora2spice.fitting import FitResult, Options, Progress
from ora2spice.jobs import fit_source
from ora2spice.link._channel import Channel, Role, Route, check_band, read_channel
from ora2spice.link._deck import DECK, NODES, deck_files, write_deck
from ora2spice.link._equaliser import CtleChoice, TapChoice, read_ctle, read_taps
from ora2spice.link._prediction import Prediction, predict
from ora2spice.link._result import EyeFigures, LinkResult
from ora2spice.link._signal import Signal
from ora2spice.link._summary import disagreement
from ora2spice.measures import WARM_UP_SYMBOLS, Opening, eye_opening
from ora2spice.netlist import companion_reference, is_edited
from ora2spice.networks import Ports
from ora2spice.preparation import Setup
from ora2spice.simulation import Runner, loads_devices, open_runner
from ora2spice.specification import Edge

Source: TypeAlias = StrPath | skrf.Network


@keeping_inputs()
def eye(
    source: Source,
    bit_rate: float,
    *,
    next: Source | Iterable[Source] = (),
    fext: Source | Iterable[Source] = (),
    ffe: TapChoice = None,
    ctle: CtleChoice = None,
    pam4: bool = False,
    bits: int = 2000,
    swing: float = 1.0,
    rise_time: float | None = None,
    drive: Ports | None = None,
    observe: Ports | None = None,
    fmin: float | None = None,
    fmax: float | None = None,
    dialect: Literal["auto", "osdi", "ngspice"] = "auto",
    keep: StrPath | None = None,
    progress: Progress | None = None,
) -> LinkResult:
    """Fit a channel, send a pattern through it in ngspice, and measure the eye.

    Args:
        source: The thru path: a file or a network.
        bit_rate: In bits a second. With `pam4` the symbol rate is half of it.
        next, fext: Paths from aggressors to the receiver. Each has a transmitter like the victim's.
        ffe: Taps, the earliest first, or "auto" for the best three.
        ctle: By how many decibels a CTLE lowers DC, or "auto".
        pam4: Send four levels.
        bits: How many are measured.
        swing: Volts from peak to peak into a matched load; differential for a pair.
        rise_time: From 10% to 90%, in seconds. By default 0.43 of a symbol.
        drive, observe: The port or pair at each end, if the data does not tell them.
        fmin, fmax: Use the data only between these, in Hz.
        dialect: "osdi" for compiled devices, "ngspice" for netlists, or the first that can be had.
        keep: A folder in which to leave the deck, its models and its result.
        progress: Is called with a stage and its state.

    Warns:
        Ora2SpiceWarning: The eye in ngspice is not that of the data.
        DataWarning: The data is too coarse, or the thru path looks like crosstalk.

    Raises:
        OptionError: An option cannot be used, or the data does not cover the signal.
        TouchstoneError: A file cannot be read.
        OutputError: The folder cannot be written, or holds a file that would be lost.
        SimulationError: ngspice is missing, or failed.
    """
    show = progress or (lambda stage, state: None)
    signal = Signal(bit_rate=bit_rate, bits=bits, pam4=pam4, swing=swing, edge=rise_time)
    taps, decibels = read_taps(ffe), read_ctle(ctle)
    form, notes = _dialect(dialect)

    show("read", "")
    channels: list[Channel] = []
    route = Route(drive, observe, fmin, fmax)
    roles: dict[Role, Source | Iterable[Source]] = {"thru": source, "next": next, "fext": fext}
    for role, given in roles.items():
        for one in [given] if isinstance(given, str | PathLike | skrf.Network) else given or ():
            channels.append(read_channel(one, role, route, channels))
            check_band(channels[-1], signal)

    with open_runner(channels[0].name, keep=keep) as runner:
        _guard(runner.folder, channels, form)
        show("equalise", "")
        prediction = predict(channels, signal, taps, decibels)
        fits = [_fitted(x, signal, form, show) for x in channels]
        show("write", "")
        models = {x: fit.model for x, fit in zip(channels, fits, strict=True)}
        deck = write_deck(runner.folder, models, prediction, form)
        show("verify", f"{bits} bits")
        start = time.perf_counter()
        axis, volts = _simulated(runner, deck, prediction)
        seconds = time.perf_counter() - start

    predicted = prediction.waveforms()
    grid = signal.step * np.arange(predicted.shape[1])
    alone, instants = _figures(prediction, (axis, volts[:, 0]), (grid, predicted[0]))
    together = alone
    if len(channels) > 1:
        together, instants = _figures(prediction, (axis, volts[:, 1]), (grid, predicted.sum(0)))
    result = LinkResult(
        eye=together,
        eye_alone=alone,
        loss=-channels[0].level(signal.nyquist),
        taps=prediction.equaliser.taps,
        ctle=prediction.equaliser.ctle,
        signal=signal,
        channels=tuple(channels),
        fits=tuple(fits),
        dialect=form,
        time=axis,
        volts=volts[:, 1],
        instants=instants,
        pulse=prediction.pulses[0].ravel(),
        bare_pulse=prediction.bare.ravel(),
        seconds=seconds,
        deck=None if keep is None else Path(keep, f"{DECK}.cir"),
        notes=notes,
    )
    if result.agrees:
        return result
    causes = disagreement(result)
    warnings.warn(f"{channels[0].name}: {causes}", Ora2SpiceWarning, stacklevel=3)
    return replace(result, notes=(causes, *notes))


def _dialect(asked: str) -> tuple[str, tuple[str, ...]]:
    """Return the form of the models, and a note if it is second best."""
    if asked not in ("auto", "osdi", "ngspice"):
        raise OptionError(f"--dialect must be auto, osdi or ngspice, not {asked!r}.")
    if asked == "ngspice":
        return asked, ()
    can_load = loads_devices()  # A missing ngspice is an error, and no reason for netlists.
    try:
        if not can_load:
            raise SimulationError(
                "this ngspice cannot load a compiled device. Use ngspice "
                f"{FIRST_NGSPICE_WITH_OSDI} or newer (for Debian 12, from bookworm-backports)."
            )
        find_compilers()
    except (OutputError, SimulationError) as error:
        if asked == "osdi":
            raise
        return "ngspice", (f"The models are netlists, which run far slower, since {error}",)
    return "osdi", ()


def _guard(folder: Path, channels: Sequence[Channel], dialect: str) -> None:
    marked = deck_files(folder, channels, dialect)
    results = [folder / f"{DECK}{suffix}" for suffix in (".raw", ".log")]
    guard_outputs(marked + results, unasked=marked if is_ours(marked[0]) else marked + results)
    if is_edited(head_of(marked[0])):
        raise OutputError(f"{marked[0]}: was edited, and is kept. Give another folder to --keep.")
    if dialect == "osdi":
        companion_reference(marked[-1])


def _fitted(channel: Channel, signal: Signal, dialect: str, show: Progress) -> FitResult:
    """In a netlist, poles that make a long delay would need far shorter time steps than lines."""
    ends = [channel.drive.ports, channel.observe.ports]
    setup = Setup(ports=channel.ports, diff_pair=ends if len(ends[0]) == 2 else None)
    edge = Edge(signal.rise_time, 1 / signal.interval)
    options = Options(delays="auto" if dialect == "osdi" else True, edge=edge)

    def progress(stage: str, state: str) -> None:
        show(stage, ", ".join(filter(None, [channel.name, state])))

    return fit_source(channel.network, setup, options, progress)[0]


def _simulated(runner: Runner, deck: str, prediction: Prediction) -> tuple[Real, Real]:
    """Return the times, and (times, 2) volts: without the aggressors, and with them."""
    (plot,), signal = runner.run(DECK, deck, vectors=NODES), prediction.signal
    if plot.axis[-1] < (prediction.sent - 1) * signal.interval or not np.isfinite(plot.volts).all():
        raise runner.failure(DECK)
    rising = np.diff(plot.axis, prepend=-np.inf) > 0
    return plot.axis[rising], plot.volts[rising].real


def _figures(
    prediction: Prediction, simulated: tuple[Real, Real], predicted: tuple[Real, Real]
) -> tuple[EyeFigures, Real]:
    """Measure two waveforms, each as times and volts, and return the first one's instants too."""
    signal = prediction.signal
    measured = WARM_UP_SYMBOLS + np.arange(signal.count)
    times = prediction.latency * signal.step + measured * signal.interval
    polarity = np.copysign(1, prediction.pulses[0].flat[prediction.latency])
    symbols = polarity * signal.symbols(0, measured[-1] + 1)[measured]

    def opening(waveform: tuple[Real, Real]) -> tuple[Opening, float]:
        volts = scipy.interpolate.CubicSpline(*waveform)
        return eye_opening(volts, symbols, times, signal.interval)

    (found, middle), (expected, _) = opening(simulated), opening(predicted)
    return EyeFigures(*found, *expected), times + middle
