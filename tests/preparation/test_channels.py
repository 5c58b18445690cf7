"""Pairs and reference planes."""

import numpy as np
import pytest

import ora2spice
from examples.make_data import common_mode_filter
from tests.preparation.boards import board, network

HERTZ = np.linspace(1e7, 1e10, 400)


def delayed(seconds):
    """Return a series R, L and C, seen through a line of this one-way delay."""
    s = 2j * np.pi * HERTZ
    z = 20 + s * 3e-9 + 1 / (s * 2e-12)
    return network(HERTZ, ((z - 50) / (z + 50) * np.exp(-2 * s * seconds))[:, None, None])


@pytest.mark.parametrize(
    ("order", "pairs"), [([0, 1, 2, 3], ((1, 2), (3, 4))), ([0, 2, 1, 3], ((1, 3), (2, 4)))]
)
def test_both_numberings_of_a_channel_are_recognised(order, pairs):
    data = common_mode_filter(101).subnetwork(order)
    found = ora2spice.check(data)
    assert found.pairs == pairs and "differential channel" in found.notes[0]
    assert ora2spice.check(data, diff_pair="none").pairs == ()


def test_a_four_port_plane_has_no_pairs():
    assert ora2spice.check(board().subnetwork([0, 1, 2, 3])).pairs == ()


def test_modes_are_those_of_scikit_rf():
    data = common_mode_filter(201)["0-8ghz"]
    data = ora2spice.check(data, extend="in_p=4ps").network  # skew, which converts modes
    with pytest.warns(ora2spice.ToleranceWarning):
        result = ora2spice.fit(data, order=3, diff_pair=[("in_p", "in_n"), (3, 4)])
    wanted, found = data.copy(), result.model.to_network(data.f)
    wanted.se2gmm(p=2), found.se2gmm(p=2)
    names = {"differential": "Sdd", "common": "Scc", "conversion": ("Sdc", "Scd")}
    for reading in result.readings[-3:]:
        assert reading.name.startswith(names[reading.measure])
        row, column = (2 * (reading.name[1 + k] == "c") + reading.entry[k] - 1 for k in (0, 1))
        place = (np.searchsorted(data.f, reading.hertz), row, column)
        assert (reading.data, reading.model) == pytest.approx(
            abs(np.r_[wanted.s[place], found.s[place]])
        )


@pytest.mark.parametrize("seconds", [40e-12, -40e-12])
def test_a_plane_moves_either_way(seconds):
    found = ora2spice.check(delayed(100e-12), extend={1: seconds}).network
    assert found.s == pytest.approx(delayed(100e-12 + seconds).s)


@pytest.mark.parametrize("early", [20e-12, 250e-12])
def test_auto_finds_the_delay_that_makes_data_causal(early):
    result = ora2spice.fit(delayed(-early), extend="1=auto")
    turn = np.unwrap(np.angle(result.network.s / delayed(-early).s).ravel())[-1]
    assert -turn / (4 * np.pi * HERTZ[-1]) == pytest.approx(early, rel=0.1)
    assert result.tolerance_met and "the least that makes the data causal" in result.notes[0]


def test_auto_leaves_causal_data_alone():
    found = ora2spice.check(delayed(30e-12), extend="auto")
    assert found.network.s == pytest.approx(delayed(30e-12).s)
    assert "No line was added" in found.notes[0]


def test_auto_refuses_a_precursor_that_only_a_very_long_line_would_hide():
    hertz = np.linspace(1e7, 5e10, 5000)
    s = 0.3 / (1 + 1j * hertz / 1e10) + 0.03 * np.exp(2j * np.pi * hertz * 12e-9)
    with pytest.raises(ora2spice.OptionError, match=r"no short line at port 1.*Leave --extend out"):
        ora2spice.fit(network(hertz, s[:, None, None]), extend="auto")
