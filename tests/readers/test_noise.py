"""Noise parameters, against the formula that defines them."""

import numpy as np
import pytest

from ora2spice import DataWarning, read_touchstone

DATA = "1 .9 -20 4 150 .03 70 .6 -10\n2 .8 -40 3 130 .05 60 .5 -20\n"
SECOND = (
    "[Version] 2.0\n# GHz S MA R 75\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
    "[Number of Frequencies] 2\n[Reference] 50 25\n[Network Data]\n"
    f"{DATA}[Noise Data]\n1 0.7 .6 70 15\n2 1.1 .5 -30 18\n[End]\n"
)
FIRST = f"# GHz S MA R 75\n{DATA}1 0.7 .6 70 0.2\n2 1.1 .5 -30 0.24\n"


def read(tmp_path, text):
    (tmp_path / "a.s2p").write_text(text)
    return read_touchstone(tmp_path / "a.s2p")


@pytest.mark.parametrize("text", [FIRST, SECOND], ids=["normalised", "in ohm"])
def test_both_versions_give_the_same_noise_figure(tmp_path, text):
    best, source = np.array([0.6, 0.5]) * np.exp(1j * np.radians([70, -30])), 0.3 + 0.2j
    mismatch = abs(source - best) ** 2 / ((1 - abs(source) ** 2) * abs(1 + best) ** 2)
    wanted = 10 ** np.array([0.07, 0.11]) + 4 * np.array([15, 18]) / 75 * mismatch
    assert read(tmp_path, text).nf(75 * (1 + source) / (1 - source)) == pytest.approx(wanted)


def test_a_faulty_row_costs_only_itself(tmp_path):
    with pytest.warns(DataWarning, match="noise parameters .* left out .2 in all"):
        network = read(tmp_path, FIRST + "1.5 nan .5 10 0.2\n1 0.7 .6 70 0.2\n")
    assert network.noise_freq.f.tolist() == [1e9, 2e9] and len(network.f) == 2
