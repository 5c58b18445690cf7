"""Writing a device and verifying it, from Python and through the command."""

import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ora2spice import OptionError, OutputError, SimulationError, verify, write_netlist
from ora2spice._files import guard_outputs
from ora2spice.device import design_device, find_compilers
from ora2spice.simulation import deck, open_simulator, read_subcircuit, recorded
from tests.cli.running import files_in, lowpass, run, write_data
from tests.device import support
from tests.device.support import simulate
from tests.realization.support import random_model

pytestmark = pytest.mark.usefixtures("osdi")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stand_in(folder, name, line):
    Path(folder).mkdir(exist_ok=True)
    Path(folder, name).write_text(f"#!/bin/sh\n{line}\n")
    Path(folder, name).chmod(0o755)
    return str(Path(folder).absolute())


def test_fit_verifies_its_device_and_export_gives_the_same_bytes():
    flags = ["--dialect", "osdi", "--integration", "exponential", "--symbol", "kicad", "--json"]
    fitted = run("fit", write_data("filter.s2p"), "--verify", "--save-model", "m.json", *flags)
    assert (fitted.status, fitted.json["verification"]["passed"]) == (0, True)
    assert fitted.json["outputs"]["companion"] == "filter.osdi"
    first = {name: Path(name).read_bytes() for name in files_in(".")}
    assert b"would be WRONG" in first["filter.subckt"]
    exported = run("export", "m.json", "-o", "filter.subckt", *flags)
    assert fitted.json["integration"] == exported.json["integration"] == "exponential"
    assert {name: Path(name).read_bytes() for name in files_in(".")} == first


def test_a_library_from_workers_loads_its_devices_where_they_were_delivered(tmp_path):
    write_data("data/a.s2p"), write_data("data/b.s2p", lowpass(25.0))
    done = run("fit", "data", "-o", "My (new) Parts", "--dialect", "osdi", "--library", "all.lib")
    assert done.status == 0, done.err
    Path("elsewhere").mkdir()
    cards = ["v1 s 0 1", "x1 s t a", "x2 t u b", "r1 u 0 70"]
    [table] = simulate("elsewhere", [tmp_path / "all.lib"], cards, ["op"], "v(t) v(u)").tables
    assert table[0, 1:] == pytest.approx([0.95, 0.7])


def test_pyspice_runs_it(library, pyspice):
    subcircuit = read_subcircuit(library("coil")[1], 2)
    cards = ["v1 p1 0 pwl(0 0 1p 1)", "r2 p2 0 10"]
    bench = deck("step", subcircuit, cards, recorded("step", ["tran 10p 3n"]))
    with open_simulator(subcircuit, engine="pyspice", timeout=60) as simulator:
        [plot] = simulator.run("step", bench)
    assert plot.volts[:, 1] == pytest.approx(1 - np.exp(-plot.axis * 10 / 10e-9), abs=1e-3)


def test_verify_names_a_version_that_has_osdi(library, monkeypatch):
    path, old = library("coil")[1], "echo 'osdi: no such command available in ngspice'"
    monkeypatch.setenv("PATH", stand_in("old", "ngspice", old))
    with pytest.raises(SimulationError, match=r"without OSDI\. Use ngspice 44 or newer"):
        verify(path, write_data("data.s2p"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (".osdi'", "_gone.osdi'", "its device .*_gone.osdi is not there"),
        (".endc", "echo hello\n.endc", "holds ngspice commands"),
        ("ora2spice_device_", "ora2spice_device_0", "needs_its_osdi_file_and_ngspice_44"),
    ],
)
def test_verify_says_what_is_wrong_with_an_edited_subcircuit(library, old, new, message):
    Path("edited.subckt").write_text(library("coil")[1].read_text().replace(old, new))
    with pytest.raises(SimulationError, match=message):
        verify("edited.subckt", write_data("data.s2p"))


@pytest.mark.parametrize(
    ("path", "options", "kind", "message"),
    [
        ("a.subckt", {"noise": True}, OptionError, "--noise needs a circuit of elements"),
        ("a.subckt", {"template": "mine.j2"}, OptionError, "--template needs"),
        ("a.subckt", {"symbols": "ltspice"}, OptionError, "--symbol ltspice needs"),
        ("a.subckt", {"integration": "gear"}, OptionError, "unknown integration rule"),
        ("a.sp", {"dialect": "xyce", "integration": "exponential"}, OptionError, "--dialect osdi"),
        ("a.osdi", {}, OutputError, "would overwrite another output"),
        ("/dev/null", {}, OutputError, "writes a second one"),
        *(
            (f"a{x}b.subckt", {}, OutputError, "could not load")
            for x in ("`", "$", "'", "\n", "  ", " = ", "(gnd)", "\N{MICRO SIGN}")
        ),
    ],
)
def test_what_cannot_work_is_refused_and_nothing_is_written(path, options, kind, message):
    with pytest.raises(kind, match=message):
        write_netlist(support.coil(), path, **{"dialect": "osdi"} | options)
    assert files_in(".") == []


def test_another_tool_s_library_is_kept_and_ours_is_never_taken_for_data(library):
    Path("a.osdi").write_bytes(b"\x7fELF from a Verilog-A compiler")
    with pytest.raises(OutputError, match="did not write"):
        write_netlist(support.coil(), "a.subckt", dialect="osdi")
    ours = library("coil")[1].with_suffix(".osdi").read_bytes()
    Path("a.osdi").write_bytes(ours + b"\n#\n1 2\n")  # as the bytes of its numbers may spell
    guard_outputs(["a.osdi"], unasked=["a.osdi"])


def test_no_text_of_the_user_s_reaches_the_c():
    words, model = '*/ "; system("x");', random_model()
    named = replace(
        model, port_names=[words] * 2, provenance=replace(model.provenance, source=words)
    )
    plain, other = design_device(model, "a"), design_device(named, words)
    assert plain.module != other.module
    assert plain.source.replace(plain.module, other.module) == other.source


def test_without_a_compiler_the_fit_does_not_start(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    done = run("fit", "unread.s2p", "--dialect", "osdi")
    assert done.status == 2
    assert "apt install gcc" in done.err
    assert "pip install ziglang" in done.err


def test_a_compiler_that_fails_is_quoted_and_leaves_the_old_files(monkeypatch):
    Path("a.subckt").write_text("* written by ora2spice")
    monkeypatch.setenv("CC", stand_in("bin", "cc", "echo math.h is missing >&2; exit 1") + "/cc")
    with pytest.raises(OutputError, match=r"(?s)C library's headers.*math\.h is missing"):
        write_netlist(support.coil(), "a.subckt", dialect="osdi")
    assert files_in(".") == ["a.subckt", "bin/cc"]
    assert Path("a.subckt").read_text() == "* written by ora2spice"


def test_zig_is_the_last_resort_and_builds_for_any_processor(monkeypatch):
    monkeypatch.delenv("CC", raising=False)
    Path("ziglang.py").touch()
    monkeypatch.syspath_prepend(Path.cwd())
    own, zig = find_compilers()
    assert own == [shutil.which("cc")]
    assert zig[0] == sys.executable
    assert "-mcpu=baseline" in zig


def test_only_the_loops_that_ask_the_processor_use_avx(library):
    code = subprocess.check_output(["objdump", "-d", library("coil")[1].with_suffix(".osdi")])
    functions = [block for block in code.split(b"\n\n") if b"\tvfmadd" in block or b"%ymm" in block]
    assert [block for block in functions if b"<avx2_" not in block.split(b"\n")[0]] == []


def test_the_summary_of_a_large_netlist_names_the_device():
    assert "--dialect osdi" not in run("fit", write_data("filter.s2p")).out
    many = random_model(references=[50.0] * 16, size=0.3)
    many.to_network(np.linspace(0, 1e10, 21)).write_touchstone("many.s16p")
    assert "--dialect osdi" in run("fit", "many.s16p", "--order", 6, "--full-rank").out
