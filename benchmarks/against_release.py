"""The whole default job through the command, beside any earlier commit.

    python benchmarks/against_release.py "FILE [FLAGS]"... [--commit 01ad374] [--slow 10]

The commit is unpacked from git, and runs with the packages that are installed. Without files the
examples' networks are used. The last row is over the jobs that took the commit `--slow` seconds.
"""

import argparse
import io
import json
import os
import shlex
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from common import count_elements, print_heading, print_row, timed

ROOT = Path(__file__).resolve().parents[1]


def convert(code: Path, job: list[str], folder: Path, limit: float) -> tuple[float, str, str, str]:
    """Return the seconds that the code in a folder takes, its elements, error and trusted share."""
    netlist = folder / "model.subckt"
    command = [sys.executable, "-P", "-m", "ora2spice", "fit", *job, "-o", str(netlist), "--json"]
    # Compiled modules are kept, as they are in an installation.
    environment = os.environ | {"PYTHONPATH": str(code), "PYTHONDONTWRITEBYTECODE": ""}
    environment["PYTHONPYCACHEPREFIX"] = str(folder / "compiled")
    try:
        run, seconds = timed(
            lambda: subprocess.run(
                command, env=environment, capture_output=True, check=True, timeout=limit
            )
        )
    except subprocess.TimeoutExpired:
        return limit, "stopped", "stopped", "stopped"
    found = json.loads(run.stdout)
    trusted = f"{int(100 * found['verdict']['share'])}%" if "verdict" in found else "-"
    return seconds, str(count_elements(netlist)), f"{found['rms']:.1e}", trusted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("jobs", nargs="*", type=shlex.split)
    parser.add_argument("--commit", default="01ad374")
    parser.add_argument("--slow", type=float, default=10.0)
    parser.add_argument("--limit", type=float, default=300.0, help="seconds for one job")
    arguments = parser.parse_args()
    examples = [[str(path)] for path in sorted((ROOT / "examples").glob("*.s*p"))]
    print_heading("job", "s", "elements", "RMS", "trusted", "faster by")
    with tempfile.TemporaryDirectory() as scratch:
        folder, gains = Path(scratch), []
        archive = subprocess.check_output(["git", "archive", arguments.commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as packed:
            packed.extractall(folder / "then", filter="data")
        codes = (ROOT, folder / "then")
        for code in codes:
            convert(code, examples[0], folder, arguments.limit)
        for job in arguments.jobs or examples:
            ours, theirs = (convert(code, job, folder, arguments.limit) for code in codes)
            gain, name = theirs[0] / ours[0], " ".join([Path(job[0]).stem, *job[1:]])
            pairs = (f"{ours[k]} / {theirs[k]}" for k in (1, 2, 3))
            print_row([name, f"{ours[0]:.1f} / {theirs[0]:.1f}", *pairs, f"{gain:.1f}x"])
            gains += [gain] * (theirs[0] >= arguments.slow)
    if gains:
        label = f"geometric mean of the {len(gains)} slow ones"
        print_row([label, "", "", "", "", f"{np.exp(np.log(gains).mean()):.1f}x"])


if __name__ == "__main__":
    main()
