"""The worked pages do what they say."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from examples import make_parts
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
# What a page's deck prints, and its bounds.
MEASURED = {"rail": ("lowest", 0.5, 1), "part": ("first", LEVEL - 0.3, LEVEL + 0.3)}
# A run over several files says on stderr which one it has reached.
PROGRESS = re.compile(r"(?m)^\[\d+/\d+\] \S+: ok\n")


@pytest.mark.parametrize("page", ["part", "rail", "channel"])
def test_every_block_of_a_page_runs(page, ngspice, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8").replace("\\\n", "")
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert len(blocks) > 2
    for language, code in blocks:
        if language == "python":
            exec(code, {})
        elif language == "spice":
            Path("deck.cir").write_text(code)
            done = subprocess.run([ngspice, "-b", "deck.cir"], capture_output=True, text=True)
            name, low, high = MEASURED[page]
            assert low < float(re.search(rf"{name} += +(\S+)", done.stdout)[1]) < high
        else:
            for line in code.splitlines():
                done = run(*shlex.split(line)[1:])
                assert (done.status, PROGRESS.sub("", done.err)) == (0, ""), done.out
