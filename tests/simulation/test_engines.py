"""What happens when ngspice is missing, fails or takes too long."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from ora2spice import OutputError, SimulationError, verify
from ora2spice.simulation import find_engine, read_plots
from tests.simulation.support import LADDER, ladder, values, written


@pytest.fixture(params=["ngspice", "pyspice"])
def engine(request):
    request.getfixturevalue(request.param)
    return request.param


def test_both_engines_give_the_same_figures(ngspice, pyspice, tmp_path):
    folder = tmp_path / "an error in a name"
    path = written(tmp_path, LADDER, "my ladder.cir")
    program, library = (
        verify(path, ladder(), engine=e, keep=folder) for e in ("ngspice", "pyspice")
    )
    assert library.passed
    assert values(library) == pytest.approx(values(program), abs=1e-6)


def test_a_netlist_that_ngspice_rejects_is_reported_in_its_words(engine, tmp_path):
    path = written(tmp_path, LADDER.replace("r1 m1 m 2", "x1 m1 m absent"))
    with pytest.raises(SimulationError, match=r"(?s)dut\.cir: ngspice could not.*unknown subckt"):
        verify(path, ladder(), engine=engine)


def test_the_time_limit_stops_a_run(engine, tmp_path):
    with pytest.raises(SimulationError, match=r"time limit of 1e-06 s ran out during the ac bench"):
        verify(written(tmp_path, LADDER), ladder(), engine=engine, timeout=1e-6)


def test_a_missing_program_comes_with_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SimulationError, match="apt install ngspice"):
        verify(written(tmp_path, LADDER), ladder())


def test_a_missing_pyspice_comes_with_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "PySpice", None)
    with pytest.raises(SimulationError, match="pip install PySpice"):
        verify(written(tmp_path, LADDER), ladder(), engine="pyspice")


def test_a_missing_library_comes_with_how_to_install_it(pyspice, tmp_path, monkeypatch):
    exists = Path.exists
    monkeypatch.delenv("NGSPICE_LIBRARY_PATH", raising=False)
    monkeypatch.setattr("ctypes.util.find_library", lambda name: None)
    monkeypatch.setattr(
        Path,
        "exists",
        lambda path, **how: path.suffix not in (".dylib", ".dll") and exists(path, **how),
    )
    with pytest.raises(SimulationError, match="apt install libngspice0"):
        verify(written(tmp_path, LADDER), ladder(), engine="pyspice")


def test_a_library_that_will_not_load_is_reported_without_a_traceback(
    pyspice, tmp_path, monkeypatch
):
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", str(tmp_path / "absent.so"))
    with pytest.raises(SimulationError, match=r"absent\.so") as caught:
        verify(written(tmp_path, LADDER), ladder(), engine="pyspice")
    assert "Traceback" not in str(caught.value)


def test_kept_benches_run_by_hand_anywhere(ngspice, tmp_path):
    path = written(tmp_path, LADDER)
    verify(path, ladder(), keep=tmp_path / "kept")
    path.unlink()
    folder = (tmp_path / "kept").rename(tmp_path / "moved")
    benches = sorted(folder.glob("*.cir"))
    assert {"ac", "step", "prbs", "stress_open"} <= {bench.stem for bench in benches}
    for bench in benches:
        vectors = ["probe"] if bench.stem == "noise" else ["p1", "p2"]
        before = read_plots(bench.with_suffix(".raw").read_bytes(), vectors)
        subprocess.run([ngspice, "-n", "-b", bench.name], cwd=folder, capture_output=True)
        after = read_plots(bench.with_suffix(".raw").read_bytes(), vectors)
        assert len(after) == len(before) > 0
        assert np.array_equal(after[-1].volts, before[-1].volts)


def test_a_kept_bench_never_replaces_the_netlist(tmp_path):
    path = written(tmp_path, LADDER, "step.cir")
    with pytest.raises(OutputError, match="would overwrite an input"):
        verify(path, ladder(), keep=tmp_path)
    assert path.read_text() == LADDER


def test_the_console_program_is_preferred(tmp_path, monkeypatch):
    for name in "ngspice", "ngspice_con":
        (tmp_path / name).touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_engine("ngspice")[0][0] == str(tmp_path / "ngspice_con")


def test_pyspice_on_windows_is_told_where_the_scripts_are(pyspice, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", str(tmp_path / "dll-vs/ngspice.dll"))
    monkeypatch.delenv("SPICE_LIB_DIR", raising=False)
    assert find_engine("pyspice")[1]["SPICE_LIB_DIR"] == str(tmp_path / "share/ngspice")


def test_a_netlist_with_its_own_bench_is_verified(engine, tmp_path):
    bench = "x1 p1 p2 ladder\nr1 p2 0 1\nv1 p1 0 ac 1\n.tran 1n 1u\n.end\n"
    assert verify(written(tmp_path, LADDER + bench), ladder(), engine=engine).passed
