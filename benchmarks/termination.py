"""A load step through a board with its capacitors folded in, and through the same wired by hand.

    python benchmarks/termination.py BOARD PORTS=PART.s2p ... [--edge 2e-9] [--duration 2e-6]

Each part is a vendor's two-port in series. The first port that is left draws 1 A, and the last has
a regulator. By hand, a model of the whole board is fitted for those loads, and each site gets its
part's own netlist. Exits 1 if the two differ by over 1% of the peak.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import count_elements, print_heading, print_row, run_ngspice, timed

import ora2spice
from ora2spice.networks import find_ports, port_names

REGULATOR = ["rvrm vrm mid 1m", "lvrm mid 0 2n"]
STEPS_PER_EDGE = 10


def load_step(
    folder: Path, cards: list[str], edge: float, duration: float
) -> tuple[np.ndarray, float]:
    """Return time and volts, (2, samples), at the node `chip`, and ngspice's seconds."""
    step = edge / STEPS_PER_EDGE
    # A corner would stir up what lies above the band, where the data says nothing.
    source = f"b1 chip 0 i=(1+tanh(2.2*(time/{edge}-4)))/2"
    commands = ["save chip", f"tran {step} {duration} 0 {step}", "linearize", "wrdata out.txt chip"]
    _, seconds = run_ngspice(folder, [*cards, *REGULATOR, source], commands)
    return np.loadtxt(folder / "out.txt").T, seconds


def nodes_of(ports: int, kept: list[int]) -> list[str]:
    named = {kept[-1]: "vrm", kept[0]: "chip"}
    return [named.get(port, f"n{port}") for port in range(ports)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("board", type=Path)
    parser.add_argument("parts", nargs="+", metavar="PORTS=PART")
    parser.add_argument("--edge", type=float, default=2e-9, help="seconds from 10%% to 90%%")
    parser.add_argument("--duration", type=float, default=2e-6, help="seconds")
    options = parser.parse_args()
    board = ora2spice.read_touchstone(options.board)
    sites = [text.partition("=")[::2] for text in options.parts]
    sites = [(find_ports(ports, port_names(board), ports), part) for ports, part in sites]
    kept = sorted(set(range(board.nports)).difference(*(ports for ports, _ in sites)))
    nodes = nodes_of(board.nports, kept)

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def written(name: str, source: object, **keywords: object) -> tuple[int, float]:
            result, seconds = timed(lambda: ora2spice.fit(source, **keywords))
            ora2spice.write_netlist(result.model, folder / f"{name}.subckt", name=name)
            return count_elements(folder / f"{name}.subckt"), seconds

        folded = written("folded", board, terminate=options.parts)
        short = [".include folded.subckt", f"x1 {' '.join(nodes[k] for k in kept)} folded"]
        loads = [*options.parts, f"{kept[-1] + 1}=R=1m,L=2n"]
        whole = np.array(written("board", board, load=loads))
        wired = [".include board.subckt", f"x1 {' '.join(nodes)} board"]
        for number, (ports, part) in enumerate(sites):
            whole += np.multiply(written(f"part{number}", part), [len(ports), 1])
            wired.append(f".include part{number}.subckt")
            wired += [f"xc{port} {nodes[port]} 0 part{number}" for port in ports]
        (time, volts), quick = load_step(folder, short, options.edge, options.duration)
        reference, slow = load_step(folder, wired, options.edge, options.duration)

    peak = np.abs(reference[1]).max()
    gap = np.abs(volts - np.interp(time, *reference)).max() / peak
    print_heading("deck", "elements", "fit, s", "ngspice, s")
    print_row(["wired by hand", int(whole[0]), f"{whole[1]:.1f}", f"{slow:.2f}"])
    print_row(["`--terminate`", folded[0], f"{folded[1]:.1f}", f"{quick:.2f}"])
    print(f"\nThey differ by {gap:.2%} of the peak of {peak:.3g} V; {slow / quick:.0f}x as fast.")
    sys.exit(int(gap > 0.01))


if __name__ == "__main__":
    main()
