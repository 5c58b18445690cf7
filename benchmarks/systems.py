"""The time that `connect` and `eye` take, and how near the eye in ngspice is to the data's.

    python benchmarks/systems.py --link THRU NEXT FEXT --board FILE [CHANNEL.s4p@RATE ...]

The channels get both equalisers, and the first three are cascaded. The board is joined to itself.
"""

import argparse
from functools import partial
from pathlib import Path

from common import print_heading, print_row, timed

import ora2spice

BITS = 10_000


def print_eye(path: str, rate: float, **aggressors: str) -> None:
    job = partial(ora2spice.eye, path, rate, ffe="auto", ctle="auto", bits=BITS, **aggressors)
    result, seconds = timed(job)
    eye, name = result.eye, Path(path).stem + (" and two aggressors" if aggressors else "")
    heights = (f"{1e3 * x:.1f}" for x in (eye.height, eye.height_from_data))
    times = (f"{x:.1f}" for x in (result.seconds, seconds))
    print_row([name, f"{rate / 1e9:g}", f"{result.loss:.1f}", *heights, *times])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("channels", nargs="*", help="a file and a bit rate, as cable.s4p@25e9")
    parser.add_argument("--link", nargs=3, metavar=("THRU", "NEXT", "FEXT"))
    parser.add_argument("--board")
    options = parser.parse_args()
    channels = [text.rsplit("@", 1) for text in options.channels]
    print_heading(
        "channel", "Gb/s", "loss, dB", "in ngspice, mV", "from the data, mV", "ngspice, s", "all, s"
    )
    if options.link:
        print_eye(options.link[0], 25e9, next=options.link[1], fext=options.link[2])
    for path, rate in channels:
        print_eye(path, float(rate))
    systems = [([path for path, _ in channels[:3]], None)] if len(channels) >= 3 else []
    systems += [([options.board] * 2, "1:1=2:2")] if options.board else []
    for paths, join in systems:
        result, seconds = timed(partial(ora2spice.connect, paths, join=join))
        network = result.network
        print(f"\nconnect: {network.nports} ports and {len(network)} samples in {seconds:.1f} s")


if __name__ == "__main__":
    main()
