import subprocess
import sys

import numpy as np
import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st

import ora2spice
from ora2spice.cli import parse_hertz, print_json, printable
from tests.cli.running import Run, run, write_data

HEAVY = {"numpy", "scipy", "skrf", "pandas", "matplotlib", "plotly", "joblib", "dask", "PySpice"}


@pytest.mark.parametrize("command", [[], ["fit"], ["export"], ["verify"], ["check"]], ids=str)
def test_help_imports_no_numerical_package(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "ora2spice", *command, "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert done.stdout.startswith("Usage: ora2spice")
    assert "typer" in imported
    assert not imported & HEAVY


def test_version():
    assert run("--version") == Run(0, f"ora2spice {ora2spice.__version__}\n", "")


@pytest.mark.parametrize("arguments", [["convert"], ["fit"], ["fit", "a.s2p", "--fast"]], ids=str)
def test_bad_usage_exits_2(arguments):
    done = run(*arguments)
    assert (done.status, done.out) == (2, "")
    assert "Usage:" in done.err


@pytest.mark.parametrize("command", ["fit", "export", "check"])
def test_a_path_that_the_system_refuses_gets_a_message(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run(command, "x" * 300)
    assert done.status == 2
    assert done.err.startswith("error: xxx")
    assert "too long" in done.err


@pytest.mark.parametrize(
    ("text", "hertz"),
    [
        ("1e9", 1e9),
        ("1GHz", 1e9),
        (" 2.5 ghz ", 2.5e9),
        ("20G", 2e10),
        ("100MHz", 1e8),
        ("100mhz", 1e8),
        ("3meg", 3e6),
        ("1e3kHz", 1e6),
        (".5THz", 5e11),
        ("0", 0),
        ("10Hz", 10),
    ],
)
def test_frequencies(text, hertz):
    assert parse_hertz(text) == hertz


@given(st.decimals(0, 1000, places=4))
def test_a_frequency_with_a_unit_is_the_same_number_as_without(gigahertz):
    # Otherwise --fmax 4.1GHz could drop the sample at 4.1e9 Hz.
    assert parse_hertz(f"{gigahertz}GHz") == float(f"{gigahertz}e9")


@pytest.mark.parametrize(
    "text", ["", "GHz", "-1", "nan", "inf", "1e999", "1e305G", "1,5G", "1m", "1ns"]
)
def test_what_is_no_frequency(text):
    with pytest.raises(typer.BadParameter):
        parse_hertz(text)


@given(st.text(st.characters(exclude_categories=())))
def test_any_text_prints_as_one_harmless_line(text):
    shown = printable(text)
    assert shown.isprintable()
    assert shown == text or not text.isprintable()


def test_json_is_strict(capsys):
    print_json({"peak": np.inf, "values": np.array([1.0, np.nan]), "count": np.int64(3)})
    printed = Run(0, capsys.readouterr().out, "").json
    assert printed == {"peak": None, "values": [1.0, None], "count": 3}


def test_a_plain_fit_loads_nothing_that_it_does_not_need(tmp_path):
    script = "import sys, ora2spice.cli as c\ntry: c.main(['fit', 'a.s2p'])\n"
    script += "finally: print(*sys.modules)"
    write_data(tmp_path / "a.s2p")
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    slow = {"scipy.signal", "scipy.stats", "scipy.optimize", "plotly", "joblib", "rich"}
    slow |= {"scipy.ndimage", "scipy.sparse", "scipy.spatial", "scipy.special"}
    assert not slow & set(done.stdout.split())
