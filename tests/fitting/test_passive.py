"""With no options, a network comes out passive and accurate, also between its samples."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ora2spice
from ora2spice.measures import Baseline
from ora2spice.passivity import ResidueSpace
from tests.fitting import networks as nets
from tests.fitting.networks import dense_gain, network, worst_rms

pytestmark = pytest.mark.filterwarnings("ignore::ora2spice.ToleranceWarning")

CASES = {
    "through": (nets.constant([[0, 1], [1, 0]]), np.linspace(0, 1e9, 101)),
    "open": (nets.constant([[1]]), np.linspace(1e6, 1e9, 101)),
    "shorts": (nets.constant(-np.eye(3)), np.geomspace(1, 1e9, 101)),
    "match": (nets.constant([[0]]), np.linspace(0, 1e9, 101)),
    "ladder from 1 Hz": (nets.ladder(4), np.geomspace(1, 1e10, 301)),
    "lossless band-pass": (nets.bandpass(), np.linspace(0.8e9, 1.2e9, 301)),
    "lossless line": (
        nets.cascade(("line", (30, lambda s: s * 3e-10))),
        np.linspace(2e7, 1e10, 300),
    ),
    "circulator": (nets.circulator(), np.linspace(0, 3e9, 201)),
    "antenna": (nets.antenna(), np.linspace(2.3e9, 2.5e9, 201)),
}


def check(response, hertz, noise, seed=0):
    result = ora2spice.fit(network(response, hertz, noise, seed=seed))
    between = (hertz[1:] + hertz[:-1]) / 2
    assert result.passivity.passive
    assert dense_gain(result.model, hertz[-1]) <= 1 + 1e-9
    assert result.tolerance_met == (noise < 1e-3)
    assert result.worst_rms <= max(1e-3, 1.25 * noise)
    assert worst_rms(result.model.response(between), response(between)) <= max(1.3e-3, 1.25 * noise)
    return result


@pytest.mark.parametrize("noise", [0, 1e-4, 3e-3])
@pytest.mark.parametrize("name", CASES)
def test_awkward_networks(name, noise):
    check(*CASES[name], noise)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([0, 1e7]), st.sampled_from([0, 1e-4]))
def test_random_ladders(seed, lossy, lowest, noise):
    result = check(nets.ladder(seed, lossy), np.linspace(lowest, 8e9, 801), noise, seed)
    assert result.model.order <= 14  # at most twelve reactive elements


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.sampled_from([0, 2e7]), st.sampled_from([0, 3e-3]))
def test_random_coupled_lines(seed, lowest, noise):
    check(nets.coupled_lines(seed), np.linspace(lowest, 8e9, 301), noise, seed)


def test_a_nearly_lossless_24_port():
    model = check(nets.resonators(2, 24, modes=4), np.linspace(1e7, 3e9, 150), 0).model
    assert np.array_equal(model.residues, model.residues.swapaxes(1, 2))
    assert np.array_equal(model.constant, model.constant.T)


def test_a_bad_calibration_is_repaired_at_about_the_least_cost():
    hertz, truth = np.linspace(1e7, 8e9, 301), nets.ladder(3, lossy=False)
    data = network(lambda f: 1.04 * truth(f), hertz)
    with pytest.warns(ora2spice.ToleranceWarning):
        result = ora2spice.fit(data)
    assert result.model.provenance.passivity == "passive"
    assert dense_gain(result.model, 8e9) <= 1 + 1e-9
    # No passive matrix is nearer to the data than the lossless network itself.
    assert 0.04 / np.sqrt(2) <= result.rms * (1 + 1e-6) < 1.05 * 0.04 / np.sqrt(2)
    assert any("passiv" in reason.lower() for reason in result.reasons)


def amplifier(hertz):
    return np.multiply.outer(1 / (1 + 1j * hertz / 2e9), [[0.1, 0.01], [5, 0.2]])


def test_an_amplifier_stays_active_and_bounded():
    result = ora2spice.fit(network(amplifier, np.linspace(1e8, 5e9, 101), 1e-4))
    assert result.tolerance_met
    assert result.model.provenance.passivity == "active"
    assert 4.9 < dense_gain(result.model, 5e9) < 6.5
    assert any("active" in note for note in result.notes)


def test_enforce_and_off_override_auto():
    data = network(amplifier, np.linspace(1e8, 5e9, 101))
    forced = ora2spice.fit(data, passivity="enforce", order=4)
    assert dense_gain(forced.model, 5e9) <= 1 + 1e-9
    free = ora2spice.fit(
        network(lambda f: 1.04 * nets.ladder(3, False)(f), data.f), passivity="off"
    )
    assert free.tolerance_met
    assert free.passivity is None
    assert free.model.provenance.passivity == "unchecked"


def test_the_last_resort_is_disclosed(monkeypatch):
    best = ResidueSpace.model  # whatever a solver finds, the model stays as it is
    monkeypatch.setattr(ResidueSpace, "model", lambda space, shifts=None: best(space))
    data = network(lambda f: 1.02 * nets.ladder(3, False)(f), np.linspace(1e7, 8e9, 201))
    result = ora2spice.fit(data, order=10, dc="free")
    assert dense_gain(result.model, 8e9) <= 1
    assert any("scaled down" in note for note in result.notes)


def test_slight_but_real_asymmetry_is_kept():
    def lopsided(hertz):
        return nets.ladder(1)(hertz) * [[0.9, 0.89], [0.9, 0.9]]

    assert ora2spice.fit(network(lopsided, np.linspace(1e7, 8e9, 201))).tolerance_met


def test_noise_does_not_make_a_reciprocal_network_asymmetric():
    model = ora2spice.fit(network(nets.ladder(1), np.linspace(1e7, 8e9, 301), 3e-3)).model
    assert np.array_equal(model.residues, model.residues.swapaxes(1, 2))


@pytest.mark.parametrize(("noise", "skew"), [(1e-4, 0), (0, 1e-3)])
def test_a_bare_fit_finds_its_symmetry_without_the_noise_of_every_entry(monkeypatch, noise, skew):
    data = network(nets.ladder(1), np.linspace(1e7, 8e9, 201), noise)
    data.s = data.s * [[1, 1 - skew], [1, 1]]
    bare = {"order": 8, "passivity": "off", "dc": "free", "weight": "uniform", "tolerance": 0.5}
    monkeypatch.setattr(Baseline, "noise", property(pytest.fail, lambda data, noise: None))
    residues = ora2spice.fit(data, **bare).model.residues
    assert np.array_equal(residues, residues.mT) == (not skew)
