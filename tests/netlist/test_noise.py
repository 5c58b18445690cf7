"""Thermal noise in ngspice, against real resistors and against 4 kT Re Z."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import k as BOLTZMANN

import ora2spice
from ora2spice import ModelError, OptionError, assess_passivity, write_netlist
from ora2spice.passivity import Modes, loss_factor, scaled
from tests.fitting import networks as nets
from tests.netlist.support import ngspice_error, read_table, run_ngspice, write_dut
from tests.realization.support import HARD_MODELS, constant_model, random_model, telling_frequencies

KELVIN = 300.15
PAD = constant_model([[0, 0.5], [0.5, 0]])


def passive(model, gain=0.999):
    return scaled(model, gain / assess_passivity(model).sigma_max)


def noise_power(folder, cards, sweeps, probe="v(n0)"):
    """Return frequencies and V^2/Hz, with the source i1 as the input."""
    commands = []
    for sweep in sweeps:
        commands += [
            f"noise {probe} i1 {sweep}",
            "setplot noise1",
            "wrdata out.txt onoise_spectrum",
        ]
        commands += ["destroy all"]
    run_ngspice(folder, ["i1 0 n0 dc 0 ac 1", *cards], commands)
    hertz, volts = read_table(folder).T
    return hertz, volts**2


def silent_loads(ohms):
    return [f"gl{k} n{k} 0 n{k} 0 {1 / ohm:.17g}" for k, ohm in enumerate(ohms)]


@pytest.mark.parametrize("dialect", ["ngspice", "hspice", "xyce"])
@pytest.mark.parametrize("celsius", [27, -100])
def test_a_pad_has_its_loss_for_a_noise_figure(ngspice, tmp_path, dialect, celsius):
    cards = ["x1 n0 n1 dut", "rs n0 0 50", "gl n1 0 n1 0 0.02", f".options temp={celsius}"]
    from_source = BOLTZMANN * (celsius + 273.15) * 50 / 4
    for noise, factor in (False, 1), (True, 4):
        write_dut(tmp_path, PAD, dialect=dialect, noise=noise)
        _, power = noise_power(tmp_path, cards, ["lin 3 1e6 1e9"], "v(n1)")
        np.testing.assert_allclose(power / from_source, factor, rtol=1e-3)


CIRCUITS = {
    "coil": (nets.inductor(), ["r1 n0 m 0.08", "l1 m n1 1u", "r2 n0 n1 5k", "c1 n0 n1 0.3p"]),
    "capacitor": (nets.capacitor(), ["r1 n0 m 3m", "l1 m q 0.4n", "c1 q n1 47u"]),
}


@pytest.mark.parametrize("name", CIRCUITS)
def test_a_fitted_part_is_as_noisy_as_the_circuit_that_it_came_from(ngspice, tmp_path, name):
    """The loads are silent, so all of the noise is the part's own."""
    response, elements = CIRCUITS[name]
    model = ora2spice.fit(nets.network(response, np.geomspace(1e3, 3e9, 300))).model
    write_dut(tmp_path, model, noise=True)
    for ohms in (50, 50), (1e4, 0.1), (0.1, 1):
        ours, real = (
            noise_power(tmp_path, [*cards, *silent_loads(ohms)], ["dec 4 1e3 3e9"])[1]
            for cards in (["x1 n0 n1 dut"], elements)
        )
        np.testing.assert_allclose(ours, real, rtol=0.01)


@pytest.mark.parametrize("name", [name for name in HARD_MODELS if "delays" not in name])
def test_every_form_of_circuit_shows_4kt_re_z_under_any_loads(ngspice, tmp_path, name):
    model = HARD_MODELS[name][0]
    model = passive(model) if model.order else model
    write_dut(tmp_path, model, noise=True)
    ohms = model.references * np.resize([30, 0.02, 1, 200], model.ports)
    nodes = " ".join(f"n{k}" for k in range(model.ports))
    cards = [f"x1 {nodes} dut", *(f"rl{k} n{k} 0 {ohm:.17g}" for k, ohm in enumerate(ohms))]
    hertz = telling_frequencies(model)[1:]
    _, power = noise_power(tmp_path, cards, [f"lin 1 {f:.17g} {f:.17g}" for f in hertz])
    s, eye, root = model.response(hertz), np.eye(model.ports), np.sqrt(model.references)
    volts, amperes = root[:, None] * (eye + s), (eye - s) / root[:, None]
    loaded = volts @ np.linalg.inv(amperes + volts / ohms[:, None])
    wanted = 4 * BOLTZMANN * KELVIN * loaded[:, 0, 0].real
    np.testing.assert_allclose(power, wanted, rtol=0.01, atol=1e-9 * BOLTZMANN * KELVIN * ohms[0])


@pytest.mark.parametrize("pins", ["ground", "common", "pairs"])
def test_s_is_unchanged(ngspice, tmp_path, pins):
    model = passive(random_model())
    assert ngspice_error(tmp_path, model, [1e8, 1e9, 1e10], pins=pins, noise=True) < 1e-9


def test_instances_in_parallel_are_independent(ngspice, tmp_path):
    write_dut(tmp_path, passive(random_model(references=[50.0])), noise=True)
    twice, wired = (
        noise_power(tmp_path, [*cards, *silent_loads([50])], ["dec 2 1e8 1e10"])[1]
        for cards in (["x1 n0 dut m=2"], ["x1 n0 dut", "x2 n0 dut"])
    )
    np.testing.assert_allclose(twice, wired, rtol=1e-6)


@given(st.integers(0, 10**6), st.integers(1, 4), st.sampled_from([0.3, 0.99, 1.0]))
def test_the_factor_makes_up_the_loss(seed, ports, gain):
    model = passive(random_model(references=[50.0] * ports, seed=seed), gain)
    poles, outputs = np.repeat(model.poles, ports), np.hstack(model.residues)
    inputs = np.tile(np.eye(ports), (model.order, 1))
    fed, constant = loss_factor(Modes(poles, inputs, outputs, model.constant))
    hertz = np.geomspace(1e6, 1e12, 200)
    s, n = (
        model.response(hertz),
        constant + outputs / (2j * np.pi * hertz[:, None, None] - poles) @ fed,
    )
    loss = np.eye(ports) - s @ s.conj().mT
    np.testing.assert_allclose(n @ n.conj().mT, loss, atol=3e-4 * abs(loss).max())


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (constant_model([[0, 0], [3, 0]]), "amplifier"),
        (replace(PAD, constant=[[0, 1.00001], [1.00001, 0]]), "active"),
        (passive(HARD_MODELS["delays by row"][0]), "--delays"),
    ],
)
def test_what_cannot_be_served_is_refused_by_name(tmp_path, model, words):
    with pytest.raises(ModelError, match=words):
        write_netlist(model, tmp_path / "a.lib", noise=True)
    assert not list(tmp_path.iterdir())


def test_a_template_has_to_write_the_sources(tmp_path):
    template = tmp_path / "own.j2"
    template.write_text("{% for r in resistors %}{{ r.name }}{% endfor %}")
    with pytest.raises(OptionError, match="noise_resistors"):
        write_netlist(PAD, tmp_path / "a.lib", template=template, noise=True)
    template.write_text('{% extends "ngspice.j2" %}{% block header %}{% endblock %}')
    write_netlist(PAD, tmp_path / "a.lib", template=template, noise=True)
    assert "\nrnoise_2 t2 0 " in (tmp_path / "a.lib").read_text()
