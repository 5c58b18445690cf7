"""The whole-job examples run, and their circuits behave as physics says."""

import re

import numpy as np
import pytest
from scipy.constants import speed_of_light

from examples import channel_link, long_link, power_plane

pytestmark = pytest.mark.usefixtures("ngspice")


def test_the_receiver_gets_the_bits_one_flight_time_later(tmp_path, capsys):
    channel_link.main(tmp_path)
    assert f"received: {channel_link.BITS}" in capsys.readouterr().out
    time, near, far, _ = np.loadtxt(tmp_path / "channel_link.txt", unpack=True)
    # The open end doubles the wave, and the driver inverts: both start high and fall.
    sent, arrived = time[np.argmax(near < 0.9)], time[np.argmax(far < 0.6)]
    assert arrived - sent == pytest.approx(20e-3 * np.sqrt(3.7) / speed_of_light, abs=15e-12)
    assert far[0] == pytest.approx(channel_link.SUPPLY, abs=1e-3)
    assert -0.8 < far.min() < -0.1  # it rings below ground, as far as the clamp lets it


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


def test_the_long_link_s_eye_is_open_one_flight_time_later(tmp_path, capsys, osdi):
    long_link.main(tmp_path, bits=300)
    millivolts, picoseconds = map(int, re.findall(r"(\d+) (?:mV|ps)", capsys.readouterr().out))
    # 10 mA into 45 and 55 ohm in parallel, either way, less the channel's loss.
    assert 0.8 < millivolts / (2 * 10 * 45 * 55 / 100) < 1
    assert picoseconds > 1e12 * 40e-3 * np.sqrt(3.7) / speed_of_light
