"""The options that describe the user's circuit, through each command."""

from pathlib import Path

import numpy as np
import pytest
import skrf

import ora2spice
from examples.make_data import common_mode_filter
from tests.cli.running import lowpass, run, write_data
from tests.preparation.boards import board, network

CLOSING = ["--terminate", "C?_*=R=2m,L=0.5n,C=10u", "--terminate", "sites.csv"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    board().write_touchstone("board.s6p")
    Path("sites.csv").write_text("Port,ESR,ESL,C\nC1?_*,20m,0.4n,100n\n")


def test_verify_passes_the_same_circuit_and_fails_another(ngspice):
    assert run("fit", "board.s6p", *CLOSING).status == 0
    done = run("verify", "board.subckt", "board.s6p", *CLOSING, "--json")
    assert done.status == 0
    assert "load step at port 1, with a regulator at port 2" in done.json["waveforms"][0]["title"]
    other = [word.replace("10u", "22u") for word in CLOSING]
    assert "FAIL impedance" in run("verify", "board.subckt", "board.s6p", *other).out


def test_the_load_step_spares_a_port_that_is_named_as_the_regulator(ngspice):
    done = run("fit", "board.s6p", *CLOSING, "--ports", "VRM,U1*", "--verify", "--json")
    title = done.json["verification"]["waveforms"][0]["title"]
    assert done.status == 0 and "load step at port 2, with a regulator at port 1" in title


def test_loads_are_on_in_the_load_step(ngspice):
    flags = ["--load", "2-5=R=5m,L=1n,C=1u", "--load", "VRM=R=20m", "--verify"]
    assert run("fit", "board.s6p", *flags, "--drive", "U1_VDD").status == 0
    loads = {"2-5": "R=5m,L=1n,C=1u", 6: 0.02}
    step = ora2spice.verify("board.subckt", "board.s6p", load=loads, duration=2e-6).waveforms[0]
    z = skrf.Network("board.s6p").z[0].real
    assert -step.simulated[-1] == pytest.approx(0.02 + z[0, 0] + z[5, 5] - 2 * z[0, 5], rel=0.02)


def test_a_channel_gets_a_differential_step_and_eye(ngspice):
    common_mode_filter(201)["0-5ghz"].write_touchstone("pair.s4p")
    found = run("fit", "pair.s4p", "--verify", "--json").json
    titles = {wave["name"]: wave["title"] for wave in found["verification"]["waveforms"]}
    assert found["status"] == "ok" and found["pairs"] == [[1, 2], [3, 4]]
    assert titles["tdr"].endswith("pair 1,2") and titles["prbs"].endswith("pair 1,2 to pair 3,4")
    assert ".subckt pair p1 p2 p3 p4" in Path("pair.subckt").read_text()


@pytest.mark.parametrize("command", ["fit", "check"])
def test_no_output_replaces_the_list_of_sites(command):
    done = run(command, "board.s6p", *CLOSING, "--report", "sites.csv")
    assert done.status == 2 and Path("sites.csv").read_text().startswith("Port")


def test_what_to_drive_needs_verify():
    assert "Add --verify" in run("fit", "board.s6p", "--drive", "1").err


@pytest.mark.parametrize(
    ("flags", "hertz"),
    [
        ("", np.linspace(0, 5e9, 1001)),
        ("--step 250MHz --fmax 4GHz", np.linspace(0, 4e9, 17)),
        ("--spacing log --fmin 5k --points 8", np.r_[0, np.geomspace(5e3, 5e9, 7)]),
    ],
)
def test_a_model_as_data_reaches_dc(flags, hertz):
    run("fit", write_data("a.s2p"), "--fmin", "200MHz", "--save-model", "a.json")
    assert run("export", "a.json", "--touchstone", "b.s2p", *flags.split()).status == 0
    found = skrf.Network("b.s2p")
    assert found.f == pytest.approx(hertz) and found.is_passive()
    assert found.s == pytest.approx(lowpass(hertz=hertz), abs=1e-6)


@pytest.mark.parametrize("ports", [1, 2, 3, 5])
@pytest.mark.parametrize("ohms", [[50] * 5, [50, 75, 1, 2, 3]])
def test_both_readers_get_every_entry_name_and_reference_back(ports, ohms):
    random, names = np.random.default_rng(0), [f"n{port}" for port in range(ports)]
    model = ora2spice.Model(
        poles=[-1e9],
        residues=random.normal(size=(1, ports, ports)) * 1e8,
        constant=random.normal(size=(ports, ports)) / 10,
        references=ohms[:ports],
        port_names=names,
    )
    ora2spice.write_touchstone(model, path := f"a.s{ports}p", [0, 1e8, 1e9])
    for found in (skrf.Network(path), ora2spice.read_touchstone(path)):
        assert np.array_equal(found.s, model.response([0, 1e8, 1e9]))
        assert (found.z0[0].tolist(), found.port_names) == (ohms[:ports], names)


def test_data_that_we_did_not_write_is_never_replaced():
    network([1e9], np.zeros((1, 2, 2))).write_touchstone("mine.s2p")
    before = Path("mine.s2p").read_bytes()
    run("fit", write_data("a.s2p"), "--save-model", "a.json")
    assert run("export", "a.json", "--touchstone", "mine.s2p").status == 2
    assert Path("mine.s2p").read_bytes() == before
    assert [run("export", "a.json", "--touchstone", "b.s2p").status for _ in "12"] == [0, 0]
