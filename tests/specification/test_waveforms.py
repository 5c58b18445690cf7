"""The errors of waveforms, against closed forms and against ngspice."""

import numpy as np
import pytest

import ora2spice
from ora2spice.networks import Subject
from ora2spice.specification import Edge, specify, trust_words
from tests.cli.running import run, write_data
from tests.fitting import networks as nets

HERTZ = np.linspace(0, 1e10, 501)


def through(gain=0.8, echo=0.0, reflection=0.0):
    """A line of 1 ns, and an echo 1 ns later."""
    late = np.exp(-2j * np.pi * HERTZ * 1e-9)[:, None, None]
    return (gain * late + echo * late**2) * (1 - np.eye(2)) + reflection * late * np.eye(2)


def verdict_on(response, **edge):
    subject = Subject(nets.network(lambda _: through(), HERTZ), "")
    return specify(subject, edge=Edge(**edge)).verdict(response)


def test_errors_of_opposite_sign_cancel_in_a_step_and_add_in_the_worst_pattern():
    step, pattern = verdict_on(through(0.83, -0.03), bit_rate=1e9).waveforms
    assert step.error == pytest.approx(0.03, rel=0.02) and not step.holds
    assert pattern.error == pytest.approx(0.03, rel=0.02) and pattern.bit_rate == 1e9
    assert verdict_on(through(0.83), bit_rate=1e9).waveforms[1].error == pytest.approx(0.015, 0.02)


def test_the_first_line_says_so_only_if_the_waveforms_are_known_to_hold():
    assert "waveforms through it hold" in trust_words(verdict_on(through(reflection=0.05)))
    assert "waveforms" not in trust_words(verdict_on(through()))
    assert "waveforms" not in trust_words(verdict_on(through(0.85, reflection=0.05)))
    for too_fast in {"rise_time": 2e-11}, {"bit_rate": 3e10}:
        assert "waveforms" not in trust_words(verdict_on(through(reflection=0.05), **too_fast))


@pytest.mark.parametrize(
    "edge", [{"rise_time": 1e-18}, {"rise_time": 1.0}, {"bit_rate": 1e20}, {"bit_rate": 1}]
)
def test_an_absurd_edge_gives_a_figure_at_once(edge):
    assert all(0 <= one.error < 0.1 for one in verdict_on(through(0.81), **edge).waveforms)


def simulated(tmp_path, model_of, data, **keywords):
    """Return `verify`'s checks and its verdict's waveforms, for the netlist of other data."""
    ora2spice.write_netlist(ora2spice.fit(model_of).model, tmp_path / "a.subckt")
    found = ora2spice.verify(tmp_path / "a.subckt", data, **keywords)
    checks = {check.name: check.value for check in found.checks}
    return checks, {one.name: one.error for one in found.verdict.waveforms}


def test_a_step_and_a_pattern_are_as_far_off_in_ngspice(tmp_path, ngspice):
    data, other = (nets.network(nets.cable(5e-10, ohm, loss=0.3), HERTZ) for ohm in (46, 38))
    checks, figures = simulated(tmp_path, other, data, rise_time=1.5e-10, bit_rate=3e9)
    assert figures["step"] == pytest.approx(checks["step"], rel=0.05) and checks["step"] > 0.005
    # No pattern is worse than the worst, and one of 127 bits comes near it.
    assert 0.8 * figures["pattern"] < checks["prbs"] < 1.05 * figures["pattern"]


def test_a_load_step_is_as_far_off_in_ngspice(tmp_path, ngspice):
    def rail(farad):
        z = nets.from_impedance(lambda s: np.eye(2) * (0.02 + s * 1e-9) + 1 / (s * farad), ohm=1.0)
        return nets.network(z, np.geomspace(1e4, 1e9, 400), ohm=1.0)

    checks, figures = simulated(tmp_path, rail(1.2e-7), rail(1e-7), rise_time=5e-9)
    assert figures["load_step"] == pytest.approx(checks["load_step"], rel=0.1)
    assert checks["load_step"] > 0.02


def test_verify_prints_the_verdict_of_fit_for_the_edge_that_is_named(tmp_path, ngspice):
    data = write_data(tmp_path / "a.s2p", nets.cable(3e-10)(HERTZ), hertz=HERTZ)
    netlist, edge = tmp_path / "a.subckt", ["--rise-time", "200ps", "--bit-rate", "2G"]
    fitted = run("fit", data, "-o", netlist, "--order", 8, *edge).out.splitlines()
    verified = " ".join(run("verify", netlist, data, *edge).out.split())
    [waveforms] = [" ".join(line.split()) for line in fitted if line.startswith("  Waveforms")]
    assert "a step of 200 ps" in waveforms and "2 Gb/s" in waveforms
    assert fitted[0].partition(": ")[2] in verified and waveforms in verified
