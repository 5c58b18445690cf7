"""Noise, symbols and a joined library through the commands."""

import re
from pathlib import Path

import numpy as np
import pytest

from tests.cli.running import files_in, lowpass, run, write_data
from tests.fitting.networks import capacitor


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_data("vendor/a.s2p", comments="! Port[1] = in\n! Port[2] = out\n")
    write_data("vendor/b.s2p", lowpass(20))


def noise_check(done):
    return [check for check in done.json["checks"] if check["name"] == "noise"]


def test_verify_holds_noise_to_the_thermal_noise(ngspice):
    done = run("fit", "vendor/a.s2p", "--noise", "--save-model", "a.json", "--verify")
    assert done.status == 0 and re.search("Noise +thermal", done.out)
    assert noise_check(run("verify", "a.subckt", "vendor/a.s2p", "--json"))[0]["value"] < 1e-3

    text = Path("a.subckt").read_text()
    Path("loud.subckt").write_text(re.sub(r"(rnoise_\d t\d 0) 1.0", r"\1 1.05", text))
    done = run("verify", "loud.subckt", "vendor/a.s2p", "--json")
    assert done.status == 1 and 0.02 < noise_check(done)[0]["value"] <= 0.05

    assert run("export", "a.json", "--noise", "-o", "again.subckt").status == 0
    assert Path("again.subckt").read_text() == text
    assert run("export", "a.json", "--dialect", "hspice").status == 0
    done = run("verify", "a.subckt", "vendor/a.s2p", "--json")
    assert done.status == 0 and not noise_check(done) and "noise" not in str(done.json["notes"])


def test_noise_is_verified_over_a_sweep_of_many_decades(ngspice):
    hertz = np.geomspace(100, 6e9, 120)
    write_data("cap.s2p", capacitor()(hertz), hertz=hertz)
    done = run("fit", "cap.s2p", "--noise", "--verify", "--json")
    assert [
        one["value"] < 1e-3 for one in done.json["verification"]["checks"] if one["name"] == "noise"
    ] == [True]


def test_the_noise_of_another_tool_s_netlist_is_judged_on_request(ngspice):
    Path("own.lib").write_text(
        ".subckt own a b\nr1 a m 5\nl1 m b 2n\nc1 b 0 1p\nr2 b 0 1k\ng2 b 0 b 0 -1m\n.ends\n"
    )
    done = run("verify", "own.lib", "vendor/a.s2p")
    assert done.status == 0 and "--limit noise=1%" in done.out
    assert run("verify", "own.lib", "vendor/a.s2p", "--limit", "noise=1%").status == 1


def test_noise_is_refused_for_an_amplifier_and_with_delays():
    write_data("amplifier.s2p", lowpass() * np.array([[0.1, 0.01], [8, 0.1]]))
    for arguments, words in (
        (["amplifier.s2p"], "amplifier"),
        (["vendor/a.s2p", "--delays"], "delays"),
    ):
        done = run("fit", *arguments, "--noise", "-o", "out/")
        assert done.status == 2 and words in done.err
    assert not files_in("out")


def test_a_library_is_one_file_of_netlists_and_one_of_symbols(ngspice):
    Path("vendor/broken.s2p").write_text("nothing")
    command = ["fit", "vendor", "-o", "lib", "--library", "parts.lib", "--symbol", "kicad,xschem"]
    done = run(*command)
    assert done.status == 2 and done.out.endswith(
        "Wrote parts.lib and parts.kicad_sym, with 2 models\n"
    )
    symbols = Path("parts.kicad_sym").read_text()
    assert re.findall(r'"Sim.Name" "(.*?)"', symbols) == ["a", "b"]
    assert set(re.findall(r'(?:Library|Lib_File)" "(.*?)"', symbols)) == {"parts.lib"}
    assert symbols.count("(") == symbols.count(")") and '(name "out"' in symbols
    assert Path("lib/a.subckt").absolute().as_posix() in Path("lib/a.sym").read_text()
    assert run("verify", "parts.lib", "vendor/b.s2p", "--name", "b").status == 0

    joined = Path("parts.lib").read_text()
    Path("parts.lib").unlink()
    Path("vendor/broken.s2p").unlink()
    assert run(*command, "--skip-existing", "--json").json["counts"]["skipped"] == 2
    assert (Path("parts.lib").read_text(), Path("parts.kicad_sym").read_text()) == (joined, symbols)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--library a.subckt", "another output"),
        ("--library vendor/a.s2p", "an input"),
        ("--library lib", "must name a file"),
        ("--library mine.lib --symbol kicad", "did not write"),
        ("--symbol xschem -o a;b", "because of its ';'"),
        ("--symbol orcad", "unknown symbol"),
        ("--target-impedance 10m,1@1GHz", "is not a mask"),
    ],
)
def test_mistakes_are_refused_before_any_work(flags, words):
    Path("mine.kicad_sym").write_text("(kicad_symbol_lib)")
    before = files_in(".")
    done = run("fit", "vendor", *flags.split())
    assert done.status == 2 and words in done.err and files_in(".") == before


def test_help_has_each_flag_once_under_a_heading():
    sections = dict(re.findall(r"(?m)^(\S.*):\n((?:  .*\n)+)", run("fit", "--help").out))
    flags = {
        title: re.findall(r"(?m)^  (?:-\w, )?(--\S+)", text) for title, text in sections.items()
    }
    assert "--noise" in flags["The netlist"] and "--terminate" in flags["Which network"]
    assert flags["General"] == ["--strict", "--json", "--verbose", "--no-advice", "--help"]
