"""Residues of rank one: fewer elements, with every promise kept."""

import numpy as np
import pytest
import scipy.linalg

import ora2spice
from examples.make_data import cavity
from ora2spice import OptionError, ToleranceWarning
from tests.fitting import networks as nets
from tests.fitting.networks import dense_gain, network, worst_rms

HERTZ = np.linspace(0, 3e9, 201)


def modal(ports, modes, *, symmetric, seed=0):
    """Return S of so many resonances with one shape each."""
    random = np.random.default_rng(seed)
    poles = 2 * np.pi * np.linspace(2e8, 2.8e9, modes) * (1j - 0.04)
    left, right = random.normal(size=(2, modes, ports, 2)) @ [1, 1j]
    residues = left[:, :, None] * (left if symmetric else right)[:, None] / (8 * ports)
    residues *= poles.real[:, None, None]

    def response(hertz):
        s = 2j * np.pi * hertz[:, None]
        upper, lower = (np.tensordot(1 / (x - poles), residues, 1) for x in (s, -s))
        return upper + lower.conj()

    return response


@pytest.fixture(scope="module")
def plane():
    data = cavity(150, ports=10)["0-1.5ghz"]
    return data, ora2spice.fit(data), ora2spice.fit(data, full_rank=True)


@pytest.fixture(scope="module")
def modes():
    """Twelve poles with residues of rank one."""
    return network(modal(5, 6, symmetric=True), HERTZ, 1e-8)


@pytest.mark.parametrize("passivity", ["auto", "off"])
@pytest.mark.parametrize("symmetric", [True, False])
def test_each_resonance_gets_one_pair_of_states(symmetric, passivity):
    truth = modal(5, 6, symmetric=symmetric)
    result = ora2spice.fit(network(truth, HERTZ, 1e-8), passivity=passivity, weight="uniform")
    assert result.states == 12
    between = HERTZ[1:] - HERTZ[1] / 2
    assert worst_rms(result.model.response(between), truth(between)) < 1e-4


def test_a_plane_takes_half_the_elements_and_keeps_every_promise(plane):
    data, small, full = plane
    assert small.elements < full.elements / 2 and small.states == small.model.order
    assert worst_rms(small.model.response(data.f), data.s) <= 1e-3 and small.tolerance_met
    assert dense_gain(small.model, data.f[-1]) <= 1 + 1e-9 and small.passivity.passive
    assert small.model.response([0.0]) == pytest.approx(full.model.response([0.0]), abs=1e-8)
    assert np.array_equal(small.model.residues, small.model.residues.mT)
    for new, old in zip(small.readings, full.readings, strict=True):
        assert old.off or not new.off


def test_a_saved_model_gives_the_same_small_netlist(plane, tmp_path):
    _, small, full = plane
    small.model.save(tmp_path / "small.json"), full.model.save(tmp_path / "full.json")
    ora2spice.write_netlist(small.model, tmp_path / "a.cir")
    ora2spice.write_netlist(ora2spice.Model.load(tmp_path / "small.json"), tmp_path / "b.cir")
    text = (tmp_path / "b.cir").read_text()
    assert text == (tmp_path / "a.cir").read_text()
    assert sum(line[0].isalpha() for line in text.splitlines()) == small.elements
    assert (tmp_path / "small.json").stat().st_size < (tmp_path / "full.json").stat().st_size


def test_ngspice_agrees(plane, tmp_path, ngspice):
    data, small, _ = plane
    ora2spice.write_netlist(small.model, tmp_path / "a.cir")
    found = ora2spice.verify(tmp_path / "a.cir", data)
    assert found.passed and abs(found.simulated - small.model.response(data.f)).max() < 1e-9


def test_an_order_and_the_flag_keep_full_rank(modes):
    assert ora2spice.fit(modes, order=12, weight="uniform").states == 60
    assert ora2spice.fit(modes, full_rank=True, weight="uniform").states == 60


def test_a_budget_is_kept_and_more_of_it_buys_less_error(modes):
    errors = []
    for budget in (55, 90, 125):
        with pytest.warns(ToleranceWarning, match="--max-elements"):
            result = ora2spice.fit(modes, max_elements=budget, weight="uniform")
        assert budget - 20 < result.elements <= budget and result.passivity.passive
        errors.append(result.rms)
    assert errors[0] > errors[1] > errors[2]
    assert ora2spice.fit(modes, max_elements=170, weight="uniform").tolerance_met


def test_a_budget_that_cannot_be_kept_is_refused(modes):
    with pytest.raises(OptionError, match="5 ports take 55 elements"):
        ora2spice.fit(modes, max_elements=50)
    with pytest.raises(OptionError, match="Give one of them"):
        ora2spice.fit(modes, max_elements=1000, order=4)


def test_twin_networks_stay_apart():
    def twins(hertz):
        return np.array([scipy.linalg.block_diag(s, s) for s in modal(3, 5, symmetric=True)(hertz)])

    result = ora2spice.fit(network(twins, HERTZ), weight="uniform")
    assert result.states == 20 and not result.model.response(HERTZ)[:, :3, 3:].any()


def test_sharp_lossless_resonances_keep_their_peaks():
    truth = nets.resonators(2, ports=4, modes=5, q=300.0)
    hertz, dense = np.linspace(1e7, 3e9, 600), np.linspace(1e7, 3e9, 20001)
    result = ora2spice.fit(network(truth, hertz))
    assert result.states < 2 * result.model.order and result.passivity.passive
    assert abs(result.model.response(dense) - truth(dense)).max() < 0.01
