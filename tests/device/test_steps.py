"""The choice of rule, the device's control of the time step, and that nothing grows."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ora2spice.device import integration_rule
from tests.device import support
from tests.device.support import exact, loaded, miss, simulate

pytestmark = pytest.mark.usefixtures("osdi")


def corners(times, values):
    """Return a current source of straight pieces, and the same as a function."""
    card = " ".join(f"{time:.9g} {value}" for time, value in zip(times, values, strict=True))
    return f"i1 0 p1 pwl({card})", lambda time: np.interp(time, times, values)


def both(folder, library, name, cards, command, probes, rule="auto"):
    """Return the device's table and the netlist's."""
    paths = library(name, rule)[1], library(name, "auto", "ngspice")[1]
    return [simulate(folder, [path], cards, [command], probes).tables[0] for path in paths]


def test_the_rule_follows_the_model():
    assert integration_rule(support.line()) == "exponential"
    assert integration_rule(support.ideal_line()) == "exponential"
    assert integration_rule(support.coil()) == "trapezoidal"
    assert integration_rule(replace(support.line(), references=[1.0, 1.0])) == "trapezoidal"
    assert integration_rule(support.coil(), "exponential") == "exponential"


def test_a_long_line_keeps_the_user_s_steps_and_has_a_tenth_of_the_error(tmp_path, library):
    bits = np.r_[0, np.random.default_rng(0).integers(0, 2, 29)]
    times = 200e-12 * (np.arange(30)[:, None] + [0.5, 1]).ravel()
    source, amperes = corners(times, bits.repeat(2))
    cards, probes = loaded("line", [50, 50])
    device, netlist = both(tmp_path, library, "line", [*cards, source], "tran 12.5p 6n", probes)
    truth = exact(support.line(), np.full(2, 50), amperes, 6e-9, 30 * 2**10)
    assert miss(device, *truth) < 0.1 * miss(netlist, *truth)
    [wire] = simulate(tmp_path, [], ["r1 p1 0 1", source], ["tran 12.5p 6n"], "v(p1)").tables
    assert len(device) < 1.1 * len(wire)


@pytest.mark.parametrize("step", ["100p", "2n"])
@pytest.mark.parametrize(
    ("name", "rule"),
    [("line", "auto"), ("coil", "auto"), ("mixed", "trapezoidal"), ("delayed", "exponential")],
)
def test_a_loose_step_loses_no_pulse_and_does_no_worse_than_the_netlist(
    tmp_path, library, name, rule, step
):
    model = getattr(support, name)()
    source, amperes = corners([0, 5e-9, 5.1e-9, 5.2e-9, 5.3e-9], [0, 0, 1, 1, 0])
    cards, probes = loaded(name, model.references)
    tables = both(tmp_path, library, name, [*cards, source], f"tran {step} 100n", probes, rule)
    truth = exact(model, model.references, amperes, 12.8e-9)
    device, netlist = (miss(table, *truth, between=True) for table in tables)
    assert device < min(netlist, 0.02)
    assert len(tables[0]) < 3000  # the steps grow again once all is quiet


def test_a_tighter_reltol_gives_closer_steps(tmp_path, library):
    model, path = library("mixed", "trapezoidal")
    source, amperes = corners([0, 1e-9, 1.2e-9], [0, 0, 1])
    cards, probes = loaded("mixed", model.references)
    commands = ["tran 2n 100n", "option reltol=1e-5", "tran 2n 100n"]
    tables = simulate(tmp_path, [path], [*cards, source], commands, probes).tables
    truth = exact(model, model.references, amperes, 8e-9)
    # The exact answer cannot be read between its samples at a corner.
    usual, tight = (miss(table[table[:, 0] > 1.3e-9], *truth) for table in tables)
    assert tight < usual / 10


@settings(max_examples=8)
@given(
    name=st.sampled_from(["line", "ideal_line", "coil"]),
    load=st.sampled_from(
        ["ro p2 0 1e12", "vo p2 s 0\nrs s 0 1u", "co p2 0 1p", "lo p2 s 3n\nrs s 0 1u"]
    ),
    step=st.sampled_from([7e-12, 40e-12, 1e-9]),
    jitter=st.floats(0.2e-9, 2e-9),
    method=st.sampled_from(["trap", "gear"]),
)
def test_nothing_grows_between_an_ideal_source_and_a_load_without_loss(
    tmp_path_factory, library, name, load, step, jitter, method
):
    cards = [f"x1 p1 p2 {name}", "v1 p1 0 pwl(0 0 0.1n 0 0.3n 1 0.5n 0)", load]
    # Corners of a source apart keep the steps uneven.
    cards += [f"vj j 0 pulse(0 1 0 13p 29p {jitter / 3} {jitter})", f".options method={method}"]
    folder, commands = tmp_path_factory.mktemp("growth"), [f"tran {step} 60n"]
    [table] = simulate(folder, [library(name)[1]], cards, commands, "v(p2) i(v1)").tables
    # Dispersion may pile a wave up, but cannot add to its energy.
    power = table[:, 1] ** 2 + (50 * table[:, 2]) ** 2
    early, late = (
        np.trapezoid(power[span], table[span, 0]) / np.ptp(table[span, 0])
        for span in ((table[:, 0] > 1e-9) & (table[:, 0] < 21e-9), table[:, 0] > 40e-9)
    )
    assert late < 1.1 * early


def test_the_trapezoidal_rule_keeps_a_resonance_s_energy(tmp_path, library):
    cards = ["x1 p1 p2 coil", "v1 p1 0 pwl(0 0 0.1n 1)", "c1 p2 0 1p"]
    [table] = simulate(
        tmp_path, [library("coil")[1]], cards, ["tran 20p 100n"], "v(p2) i(v1)"
    ).tables
    energy = (1e-12 * (table[:, 1] - 1) ** 2 + 10e-9 * table[:, 2] ** 2)[table[:, 0] > 1e-9]
    assert energy / energy[0] == pytest.approx(1, rel=1e-6)


def test_a_signal_that_starts_midway_is_judged_by_its_whole_swing(tmp_path, library):
    cards = [*loaded("line", [50, 50])[0], "b1 0 p1 i=tanh(2.5*sin(2*pi*time/800p))"]
    [table] = simulate(tmp_path, [library("line")[1]], cards, ["tran 25p 40n"], "v(p2)").tables
    assert len(table) < 1.2 * 40e-9 / 25e-12


def test_ringing_takes_steps_of_half_a_radian_at_the_top_of_the_band_and_no_less(tmp_path, library):
    cards = ["x1 p1 p2 coil", "v1 p1 0 pwl(0 0 1n 0 1.001n 1)", "c1 p2 0 0.05p"]
    [table] = simulate(tmp_path, [library("coil")[1]], cards, ["tran 50p 10n"], "v(p2)").tables
    steps = np.diff(table[(table[:, 0] > 2e-9) & (table[:, 0] < 9e-9), 0])
    assert 2 * np.pi * support.BAND.band[1] * steps == pytest.approx(0.5, rel=0.02)


def test_the_past_of_a_delay_takes_no_more_memory_in_a_longer_run(tmp_path, library):
    cards = [f'.include "{library("delayed")[1]}"', *loaded("delayed", [50, 50])[0], ".save v(p2)"]
    megabytes = []
    for duration in ("4n", "100n"):  # the second one's whole past would take 6 MB
        deck = "\n".join(["bench", *cards, f".tran 1p {duration}", ".end", ""])
        command = ["ngspice", "-n", "-b", "-r", "out.raw"]
        printed = subprocess.check_output(command, input=deck, cwd=tmp_path, text=True)
        megabytes.append(float(re.search(r"Current ngspice program size = *(\S+) MB", printed)[1]))
    assert megabytes[1] < megabytes[0] + 2
