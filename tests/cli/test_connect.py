"""`connect` on the command line."""

import numpy as np
import pytest

from ora2spice import read_touchstone
from tests.cli.running import files_in, lowpass, run, write_data


@pytest.fixture(autouse=True)
def pieces(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_data("pkg.s2p")
    write_data("board.s2p", lowpass(20.0))


def test_a_cascade_says_how_it_is_wired_and_can_be_fitted():
    done = run("connect", "pkg.s2p", "board.s2p", "-o", "link.s2p")
    assert done.status == 0 and "--join pkg:2=board:1" in done.out
    assert read_touchstone("link.s2p").s[0, 1, 0] == pytest.approx(100 / 125)
    assert run("fit", "link.s2p", "--strict").status == 0


def test_json_gives_the_ports_and_the_band():
    result = run("connect", "pkg.s2p", "board.s2p", "--join", "1:2=2:2", "-o", "x", "--json").json
    assert result["output"] == "x.s2p" and result["port_names"] == ["pkg.1", "board.1"]
    assert np.allclose(result["band"], [0, 5e9]) and result["warnings"] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "pkg.s2p"], "would overwrite"),
        (["-o", "link.s4p"], ".s2p"),
        (["-o", "link.s2p", "--join", "cable:1=pkg:2"], "cable"),
    ],
)
def test_a_refusal_costs_no_file(tmp_path, arguments, words):
    before = (tmp_path / "pkg.s2p").read_bytes()
    done = run("connect", "pkg.s2p", "board.s2p", *arguments)
    assert done.status == 2 and words in done.err
    assert files_in(tmp_path) == ["board.s2p", "pkg.s2p"]
    assert (tmp_path / "pkg.s2p").read_bytes() == before
