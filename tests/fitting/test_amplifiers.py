"""An amplifier's model is as stable as its data, and has its noise."""

import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st

import ora2spice
from examples.make_data import transistor
from ora2spice.measures import loop_gain
from tests.fitting.amplifiers import (
    assert_as_stable_as,
    least_norm,
    margin,
    measured_transistor,
    two_port_loop_gain,
)

pytestmark = pytest.mark.filterwarnings("ignore::ora2spice.ToleranceWarning")


def relative_error(result):
    data = result.network
    sizes = np.maximum(abs(data.s), 0.01 + 0.09 * np.eye(data.nports))
    return np.sqrt(np.mean(abs((result.model.response(data.f) - data.s) / sizes) ** 2))


def random_matrices(seed, count, ports):
    random = np.random.default_rng(seed)
    real, imag = random.normal(size=(2, count, ports, ports)) * 0.3
    scales = 10 ** random.uniform(-1, 1, (count, ports))
    return (real + 1j * imag) * scales[:, :, None] / scales[:, None]


@given(st.integers(0, 10**6))
def test_a_two_port_s_loop_gain_is_under_1_just_where_it_is_unconditionally_stable(seed):
    s = random_matrices(seed, 50, 2)
    assert np.array_equal(loop_gain(s) < 1, margin(s) > 1)


@settings(max_examples=5)
@given(st.integers(0, 10**6), st.integers(3, 4))
def test_a_multiport_s_loop_gain_is_the_least_over_all_scalings(seed, ports):
    s = random_matrices(seed, 1, ports)
    assert abs(np.linalg.eigvals(s[0])).max() <= loop_gain(s)[0] <= 1.01 * least_norm(s[0])


def test_exact_data_that_is_stable_above_its_band_gets_its_own_few_poles():
    result = ora2spice.fit(data := transistor())
    assert result.tolerance_met and result.verdict.whole and result.model.order <= 12
    assert_as_stable_as(data, result.model.response)
    unstable = data.f[margin(data.s) < 1]
    assert result.stability.conditional == ((unstable[0], unstable[-1]),)
    assert result.stability.stable_from == pytest.approx(unstable[-1] + 1e8)
    leading = [measure.name for measure in result.verdict.measures if measure.leading]
    assert leading == ["Gain", "Match", "Isolation"]


@pytest.mark.parametrize("top", [2e9, 6e9], ids=["unstable at the top", "stable at the top"])
def test_a_vendor_s_transistor_is_stable_with_few_poles(top):
    result = ora2spice.fit(data := measured_transistor(top))
    assert_as_stable_as(data, result.model.response)
    assert relative_error(result) < 0.03 and result.model.order <= 24
    assert two_port_loop_gain(result.model.response([0]))[0] <= 1 + 1e-8  # or its bias runs away


@pytest.mark.parametrize("lowest", [0, 1e5])
def test_a_sweep_that_starts_far_below_its_step_is_followed(lowest):
    hertz = np.linspace(lowest, 6e9, 61)
    data = ora2spice.fit(transistor()).model.to_network(hertz)
    result = ora2spice.fit(data)
    assert relative_error(result) < 0.005 and (result.dc_error or 0) < 1e-6


def test_the_cost_of_turning_stable_above_the_band_is_named():
    result = ora2spice.fit(transistor(), fmax=1e9, order=4)
    assert not result.tolerance_met and result.reasons[0].startswith("Keeping it stable")


def test_without_the_bound_the_same_data_gives_a_model_that_oscillates():
    result = ora2spice.fit(measured_transistor(), passivity="off")
    assert result.stability is None
    assert two_port_loop_gain(result.model.response(np.geomspace(9e9, 1e13, 300))).max() > 1.1


@pytest.mark.parametrize("options", [{"max_elements": 60}, {"order": 3}, {"weight": "uniform"}])
def test_no_option_loosens_the_bound(options):
    result = ora2spice.fit(data := measured_transistor(), **options)
    assert_as_stable_as(data, result.model.response)
    assert result.elements <= options.get("max_elements", np.inf)
    assert relative_error(result) < 0.2


@pytest.mark.parametrize("delays", [False, True])
def test_a_module_with_delay_is_stable_at_every_frequency(delays):
    hertz = np.linspace(0.1e9, 6e9, 150)
    s = 1j * hertz / 1e9
    late = np.exp(-2 * np.pi * s * 1.2)
    rows = [[0.3 / (1 + s), 0.004 * late], [-20 * s / (s + 0.3) / (1 + s / 4) * late, 0.4 + 0 * s]]
    data = skrf.Network(f=hertz, f_unit="Hz", s=np.moveaxis(rows, -1, 0), z0=50)
    result = ora2spice.fit(data, delays=delays)
    assert result.tolerance_met and not result.stability.conditional
    assert_as_stable_as(data, result.model.response)


def test_a_differential_amplifier_is_stable_above_its_band():
    one = measured_transistor()
    weak = one.s * [[1, 1], [0.05, 1]]
    s = np.kron(one.s, [[0.5, -0.5], [-0.5, 0.5]]) + np.kron(weak, np.full((2, 2), 0.5))
    result = ora2spice.fit(skrf.Network(f=one.f, f_unit="Hz", s=s, z0=50), order=8)
    assert relative_error(result) < 0.05
    above = result.model.response(np.geomspace(9e9, 1e12, 12))
    assert max(map(least_norm, above)) <= 1 + 1e-3


def test_a_negative_resistance_keeps_its_gain_in_the_band_and_loses_it_above():
    hertz = np.linspace(0.1e9, 3e9, 60)
    ohms = 8 + 1 / (-1 / 150 + 2j * np.pi * hertz * 2e-12)
    result = ora2spice.fit(skrf.Network(f=hertz, f_unit="Hz", s=(ohms - 50) / (ohms + 50), z0=50))
    assert relative_error(result) < 0.01 and result.stability.conditional
    assert abs(result.model.response(np.geomspace(4.5e9, 1e13, 500))).max() <= 1 + 1e-8


# Noise


def figures(correlation, ohms):
    """In dB, behind a source impedance; the matrices are over 4 k T0."""
    reach = np.array([1, ohms])
    return 10 * np.log10(1 + (reach @ correlation @ reach.conj()).real / np.real(ohms))


def over_four_kt(network):
    return network.noise / (4 * 1.380649e-23 * 290)


def test_the_noise_holds_between_the_rows_and_is_plausible_beyond():
    noise, fine = ora2spice.fit(transistor()).model.noise, transistor(1191)
    inside = (fine.noise_freq.f >= 5e8) & (fine.noise_freq.f <= 8e9)
    assert noise.band == (5e8, 8e9) and not noise.impossible
    for ohms, limit in ((50, 0.25), (15, 0.5), (150, 0.5), (30 + 40j, 0.5), (30 - 40j, 0.5)):
        found = figures(noise.correlation(fine.noise_freq.f[inside]), ohms)
        assert found == pytest.approx(figures(over_four_kt(fine)[inside], ohms), abs=limit)
    beyond = figures(noise.correlation(np.r_[0, np.geomspace(1e6, 1e13, 100)]), 50)
    assert beyond.min() > 0.5 and beyond.max() < 6


def test_a_best_source_that_circles_the_chart_is_followed():
    data, hertz = transistor(), np.linspace(1e9, 9e9, 30)
    best = 0.35 * np.exp(4j * np.pi * hertz / 9e9)
    data.set_noise_a(skrf.Frequency.from_f(hertz, unit="Hz"), 1.5, best, 12 * abs(1 + best) ** 2)
    found = ora2spice.fit(data).model.noise.correlation(hertz)
    assert figures(found, 20 + 20j) == pytest.approx(figures(over_four_kt(data), 20 + 20j), abs=0.5)


def test_an_impossible_row_is_named_and_does_not_spoil_its_neighbours():
    data = transistor()
    data.noise[3, [0, 1], [1, 0]] += 0.8 * 4 * 1.380649e-23 * 290  # Fmin rises by 1.6
    noise, others = ora2spice.fit(data).model.noise, np.arange(len(data.noise)) != 3
    assert noise.impossible == (data.noise_freq.f[3],)
    found = figures(noise.correlation(data.noise_freq.f), 50)
    assert found[others] == pytest.approx(figures(over_four_kt(data), 50)[others], abs=0.25)


def test_a_band_keeps_the_noise_of_its_own_rows():
    result = ora2spice.fit(transistor(), fmin=4.2e9, fmax=7e9, order=2)
    assert result.model.noise.band == (4e9, 7e9) and result.network.noisy


@pytest.mark.parametrize("options", [{"ports": [2, 1]}, {"ports": [1]}, {"extend": {1: 1e-11}}])
@pytest.mark.filterwarnings("ignore::ora2spice.DataWarning")
def test_an_option_that_makes_another_network_says_that_the_noise_is_lost(options):
    result = ora2spice.fit(transistor(), order=4, **options)
    assert result.model.noise is None
    assert any("noise parameters are left out" in note for note in result.notes)
