"""The verdict as the terminal, the JSON, the header and the page give it."""

import html
import re
from pathlib import Path

import pytest

from ora2spice.networks import origin_of
from tests.cli.running import HERTZ, lowpass, noisy, run, write_data
from tests.fitting import families
from tests.fitting import networks as nets

EXAMPLES = Path(__file__).parents[2] / "examples"
CONDITIONS = "!Operation Temp=25\N{DEGREE SIGN}C, DC Bias Voltage=3[V]\n!Freq. Start=100[Hz]\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def header(path):
    comments = re.match(r"(?:\*.*\n)+", Path(path).read_text("ascii"))[0]
    return " ".join(comments.replace("*", "").split())


def test_every_output_has_the_same_verdict():
    data = write_data(
        "a.s2p", lowpass() * (1 + 0.3 * (HERTZ / 5e9) ** 8)[:, None, None], comments=CONDITIONS
    )
    done = run("fit", data, "--report", "a.html", "--save-model", "a.json", "--no-advice")
    first, *rest = done.out.splitlines()
    verdict = first.removeprefix("a.s2p: the ")
    assert verdict.startswith("model can be trusted ONLY from ") and len(rest) <= 12
    assert run("fit", data, "--json", "--no-advice").json["verdict"]["text"] == f"the {verdict}"
    assert f"<h2>The {verdict}</h2>" in html.unescape(Path("a.html").read_text("utf-8"))
    assert f"Verdict: The {verdict}." in header("a.subckt")
    run("export", "a.json", "-o", "b.subckt")
    assert header("b.subckt") == header("a.subckt")


@pytest.mark.parametrize("command", ["fit", "part"])
def test_the_header_has_the_conditions_and_verbose_has_the_rest(command):
    s = nets.cascade(("series", families.coil(1e-8, 0.3)))(HERTZ)
    data = write_data("a.s2p", s, comments=CONDITIONS)
    brief, full = run(command, data).out, run(command, data, "-v").out
    assert "Data: Operation Temp=25 deg C, DC Bias Voltage=3[V] Verdict: " in header("a.subckt")
    assert brief.splitlines()[1].startswith("  ESR and Q ")
    for words in "Impedance phase", "DC Bias Voltage=3":
        assert words in full and words not in brief


@pytest.mark.parametrize(
    ("comment", "kept"),
    [
        ("TEST CONDITIONS: INPUT POWER = 0 dBm - +25 deg C", True),
        ("Vce = 3V, Ic = 20mA", True),
        ("Ta=-40", True),
        ("Port 1 = DIE VDD25", False),
        ("Saved from C:\\Temp\\template.aedt", False),
    ],
)
def test_which_comments_are_conditions(comment, kept):
    network = nets.network(lambda _: lowpass(), HERTZ)
    network.comments = f"Created today\n {comment}"
    assert origin_of(network).conditions == (comment,) * kept


def test_a_terminated_board_is_spoken_of_as_its_file_is():
    board = EXAMPLES / "cavity.s10p", "--terminate", EXAMPLES / "cavity_parts.csv"
    out = run("fit", *board, "-v", "--report", "a.html").out
    page = Path("a.html").read_text("utf-8").partition("<footer>")[0]
    assert out.splitlines()[0].endswith("can be trusted from 10 MHz to 3 GHz")
    for text in out, page, run("check", *board).out:
        assert "10 ports, 260 samples from 10 MHz to 3 GHz" in text
    for text in out, page, header("cavity.subckt"):
        assert "0 Hz sample" not in text and "--terminate" not in text


def test_a_netlist_that_fails_in_ngspice_does_not_open_with_trust(ngspice):
    done = run("fit", write_data("a.s2p", noisy(lowpass(), 1e-4)), "--verify", "--limit", "s=1e-9")
    assert done.out.startswith("a.s2p: the netlist DID NOT PASS in ngspice")
