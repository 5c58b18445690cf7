"""The search aims at the verdict, and takes delay lines when poles will not do."""

import warnings

import numpy as np
import pytest

import ora2spice
from tests.cli.running import run, write_data
from tests.fitting import networks as nets

HERTZ = np.linspace(0, 1e10, 400)
LONG = nets.cable(3e-9)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_line_that_fades_to_the_floor_is_made_whole_for_few_more_elements():
    data = nets.network(nets.cable(2e-9, loss=5), HERTZ)
    plain, aimed = (ora2spice.fit(data, tolerance=5e-3, weight=x) for x in ("uniform", "auto"))
    assert plain.tolerance_met and not plain.verdict.whole
    assert aimed.tolerance_met and aimed.verdict.whole and aimed.elements < 1.5 * plain.elements
    found, wanted = (np.abs(s[:, 1, 0]) for s in (aimed.model.response(HERTZ), data.s))
    assert np.abs(20 * np.log10(found / wanted))[wanted > 0.01].max() < 1


@pytest.mark.parametrize("order", [0, 6])
def test_an_order_that_is_given_is_kept_whatever_the_verdict(order):
    result = ora2spice.fit(nets.network(nets.ladder(2), HERTZ), order=order, tolerance=1.0)
    assert result.model.order == order and not result.verdict.whole


def test_python_takes_delays_only_if_asked_and_needed():
    data = nets.network(LONG, HERTZ)
    with warnings.catch_warnings(action="ignore", category=ora2spice.ToleranceWarning):
        assert not ora2spice.fit(data, max_order=40).model.delayed
    assert not ora2spice.fit(nets.network(nets.cable(2e-10), HERTZ), delays="auto").model.delayed
    result = ora2spice.fit(data, delays="auto", max_order=40)
    assert result.verdict.whole and any("--no-delays" in note for note in result.notes)
    with pytest.raises(ora2spice.OptionError, match="delays must be"):
        ora2spice.fit(data, delays="yes")


@pytest.mark.parametrize(
    ("flags", "lines"),
    [
        ("", True),
        ("--max-elements 900", True),
        ("--no-delays", False),
        ("--noise", False),
        ("--dialect hspice-rfm", False),
        ("--max-elements 20", False),
    ],
)
def test_the_command_takes_delays_where_it_may(flags, lines):
    data = write_data("a.s2p", LONG(HERTZ), hertz=HERTZ)
    done = run("fit", data, "--max-order", 30, "--no-advice", "--json", *flags.split())
    assert (done.status, bool(done.json["delays"])) == (0, lines)
