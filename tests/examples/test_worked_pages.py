"""The worked pages do what they say."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.cli.running import run

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["rail", "channel"])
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
            assert 0.5 < float(re.search(r"lowest += +(\S+)", done.stdout)[1]) < 1
        else:
            for line in code.splitlines():
                done = run(*shlex.split(line)[1:])
                assert (done.status, done.err) == (0, ""), done.out
