"""The worked pages do what they say."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.cli.running import run

ROOT = Path(__file__).parents[2]
# What a page's deck prints, and its bounds. The coil's noise is that of its 0.93 ohm at 100 MHz.
MEASURED = {"rail": ("lowest", 0.5, 1), "part": ("onoise_spectrum", 1.2e-10, 1.3e-10)}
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
