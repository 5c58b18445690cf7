"""A link from its pieces: join them, find the eye, and put a real driver into the deck.

    python examples/link.py [FOLDER]

Two striplines lead to a common-mode filter. All files are left in FOLDER.
"""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np

import ora2spice

HERE = Path(__file__).parent
PIECES = [HERE / "stripline.s2p", HERE / "stripline.s2p", HERE / "common_mode_filter.s4p"]


def main(folder: Path, bits: int = 2000) -> tuple[ora2spice.LinkResult, np.ndarray]:
    """Return the link with its ideal driver, and the received volts with the real one."""
    joined = ora2spice.connect(PIECES, join=["1:far=3:in_p", "2:far=3:in_n"])
    ideal = ora2spice.eye(joined.network, 5e9, bits=bits, fmax=15e9, keep=folder)
    print(f"the eye is {ideal.eye.height:.3f} V high and {ideal.eye.width:.2f} UI wide")

    driver = (HERE / "cml_driver.inc").read_text()
    deck = re.sub(r"(?ms)^\.subckt driver.*?^\.ends", driver, (folder / "link.cir").read_text())
    (folder / "cml.cir").write_text(deck.replace("write link.raw", "wrdata cml.txt v(out)"))
    subprocess.run(["ngspice", "-b", "cml.cir"], cwd=folder, capture_output=True, check=True)
    volts = np.loadtxt(folder / "cml.txt")[:, 1]
    print(f"with the current-steering driver, {np.ptp(volts):.3f} V arrive from peak to peak")
    return ideal, volts


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "link"))
