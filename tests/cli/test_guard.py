"""No command costs its user a file, or passes one part's netlist off as another's."""

import hashlib
import json
import os
from pathlib import Path

import numpy as np
import pytest

import ora2spice
from ora2spice import OutputError, _files
from tests.cli.running import lowpass, run, write_data

CORE = ".subckt lowpass a b\nr1 a m 5\nl1 m b 2e-9\nc1 b 0 1e-12\n.ends\n"
MINE = ["b.subckt", "b.asy", "own/b.json", "own/b.html", "own/step.csv", "own/step.cir"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_data("avx/c1.s2p", lowpass(ohm=5))
    write_data("tdk/c1.s2p", lowpass(ohm=20))


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("check --report a.s2p b.s2p", "Touchstone"),
        ("check --report a.s2p b.s2p avx/c1.s2p", "Touchstone"),
        ("check --report renamed.txt b.s2p", "Touchstone"),
        ("check --report link.html b.s2p", "Touchstone"),
        ("verify core.lib b.s2p --report a.s2p", "Touchstone"),
        ("fit b.s2p -o renamed.txt", "Touchstone"),
        ("fit b.s2p -o x.cir --save-model renamed.txt", "Touchstone"),
        ("verify top.cir b.s2p --report core.lib", "an input"),
        ("verify top.cir b.s2p --report new/step.cir --keep new", "another output"),
        ("verify top.cir b.s2p --keep own", "did not write"),
        ("verify top.cir b.s2p --keep logs", "did not write"),
        ("verify top.cir b.s2p --csv own", "did not write"),
        ("fit b.s2p", "did not write"),
        ("fit b.s2p --skip-existing", "did not write"),
        ("fit b.s2p -o b.lib --dialect ltspice", "did not write"),
        ("fit b.s2p -o x.cir --save-model own", "did not write"),
        ("fit b.s2p -o x.cir --report own", "did not write"),
    ],
)
def test_an_output_that_would_cost_a_file_is_refused(command, cause):
    text = write_data("a.s2p", comments="! Measured\n").read_text()
    write_data("b.s2p")
    Path("renamed.txt").write_text(text, "utf-16", newline="\r\n")
    Path("link.html").symlink_to("a.s2p")
    Path("core.lib").write_text(CORE)
    Path("top.cir").write_text(".include core.lib\n")
    for name in [*MINE, "logs/ac.log"]:
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("* My own work\n")
    before = contents()
    done = run(*command.split())
    assert (done.status, contents()) == (2, before)
    assert cause in done.err


def test_the_library_replaces_no_data_either():
    model = ora2spice.fit("avx/c1.s2p").model
    for write in model.save, lambda path: ora2spice.write_netlist(model, path):
        with pytest.raises(OutputError, match="Touchstone"):
            write("tdk/c1.s2p")


def test_our_own_files_and_those_that_the_user_names_are_replaced_quietly(ngspice):
    Path("named.cir").write_text("* My own work\n")
    Path("bare.j2").write_text("{{ name }}")
    commands = [
        "fit avx/c1.s2p --dialect ltspice --save-model . --report .",
        "export c1.json",
        "verify c1.subckt avx/c1.s2p --keep . --csv .",
        "fit avx/c1.s2p -o named.cir",
        "fit avx/c1.s2p -o bare/ --template bare.j2",
    ]
    for command in commands * 2:
        done = run(*command.split())
        assert (done.status, done.err) == (0, "")


@pytest.mark.parametrize(
    "command", ["fit tdk -o lib", "fit tdk/c1.s2p -o lib", "export c1.json -o lib"]
)
def test_replacing_another_part_is_said(command):
    run("fit", "tdk/c1.s2p", "--save-model", "c1.json")
    run("fit", "avx", "-o", "lib")
    assert "lib/c1.subckt held the model of other data" in run(*command.split()).err
    assert Path("lib/c1.subckt").read_text() == Path("c1.subckt").read_text()
    assert "warning" not in run(*command.split()).err


def test_only_the_same_data_is_skipped():
    def status(folder):
        return run("fit", folder, "-o", "lib", "--skip-existing", "--json").json["files"][0][
            "status"
        ]

    assert [status(name) for name in ("avx", "avx", "tdk", "tdk")] == ["ok", "skipped"] * 2


@pytest.mark.parametrize("version", [1, 2])
def test_a_certificate_does_not_outlive_its_numbers(version):
    run("fit", "avx/c1.s2p", "--save-model", "c1.json")
    document = json.loads(Path("c1.json").read_text()) | {"format_version": version}
    Path("c1.json").write_text(json.dumps(document))
    assert run("export", "c1.json", "--json").json["passivity"] == "passive"
    document["constant"][0][0] += 3
    Path("c1.json").write_text(json.dumps(document))
    done = run("export", "c1.json", "--json")
    assert done.json["passivity"] == "active"
    assert "not those that were fitted" in done.err
    ora2spice.write_netlist(ora2spice.Model.load("c1.json"), "again.cir")
    for header in Path("c1.subckt").read_text(), Path("again.cir").read_text():
        assert "ACTIVE" in header
        assert "RMS" not in header


def test_a_file_that_is_held_for_a_moment_is_still_replaced(monkeypatch):
    refusals, replace = [PermissionError(13, "Access is denied")] * 2, Path.replace

    def held(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    with _files.atomic_text("out.txt") as stream:
        stream.write("whole")
    assert Path("out.txt").read_text() == "whole"


def test_files_are_told_apart_on_a_drive_without_file_numbers(monkeypatch):
    Path("out.txt").write_text("earlier")
    stat = Path.stat
    monkeypatch.setattr(
        Path, "stat", lambda *a, **k: os.stat_result((stat(*a, **k)[0], 0, *stat(*a, **k)[2:]))
    )
    _files.guard_outputs(["out.txt"], ["avx/c1.s2p"])
    with pytest.raises(OutputError, match="an input"):
        _files.guard_outputs(["avx/../out.txt"], ["out.txt"])


def test_a_file_past_the_size_limit_is_refused_unread(monkeypatch):
    with Path("huge.s2p").open("wb") as file:
        file.truncate(4 * 2**30 + 1)
    monkeypatch.setattr(hashlib, "file_digest", lambda *_: pytest.fail("it was read"))
    done = run("fit", "huge.s2p")
    assert done.status == 2 and "huge.s2p: is larger than the limit of 4 GB" in done.err


def write_part(path):
    rows = (f"{10**k:g},0.05,{-1e6 / (6.283 * 10**k):g}\n" for k in np.linspace(3, 10, 30))
    Path(path).write_text("f,r,x\n" + "".join(rows))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fit avx/c1.s2p --terminate 2=cap.csv -o cap.csv", "an input"),
        ("fit avx/c1.s2p --terminate loads.txt --report cap.csv", "an input"),
        ("fit avx/c1.s2p --load loads.txt --save-model loads.txt", "an input"),
        ("check avx/c1.s2p --terminate loads.txt --report cap.csv", "an input"),
        ("verify core.lib avx/c1.s2p --load loads.txt --report loads.txt", "an input"),
        ("check --report a.d1 avx/c1.s2p", "a CITIfile"),
        ("part --report cap.csv cap.dat", "a table"),
        ("part --report cap.dat cap.csv", "a table"),
        ("fit avx/c1.s2p", "did not write"),
    ],
)
def test_whatever_was_read_and_all_data_is_kept(command, cause):
    write_part("cap.csv"), write_part("cap.dat")
    Path("loads.txt").write_text("2,cap.csv\n")
    Path("a.d1").write_text("CITIFILE A.01.00\n")
    Path("core.lib").write_text(CORE)
    Path("c1.subckt").write_text(f"* a vendor's, sha256:{'0123456789abcdef'}\n")
    before = contents()
    done = run(*command.split())
    assert (done.status, contents()) == (2, before)
    assert cause in done.err


def test_a_file_that_was_opened_cannot_be_written_until_the_command_ends():
    Path("a.txt").write_text("mine")
    with _files.keeping_inputs():
        _files.open_input("a.txt").close()
        with pytest.raises(OutputError, match="an input"), _files.atomic_text("a.txt"):
            pass
    with _files.atomic_text("a.txt") as stream:
        stream.write("new")
    assert Path("a.txt").read_text() == "new"


@pytest.mark.parametrize(("dialect", "suffix"), [("hspice-rfm", ".rfm"), ("osdi", ".osdi")])
def test_two_netlists_never_share_a_second_file(dialect, suffix):
    def export(maker, netlist):
        return run("fit", f"{maker}/c1.s2p", "--dialect", dialect, "-o", netlist)

    export("avx", "filt.cold"), export("tdk", "filt.hot")
    cold, hot = (Path(f"filt.{name}{suffix}") for name in ("cold", "hot"))
    assert cold.read_bytes() != hot.read_bytes() and hot.name in Path("filt.hot").read_text()
    assert [export("avx", name).status for name in ("filt.sp", "filt.cir")] == [0, 0]
    before = contents()
    assert "is the model of filt." in export("tdk", "filt.lib").err and contents() == before


def test_an_edited_part_is_kept_unless_it_is_named():
    write_part("cap.csv")
    netlist = Path("cap.subckt")
    run("part", "cap.csv")
    netlist.write_text(written := netlist.read_text(), newline="\r\n")
    assert run("part", "cap.csv").status == 0
    netlist.write_text(edited := written.replace(".ends", "Rleak p1 p2 1g\n.ends"))
    refused, library = run("part", "cap.csv"), run("part", "cap.csv", "--library", "all.lib")
    assert (refused.status, library.status, netlist.read_text()) == (2, 0, edited)
    assert "was edited" in refused.err and "was edited" in library.err
    assert "Rleak" in Path("all.lib").read_text()
    assert run("part", "cap.csv", "-o", netlist).status == 0 and netlist.read_text() == written
