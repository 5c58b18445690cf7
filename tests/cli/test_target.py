"""`--target-impedance`, on a rail whose impedance has a closed form."""

import numpy as np
import pytest

import ora2spice
from tests.cli.running import run, write_data

HERTZ = np.geomspace(1e4, 1e9, 251)
LOAD = ("--load", "2=R=2m,L=5n")
MASK = "10m@1MHz,100m@100MHz"


def shunt(s):
    return 5e-3 + s * 0.1e-9 + 1 / (s * 2e-6)


def loaded(hertz):
    """At the die: 1 mohm to a capacitor, and 1 mohm more to the regulator."""
    s = 2j * np.pi * hertz
    return abs(1e-3 + 1 / (1 / shunt(s) + 1 / (3e-3 + s * 5e-9)))


@pytest.fixture(autouse=True)
def rail(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    z, eye = shunt(2j * np.pi * HERTZ)[:, None, None] + 1e-3 * np.eye(2), 50 * np.eye(2)
    write_data("rail.s2p", (z - eye) @ np.linalg.inv(z + eye), hertz=HERTZ)


def test_each_command_gives_the_worst_margin_and_keeps_its_status(ngspice):
    hertz = HERTZ[HERTZ <= 1.0001e8]
    margins = 20 * np.log10(0.01 * np.sqrt(np.maximum(hertz / 1e6, 1)) / loaded(hertz))
    for command in ["check"], ["fit"], ["verify", "rail.subckt"]:
        done = run(*command, "rail.s2p", *LOAD, "--target-impedance", MASK, "--json")
        found = done.json["target"]
        assert done.status == 0 and not found["met"] and found["port"] == 1
        assert found["decibels"] == pytest.approx(margins.min(), abs=0.1)
        assert found["hertz"] == pytest.approx(hertz[margins.argmin()])
        said = run(*command, "rail.s2p", *LOAD, "--target-impedance", MASK).out
        assert f"MISSED by {-found['decibels']:.1f} dB at 1.585 MHz" in said


def test_a_level_covers_the_whole_band_and_a_mask_ends_at_its_last_corner():
    checked = ora2spice.check("rail.s2p", load={2: "R=2m,L=5n"})
    level, mask = (ora2spice.target_margin(checked, x) for x in (0.5, [(1.01e8, 0.5)]))
    assert (level.met, level.hertz, level.ohms) == (False, 1e9, pytest.approx(loaded(1e9)))
    assert mask.met and mask.ohms == pytest.approx(loaded(HERTZ[HERTZ < 1e8]).max())
    assert ora2spice.target_margin(checked, [(1e3, 0.5)]) is None


@pytest.mark.parametrize("target", ["10m", [], [(1e6, -1)], [1, 2], 0])
def test_python_refuses_what_is_no_target(target):
    with pytest.raises(ora2spice.OptionError, match="a target is"):
        ora2spice.target_margin(ora2spice.check("rail.s2p"), target)


@pytest.mark.parametrize("text", ["1MHz@10m", "10m@0", "10m@1MHz,100m", "10m@", "@1MHz"])
def test_a_mask_that_cannot_be_read_is_refused(text):
    done = run("check", "rail.s2p", "--target-impedance", text)
    assert done.status == 2 and "--target-impedance" in done.err
