"""The public `connect`."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice._files import StrPath, keeping_inputs
from ora2spice._words import band_words, counted, listed, quantity
from ora2spice.connection._grid import band_limits, common_band, common_grid
from ora2spice.connection._wiring import Piece, Wiring, pieces_of, port_name, wiring_of
from ora2spice.errors import DataWarning, OptionError
from ora2spice.fitting import Progress
from ora2spice.netlist import check_touchstone_name, write_network
from ora2spice.networks import one_path, origin_of
from ora2spice.preparation import (
    DEGREE,
    FEWEST_SAMPLES,
    Carrier,
    apart_in_ohms,
    apart_in_s,
    best_carrier,
    doubt,
    path_delay,
    refined,
    skin_effect_left,
    with_dc,
)
from ora2spice.quality import baseline_of, hides_milliohms, is_power_network, undersampling
from ora2spice.readers import as_network

# A node loses this share of a wave, so that a floating net or a loop of shorts has one answer.
_LEAK = 1e-13
# So many complex numbers are worked on at once: 64 MB.
_BATCH = 2**22
# A piece whose S is in doubt by more than this between its samples is too coarse.
_COARSE = 1e-3


@dataclass(frozen=True, eq=False, kw_only=True)
class Connection:
    """Several networks as one.

    Attributes:
        network: The result, with the first port's reference at every port.
        output: Where it was written, if anywhere.
        pieces: What each file holds, by its label.
        wiring: The options that give it, also where they were found.
        limits: Which pieces limit its band, in words.
        coarse: The labels of those that are too coarse to interpolate.
        delay: The sum of the pieces' delays, in seconds.
    """

    network: skrf.Network = field(repr=False)
    output: Path | None
    pieces: dict[str, str]
    wiring: tuple[str, ...]
    limits: tuple[str, ...]
    coarse: tuple[str, ...]
    delay: float
    notes: tuple[str, ...]

    @property
    def rows(self) -> list[tuple[str, str]]:
        """(label, text) for a summary, and for the file's comments."""
        hertz = self.network.f
        band = band_words(hertz) + (f", limited {listed(self.limits)}" if self.limits else "")
        return [
            *(("" if k else "Pieces", f"{x}: {y}") for k, (x, y) in enumerate(self.pieces.items())),
            *(("" if k else "Wiring", flag) for k, flag in enumerate(self.wiring)),
            ("Band", band),
            (
                "Grid",
                f"{counted(len(hertz), 'sample')}, for a delay of {quantity(self.delay, 's', 2)}",
            ),
            *(("Note", note) for note in self.notes),
        ]


@keeping_inputs()
def connect(
    sources: StrPath | skrf.Network | Iterable[StrPath | skrf.Network],
    output: StrPath | None = None,
    *,
    join: str | Iterable[str] | None = None,
    tie: str | Iterable[str] | None = None,
    progress: Progress | None = None,
) -> Connection:
    """Join networks, whose grids, bands and references may differ.

    Args:
        sources: Files or networks. With no `join` they are cascaded in this order.
        output: A Touchstone file to write. Only data that ora2spice wrote is ever replaced.
        join: Ports that meet one by one, as "pkg:3,4=board:1,3". A piece goes by its stem or its
            position, and ports by number, name or pattern.
        tie: Ports that become one, in parallel, as "pkg:2-7" or "board:3=cap:1".
        progress: Is called with a stage and its state.

    Warns:
        DataWarning: A piece is too coarse to interpolate.

    Raises:
        OptionError: The wiring cannot be used or found, or there is no common band.
        TouchstoneError: A file cannot be read.
        OutputError: The output cannot be written.
    """
    show = progress or (lambda stage, state: None)
    show("read", "")
    several = [sources] if isinstance(sources, str | PathLike | skrf.Network) else sources
    given = pieces_of([as_network(x) for x in several])
    if not given:
        raise OptionError("there is nothing to connect. Give the files.")
    common_band(given)
    wiring = wiring_of(given, *([x] if isinstance(x, str) else list(x or ()) for x in (join, tie)))
    if output is not None:
        output = Path(output if Path(output).suffix else f"{output}.s{len(wiring.outer)}p")
        check_touchstone_name(output, len(wiring.outer))

    show("connect", "")
    pieces = [_from_dc(x) for x in given]
    carriers = [best_carrier(x.network) for x in pieces]
    delay = sum(path_delay(x.network) for x in pieces)
    network = _joined(pieces, carriers, wiring, common_grid(pieces, delay))
    network.name = output.stem if output else "_".join(x.label for x in pieces)
    faults = {x: _coarseness(x, y, network.f) for x, y in zip(pieces, carriers, strict=True)}
    cautions = [f"{x.name}: {y}" for x in pieces for y in (faults[x], one_path(x.network.s)) if y]
    for caution in dict.fromkeys(cautions):
        warnings.warn(caution, DataWarning, stacklevel=3)
    result = Connection(
        network=network,
        output=output,
        pieces={x.label: f"{x.name}, {origin_of(x.network)}" for x in given},
        wiring=wiring.flags,
        limits=tuple(band_limits(pieces)),
        coarse=tuple(x.label for x in pieces if faults[x]),
        delay=delay,
        notes=tuple(dict.fromkeys([*cautions, *_notes(given, network.f)])),
    )
    if output is not None:
        show("write", "")
        write_network(network, output, f"{counted(len(given), 'network')} joined", result.rows)
    return result


def _from_dc(piece: Piece) -> Piece:
    """Add a sample at 0 Hz if the piece determines it. Whoever reads the result will trust that."""
    network = with_dc(piece.network)
    sure = network is piece.network or skin_effect_left(network) < _COARSE / 2
    return replace(piece, network=network) if sure else piece


def _joined(
    pieces: Sequence[Piece], carriers: Sequence[Carrier], wiring: Wiring, hertz: Real
) -> skrf.Network:
    """Return the result on this grid, and on any more samples that its resonances need."""
    first = wiring.outer[0][0]
    references = np.full(len(wiring.outer), pieces[first.piece].network.z0[0, first.port].real)
    junctions, count = _junctions(pieces, wiring, references[0]), len(references)
    direct, into = junctions[:count, :count], junctions[count:, :count]
    back = junctions[count:, count:] * (1 - _LEAK)
    starts = np.cumsum([0, *(x.network.nports for x in pieces)])

    def wired(wanted: Real, degree: int) -> Complex:
        results = []
        for part in np.array_split(wanted, 1 + len(wanted) * back.size // _BATCH):
            s = np.zeros((len(part), *back.shape), complex)
            for carrier, start, end in zip(carriers, starts, starts[1:], strict=False):
                s[:, start:end, start:end] = carrier(part, degree)
            results.append(
                direct + into.T @ np.linalg.solve(np.eye(len(back)) - s @ back, s @ into)
            )
        return np.concatenate(results)

    s = wired(hertz, DEGREE)
    if np.count_nonzero(hertz) >= FEWEST_SAMPLES:
        rail = is_power_network(hertz, s, references) or hides_milliohms(hertz, s, references)
        distance = partial(apart_in_ohms, references=references) if rail else apart_in_s
        hertz, s = refined(hertz, s, wired, DEGREE, distance)
    network = skrf.Network(f=hertz, f_unit="Hz", s=s, z0=references[0])
    network.port_names = [port_name(node, pieces) for node in wiring.outer]
    return network


def _junctions(pieces: Sequence[Piece], wiring: Wiring, reference: float) -> Real:
    """Return S of all nodes, to the result's ports and then to the pieces'.

    Lines of admittance y that meet have S = 2 sqrt(y) sqrt(y)' / sum(y) - 1.
    """
    count, own = len(wiring.outer), [x.network.z0[0].real for x in pieces]
    roots = np.concatenate([np.full(count, reference), *own]) ** -0.5
    starts, s = count + np.cumsum([0, *map(len, own)]), -np.eye(len(roots))
    for k, node in enumerate(chain(wiring.outer, wiring.inner)):
        lines = [k] * (k < count) + [starts[pin.piece] + pin.port for pin in node]
        s[np.ix_(lines, lines)] += 2 * np.outer(roots[lines], roots[lines]) / sum(roots[lines] ** 2)
    return s


def _coarseness(piece: Piece, carrier: Carrier, hertz: Real) -> str:
    """Say why a piece cannot be trusted between its samples, if the result has any there."""
    network, words = piece.network, "its sweep is too coarse to interpolate:"
    between = hertz[~np.isin(hertz, network.f)]
    if len(between) and (step := undersampling(baseline_of(network))):
        return f"{words} the phase turns by {step.value:.0f} degrees a step. Sweep it more finely."
    if len(between) and (doubts := doubt(carrier, network, between)).max() > _COARSE:
        near = quantity(between[doubts.argmax()], "Hz", 3)
        return (
            f"{words} S is in doubt by over {doubts.max():.1g} near {near}. Sweep it more finely."
        )
    return ""


def _notes(given: Sequence[Piece], hertz: Real) -> Iterator[str]:
    for piece in given:
        if hertz[0] == 0 < (low := piece.network.f[0]):
            yield f"{piece.name} is extrapolated from {quantity(low, 'Hz')} to DC."
        if piece.network.noisy:
            yield f"The noise parameters of {piece.name} are left out."
