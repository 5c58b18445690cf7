"""The whole-job examples run, and their circuits behave as physics says."""

import numpy as np
import pytest

from examples import link, power_plane

pytestmark = pytest.mark.usefixtures("ngspice")


def test_decoupling_cuts_the_droop_of_a_load_step(tmp_path, capsys):
    power_plane.main(tmp_path)
    checks = "s, dc, level, loss, impedance, gain, load_step, stress"
    assert f"verified: {checks}" in capsys.readouterr().out
    time, bare, decoupled = np.loadtxt(tmp_path / "power_plane.txt", unpack=True)
    # 0.2 A through the regulator's 2 milliohm, two vias of 3 and a square or so of 1.
    assert [1 - bare[0], 1 - decoupled[0]] == pytest.approx([0.2 * 9.5e-3] * 2, rel=0.2)
    assert np.ptp(bare[time < 10e-9]) < 1e-6
    assert 0 < decoupled[0] - decoupled.min() < (bare[0] - bare.min()) / 2
    assert decoupled[-1] == pytest.approx(1 - 1.2 * 9.5e-3, abs=5e-3)


def test_a_real_driver_in_the_kept_deck_gives_its_own_swing(tmp_path):
    ideal, volts = link.main(tmp_path, bits=100)
    # 10 mA into 50 ohm at each end, either way: half of the ideal driver's volt.
    assert np.ptp(volts) == pytest.approx(np.ptp(ideal.volts) / 2, rel=0.1)
    assert 0.8 < ideal.eye.height < 1 and ideal.agrees
