"""What an instrument saves comes out right at DC, and what is said of DC is true."""

import re
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ora2spice
from ora2spice.fitting import settled_dc
from tests.fitting.bench import measured, random_circuit, resistor
from tests.fitting.families import alone, behind, capacitor, circuit, coil, in_series
from tests.fitting.networks import constant, network

pytestmark = pytest.mark.filterwarnings("ignore::ora2spice.ToleranceWarning")

HERTZ = np.geomspace(9e3, 1e8, 201)
QUICK = {"order": 4, "weight": "uniform"}
PREFIXES = {"u": 1e-6, "m": 1e-3, "": 1, "k": 1e3, "M": 1e6, "G": 1e9}


def is_right(found, truth):
    gains, modes = np.linalg.eigh(truth)
    floating = modes[:, gains > 1 - 1e-7]
    exact = np.r_[(found @ floating - floating).ravel(), found[abs(truth) < 1e-9]]
    return abs(found - truth).max() < 0.02 and abs(exact).max(initial=0) < 1e-7


def dc_note(result):
    return next(note for note in result.notes if "DC" in note)


def at_dc(result):
    return result.model.response([0]).real


def shunt(part, probe=None):
    probe = probe or resistor(1e-9)
    return circuit(2, [(1, 3, probe), (2, 3, probe), (3, 0, part)])


def line_filter(ohm):
    def windings(s):
        return coil(5e-3, 0, shunt=2e4)(s) * np.ones((2, 2)) + (ohm + s * 1e-5) * np.eye(2)

    strays = [(1, 2, capacitor(1e-11)), (3, 4, capacitor(1e-11))]
    return circuit(4, strays, ([(1, 2), (3, 4)], windings))


@pytest.mark.parametrize(("noise", "calibration"), [(0, 0), (1e-4, 0), (3e-5, 3e-4)])
def test_random_circuits_have_their_own_wiring_and_resistances(noise, calibration):
    wrong = []
    for seed in range(16):
        drawn = random_circuit(seed)
        data = measured(drawn.response, drawn.hertz, seed, noise, calibration)
        wrong += [seed] * (not is_right(settled_dc(data), drawn.at_dc))
    assert wrong == []


@pytest.mark.parametrize("noise", [0, 1e-5, 2e-4])
def test_a_calibration_s_reactance_opens_neither_a_load_nor_a_wire(noise):
    load = network(constant([[(1.303 - 0.037j) / (101.303 - 0.037j)]]), HERTZ, noise)
    assert alone(settled_dc(load)[None])[0] == pytest.approx(51.3, rel=0.01)
    wire = network(constant(np.exp(1j * np.radians(0.05)) * (1 - np.eye(2))), HERTZ, noise)
    assert settled_dc(wire)[1, 0] > 0.999


@pytest.mark.parametrize("farad", [1e-5, 1e-7])
def test_a_measured_capacitor_blocks(farad):
    part = behind(circuit(2, [(1, 2, capacitor(farad, 0.01, 1e-9, 0.99))]), 1e-10, 1e-10)
    assert abs(settled_dc(measured(part, HERTZ)) - np.eye(2)).max() < 1e-9


def mistracked_choke(noise):
    """A large coil whose transfer is read too low, the more so toward the first sample."""
    data = network(circuit(2, [(1, 2, coil(8e-3, 2.0, 1e-11, 1e5))]), HERTZ, noise)
    data.s = data.s + (0.01j * HERTZ[0] / HERTZ)[:, None, None] * (1 - np.eye(2))
    return data


@pytest.mark.parametrize("noise", [1e-5, 1e-4, 1e-3])
def test_an_inductor_in_series_is_a_wire_whatever_its_strays_seem_to_be(noise):
    result = ora2spice.fit(mistracked_choke(noise), passivity="off", **QUICK)
    assert (result.part.kind, result.part.mounting) == ("inductor", "series")
    assert at_dc(result)[0].sum(axis=1) == pytest.approx([1, 1], abs=1e-6)
    assert at_dc(result)[0, 1, 0] > 0.9 and "to 2, open to ground" in dc_note(result)


def test_without_noise_such_a_stray_may_be_real_and_dc_is_left_free():
    branches = [(1, 2, coil(8e-3, 2.0, 1e-11, 1e5)), (1, 0, coil(0.2, 1)), (2, 0, coil(0.2, 1))]
    assert settled_dc(network(circuit(2, branches), HERTZ)) is None


def test_a_transformer_whose_leakage_fills_the_band_is_still_grounded():
    windings = [(1, 0), (2, 0)], lambda s: 0.5 * np.eye(2) + s * 1e-3 * (0.99 + np.eye(2) / 100)
    found = settled_dc(measured(circuit(2, [], windings), HERTZ))
    assert found == pytest.approx(-0.98 * np.eye(2), abs=0.02)


def test_a_high_resistance_is_kept_to_ground_and_in_series():
    to_ground = settled_dc(measured(circuit(1, [(1, 0, coil(1e-9, 907, 1e-12))]), HERTZ))
    assert alone(to_ground[None])[0] == pytest.approx(907, rel=0.02)
    between = measured(circuit(2, [(1, 2, coil(1e-9, 3e5, 1e-13))]), HERTZ, noise=1e-6)
    assert 100 / settled_dc(between)[1, 0] == pytest.approx(3e5, rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_a_protection_diode_on_a_line_does_not_leak(seed):
    diode = behind(shunt(capacitor(2e-13, 1.0)), 2e-11, 2e-11)
    found = settled_dc(network(diode, np.linspace(5e7, 2e10, 400), 3e-4, seed=seed))
    assert found.sum(axis=1) == pytest.approx([1, 1], abs=1e-9)


def test_a_noisy_0_hz_sample_makes_no_leak_and_no_coupling():
    lines = circuit(4, [(1, 2, coil(2e-9, 1)), (3, 4, coil(2e-9, 1)), (1, 3, capacitor(1e-13))])
    result = ora2spice.fit(network(lines, np.linspace(0, 5e9, 201), 3e-4))
    assert is_right(at_dc(result)[0], lines(np.zeros(1))[0].real)
    assert "without its noise" in dc_note(result)


def test_a_choke_s_resistance_comes_from_its_differential_mode():
    found = settled_dc(measured(line_filter(0.4), HERTZ, noise=1e-5, calibration=0))
    assert in_series(found[None])[0] == pytest.approx(0.4, rel=0.05)
    assert not found[:2, 2:].any()


def test_lines_that_share_a_return_each_float():
    def windings(s):
        return (0.05 + s * 1e-8) * np.ones((2, 2)) + (0.3 + s * 1e-8) * np.eye(2)

    lines = circuit(4, [(1, 3, capacitor(1e-12))], ([(1, 2), (3, 4)], windings))
    found = settled_dc(measured(lines, HERTZ, noise=1e-5))
    assert is_right(found, lines(np.zeros(1))[0].real)
    assert found[2, 0] == pytest.approx(5e-4, rel=0.1)


@pytest.mark.parametrize(("shared", "leak"), [(0.05, 1e15), (0, 6e4)])
def test_neither_a_shared_return_nor_a_leak_is_said_to_join_two_lines(shared, leak):
    def windings(s):
        return (shared + s * 1e-8) * np.ones((2, 2)) + (0.3 + s * 1e-8) * np.eye(2)

    lines = circuit(4, [(1, 3, resistor(leak))], ([(1, 2), (3, 4)], windings))
    note = dc_note(ora2spice.fit(network(lines, HERTZ)))
    paths = re.findall(r"(\d+) mohm from port (\d) to (\d), open to ground", note)
    assert [ends for _, *ends in paths] == [["1", "2"], ["3", "4"]]
    assert float(paths[0][0]) == pytest.approx(1e3 * (0.3 + shared), rel=0.01)
    assert "joined" not in note and "coupled faintly" in note


def test_a_resistor_between_two_lines_does_join_them():
    lines = circuit(4, [(1, 2, coil(1e-8, 0.3)), (3, 4, coil(1e-8, 0.3)), (1, 3, resistor(1e3))])
    assert "ports 1, 2, 3, 4 joined" in dc_note(ora2spice.fit(network(lines, HERTZ)))


def test_a_part_in_shunt_follows_its_transfer():
    part = capacitor(1e-5, 3e-3, 4e-10)
    data = network(shunt(part), HERTZ, np.array([[1e-3, 1e-7], [1e-7, 1e-3]]))
    result = ora2spice.fit(data, tolerance=2e-3)
    passed = result.model.response(HERTZ)[:, 1, 0]
    assert 25 * passed / (1 - passed) == pytest.approx(part(2j * np.pi * HERTZ), rel=0.01)
    esr = next(figure for figure in result.part.figures if figure.name == "ESR")
    assert (esr.data, esr.model) == pytest.approx((3e-3, 3e-3), rel=0.02)
    assert result.worst_rms == pytest.approx(1e-3, rel=0.15)


def test_a_part_s_figures_include_the_probes_that_its_netlist_has():
    probed = shunt(capacitor(1e-7, 3e-3, 4e-10), coil(1e-9, 0.05))
    result = ora2spice.fit(network(probed, np.geomspace(1e3, 1e9, 301)))
    figures = {figure.name: figure.model for figure in result.part.figures}
    assert figures["ESR"] == pytest.approx(0.053, rel=0.01)
    assert figures["ESR without probes"] == pytest.approx(3e-3, rel=0.01)


def test_a_resistance_that_is_not_resolved_is_given_as_a_bound():
    result = ora2spice.fit(measured(circuit(2, [(1, 2, coil(1e-7, 5e-3))]), HERTZ))
    bound = re.search(r"under (\d+) mohm from port 1 to 2", dc_note(result))
    assert 5 < float(bound[1]) < 500


def test_a_capacitor_that_barely_shows_is_in_doubt_and_the_advice_settles_it():
    data = network(circuit(2, [(1, 2, capacitor(5e-4, 0.01, 1e-10))]), HERTZ, 1e-5)
    note = dc_note(ora2spice.fit(data, **QUICK))
    states = re.search(r"in doubt.*--dc (\S+), or --dc (\S+)\.$", note).groups()
    passed = sorted(at_dc(ora2spice.fit(data, dc=state, **QUICK))[0, 1, 0] for state in states)
    assert passed == pytest.approx([0, 1], abs=1e-3)


def test_a_capacitor_that_shows_plainly_is_not_in_doubt():
    result = ora2spice.fit(measured(circuit(2, [(1, 2, capacitor(1e-7, 0.01))]), HERTZ))
    assert dc_note(result).endswith("port 1 open; port 2 open.")


def currents(folder, model, driven):
    """Amperes into each pin in ngspice, with 1 V on `driven` and 0 V elsewhere."""
    ora2spice.write_netlist(model, folder / "dut.subckt", name="dut")
    ports = range(1, model.ports + 1)
    lines = [
        "op", ".include dut.subckt", f"x1 {' '.join(f'p{k}' for k in ports)} dut",
        *(f"v{k} p{k} 0 {int(k in driven)}" for k in ports),
        ".control", "set numdgt=12", "op", *(f"print -i(v{k})" for k in ports), "quit", ".endc",
    ]  # fmt: skip
    (folder / "op.cir").write_text("\n".join([*lines, ".end\n"]))
    run = subprocess.run(["ngspice", "-b", "op.cir"], cwd=folder, capture_output=True, text=True)
    return np.array(re.findall(r"-i\(v\d\) = (\S+)", run.stdout), float)


def agrees(words, amperes):
    bound, number, prefix = re.match(r"(under )?([\d.]+) (\w?)ohm", words).groups()
    said = float(number) * PREFIXES[prefix]
    return 0 < 1 / amperes <= said if bound else 1 / amperes == pytest.approx(said, rel=0.01)


@pytest.mark.usefixtures("ngspice")
@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(100, 10**6))
def test_the_note_is_what_ngspice_measures(tmp_path_factory, seed):
    drawn, folder = random_circuit(seed), tmp_path_factory.mktemp("op")
    result = ora2spice.fit(measured(drawn.response, drawn.hertz, seed), **QUICK)
    described = []
    for words in re.split(r"\.(?: |$)", dc_note(result))[0].partition(": ")[2].split("; "):
        named = re.search(r"port (\d) to (\d)|ports ([\d, ]+) joined|port (\d)", words)
        group = [int(digit) for digit in re.findall(r"\d", named[0])]
        amperes = currents(folder, result.model, group)
        inside = np.isin(np.arange(1, len(amperes) + 1), group)
        assert abs(amperes[~inside]).max(initial=0) < 1e-8
        if grounded := re.search(r"((under )?[\d.]+ \w?ohm) to ground", words):
            assert agrees(grounded[1], amperes[inside].sum())
        else:
            assert "open" in words
            assert abs(amperes[inside].sum()) < 1e-8
        if named[1]:
            assert agrees(words, -currents(folder, result.model, group[:1])[group[1] - 1])
        described += group
    assert sorted(described) == list(range(1, result.model.ports + 1))


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("adt4_6t.s3p", -0.99 * np.eye(3)),
        ("braid.s2p", np.diag([-1, -0.01])),
        ("choke_dense.s2p", np.array([[0.001, 0.999], [0.999, 0.001]])),
        ("cm_choke.s4p", np.kron(np.eye(2), [[0.001, 0.999], [0.999, 0.001]])),
    ],
)
def test_bench_files(data_folder, name, truth):
    assert is_right(settled_dc(ora2spice.read_touchstone(data_folder / "bench" / name)), truth)
