"""The worked pages do what they say."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.constants import Boltzmann

from examples import make_data, make_parts
from tests.cli.running import run

ROOT = Path(__file__).parents[2]


def filtered_level():
    """The dBuV of the buck converter's fundamental on its LISN, from the parts' closed forms."""
    s = np.array([2j * np.pi * 400e3])
    lisn = 1 / (1 / (s * 5e-6) + 1 / (50 + 1 / (s * 1e-7)))
    supply = 1 / (1 / lisn + 1 / make_parts.electrolytic(s))
    ceramic = make_parts.ceramic(s)
    amperes = 2 * 2 * 0.4 * np.sinc(0.4) / np.sqrt(2)
    volts = amperes * ceramic * supply / (ceramic + make_parts.inductor(s) + supply)
    return 20 * np.log10(abs(volts * 50 / (50 + 1 / (s * 1e-7)))[0] / 1e-6)


LEVEL = filtered_level()


def lna_figures():
    """The LNA's gain and noise figure in dB, from the transistor's chain matrices."""
    part, s = make_data.transistor(1191), 2j * np.pi * 2.4e9
    at = int(np.argmin(abs(part.f - 2.4e9)))
    before = np.array([[1, 1 / (s * 5e-12) + s * 2e-9], [0, 1]]) @ [[1, 0], [1 / (s * 15e-9), 1]]
    after = np.array([[1, 0], [1 / (s * 5.6e-9) + 1 / 300, 1]]) @ [[1, 1 / (s * 2.7e-12)], [0, 1]]
    reach = np.array([1, 50]) @ before
    gain = 2 / abs(reach @ part.a[at] @ after @ [1, 1 / 50])
    with np.errstate(invalid="ignore"):
        own = (reach @ part.n[at] @ reach.conj()).real / (4 * Boltzmann * 290)
    damper = abs((reach @ part.a[at])[1]) ** 2 / 300
    return 20 * np.log10(gain), 10 * np.log10(1 + (own + damper) / 50)


GAIN, FIGURE = lna_figures()
STUBS = {"short": 0.5, "middle": 0.6, "long": 0.7}
LOSSES = {name: make_data.via(stub)["28ghz"].s_db[0, 1, 0] for name, stub in STUBS.items()}
# What a page's deck prints, and its bounds.
MEASURED = {
    "rail": {"lowest": (0.5, 1)},
    "part": {"first": (LEVEL - 0.3, LEVEL + 0.3)},
    "sweeps": {name: (x - 0.02, x + 0.02) for name, x in LOSSES.items()},
    "amplifier": {
        "supply": (0.00999, 0.01001),
        "gain": (GAIN - 0.05, GAIN + 0.05),
        "figure": (FIGURE - 0.15, FIGURE + 0.15),
    },
}
# A run over several files says on stderr which one it has reached.
PROGRESS = re.compile(r"(?m)^\[\d+/\d+\] .+: ok\n")


@pytest.mark.parametrize("page", ["part", "rail", "channel", "combining", "amplifier", "sweeps"])
def test_every_block_of_a_page_runs(page, ngspice, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8").replace("\\\n", "")
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert len(blocks) >= 2 + (page != "amplifier")
    for language, code in blocks:
        if (page, language) == ("combining", "python"):
            continue  # It needs the sweeps that test_recipes.py makes.
        if language == "python":
            exec(code, {})
        elif language == "spice":
            Path("deck.cir").write_text(code)
            done = subprocess.run([ngspice, "-b", "deck.cir"], capture_output=True, text=True)
            for name, (low, high) in MEASURED[page].items():
                assert low < float(re.search(rf"{name} += +(\S+)", done.stdout)[1]) < high
        else:
            for line in code.splitlines():
                done = run(*shlex.split(line)[1:])
                assert (done.status, PROGRESS.sub("", done.err)) == (0, ""), done.out
