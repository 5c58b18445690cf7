"""`eye` on the command line."""

from pathlib import Path

import numpy as np
import pytest

from tests.cli.running import HERTZ, files_in, run, write_data

LINK = ("eye", "thru.s2p", "--bit-rate", "1Gb/s", "--bits", 300, "--dialect", "ngspice")


@pytest.fixture(autouse=True)
def channels(tmp_path, monkeypatch, ngspice):
    monkeypatch.chdir(tmp_path)
    for name, gain in ("thru", 0.5), ("near", 0.05):
        write_data(f"{name}.s2p", np.full((len(HERTZ), 1, 1), gain) * [[0, 1], [1, 0]])


def test_json_has_both_eyes_in_volts_and_unit_intervals():
    found = run(*LINK, "--next", "near.s2p", "--swing", "800mV", "--json").json
    assert found["eye"]["height"] == pytest.approx(0.8 * 0.45, rel=0.01)
    assert found["eye"]["height_from_data"] == pytest.approx(0.8 * 0.45, rel=0.01)
    assert found["eye_alone"]["width"] == pytest.approx(1, abs=0.01)
    assert found["loss"] == pytest.approx(6.02, abs=0.01) and found["warnings"] == []
    assert files_in(".") == ["near.s2p", "thru.s2p"]


def test_the_summary_gives_the_taps_and_what_was_written():
    done = run(*LINK, "--ffe", "-0.1,0.7,-0.2", "--keep", "deck", "--report", "eye.html")
    assert done.status == 0 and "the eye at 1 Gb/s is 200 mV high" in done.out
    assert "-0.1, 0.7, -0.2" in done.out and "6.0 dB at 500 MHz" in done.out
    assert Path("deck/link.cir").exists() and "Pulse response" in Path("eye.html").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--next near.s2p --report near.s2p", "overwrite"),
        ("--fext missing.s2p", "missing.s2p"),
        ("--keep thru.s2p", "thru.s2p"),
        ("--swing high", "not a voltage"),
    ],
)
def test_a_refusal_costs_no_file(flags, words):
    done = run(*LINK, *flags.split())
    assert done.status == 2 and words in done.err and files_in(".") == ["near.s2p", "thru.s2p"]
