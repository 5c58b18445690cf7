"""`ora2spice check`, as a user or a script sees it."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.cli import running
from tests.quality.support import channel
from tests.readers.support import version_1

HERTZ = np.linspace(0, 4e9, 201)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("good.s2p").write_text("! Port[1] = <b>in</b>\n" + version_1(channel(HERTZ), HERTZ))
    Path("gain.s2p").write_text(version_1(1.1 * channel(HERTZ)[::-1], HERTZ[::-1]))
    Path("bad.s2p").write_text("# GHz\n1 0 0 0 0 0 nan 0 0\n")

    def run(*arguments):
        result = running.run("check", *arguments)
        return result.status, result.out, result.err

    return run


def test_good_data_exits_0_and_says_what_was_measured(run):
    status, out, err = run("good.s2p")
    assert (status, err) == (0, "")
    assert out.startswith("good.s2p: good enough to model\n")
    assert [line.split()[0] for line in out.splitlines()[1:]] == [
        *("Ports", "Band", "Passivity", "Reciprocity", "Causality"),
        *("Noise", "Sampling", "DC", "IEEE", "Edge"),
    ]
    assert "125 ps" in out


def test_a_serious_finding_exits_1_and_notices_go_to_stderr(run):
    status, out, err = run("gain.s2p")
    assert status == 1 and "SERIOUS: The data is not passive" in out
    assert err == "warning: gain.s2p: its frequencies fall; they were sorted.\n"


def test_an_unreadable_file_exits_2_and_does_not_stop_the_others(run):
    status, out, err = run("bad.s2p", "good.s2p")
    assert status == 2 and err.startswith("error: bad.s2p, line 2: has NaN")
    heading, bad, good = out.splitlines()[:3]
    assert heading.split()[:3] == ["File", "Ports", "Samples"] and out.endswith("1 unreadable\n")
    assert bad.split() == ["bad.s2p", *"-------", "unreadable"]
    assert good.split()[:2] == ["good.s2p", "2"] and good.endswith(" ok")


def test_json_for_one_file(run):
    status, out, _ = run("gain.s2p", "--json")
    document = json.loads(out)
    assert (status, document["status"], document["band"]) == (1, "serious", [0, 4e9])
    assert document["gain"] == {"value": pytest.approx(1.1), "hertz": 0, "entry": None}
    assert [(found["topic"], found["serious"]) for found in document["findings"]] == [
        ("passivity", True)
    ]
    assert len(document["warnings"]) == 1


def test_json_for_a_folder(run):
    status, out, _ = run(".", "--json")
    document = json.loads(out)
    assert (status, document["counts"]) == (2, {"ok": 1, "serious": 1, "failed": 1})
    assert [entry["source"] for entry in document["files"]] == ["bad.s2p", "gain.s2p", "good.s2p"]


def test_the_report_shows_findings_and_keeps_names_as_text(run):
    assert run("gain.s2p", "--report", "a.html")[0] == 1
    assert "The data is not passive" in Path("a.html").read_text("utf-8")
    assert run("good.s2p", "--report", "a.html")[0] == 0
    assert "<b>in</b>" not in Path("a.html").read_text("utf-8")


@pytest.mark.parametrize("sources", [["good.s2p", "gain.s2p"], ["bad.s2p"], ["a.html"]])
def test_a_failed_run_leaves_an_earlier_report_or_an_input_intact(run, sources):
    text = Path("good.s2p").read_text()
    Path("a.html").write_text(text)
    assert run(*sources, "--report", "a.html")[0] == 2
    assert Path("a.html").read_text() == text
