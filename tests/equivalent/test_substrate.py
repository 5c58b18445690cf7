"""A part on a chip keeps its paths to ground, and one on a board does not keep its pads."""

from pathlib import Path

import numpy as np
import pytest

from ora2spice import OptionError, fit_part, verify, write_netlist
from tests.cli.running import run
from tests.equivalent import parts
from tests.equivalent.parts import network

F = np.linspace(1e8, 2e10, 100)
S = 2j * np.pi * F
COIL = 1 / (1.5 + S * 1.2e-9) + S * 1e-14
SILICON = 1 / (1 / (S * 6e-14) + 1 / (1 / 400 + S * 1.5e-14))


def pi(branch, first, second):
    y = np.array([[branch + first, -branch], [-branch, branch + second]])
    return network(F, parts.from_admittance(np.moveaxis(y, 2, 0)))


SPIRAL = pi(COIL, SILICON, 1.2 * SILICON)


@pytest.fixture(scope="module")
def spiral():
    return fit_part(SPIRAL)


def test_a_spiral_has_its_q_in_each_way_that_it_is_used(spiral):
    used = 1 / (COIL + np.outer([1, 1.2, 1.2 / 2.2], SILICON))
    peaks = [x.model for x in spiral.part.figures if x.name == "Peak Q"]
    assert peaks == pytest.approx((used.imag / used.real).max(axis=1), rel=0.02)
    np.testing.assert_allclose(list(spiral.model.values()), used, rtol=0.02)
    values = {x.name: x.value for x in spiral.circuit.elements}
    wanted = {"Lmain": 1.2e-9, "Rdc": 1.5, "Cox1": 6e-14, "Cox2": 7.2e-14, "Rsub1": 400}
    assert {name: values[name] for name in wanted} == pytest.approx(wanted, rel=0.03)
    assert spiral.verdict.whole and spiral.circuit.pins == ("p1", "p2")


@pytest.mark.parametrize(("pins", "own"), [("ground", "p1 p2"), ("common", "p1 p2 ref")])
def test_in_ngspice_it_is_the_whole_two_port(ngspice, spiral, tmp_path, pins, own):
    write_netlist(spiral.circuit, path := tmp_path / "l.lib", name="l", pins=pins)
    assert f".subckt l {own}\n" in path.read_text()
    found = verify(path, SPIRAL)
    assert found.passed
    np.testing.assert_allclose(found.simulated, SPIRAL.s, atol=5e-3)


def test_without_its_paths_the_verdict_says_what_they_do_to_q(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SPIRAL.write_touchstone("l")
    done = run("part", "l.s2p", "--no-substrate", "--no-advice")
    alone, grounded = ((z.imag / z.real).max() for z in (1 / COIL, 1 / (COIL + 1.2 * SILICON)))
    assert f"peak Q from {alone:.3g} to {grounded:.3g}" in done.out.splitlines()[0]
    assert " 0 " not in Path("l.subckt").read_text()
    assert "--pins" in run("part", "l.s2p", "--no-substrate", "--pins", "common").err


def test_pads_stay_out_unless_they_are_asked_for():
    data = pi(COIL, S * 6e-14, S * 6e-14)
    assert not fit_part(data).circuit.on_substrate
    circuit = fit_part(data, substrate=True).circuit
    np.testing.assert_allclose(circuit.response(F), data.s, atol=5e-3)
    with pytest.raises(OptionError, match="--substrate needs"):
        fit_part(data.s11, substrate=True)
