"""An amplifier's noise and bias in ngspice."""

from dataclasses import replace

import numpy as np
import pytest

import ora2spice
from examples.make_data import transistor
from ora2spice import DelayedPart, OptionError, write_netlist
from tests.netlist.support import read_table, run_ngspice, write_dut

BIAS = {1: (0.8, 8e-5), 2: (3.0, 0.01)}
PINS = {"ground": "in out", "common": "in out 0", "pairs": "in 0 out 0"}


@pytest.fixture(scope="module")
def model():
    return ora2spice.fit(transistor()).model


def noise_figures(folder, pins, ohms, henries):
    cards = [f"x1 {PINS[pins]} dut", "v1 a 0 dc 0 ac 1", f"r1 a b {ohms}", f"l1 b in {henries}"]
    cards += ["g1 out 0 out 0 0.02", ".temp 16.85"]
    commands = ["noise v(out) v1 lin 4 1.5e9 7.5e9", "setplot noise1"]
    run_ngspice(folder, cards, [*commands, "wrdata out.txt inoise_spectrum"])
    hertz, volts = read_table(folder).T
    return hertz, 10 * np.log10(volts**2 / (4 * 1.380649e-23 * 290 * ohms))


@pytest.mark.usefixtures("ngspice")
@pytest.mark.parametrize(
    ("dialect", "pins", "late"),
    [
        ("ngspice", "ground", 0),
        ("hspice", "pairs", 0),
        ("xyce", "common", 0),
        ("ngspice", "ground", 1),
    ],
)
def test_the_noise_figure_is_the_transistor_s(tmp_path, model, dialect, pins, late):
    if late:  # a delay of the output leaves the noise figure as it is
        forward = np.array([[0, 0], [1, 0]])
        parts = {"residues": model.residues, "constant": model.constant}
        delayed = DelayedPart(delay=1e-10, **{key: x * forward for key, x in parts.items()})
        model = replace(
            model, delayed=[delayed], **{k: x * (1 - forward) for k, x in parts.items()}
        )
    write_dut(tmp_path, model, dialect=dialect, pins=pins, noise=True, bias=BIAS)
    data = transistor()
    for ohms, henries, limit in ((50, 1e-15, 0.25), (20, 1e-9, 0.5)):
        hertz, found = noise_figures(tmp_path, pins, ohms, henries)
        rows = data.noise[np.isin(data.noise_freq.f.round(), hertz.round())]
        reach = np.column_stack([hertz**0, ohms + 2j * np.pi * hertz * henries])
        power = np.einsum("ki,kij,kj->k", reach, rows, reach.conj()).real
        wanted = 10 * np.log10(1 + power / (4 * 1.380649e-23 * 290 * ohms))
        assert found == pytest.approx(wanted, abs=limit)


def supplied(folder, pins="ground", copies=1):
    """Return the DC currents from the supplies, and the AC current at the output."""
    cards = [f"x1 {PINS[pins]} dut m={copies}", "v1 in 0 dc 0.8 ac 1", "v2 out 0 dc 3"]
    commands = ["op", "wrdata out.txt i(v1) i(v2)", "ac lin 1 2e9 2e9", "wrdata out.txt i(v2)"]
    run_ngspice(folder, cards, commands)
    (_, *amperes), (_, real, imag) = read_table(folder)
    return -np.array(amperes), complex(real, imag)


@pytest.mark.usefixtures("ngspice")
@pytest.mark.parametrize(("pins", "copies"), [("ground", 1), ("common", 2), ("pairs", 1)])
def test_bias_sets_the_supply_currents_and_nothing_in_ac(tmp_path, model, pins, copies):
    write_dut(tmp_path, model, pins=pins)
    _, plain = supplied(tmp_path, pins, copies)
    write_dut(tmp_path, model, pins=pins, bias="base=800mV:80uA,collector=3V:10mA")
    amperes, biased = supplied(tmp_path, pins, copies)
    assert amperes == pytest.approx([8e-5 * copies, 0.01 * copies], rel=1e-6)
    assert biased == pytest.approx(plain, rel=1e-9)
    assert "linear around" in " ".join(
        (tmp_path / "dut.subckt").read_text().replace("*", "").split()
    )


@pytest.mark.usefixtures("osdi")
def test_a_compiled_device_takes_a_bias(tmp_path, model):
    write_dut(tmp_path, model, dialect="osdi", bias=BIAS)
    assert supplied(tmp_path)[0] == pytest.approx([8e-5, 0.01], rel=1e-6)


@pytest.mark.parametrize(
    ("dialect", "lines"),
    [
        ("spectre", ["vbias_2 (p2 q2) vsource dc=-3.0", "ibias_2 (p2 0) isource dc=-0.01"]),
        ("veriloga", ["V(p2, q2) <+ -3.0;", "I(p2) <+ -0.01;"]),
        ("hspice-rfm", ["vbias_2 p2 q2 dc -3.0", "s1 p1 0 q2 0 "]),
    ],
)
def test_a_negative_bias_on_one_port_in_the_other_dialects(tmp_path, model, dialect, lines):
    write_netlist(model, tmp_path / "dut.txt", dialect=dialect, bias="2=-3:-10m")
    text = (tmp_path / "dut.txt").read_text()
    assert all(line in text for line in lines) and "q1" not in text


@pytest.mark.parametrize(
    ("bias", "words"),
    [
        ("3=1V:1mA", "names port 3"),
        ("1=1V:1mA,base=2V:1mA", "twice"),
        ("1=1mA:1V", "voltage and the current"),
        ("1=0.8V", "voltage and the current"),
        ("0.8V:1mA", "voltage and the current"),
        ("2=3V:40MA", "M is mega"),
        ({1: (1.0, float("nan"))}, "volts and its amperes"),
    ],
)
def test_a_bias_that_cannot_be_read_is_refused(tmp_path, model, bias, words):
    with pytest.raises(OptionError, match=words):
        write_netlist(model, tmp_path / "dut.subckt", bias=bias)
    assert not list(tmp_path.iterdir())


def test_a_template_that_would_drop_the_bias_is_refused(tmp_path, model):
    (tmp_path / "own.j2").write_text("{% for r in resistors %}{{ r.name }}\n{% endfor %}")
    with pytest.raises(OptionError, match="biases"):
        write_netlist(model, tmp_path / "dut.subckt", template=tmp_path / "own.j2", bias=BIAS)
