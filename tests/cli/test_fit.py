import os
import re
from pathlib import Path

import numpy as np
import pytest

import ora2spice
from ora2spice.fitting import Options
from ora2spice.jobs import fit_source
from ora2spice.preparation import Setup
from tests.cli.running import HERTZ, Terminal, files_in, lowpass, noisy, run, write_data


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_data("filter.s2p")


@pytest.fixture
def no_fit(monkeypatch):
    """Fail the test if the command gets as far as fitting."""
    monkeypatch.setattr("ora2spice.fitting.fit_subject", lambda *_: pytest.fail("the fit began"))


def test_a_fit_that_begins_is_noticed(data, no_fit):
    with pytest.raises(pytest.fail.Exception, match="the fit began"):
        run("fit", data)


def test_one_command_writes_a_netlist_and_a_summary(data):
    done = run("fit", data)
    assert (done.status, done.err) == (0, "")
    assert files_in(".") == ["filter.s2p", "filter.subckt"]
    assert ".subckt filter p1 p2" in Path("filter.subckt").read_text()
    assert done.out.startswith("filter.s2p: the model can be trusted from DC to 5 GHz\n")
    for words in "0.001: met", "passive at every frequency", "101 samples from 0 Hz to 5 GHz":
        assert words in done.out


def test_json_states_the_error_of_the_saved_model():
    s = noisy(lowpass(), 2e-4)
    done = run("fit", write_data("a.s2p", s), "--json", "--save-model", "m.json", "--order", 2)
    entries = np.sqrt(np.mean(abs(ora2spice.Model.load("m.json").response(HERTZ) - s) ** 2, axis=0))
    found = done.json
    assert (done.status, found["status"], found["order"]) == (0, "ok", 2)
    assert found["outputs"] == {"netlist": "a.subckt", "model": "m.json"}
    assert found["worst_rms"] == pytest.approx(entries.max())
    assert found["rms"] == pytest.approx(np.sqrt(np.mean(entries**2)))
    assert found["passivity"]["state"] == "passive"


def test_fit_and_export_give_the_same_bytes_wherever_they_write(data):
    options = ["--dialect", "ltspice", "--pins", "pairs"]
    run("fit", data, "-o", "one.lib", "--save-model", "m.json", *options)
    run("fit", data.resolve(), "-o", "new/", *options)
    run("export", "m.json", "-o", "three.lib", *options)
    texts = {Path(name).read_bytes() for name in ["one.lib", "new/filter.subckt", "three.lib"]}
    assert len(texts) == 1
    assert b".subckt filter p1 r1 p2 r2" in texts.pop()
    assert files_in("new") == ["filter.asy", "filter.subckt"]


def test_every_fitting_flag_reaches_the_fit(data, monkeypatch):
    asked = []

    def spy(source, setup, options, *others):
        asked.extend([setup, options])
        return fit_source(source, Setup(), Options(order=2), None)

    monkeypatch.setattr("ora2spice.jobs.fit_source", spy)
    flags = "--order 6 --tolerance .01% --max-order 50 --passivity off --dc free --weight relative"
    run("fit", data, *f"{flags} --fmin 1e8 --fmax 2GHz --ports 2,1 --mirror --delays".split())
    assert asked == [
        Setup(fmin=1e8, fmax=2e9, ports="2,1", mirror=True, terminate=(), load=()),
        Options(
            order=6, tolerance=1e-4, max_order=50, passivity="off", dc="free", weight="relative",
            delays=True,
        ),
    ]  # fmt: skip


def test_a_part_of_the_data(data):
    found = run("fit", data, "--fmin", "1GHz", "--fmax", "4.1GHz", "--ports", 2, "--json").json
    assert (found["ports"], found["band"], found["dc_error"]) == (1, [1e9, 4.1e9], None)


def test_the_summary_discloses_an_extrapolated_dc(data):
    assert "extrapolated from the lowest samples" in run("fit", data, "--fmin", "100MHz").out


def test_name_and_template(data):
    Path("mine.j2").write_text("* {{ name }} has {{ ports | length }} ports\n")
    assert run("fit", data, "--name", "Lp1", "--template", "mine.j2").status == 0
    assert Path("filter.subckt").read_text() == "* Lp1 has 2 ports\n"


@pytest.mark.parametrize(("flags", "status"), [([], 0), (["--strict"], 1)])
def test_a_miss_is_written_and_explained(flags, status):
    done = run("fit", write_data("a.s2p", noisy(lowpass(), 1e-2)), *flags)
    assert done.status == status
    assert "0.001: missed, though every measure above holds" in done.out
    assert re.search(r"Why .*nois", done.out)
    assert done.err.count("the tolerance was missed") == 1
    assert Path("a.subckt").exists()


def test_an_amplifier_is_labelled_active():
    amplifier = write_data("amplifier.s2p", lowpass() * [[0.3, 0.01], [10, 0.3]])
    assert "ACTIVE, not passive: its gain reaches" in run("fit", amplifier).out
    assert "NOT CHECKED" in run("fit", amplifier, "--passivity", "off").out


def test_the_impedance_error_shows_where_there_is_one(data):
    assert "Impedance" in run("fit", data, "--weight", "impedance").out
    assert "Impedance" not in run("fit", data, "--weight", "uniform").out


def test_a_notice_on_the_data_goes_to_stderr_and_into_json():
    done = run("fit", write_data("down.s2p", lowpass()[::-1], hertz=HERTZ[::-1]), "--json")
    (notice,) = done.json["warnings"]
    assert done.err == f"warning: {notice}\n"
    assert "down.s2p" in notice


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--tolerance 0", "--tolerance"),
        ("--tolerance nan", "--tolerance"),
        ("--order -2", "--order"),
        ("--jobs 0", "--jobs"),
        ("--fmin 2GHz --fmax 1GHz", "above --fmin"),
        ("--fmax fast", "not a frequency"),
        ("--ports 0,1", "numbers from 1"),
        ("--dialect eldo", "hspice"),
        ("--name 2x", "cannot name a subcircuit"),
        ("--template absent.j2", "absent.j2"),
        ("-o absent/a.subckt", "there is no folder"),
        ("--report absent/a.html", "there is no folder"),
        ("--save-model filter.s2p/", "a file has that name"),
        ("-o filter.s2p", "overwrite"),
        ("-o other.s2p", "overwrite"),
        ("--save-model link", "would overwrite an input"),
        ("-o a.txt --report a.txt", "would overwrite another output"),
        ("--dialect ltspice -o a.asy", "would overwrite another output"),
        (f"-o {'x' * 300}", "too long"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_options_are_refused_before_the_fit(data, no_fit, flags, cause):
    Path("link").symlink_to(data)
    before = data.read_bytes()
    done = run("fit", data, *flags.split())
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
    assert files_in(".") == ["filter.s2p", "link"]
    assert data.read_bytes() == before


def test_a_missing_simulator_is_found_before_the_fit(data, no_fit, monkeypatch):
    monkeypatch.setenv("PATH", "")
    done = run("fit", data, "--verify")
    assert done.status == 2
    assert "install" in done.err.lower()


@pytest.mark.parametrize("fault", ["data", "template"])
def test_a_failed_run_leaves_earlier_outputs_intact(data, fault):
    flags = ["--save-model", "m.json", "--report", "r.html", "--template", "t.j2"]
    Path("t.j2").write_text("* half a netlist\n{{ 1 / (ports | length - 2) }}")
    for name in "filter.subckt", "m.json", "r.html":
        Path(name).write_text("earlier")
    if fault == "data":
        data.write_text(data.read_text()[:-60])
    done = run("fit", data, *flags)
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith("error: " + ("filter.s2p" if fault == "data" else "t.j2"))
    assert files_in(".") == ["filter.s2p", "filter.subckt", "m.json", "r.html", "t.j2"]
    assert {Path(name).read_text() for name in ("filter.subckt", "m.json", "r.html")} == {"earlier"}


def test_a_netlist_can_be_thrown_away(data):
    assert run("fit", data, "-o", os.devnull, "--json").json["status"] == "ok"
    assert Path(os.devnull).is_char_device()


def test_a_terminal_gets_a_progress_bar_and_names_as_text(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("TTY_INTERACTIVE", "1")
    name = "[bold]\x1b]0;title\x07\n.s2p"
    done = run("fit", write_data(name, lowpass()[::-1], hertz=HERTZ[::-1]), stream=Terminal)
    assert done.status == 0
    assert "0:00:0" in done.err
    assert "[bold]" in done.err
    assert done.out.startswith(r"[bold]\x1b]0;title\x07\n.s2p: the model")
    assert "\x1b" not in done.out
    assert "\x1b]0;" not in done.err


@pytest.mark.parametrize("flags", ["", "--dialect ltspice --pins common", "--ports 2 --fmax 4GHz"])
def test_verify_simulates_what_was_fitted(data, ngspice, flags):
    done = run("fit", data, "--verify", "--json", *flags.split())
    assert done.status == 0
    assert done.json["verification"]["passed"]
    assert "own dialect" not in done.out


def test_verify_says_when_it_ran_a_twin_of_the_netlist(data, ngspice):
    done = run("fit", data, "--verify", "--dialect", "spectre")
    assert done.status == 0
    assert "same circuit in its own dialect, not filter.scs" in done.out


@pytest.mark.parametrize(("element", "words"), [("r1 p1 p2 50", "FAILS"), ("q1 p1", "error:")])
def test_verify_judges_the_text_that_a_template_wrote(data, ngspice, element, words):
    Path("wrong.j2").write_text(f".subckt wrong p1 p2\n{element}\n.ends\n")
    done = run("fit", data, "--verify", "--template", "wrong.j2", "--report", "r.html")
    assert done.status == 1
    assert words in done.out + done.err
    assert re.search(r'class="card verdict (\w+)', Path("r.html").read_text())[1] == "bad"


def test_verbose_shows_the_search_on_stderr_and_only_then(data):
    told = run("fit", data, "-v", "--json")
    assert told.json["status"] == "ok"
    assert re.search(r"^filter.s2p: order \d+ is chosen", told.err, re.MULTILINE)
    assert run("fit", data).err == ""


def test_an_amplifier_s_summary_has_its_stability_noise_and_bias():
    source = Path(__file__).parents[2] / "examples" / "transistor.s2p"
    plain = run("fit", source, "--save-model", "t.json").out
    assert "oscillate from 100 MHz to 3.7 GHz" in plain
    assert "the data has noise parameters from 500 MHz to 8 GHz. --noise adds them" in plain
    flags = ["--noise", "--bias", "1=0.8V:80uA", "--bias", "2=3V:10mA"]
    found = run("fit", source, "--json", *flags).json
    assert found["bias"][1] == {"port": 2, "volts": 3, "amperes": 0.01}
    assert found["noise_data"]["band"] == [5e8, 8e9] and found["stability"]["loop_gain"] > 1
    assert "10 mA at 3 V" in run("export", "t.json", *flags).out
    assert Path("t.subckt").read_text() == Path("transistor.subckt").read_text()
