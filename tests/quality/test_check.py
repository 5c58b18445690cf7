"""Each defect gives its finding, at the right place, and no other."""

import numpy as np
import pytest
from skrf.calibration.deembedding import IEEEP370_FD_QM

from ora2spice import check
from ora2spice._words import quantity
from ora2spice.quality import diagnosis_rows
from tests.quality.support import GRIDS, cascade, channel, line, network, series, trap, white

HERTZ = GRIDS["from DC"]


def topics(diagnosis):
    return {finding.topic: finding.serious for finding in diagnosis.findings}


def message(diagnosis, topic):
    return next(found.message for found in diagnosis.findings if found.topic == topic)


def test_good_data_has_no_findings():
    diagnosis = check(network(HERTZ, channel(HERTZ)))
    assert diagnosis.findings == () and not diagnosis.serious
    assert diagnosis.fastest_edge == pytest.approx(25e-12)
    assert dict(diagnosis_rows(diagnosis))["Band"] == (
        "0 Hz to 20 GHz, 1001 samples, linear grid, steps of 20 MHz"
    )


@pytest.mark.parametrize("excess, serious", [(1e-3, False), (0.05, True), (9, True)])
def test_gain_is_found_at_its_frequency(excess, serious):
    # A causal band-pass that peaks at 4 GHz.
    x = 1j * HERTZ / 4e9
    diagnosis = check(network(HERTZ, (1 + excess) * x / (x**2 + x + 1)))
    assert topics(diagnosis) == {"passivity": serious}
    assert (diagnosis.gain.value, diagnosis.gain.hertz) == pytest.approx((1 + excess, 4e9))
    assert "at 4 GHz" in message(diagnosis, "passivity")
    assert ("amplifier" in message(diagnosis, "passivity")) == (excess > 1)


def test_gain_that_no_single_entry_shows_is_found():
    diagnosis = check(network(HERTZ, np.full((len(HERTZ), 2, 2), 0.6)))
    assert diagnosis.gain.value == pytest.approx(1.2) and diagnosis.serious


def test_an_isolator_is_noted_but_fit_to_model():
    s = np.zeros((len(HERTZ), 2, 2), complex)
    s[:, 1, 0] = 1j * HERTZ / (1j * HERTZ + 20e9)
    diagnosis = check(network(HERTZ, s))
    assert topics(diagnosis) == {"reciprocity": False}
    assert "S12 and S21 differ by up to 0.71 at 20 GHz" in message(diagnosis, "reciprocity")


@pytest.mark.parametrize(
    "rms, found", [(1e-4, {}), (2e-3, {"noise": False}), (0.03, {"noise": True})]
)
def test_noise(rms, found):
    hertz = GRIDS["no DC"]
    diagnosis = check(network(hertz, 0.2 + white(hertz.shape, rms)))
    assert topics(diagnosis) == {**found, "dc": False}
    assert diagnosis.noise.value == pytest.approx(rms, rel=0.15)


@pytest.mark.parametrize("degrees, found", [(20, {}), (120, {"sampling": True})])
def test_phase_steps(degrees, found):
    diagnosis = check(network(HERTZ, cascade(line(HERTZ, degrees / 360 / 20e6))))
    assert topics(diagnosis) == found
    assert diagnosis.phase_step.value == pytest.approx(degrees)


def test_the_flip_at_a_null_is_not_undersampling():
    diagnosis = check(network(HERTZ, cascade(trap(HERTZ, 5.01e9, 1e6, 1500))))
    assert diagnosis.phase_step.value < 45 and not diagnosis.serious


def test_a_resonance_between_two_samples_is_noted():
    diagnosis = check(network(HERTZ, cascade(trap(HERTZ, 5.01e9, 1e6, 6250))))
    assert topics(diagnosis) == {"sampling": False}
    assert diagnosis.jump.hertz == pytest.approx(5e9)


@pytest.mark.parametrize("change, words", [(-0.2, "slope"), (0.05j, "imaginary part of 0.05")])
def test_an_inconsistent_dc_sample(change, words):
    s = cascade(series(50 + 2j * np.pi * HERTZ * 1e-9))
    s[0, 0, 0] += change
    diagnosis = check(network(HERTZ, s))
    assert topics(diagnosis)["dc"] and "S11" in message(diagnosis, "dc")
    assert words in message(diagnosis, "dc")


def test_a_missing_dc_sample_is_noted():
    diagnosis = check(network(GRIDS["band-pass"], channel(GRIDS["band-pass"])))
    assert topics(diagnosis) == {"dc": False} and "below 8 GHz" in message(diagnosis, "dc")
    assert diagnosis.fastest_edge is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("samples", [1, 2, 3, 4, 5, 15, 16, 23, 32])
@pytest.mark.parametrize("value, start", [(0, 0), (0.5, 1e6)])
def test_any_number_of_samples_can_be_described(samples, value, start):
    diagnosis = check(network(start + HERTZ[:samples], np.full(samples, value)))
    assert diagnosis.serious == ("samples" in topics(diagnosis)) == (samples < 5)
    assert "nan" not in str(diagnosis_rows(diagnosis))


@pytest.mark.parametrize(
    "grid, kind", [("offset", "linear"), ("log", "logarithmic"), ("segments", "irregular")]
)
def test_grid(grid, kind):
    assert check(network(GRIDS[grid], channel(GRIDS[grid]))).grid == kind


@pytest.mark.parametrize("noise", [1e-5, 3e-3, 0.2])
def test_ieee_370_scores_equal_those_of_scikit_rf(noise):
    s = cascade(line(HERTZ[:200], 2e-10, 40))
    data = network(HERTZ[:200], s + white(s.shape, noise))
    expected = IEEEP370_FD_QM().check_se_quality(data)
    assert {name: (score.percent, score.rating) for name, score in check(data).ieee370.items()} == {
        name: (pytest.approx(score["value"]), score["evaluation"])
        for name, score in expected.items()
    }


@pytest.mark.parametrize("turn", [0.05, 0.4])
def test_a_network_among_many_idle_ports_has_the_figures_that_it_has_alone(turn):
    """So many ports are worked through in blocks, and these three lie in different ones."""
    s = white((99, 3, 3), 0.003) + np.exp(-1j * turn * np.arange(99))[:, None, None] / 2.99
    places, spread = np.array([0, 30, 63]), np.zeros((99, 64, 64), complex)
    spread[:, places[:, None], places] = s
    alone, among = (check(network(HERTZ[:99], values)) for values in (s, spread))
    np.testing.assert_allclose(among.singular_values, alone.singular_values, rtol=1e-12)
    for name in "asymmetry", "precursor", "noise", "phase_step", "jump":
        small, large = getattr(alone, name), getattr(among, name)
        assert (large.value, large.hertz) == (pytest.approx(small.value, rel=1e-12), small.hertz)
        assert large.entry == tuple(places[np.array(small.entry) - 1] + 1)
    for name in "passivity", "causality":
        assert among.ieee370[name].percent == pytest.approx(alone.ieee370[name].percent)
    excess = np.maximum(abs(s - s.mT).sum(axis=(1, 2)) / (64 * 63) - 1e-6, 0).mean()
    assert among.ieee370["reciprocity"].percent == pytest.approx(100 - 1000 * excess, rel=1e-12)
    assert [one.topic for one in among.findings] == [one.topic for one in alone.findings]


def test_quantities():
    values = [0, 999.99e6, 2.5e3, 12.5e-12]
    assert [quantity(value, "x") for value in values] == ["0 x", "1 Gx", "2.5 kx", "12.5 px"]


@pytest.mark.parametrize(
    "name, serious",
    [
        ("channel/stripline_119mm_70ghz.s2p", ["causality"]),
        ("rf/lowpass_lfcn2352.s2p", ["passivity"]),
        ("multiport/aedt_two_diff_pairs.s8p", ["sampling"]),
        ("rf/lossless_bandpass.s2p", []),
        ("channel/ck_cable_19p75db.s4p", []),
        ("pdn/murata_220uf_grm32.s2p", []),
    ],
)
def test_real_files(data_folder, name, serious):
    found = topics(check(data_folder / name))
    assert [topic for topic in found if found[topic]] == serious
