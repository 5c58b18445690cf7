"""`ora2spice verify`: its verdict, its outputs and its refusals."""

import numpy as np
import pytest

from tests.cli.running import files_in, lowpass, run, write_data
from tests.simulation.support import with_larger_capacitors, written

pytestmark = pytest.mark.usefixtures("ngspice")

LOWPASS = ".subckt lowpass a b\nr1 a m 5\nl1 m b 2e-9\nc1 b 0 1e-12\n.ends\n"


@pytest.fixture
def files(tmp_path):
    return written(tmp_path, LOWPASS), write_data(tmp_path / "part.s2p")


def test_a_good_netlist_passes_and_every_limit_is_stated(files):
    done = run("verify", *files)
    assert (done.status, done.err) == (0, "")
    assert done.out.startswith("dut.cir against part.s2p: PASS\n")
    table = {row.split()[0]: row.split()[1:4] for row in done.out.split("\n\n")[1].splitlines()}
    assert table["dc"][::2] == ["pass", "0.005"]
    assert {"s", "dc", "reflection", "prbs", "eye_height", "eye_width", "stress"} < set(table)


def test_a_spoiled_netlist_exits_with_1_and_still_gets_its_outputs(files, tmp_path):
    files[0].write_text(with_larger_capacitors(LOWPASS))
    done = run("verify", *files, "--report", tmp_path / "page.html")
    assert done.status == 1
    assert "part.s2p: FAIL" in done.out
    assert "Step response" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_json_holds_the_figures_and_follows_the_options(files):
    timing = ["--rise-time", "0.4ns", "--duration", "3n", "--bit-rate", "1 Gb/s"]
    limits = ["--limit", "step=1e-7%", "--limit", "eye-height=0.5"]
    done = run("verify", *files, "--json", "--drive", "2", *timing, *limits)
    found = done.json
    checks = {check["name"]: check for check in found["checks"]}
    assert (done.status, found["passed"], found["pins"]) == (1, False, "ground")
    assert [name for name, check in checks.items() if not check["passed"]] == ["step"]
    assert (checks["step"]["limit"], checks["eye_height"]["limit"]) == pytest.approx((1e-9, 0.5))
    assert found["waveforms"][0]["title"] == "1 V step from port 2 to port 1"
    assert (found["rise_time"] * 1e9, found["eye"]["bit_rate"]) == pytest.approx((0.4, 1e9))
    assert found["eye"]["height"] == pytest.approx(100 / 105, abs=0.01)


def test_a_diverging_netlist_is_named_so_and_leaves_strict_json(files, tmp_path):
    files[0].write_text(LOWPASS.replace(".ends", "g1 b 0 b 0 -1\n.ends"))
    assert "diverged" in run("verify", *files, "--report", tmp_path / "page.html").out
    assert run("verify", *files, "--json").json["checks"][-1]["value"] is None


def test_waveforms_and_benches_are_written_where_asked(files, tmp_path):
    assert run("verify", *files, "--csv", tmp_path / "waves", "--keep", tmp_path / "k").status == 0
    assert {"step.csv", "tdr.csv", "prbs.csv", "stress_open.csv"} < set(
        files_in(tmp_path / "waves")
    )
    assert {"ac.cir", "step.cir", "step.raw", "step.log"} < set(files_in(tmp_path / "k"))
    step = np.genfromtxt(tmp_path / "waves" / "step.csv", delimiter=",", names=True)
    assert step.dtype.names == ("time_s", "ngspice_V", "reference_from_data_V")
    assert tuple(step[-1])[1:] == pytest.approx((100 / 105, 100 / 105), abs=1e-3)


def test_part_of_the_data_can_be_chosen_as_for_fit(files, tmp_path):
    s = lowpass()
    s[60:] = 0
    data = write_data(tmp_path / "cut.s2p", s[:, ::-1, ::-1])
    assert run("verify", files[0], data, "--ports", "2,1", "--fmax", "2.5GHz").status == 0
    assert run("verify", files[0], data, "--fmax", "2.5GHz").status == 1


def test_the_pyspice_engine_gives_the_same_verdict(files, pyspice):
    found = run("verify", *files, "--engine", "pyspice", "--json").json
    assert (found["engine"], found["passed"]) == ("pyspice", True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--limit", "step"], "--limit takes a check and a number"),
        (["--limit", "speed=1"], "no limit called 'speed'"),
        (["--drive", "a"], "--drive: 'a' matches no port"),
        (["--observe", "3"], "names port 3. Give numbers from 1 to 2"),
        (["--rise-time", "fast"], "is not a time"),
        (["--bit-rate", "fast"], "is not a bit rate"),
        (["--timeout", "1e-6"], "time limit"),
        (["--name", "other"], "no subcircuit other"),
        (["--report", "dut.cir"], "would overwrite an input"),
        (["--keep", "dut.cir"], "cannot hold the test benches"),
        (["--csv", "dut.cir"], "cannot hold the waveforms"),
    ],
)
def test_bad_options_exit_with_2_and_the_cause(files, tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    done = run("verify", *files, *options)
    assert (done.status, done.out) == (2, "")
    assert words in done.err
    assert files[0].read_text() == LOWPASS


def test_swapped_files_are_refused(files):
    done = run("verify", *reversed(files))
    assert done.status == 2
    assert "dut.cir" in done.err
