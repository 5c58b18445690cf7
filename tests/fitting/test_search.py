"""Each mechanism of the search, by a case that goes wrong without it."""

import logging

import numpy as np
import pytest
import scipy.linalg

import ora2spice
from tests.fitting import networks as nets
from tests.fitting.families import capacitor, circuit, quartz
from tests.fitting.networks import dense_gain, network

pytestmark = pytest.mark.filterwarnings("ignore::ora2spice.ToleranceWarning")

PLAIN = {"weight": "uniform", "full_rank": True}


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, "ora2spice")
    return caplog


def blocked_line(hertz):
    """A line whose first sample alone lies below the corner of its blocking capacitor."""
    s = nets.cable(0.6e-9)(hertz)
    s[0] = [[0.98, 0.02], [0.02, 0.98]]
    return s


def vendor_coil(hertz):
    return circuit(2, [(1, 2, lambda s: 0.1 + 2e-5 * np.sqrt(abs(s)) + s * 3e-8)])(hertz)


def test_poles_are_inserted_where_passivity_needs_them():
    data = network(blocked_line, 1e6 + 1e8 * np.arange(60))
    result = ora2spice.fit(data, **PLAIN)
    assert result.tolerance_met and dense_gain(result.model, 6e9) <= 1 + 1e-9
    assert result.model.order < 42


def test_a_looser_tolerance_is_met_too_on_the_same_sweep():
    data = network(blocked_line, 1e6 + 1e8 * np.arange(100))
    results = [ora2spice.fit(data, tolerance=x, **PLAIN) for x in (1e-3, 1.05e-3, 2e-3, 8e-3)]
    assert all(result.tolerance_met for result in results)
    tight, loose = dict(results[0].history), dict(results[-1].history)
    shared = tight.keys() & loose.keys()
    assert len(shared) > 4 and all(tight[order] == loose[order] for order in shared)


def test_the_order_may_lie_between_those_of_the_sweep():
    data = network(nets.bandpass(sections=5), np.linspace(8e8, 12e8, 201))
    assert ora2spice.fit(data, **PLAIN).model.order == 10


def test_rounding_does_not_build_up_along_the_sweep():
    data = network(vendor_coil, np.geomspace(1e6, 2e9, 101))
    options = {"tolerance": 1e-6, "max_order": 30, **PLAIN}
    first = ora2spice.fit(data, **options).history
    data.s = data.s * (1 + 1e-13 * np.random.default_rng(0).normal(size=data.s.shape))
    assert np.array(ora2spice.fit(data, **options).history) == pytest.approx(np.array(first), 1e-3)


def test_a_second_search_starts_from_the_first_one_s_poles(log):
    result = ora2spice.fit(network(nets.cable(1e-9), np.linspace(1e7, 1e10, 200)), full_rank=True)
    assert "search for the finer aims" in log.text
    assert min(order for order, _ in result.history) >= 12


def test_a_fit_that_would_ring_between_its_samples_is_not_called_met():
    result = ora2spice.fit(network(nets.cable(1e-9), np.geomspace(1e6, 1e10, 90)), **PLAIN)
    assert not result.tolerance_met
    assert any("finely" in reason or "finer" in reason for reason in result.reasons)


def test_regularisation_keeps_poles_from_being_spent_on_gain_out_of_band():
    result = ora2spice.fit(network(vendor_coil, np.geomspace(1e6, 2e9, 101)), **PLAIN)
    assert result.worst_rms < 1.2e-3 and result.model.order <= 16


def test_reweighting_saves_states(data_folder):
    result = ora2spice.fit(data_folder / "onchip" / "transformer_emx_500ghz.s6p")
    assert result.states < 100 and not any(reading.off for reading in result.readings)


def test_softer_weights_save_the_tolerance_where_the_impedance_is_lost_anyway():
    def impedance(s):
        return 1 / (s * 1e-5) + (2e-3 + s * 1e-9) * (1 + np.eye(2)) + np.eye(2) / tank(s)

    def tank(s):
        return 1 / 300 + s * 1e-12 + 1 / (s * 2e-8)

    data = network(nets.from_impedance(impedance), np.geomspace(1e3, 3e9, 151))
    data.s = data.s + 5e-4 * np.sin(5 * np.log(data.f))[:, None, None] * np.eye(2)
    assert ora2spice.fit(data, weight="impedance", full_rank=True).worst_rms < 1e-3


def test_a_fit_of_many_ports_leaves_passivity_half_of_the_tolerance():
    line = nets.cable(2e-10)
    data = network(lambda f: np.kron(np.eye(9), line(f)), np.linspace(0, 5e9, 60))
    errors = dict(ora2spice.fit(data, tolerance=1e-3, **PLAIN).history)
    barely = min(order for order, error in errors.items() if error < 1e-2)
    assert ora2spice.fit(data, tolerance=1.5 * errors[barely], **PLAIN).model.order > barely


def test_an_accurate_fit_is_damped_so_that_little_gain_is_left_to_enforce_away():
    line, news = nets.cascade(("line", (30, lambda s: s * 3e-10))), []
    data = network(line, np.linspace(2e9, 4e9, 60))
    result = ora2spice.fit(data, order=12, progress=lambda _, words: news.append(words), **PLAIN)
    gains = [float(words.split()[-1]) for words in news if "gain 1 +" in words]
    assert result.tolerance_met and max(gains, default=0) < 0.2


def test_terms_that_do_not_matter_are_left_out():
    def both(hertz):
        pairs = zip(nets.ladder(1)(hertz), nets.bandpass(5e9, 0.5, 3, 50)(hertz), strict=True)
        return np.array([scipy.linalg.block_diag(*pair) for pair in pairs])

    residues = ora2spice.fit(network(both, np.linspace(1e7, 1e10, 200)), **PLAIN).model.residues
    assert np.array_equal(residues[:, 0, 0] == 0, residues[:, 2, 2] != 0)


@pytest.mark.parametrize(
    ("part", "hertz", "options"),
    [
        (capacitor(1e-8, 0.02, 1e-9), np.geomspace(1e5, 1e9, 101), {"order": 6}),
        (capacitor(1e-8, 0.02, 1e-9), np.geomspace(1e5, 1e9, 101), {"max_order": 1}),
        (quartz(32768, 5e4, 1.2e-12, 3e-15), np.linspace(32700, 32850, 151), {}),
    ],
)
def test_causal_data_is_never_treated_as_if_it_were_not(log, part, hertz, options):
    result = ora2spice.fit(network(circuit(2, [(1, 2, part)]), hertz), **options)
    assert "loss before reactance" not in log.text
    assert not any("causal" in words for words in result.reasons + result.shortcomings)


def test_a_lack_of_causality_that_only_an_impedance_shows_does_not_contradict_check():
    def rail(s):  # a solver's laminate: a constant loss tangent, and a constant capacitance
        return 1 / (s * 2e-9 * (1 - 0.05j)) + (2e-3 + s * 2e-10) * np.eye(3)

    data = network(nets.from_impedance(rail, 0.1), np.geomspace(1e6, 1e9, 121), ohm=0.1)
    assert "causality" not in [finding.topic for finding in ora2spice.check(data).findings]
    result = ora2spice.fit(data)
    words = " ".join(result.reasons + result.shortcomings)
    assert "not causal" not in words and "too slight" in words and "unstable poles" in words


def test_a_line_with_too_few_elements_is_not_called_non_causal():
    result = ora2spice.fit(network(nets.cable(1e-9), np.linspace(0, 1e10, 201)), max_elements=80)
    assert "--max-elements" in result.reasons[-1]
    assert not any("causal" in words for words in result.reasons + result.shortcomings)
