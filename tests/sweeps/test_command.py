"""`--at` on the command line: patterns, units, several values and mistakes."""

from pathlib import Path

import pytest

import ora2spice
from tests.cli.running import files_in, run
from tests.sweeps.families import capacitor, files, low_pass, mdif


@pytest.fixture
def grid():
    points = [(t, i) for t in (-40, 40, 85) for i in (3, 12, 20) if (t, i) != (85, 20)]
    return mdif(
        ([f"temp = {t} C", f"Ic = {i} mA"], low_pass(50 + t / 10, i / 10)) for t, i in points
    )


def values(source, *at):
    found = run("check", source, *(x for text in at for x in ("--at", text)), "--json").json
    return [tuple(x["point"]["values"].values()) for x in found.get("files", [found])]


@pytest.mark.parametrize(
    "at",
    [
        ["temp=40,Ic=12"],
        ["ic=12m, TEMP=40C"],
        ["temp=313.15K Ic=0.012A"],
        ["temp=4e1", "Ic=12000 \N{MICRO SIGN}A"],
    ],
)
def test_a_value_is_in_the_file_s_unit_or_in_its_own(grid, at):
    assert values(grid, *at) == [(40, 12)]


@pytest.mark.parametrize(
    ("at", "points"),
    [
        (["temp=-40,85,Ic=3"], [(-40, 3), (85, 3)]),
        (["temp=40,Ic=3:3.35:0.1"], [(40, 3), (40, 3.1), (40, 3.2), (40, 3.3)]),
        (["temp=85,Ic=all"], [(85, 3), (85, 12)]),
        (["temp=40,Ic=3", "temp=85,Ic=12"], [(40, 3), (85, 12)]),
    ],
)
def test_several_values(grid, at, points):
    assert values(grid, *at) == points


@pytest.mark.parametrize(
    ("names", "pattern", "at", "value"),
    [
        (["v_0.5mm", "v_1mm", "v_2.0mm"], "v_{stub}mm", "stub=1050um", 1.05),
        (["v_10mil", "v_30mil", "v_50mil"], "v_{stub}mil", "0.508mm", 20),
        (["c_470nF", "c_1uF", "c_2.2uF"], "c_{c}", "c=1.5u", 1.5e-6),
        (["[a]_0200u", "[a]_0450u", "[a]_0900u"], "[a]_{um}u", "um=0.3mm", 300),
        (["t-40/dut", "t25/dut", "t85/dut"], "t{temp}/dut", "temp=-5", -5),
    ],
)
def test_patterns(names, pattern, at, value):
    for k, name in enumerate(names):
        Path(name).parent.mkdir(exist_ok=True)
        low_pass(10 + k).write_touchstone(f"{name}.s2p")
    assert values(f"{pattern}.s2p", at) == [(value,)]
    assert all(name in run("check", f"{pattern}.s2p").out for name in names)


def test_an_existing_file_is_no_pattern_and_one_block_needs_no_flag():
    files(low_pass, [1, 2, 3])
    low_pass(9).write_touchstone("x{x}.s2p")
    assert "is no sweep" in run("fit", "x{x}.s2p", "--at", "x=2").err
    assert run("fit", "x{x}.s2p").status == run("fit", mdif([(["a=1"], low_pass(9))])).status == 0


def test_text_chooses_members_and_is_never_interpolated():
    file = mdif(
        ([f'corner = "{x}"', f"R={r}"], low_pass(r)) for x in ("slow", "fast") for r in (1, 2)
    )
    assert values(file, "corner=Fast,R=1.5") == [("fast", 1.5)]
    assert "never 'typical'" in run("check", file, "--at", "corner=typical,R=1").err


def test_all_members_make_a_library_of_names_that_tell_them_apart(grid):
    flags = "fit", grid, "--at", "all", "-o", "lib", "--library", "all.lib", "--json"
    found = run(*flags).json
    assert found["counts"]["ok"] == 8 and found["files"][0]["at"] == {"temp": -40, "Ic": 3}
    text = Path("all.lib").read_text()
    assert ".subckt sweep_tempm40_ic3 " in text and ".subckt sweep_temp40_ic3 " in text
    assert "sweep.mdf at temp=-40 C, Ic=3 mA is a member" in text
    assert run(*flags, "--skip-existing").json["counts"]["skipped"] == 8


def test_a_point_is_verified_against_its_own_values_and_fails_at_others(grid, ngspice):
    assert run("fit", grid, "--at", "temp=0,Ic=7", "-o", "q.subckt").status == 0
    assert run("verify", "q.subckt", grid, "--at", "temp=0,Ic=7").status == 0
    assert not ora2spice.verify("q.subckt", grid, at={"temp": 0, "Ic": "15mA"}).passed
    assert "one is needed" in run("verify", "q.subckt", grid, "--at", "temp=0,Ic=7,8").err


def test_a_part_s_header_has_its_values_and_members():
    assert run("part", files(capacitor, range(5), "c_{x}V.s2p"), "--at", "x=1500mV").status == 0
    header = " ".join(Path("c_1p5V.subckt").read_text().replace("*", "").split())
    assert "c_{x}V.s2p at x=1.5 V" in header and "c_1V.s2p, c_2V.s2p" in header


def test_check_lists_a_sweep_that_the_others_refuse(grid):
    listed, refused = run("check", grid), run("fit", grid)
    assert (listed.status, refused.status) == (0, 2)
    assert "3, 12 and 20 mA" in listed.out and "3, 12 and 20 mA" in refused.err
    assert run("check", grid, "--json").json["parameters"][0]["values"] == [-40, 40, 85]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--at temp=100,Ic=3", "outside the sweep, which runs from -40 to 85 C"),
        ("--at temp=40,Ic=12A", "Ic=12000 mA is outside"),
        ("--at temp=40,Ic=12V", "Ic=12V is not a number"),
        ("--at temp=40,Ic=nan", "Ic=nan is not a number"),
        ("--at temp=40", "also needs Ic"),
        ("--at 40", "names no parameter"),
        ("--at Vc=2", "no parameter 'Vc'"),
        ("--at temp=40,Ic=3:20:0", "Take longer"),
        ("--at temp=40,Ic=3,12 -o one.subckt", "name a folder"),
        ("--at temp=40,Ic=3 -o sweep.mdf", "would overwrite"),
    ],
)
def test_mistakes_are_named_before_any_work(grid, flags, words):
    done = run("fit", grid, *flags.split())
    assert done.status == 2 and words in done.err and files_in(".") == [grid]


@pytest.mark.parametrize(
    ("stray", "words"),
    [
        ("xold.s2p", "xold.s2p: matches x{x}.s2p, but its x, 'old', is not a number"),
        ("x2_copy.s2p", "'2_copy', is not a number"),
        ("x2.0.s2p", "are both at x=2"),
    ],
)
def test_a_stray_file_is_named(stray, words):
    pattern = files(low_pass, [1, 2, 3])
    low_pass(2).write_touchstone(stray)
    done = run("fit", pattern, "--at", "x=1.5")
    assert done.status == 2 and words in done.err
    assert "no file matches" in run("fit", "y{x}.s2p", "--at", "x=1").err


def test_every_file_that_matched_is_named_though_one_is_used():
    pattern = files(low_pass, [1, 2, 3])
    for at in "x=2", "x=2,3":
        assert "x1.s2p, x2.s2p and x3.s2p" in run("fit", pattern, "--at", at, "--jobs", 1).out
    assert "x1.s2p, x2.s2p and x3.s2p" in run("fit", pattern, "--at", "x=2").out
