"""`eye` against eyes that can be worked out by hand."""

import subprocess
import warnings

import numpy as np
import pytest
from scipy.special import ndtr

import ora2spice
from ora2spice import OptionError
from ora2spice.simulation import read_plots
from tests.connection.pieces import coupled, modes, named
from tests.simulation.support import network

pytestmark = pytest.mark.usefixtures("ngspice")

HERTZ, RATE = np.r_[0, np.geomspace(1e6, 20e9, 200)], 1e9
# Edges so short that they are all but steps.
QUICK = {"bits": 150, "rise_time": 60e-12, "dialect": "ngspice"}


def path(transfer, name="thru.s2p"):
    """A matched two-port with this transfer."""
    s = np.broadcast_to(transfer, HERTZ.shape)[:, None, None] * np.array([[0, 1], [1, 0]])
    return named(network(HERTZ, s.astype(complex), 50.0), name)


def low_pass(left):
    """One pole, after which this share of a step is `left` to come one symbol later."""
    return path(0.9 / (1 - 2j * np.pi * HERTZ / RATE / np.log(left)))


def heights(eye):
    return [eye.height, eye.height_from_data]


def one_pole_eye(left, edge=60e-12):
    """The worst bit follows a long run, and lasts one symbol."""
    time, sigma, rate = np.linspace(0, 1.2, 1201), edge * RATE / 2.563, -np.log(left)

    def step(t):
        late = np.exp(rate * (rate * sigma**2 / 2 - t)) * ndtr(t / sigma - rate * sigma)
        return ndtr(t / sigma) - late

    return 0.9 * (2 * (step(time) - step(time - 1)).max() - 1)


def test_one_pole_closes_the_eye_by_what_is_left_of_a_step():
    result = ora2spice.eye(low_pass(0.2), RATE, swing=0.8, **QUICK)
    assert heights(result.eye) == pytest.approx([0.8 * one_pole_eye(0.2)] * 2, rel=0.005)
    assert result.eye.width == pytest.approx(1 - np.log(0.8) / np.log(0.2), abs=0.01)
    at_nyquist = 0.9 / abs(1 + 1j * np.pi / np.log(5))
    assert result.loss == pytest.approx(-20 * np.log10(at_nyquist), abs=0.01)
    assert result.eye == result.eye_alone and result.agrees


def test_the_taps_that_are_found_cancel_the_pole():
    assert ora2spice.eye(low_pass(0.6), RATE, **QUICK).eye.height == 0
    result = ora2spice.eye(low_pass(0.6), RATE, ffe="auto", **QUICK)
    assert result.taps == pytest.approx((0, 1 / 1.6, -0.6 / 1.6), abs=0.02)
    assert heights(result.eye) == pytest.approx([0.9 * 0.4 / 1.6] * 2, rel=0.08)
    assert result.agrees


def test_a_ctle_s_zero_cancels_the_pole_and_leaves_its_own():
    dc = 10 ** (-12 / 20)
    result = ora2spice.eye(low_pass(np.exp(-np.pi * dc / 2)), RATE, ctle="-12dB", **QUICK)
    time = np.linspace(1, 1.3, 301)

    def step(t):
        return 1 - (4 * np.exp(-np.pi * t / 2) - np.exp(-2 * np.pi * t)) / 3

    wanted = 0.9 * dc * (2 * (step(time) - step(time - 1)).max() - 1)
    assert result.ctle == 12 and heights(result.eye) == pytest.approx([wanted] * 2, rel=0.01)


@pytest.mark.parametrize("gain", [0.6, -0.6])
def test_four_levels_share_the_swing_and_aggressors_take_their_peaks_off(gain):
    near, far = [path(0.02, "a.s2p"), path(-0.01, "b.s2p")], path(0.03, "c.s2p")
    options = QUICK | {"bits": 3000, "rise_time": 150e-12}
    result = ora2spice.eye(path(gain), 2 * RATE, next=near, fext=far, pam4=True, **options)
    assert heights(result.eye_alone) == pytest.approx([0.2] * 2, rel=0.002)
    assert heights(result.eye) == pytest.approx([0.2 - 0.06] * 2, rel=0.002)
    assert [x.label for x in result.channels] == ["thru", "next", "next2", "fext"]


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 1, 3)])
def test_a_pair_runs_as_a_device_however_it_is_numbered(order, osdi):
    hertz = np.linspace(0, 20e9, 201)
    pair = named(coupled(hertz, *modes(hertz, 0.3e-9), order), "pair.s4p")
    result = ora2spice.eye(pair, 10e9, bits=200, ffe=[-1, 8, -1], ctle=3)
    assert result.dialect == "osdi" and result.taps == (-0.1, 0.8, -0.1)
    assert result.channels[0].drive.ports == (1, order.index(2) + 1)
    assert 0.3 < result.eye.height == pytest.approx(result.eye.height_from_data, rel=0.01)


@pytest.mark.parametrize(
    ("rise_time", "bits"), [(0.1e-9, 150), (1.5e-9, 150), (2.9e-9, 150), (None, 32_800)]
)
def test_the_pattern_in_ngspice_is_a_sum_of_gaussian_edges_past_its_period_too(rise_time, bits):
    with warnings.catch_warnings(action="ignore"):
        result = ora2spice.eye(path(0.5), RATE, **QUICK | {"rise_time": rise_time, "bits": bits})
    signal, late = result.signal, result.time > (bits - 150) / RATE
    shown = np.arange(max(bits - 170, 0), bits + 40)
    steps = np.diff(signal.symbols(0, bits + 40)[shown], prepend=0)
    edges = ndtr((result.time[late, None] - signal.start - shown / RATE) / signal.sigma)
    assert abs(result.volts[late] - 0.25 * edges @ steps).max() < 0.002


def test_each_transmitter_has_a_balanced_pattern_of_its_own():
    signal = ora2spice.eye(path(0.5), RATE, **QUICK).signal
    symbols = np.array([signal.symbols(k, 4000) for k in range(8)])
    assert abs(symbols @ symbols.T / 4000 - np.eye(8)).max() < 0.1
    assert abs(symbols.mean(axis=1)).max() < 0.1


def test_a_kept_deck_runs_by_itself_and_no_other_file_is_replaced(tmp_path):
    result = ora2spice.eye(low_pass(0.2), RATE, keep=tmp_path, **QUICK)
    (tmp_path / "link.raw").unlink()
    subprocess.run(["ngspice", "-b", result.deck.name], cwd=tmp_path, capture_output=True)
    (plot,) = read_plots((tmp_path / "link.raw").read_bytes(), ["out"])
    assert np.interp(result.time, plot.axis, plot.volts[:, 0].real) == pytest.approx(result.volts)
    assert len(result.deck.read_text().splitlines()) < 50

    result.deck.write_text(edited := result.deck.read_text().replace("rp sourcep", "rmine sourcep"))
    with pytest.raises(ora2spice.Ora2SpiceError, match=r"link\.cir"):
        ora2spice.eye(low_pass(0.2), RATE, keep=tmp_path, **QUICK)
    assert result.deck.read_text() == edited


def test_edges_beyond_the_data_are_named_where_the_eyes_differ():
    with pytest.warns(ora2spice.Ora2SpiceWarning, match="edges reach beyond 20 GHz"):
        result = ora2spice.eye(path(0.5), 30e9, **QUICK | {"rise_time": 3e-12})
    assert not result.agrees


def test_a_lone_sample_far_below_the_sweep_does_not_bend_the_data_s_eye():
    hertz = np.r_[1e3, np.linspace(1e8, 20e9, 200)]
    blocked = 0.5 * hertz / (hertz - 1e3j)
    s = blocked[:, None, None] * np.array([[0, 1], [1, 0]])
    result = ora2spice.eye(named(network(hertz, s, 50.0), "thru.s2p"), RATE, **QUICK)
    assert result.eye.height_from_data == pytest.approx(0.5, rel=0.005)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bit_rate": 50e9, "rise_time": None}, "below the Nyquist frequency"),
        ({"bit_rate": -1}, "--bit-rate"),
        ({"bits": 5}, "--bits"),
        ({"rise_time": 15}, "with its unit"),
        ({"ffe": "strong"}, "--ffe"),
        ({"ffe": [0, 0]}, "--ffe"),
        ({"ctle": 1e9}, "--ctle"),
        ({"drive": 1, "observe": 1}, "not two ends"),
        ({"next": path(0.5)}, "the thru path again"),
        ({"dialect": "hspice"}, "--dialect"),
    ],
)
def test_mistakes_are_named(options, words):
    with pytest.raises(OptionError, match=words):
        ora2spice.eye(path(0.5), **QUICK | {"bit_rate": RATE} | options)
