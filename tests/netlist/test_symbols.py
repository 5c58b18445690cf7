"""Symbols, placed in a schematic and netlisted by their own programs where those are installed."""

import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from ora2spice import OptionError, OutputError, write_netlist
from tests.realization.support import constant_model

# Port 1 passes half of its wave to port 2, and a tenth to port 3.
SPLITTER = replace(
    constant_model([[0, 0.5, 0.1], [0.5, 0, 0], [0.1, 0, 0]]),
    port_names=("RF in", 'a"{b}[3:0]', ""),
)
LABELS = {
    "ground": ["RF_in", "a_b_3_0", "p3"],
    "common": ["RF_in", "a_b_3_0", "p3", "ref"],
    "pairs": ["RF_in", "RF_in_ref", "a_b_3_0", "a_b_3_0_ref", "p3", "r3"],
}
NETS = {"ground": "a b c", "common": "a b c 0", "pairs": "a 0 b 0 c 0"}
KICAD_PIN = re.compile(r'\(pin passive line \(at (\S+) (\S+) \d+\).*\n *\(name "(.*?)"')
XSCHEM_PIN = re.compile(r"(?m)^B 5 (\S+) (\S+) \S+ \S+ \{name=(\S+)")
XSCHEM_LABEL = """G {type=label
format="*.alias @lab"
template="name=l1 lab=x"}
B 5 -1 -1 1 1 {name=p dir=in}
"""


def installed(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def written(folder, pins, model=SPLITTER):
    folder.mkdir(exist_ok=True)
    symbols = ["kicad", "xschem", "ltspice"]
    write_netlist(model, folder / "part.subckt", name="part", pins=pins, symbols=symbols)
    return [(folder / f"part.{end}").read_text() for end in ("kicad_sym", "sym", "asy")]


def volts(ngspice, folder, netlist):
    """Drive net a of a program's own netlist with a wave of 1 V; return nets b and c."""
    cards = [line for line in netlist.splitlines() if re.match(r"(?i)x|\.include", line)]
    cards += ["i1 0 a 0.04", *(f"r{net} {net} 0 50" for net in "abc")]
    (folder / "run").mkdir()
    (folder / "run" / "deck.cir").write_text("\n".join(["deck", *cards, ".op", ".end", ""]))
    done = subprocess.run(
        [ngspice, "-b", "deck.cir"], cwd=folder / "run", capture_output=True, text=True
    )
    return [float(re.search(rf"(?m)^\s*{net} +(\S+)", done.stdout)[1]) for net in "bc"]


@pytest.mark.parametrize("pins", LABELS)
def test_pins_have_the_ports_names_in_the_netlist_s_order_on_the_grid(tmp_path, pins):
    kicad, xschem, ltspice = written(tmp_path, pins)
    assert re.findall(r"PinName (.*)", ltspice) == LABELS[pins]
    for found, offset, grid in (
        (KICAD_PIN.findall(kicad), 0, 2.54),
        (XSCHEM_PIN.findall(xschem), 2.5, 10),
    ):
        assert [label for *_, label in found] == LABELS[pins]
        steps = [(float(x) + offset) / grid for pin in found for x in pin[:2]]
        assert steps == pytest.approx([round(step) for step in steps])
        assert len({pin[:2] for pin in found}) == len(found)
    nodes = re.search(r"\.subckt part (.*)", (tmp_path / "part.subckt").read_text())[1].split()
    assert " ".join(f"{k}={node}" for k, node in enumerate(nodes, 1)) + '"' in kicad
    assert kicad.count("(") == kicad.count(")")


def test_equal_names_are_told_apart(tmp_path):
    kicad, *_ = written(tmp_path, "ground", replace(SPLITTER, port_names=("VDD", "vdd", "p1")))
    assert [label for *_, label in KICAD_PIN.findall(kicad)] == ["VDD_p1", "vdd_p2", "p1"]


@installed("kicad-cli")
@pytest.mark.parametrize("pins", LABELS)
def test_kicad_simulates_a_placed_symbol(ngspice, tmp_path, pins):
    folder = tmp_path / "my project"
    library, *_ = written(folder, pins)
    symbol = (
        library.partition("\n")[2].rstrip()[:-1].replace('(symbol "part"', '(symbol "lib:part"')
    )
    fields = "\n".join(re.findall(r"\(property .*", library)).replace(
        '"Reference" "X"', '"Reference" "X1"'
    )
    labels = [
        f'(global_label "{net}" (at {101.6 + float(x):.2f} {101.6 - float(y):.2f} 0))'
        for net, (x, y, _) in zip(NETS[pins].split(), KICAD_PIN.findall(library), strict=True)
    ]
    placed = f'(symbol (lib_id "lib:part") (at 101.6 101.6 0) (unit 1) {fields})'
    items = " ".join([f"(lib_symbols {symbol})", *labels, placed])
    sheet = f"(kicad_sch (version 20230121) (generator test) {items})"
    (folder / "sheet.kicad_sch").write_text(sheet)
    for command in (
        "sym export svg part.kicad_sym -o drawn",
        "sch export netlist --format spice sheet.kicad_sch",
    ):
        home = os.environ | {"HOME": str(tmp_path)}
        subprocess.run(
            ["kicad-cli", *command.split()], cwd=folder, env=home, check=True, capture_output=True
        )
    assert "RF_in" in next((folder / "drawn").iterdir()).read_text()
    assert volts(ngspice, tmp_path, (folder / "sheet.cir").read_text()) == pytest.approx([0.5, 0.1])


def xschem_netlist(folder, parts):
    (folder / "sheet.sch").write_text("\n".join([*parts, ""]))
    (folder / "rc").write_text(
        f"set XSCHEM_LIBRARY_PATH {{{folder}}}\nset netlist_dir {{{folder}}}\n"
    )
    command = ["xschem", "--rcfile", "rc", "-x", "-r", "-n", "-s", "-q", "sheet.sch"]
    home = os.environ | {"HOME": str(folder)}
    subprocess.run(command, cwd=folder, env=home, stdin=subprocess.DEVNULL, timeout=60)
    return (folder / "sheet.spice").read_text()


@installed("xschem")
@pytest.mark.parametrize(
    ("pins", "place"),
    [
        ("ground", "long " * 25 + "name"),
        ("common", "it's  mine"),
        ("pairs", "a"),
        ("ground", "5%tol %name  two"),
    ],
)
def test_xschem_simulates_a_placed_symbol(ngspice, tmp_path_factory, pins, place):
    tmp_path = tmp_path_factory.mktemp("x")
    _, symbol, _ = written(tmp_path / place, pins)
    # Xschem's own search path is another matter than the path within the symbol.
    (tmp_path / "part.sym").write_text(symbol)
    (tmp_path / "label.sym").write_text(XSCHEM_LABEL)
    parts = [
        f"C {{label.sym}} {float(x) + 2.5} {float(y) + 2.5} 0 0 {{name=l{k} lab={net}}}"
        for k, (net, (x, y, _)) in enumerate(
            zip(NETS[pins].split(), XSCHEM_PIN.findall(symbol), strict=True)
        )
    ]
    netlist = xschem_netlist(tmp_path, ["C {part.sym} 0 0 0 0 {name=x1}", *parts])
    assert volts(ngspice, tmp_path, netlist) == pytest.approx([0.5, 0.1])


@installed("xschem")
def test_xschem_3_includes_each_netlist_once(tmp_path):
    for name in "ab":
        write_netlist(SPLITTER, tmp_path / f"{name}.lib", name=name, symbols="xschem")
    parts = [f"C {{{name}.sym}} {500 * k} 0 0 0 {{name=x{k}}}" for k, name in enumerate("aab")]
    netlist = xschem_netlist(tmp_path, parts)
    included = sorted(re.findall(r"(?m)^\.include '.*/(.)\.lib'", netlist))
    # Only later versions name the schematic in its netlist.
    assert included == (["a", "b"] if "sch_path" in netlist else ["a", "a", "b"])


def test_xschem_3_has_the_netlist_as_a_model_and_not_on_each_instance(tmp_path):
    _, symbol, _ = written(tmp_path, "ground")
    attributes = dict(re.findall(r'(\w+)="(.*)"', symbol.partition("\nK {")[2]))
    assert attributes["format"] == "@name @pinlist part"
    assert attributes["device_model"] == f".include '{(tmp_path / 'part.subckt').as_posix()}'"


@pytest.mark.parametrize(
    ("file", "options", "error", "words"),
    [
        ("a.lib", {"symbols": "eagle"}, OptionError, "kicad, xschem, ltspice"),
        ("a.scs", {"symbols": "kicad", "dialect": "spectre"}, OptionError, "needs a SPICE netlist"),
        ("a${b}.lib", {"symbols": "kicad"}, OutputError, "KiCad symbol cannot refer"),
        ("a@b.lib", {"symbols": "xschem"}, OutputError, "Xschem symbol cannot refer"),
        ("a;b.lib", {"symbols": "xschem"}, OutputError, "because of its ';'"),
        ("a.sym", {"symbols": "xschem"}, OutputError, "overwrite"),
    ],
)
def test_what_no_symbol_can_go_with(tmp_path, file, options, error, words):
    with pytest.raises(error, match=words):
        write_netlist(SPLITTER, tmp_path / file, **options)
    assert not list(tmp_path.iterdir())


def test_a_symbol_replaces_ours_but_not_the_user_s(tmp_path):
    assert written(tmp_path, "ground") == written(tmp_path, "ground")
    (tmp_path / "part.kicad_sym").write_text("(kicad_symbol_lib (version 20211014))")
    with pytest.raises(OutputError, match="did not write"):
        written(tmp_path, "ground")
