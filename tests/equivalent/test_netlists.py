"""What is written does in ngspice what was promised, in the user's own decks and under `verify`."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ora2spice
from ora2spice import OptionError, SimulationError, fit_part, verify, write_netlist
from ora2spice.quality import channel_pairs
from tests.cli.running import run
from tests.equivalent import parts
from tests.equivalent.parts import mounted, network, parallel

F = np.geomspace(1e3, 1e8, 81)
S = 2j * np.pi * F
CAPACITOR = 1 / (S * 4.7e-6) + 5e-3 + S * 6e-10 + parallel(0.1, 1 / (S * 2e-4))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def fitted():
    hertz, y, _ = parts.choke(2, 41)
    low, wound, _ = parts.transformer(2, 41)
    data = {
        "capacitor": network(F, mounted(CAPACITOR, "shunt")),
        "choke": network(hertz, parts.floating(hertz, y, (0, 2, 3, 1))),
        "transformer": network(low, parts.from_admittance(wound)),
    }
    return {kind: (own, fit_part(own)) for kind, own in data.items()}


def printed(ngspice, cards, commands):
    lines = ["deck", ".include part.lib", *cards, ".control", *commands, ".endc", ".end", ""]
    Path("deck.cir").write_text("\n".join(lines))
    done = subprocess.run([ngspice, "-b", "deck.cir"], capture_output=True, text=True)
    assert not re.search("(?i)singular|gmin|warning|error", done.stdout + done.stderr)
    return [float(x) for x in re.findall(r"(?m)^\S+ += +(\S+)", done.stdout)]


def test_it_reads_as_a_vendor_s(fitted):
    write_netlist(fitted["capacitor"][1].circuit, "part.lib", name="cap")
    cards = [x.split() for x in Path("part.lib").read_text().splitlines() if x[0] != "*"]
    assert [(card[0], card[-1]) for card in cards[1:-1]] == [
        ("Cmain", "4.7u"), ("Resr", "5m"), ("Lesl", "600p"), ("R1", "100m"), ("C1", "200u"),
    ]  # fmt: skip
    assert cards[0] == [".subckt", "cap", "p1", "p2"] and not any("0" in card for card in cards)


def test_an_initial_condition_on_the_first_pin_charges_a_capacitor(ngspice, fitted):
    write_netlist(fitted["capacitor"][1].circuit, "part.lib", name="cap")
    cards = ["x1 top 0 cap", "r1 top 0 1k", ".ic v(top)=5"]
    for start in ("uic", ""):
        commands = [f"tran 10u 4.7m {start}", "meas tran left find v(top) at=4.7m"]
        assert printed(ngspice, cards, commands) == pytest.approx([5 / np.e], rel=0.01)


@pytest.mark.parametrize("dialect", ["ngspice", "hspice"])
def test_scale_derates_the_whole_capacitance(ngspice, fitted, dialect):
    write_netlist(
        fitted["capacitor"][1].circuit, "part.lib", name="cap", dialect=dialect, scalable=True
    )
    cards = ["x1 a 0 cap scale=0.6", "x2 b 0 cap", "ia 0 a ac 1", "ib 0 b ac 1"]
    cards += ["ra a 0 1g", "rb b 0 1g"]
    found = printed(ngspice, cards, ["ac lin 1 1k 1k", "print imag(v(a))", "print imag(v(b))"])
    s = S[0] * np.array([0.6, 1])
    assert found == pytest.approx((1 / (s * 4.7e-6) + parallel(0.1, 1 / (s * 2e-4))).imag, rel=1e-4)


def test_scale_in_the_other_spellings_and_where_it_cannot_be_written(fitted):
    circuit = fitted["transformer"][1].circuit
    for dialect, form in (
        ("spectre", r"(?s)\nparameters scale=1\n.*Lmain1 [^\n]*\*scale\nLmain2 [^\n]*\*scale\n"),
        ("veriloga", r"(?s)parameter real scale = 1.*Lmain1 = \S+ \* scale;"),
        ("ltspice", r"(?s) params: scale=1\nLmain1 [^\n]*\*scale\} Rser=0\n"),
    ):
        write_netlist(circuit, "part.txt", dialect=dialect, scalable=True)
        text = Path("part.txt").read_text()
        assert re.search(form, text) and len(re.findall(r"\* ?scale", text)) == 2 and "m=2" in text
    Path("mine.j2").write_text("{% for x in elements %}{{ x.text }} {% endfor %}")
    with pytest.raises(OptionError, match="does not write `scalable`"):
        write_netlist(circuit, "mine.txt", template="mine.j2", scalable=True)


def test_ltspice_s_inductors_get_no_resistance_and_verify_still_runs_them(ngspice, fitted):
    data, result = fitted["capacitor"]
    write_netlist(result.circuit, "part.lib", dialect="ltspice")
    assert "600p Rser=0\n" in Path("part.lib").read_text() and verify("part.lib", data).passed


def test_windings_take_ideal_sources_and_pass_no_dc(ngspice, fitted):
    result = fitted["choke"][1]
    write_netlist(result.circuit, "part.lib", name="choke")
    cards = ["x1 a b 0 0 choke", "x2 a b 0 0 choke", "va a 0 dc 1", "vb b 0 0"]
    ohms = parts.choke(2)[2]["Rdc1"]
    found = printed(ngspice, cards, ["op", "print i(va)", "print i(vb)", "tran 1u 1m"])
    assert found == pytest.approx([-2 / ohms, 0], rel=0.01, abs=1e-12)


@pytest.mark.parametrize("kind", ["capacitor", "choke", "transformer"])
def test_ngspice_finds_the_stated_error(ngspice, fitted, kind):
    data, result = fitted[kind]
    write_netlist(result.circuit, "part.lib")
    found = verify("part.lib", data)
    assert found.passed and found.kind == "part"
    assert found.checks[0].value == pytest.approx(result.error, rel=0.01, abs=1e-6)
    if kind != "capacitor":
        np.testing.assert_allclose(found.simulated, data.s, atol=2e-3)


@pytest.mark.parametrize(
    ("kind", "old", "new", "check"),
    [
        ("capacitor", "4.7u", "5.6u", "z"),
        ("capacitor", ".ends", "Rx p1 p2 2k\n.ends", "dc"),
        ("choke", ".ends", "Rx p1 p2 2k\n.ends", "dc"),
    ],
)
def test_verify_fails_a_wrong_circuit(ngspice, fitted, kind, old, new, check):
    data, result = fitted[kind]
    write_netlist(result.circuit, "part.lib")
    Path("part.lib").write_text(Path("part.lib").read_text().replace(old, new))
    assert check in [one.name for one in verify("part.lib", data).checks if not one.passed]


def test_verify_takes_another_tool_s_part_by_its_mounting(ngspice, fitted):
    cards = "c1 a m 4.7u\nr1 m n 5m\nl1 n o 0.6n\nr2 o b 0.1\nc2 o b 200u"
    Path("part.lib").write_text(f".subckt theirs a b\n{cards}\n.ends\n")
    assert verify("part.lib", fitted["capacitor"][0], mounting="shunt").checks[0].value < 1e-6
    with pytest.raises(SimulationError, match="wrong pins"):
        verify("part.lib", fitted["transformer"][0], mounting="windings")


def test_other_dialects_have_plain_exponents_and_the_same_coupling(fitted):
    circuit = fitted["transformer"][1].circuit
    values = {x.name: x.value for x in circuit.elements}
    for dialect, form in (
        ("spectre", r"(?m)^(\w+) .*\b(?:[rlc]|coupling)=(\S+)"),
        ("veriloga", r"parameter real (\w+) = (\S+);"),
    ):
        write_netlist(circuit, "part.txt", dialect=dialect)
        assert {x: float(y) for x, y in re.findall(form, Path("part.txt").read_text())} == values
    for options in ({"dialect": "osdi"}, {"pins": "pairs"}):
        with pytest.raises(OptionError):
            write_netlist(circuit, "part.lib", **options)


def test_the_command_writes_everything_that_it_is_asked_for(ngspice):
    rows = np.c_[F, CAPACITOR.real, CAPACITOR.imag]
    np.savetxt("cap.dat", rows, header="C7, DC bias 5 V")
    assert "--columns" in run("part", "cap.dat").err
    flags = "--columns f,r,x --verify --report cap.html --symbol kicad,xschem,ltspice --json"
    for _ in range(2):  # The second run replaces the first one's files.
        done = run("part", "cap.dat", *flags.split())
        assert (done.status, done.err) == (0, "")
    assert done.json["circuit"][0] == {
        "name": "Cmain",
        "plus": "p1",
        "minus": "n1",
        "value": 4.7e-6,
    }
    assert done.json["verification"]["passed"] and done.json["mounting"] == "reflect"
    assert "DC bias 5 V" in Path("cap.subckt").read_text()
    assert re.findall(r"PinName (.*)", Path("cap.asy").read_text()) == ["p1", "p2"]
    drawn = re.search(
        r'(?s)<svg role="img" aria-label="Schematic".*?</svg>', Path("cap.html").read_text()
    )[0]
    assert {"Cmain", "4.7 uF", "Lesl", "600 pH", "p1"} <= set(
        re.findall(r">([^<>]+)</text>", drawn)
    )
    checked = run("verify", "cap.subckt", "cap.dat", "--columns", "f,r,x", "--report", "v.html")
    assert checked.status == 0 and "PASS" in checked.out
    assert run("part", "cap.dat", "--columns", "f,r,x", "-o", "cap.dat").status == 2


def test_a_template_of_one_s_own(fitted):
    Path("mine.j2").write_text("{% for x in elements %}{{ x.kind }}{{ x.text }} {% endfor %}")
    write_netlist(fitted["capacitor"][1].circuit, "part.txt", template="mine.j2")
    assert Path("part.txt").read_text() == "C4.7u R5m L600p R100m C200u "


def test_fit_points_to_part_and_sees_no_channel_in_a_choke_or_a_hybrid(fitted):
    fitted["capacitor"][0].write_touchstone("cap")
    assert "`ora2spice part`" in run("fit", "cap.s2p").out
    hertz, y, _ = parts.choke(1)
    assert not ora2spice.check(network(hertz, parts.floating(hertz, y))).pairs
    hertz = np.linspace(1e7, 2e9, 100)
    angle = np.pi / 2 * hertz / 1e9
    for k, pairs in ((0.707, ()), (0.1, ((1, 3), (2, 4)))):
        below = np.sqrt(1 - k**2) * np.cos(angle) + 1j * np.sin(angle)
        through, coupled = np.sqrt(1 - k**2) / below, 1j * k * np.sin(angle) / below
        swap = np.array([[0, 1], [1, 0]])
        s = through[:, None, None] * np.kron(np.eye(2), swap) + coupled[:, None, None] * np.kron(
            swap, np.eye(2)
        )
        assert channel_pairs(hertz, s, np.full(4, 50.0)) == pairs
