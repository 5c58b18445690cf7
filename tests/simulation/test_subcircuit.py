"""Finding the subcircuit in files as people and other tools write them."""

import pytest

from ora2spice import SimulationError
from ora2spice.simulation import read_subcircuit
from tests.simulation.support import LADDER, written

LIBRARY = """\
.SUBCKT Cell a b
R1 a b 1
.ENDS
.subckt top in   ; the near end
* a comment between a card and its continuation
+ out ref PARAMS: r = 2
.subckt inner x y
.ends inner
X1 in out
+ CELL m = 2
.ends
"""


@pytest.mark.parametrize(
    ("pins", "layout", "instance"),
    [
        ("a b", "ground", "x1 p1 p2 part"),
        ("a b ref", "common", "x1 p1 p2 0 part"),
        ("(a, ra, b, rb) gain=1", "pairs", "x1 p1 0 p2 0 part"),
    ],
)
def test_the_pin_count_gives_the_layout(tmp_path, pins, layout, instance):
    found = read_subcircuit(written(tmp_path, f".subckt part {pins}\n.ends\n"), 2)
    assert (found.pins, found.instance()) == (layout, instance)


def test_the_outermost_subcircuit_is_taken_unless_another_is_named(tmp_path):
    path = written(tmp_path, LIBRARY)
    assert read_subcircuit(path, 2).instance() == "x1 p1 p2 0 top"
    assert read_subcircuit(path, 2, "CELL").instance() == "x1 p1 p2 cell"


def test_the_shortest_delay_line_is_found_in_any_spelling(tmp_path):
    lines = "t1 a 0 b 0 z0=50 td=1e-9\nT2 a 0 b 0 Z0=50\n+ TD = 2.5ps\nv1 a b 0 td=1f\n.ends"
    found = read_subcircuit(written(tmp_path, LADDER.replace(".ends", lines)), 2)
    assert found.shortest_delay() == pytest.approx(2.5e-12, rel=1e-9, abs=0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_usual_encoding_and_line_end_is_read(tmp_path, encoding):
    path = tmp_path / "dut.cir"
    path.write_bytes((LADDER + "* 5 \N{MICRO SIGN}m\n").replace("\n", "\r\n").encode(encoding))
    assert read_subcircuit(path, 2).text.startswith(LADDER)


def test_included_files_and_library_sections_are_written_out(tmp_path):
    (tmp_path / "my parts").mkdir()
    written(tmp_path, ".lib 'all.lib' fast\n", "my parts/index.inc")
    written(tmp_path, f".lib slow\nwrong\n.endl\n.lib fast\n{LADDER}.endl\n", "my parts/all.lib")
    found = read_subcircuit(written(tmp_path, '.INCLUDE "my parts/index.inc"\n'), 2)
    assert found.text.strip() == LADDER.strip()


@pytest.mark.parametrize(
    ("text", "ports", "name", "words"),
    [
        ("# GHz S RI R 50\n", 2, None, "has no .subckt"),
        ("", 2, None, "has no .subckt"),
        (LADDER, 4, None, "4-port data needs 4 or 5 or 8 pins, but ladder has 2"),
        (LADDER + LADDER.replace("ladder", "other"), 2, None, "could mean ladder, other"),
        (LADDER, 2, "absent", "no subcircuit absent, only ladder"),
        (LADDER + ".control\necho hello\n.endc\n", 2, None, "holds ngspice commands"),
        (LADDER + "*# echo hello\n", 2, None, "holds ngspice commands"),
        (".include dut.cir\n", 2, None, "includes itself"),
        (".include gone.cir\n", 2, None, "gone.cir: cannot be read"),
        (".lib dut.cir absent\n", 2, None, "no section absent"),
    ],
)
def test_a_file_that_cannot_serve_is_refused_with_the_cause(tmp_path, text, ports, name, words):
    with pytest.raises(SimulationError, match=words):
        read_subcircuit(written(tmp_path, text), ports, name)


BENCH = """\
Vendor's own test
.global vdd
vdd vdd 0 3.3
.param size=2
V1 in 0 AC 1
X1 in out
* between
+ ladder
r1 out 0 50
.AC DEC 10 1 1G
.print ac v(out)
"""


@pytest.mark.parametrize("text", [BENCH + LADDER + ".end\n", LADDER + BENCH + ".END"])
def test_a_test_bench_around_the_subcircuit_is_left_out(tmp_path, text):
    kept = read_subcircuit(written(tmp_path, text), 2).text
    assert kept.replace(LADDER, "").splitlines() == [
        ".global vdd",
        "vdd vdd 0 3.3",
        ".param size=2",
    ]


def test_an_include_may_be_spelled_as_on_windows(tmp_path):
    (tmp_path / "mod\N{LATIN SMALL LETTER E WITH GRAVE}les").mkdir()
    written(tmp_path, LADDER, "mod\N{LATIN SMALL LETTER E WITH GRAVE}les/core.lib")
    (tmp_path / "top.cir").write_bytes(b".include mod\xe8les\\core.lib\r\n")
    assert read_subcircuit(tmp_path / "top.cir", 2).name == "ladder"
