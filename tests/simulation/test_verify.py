"""Verdicts on circuits whose exact S-parameters are known."""

import numpy as np
import pytest
from scipy.special import ndtr

from ora2spice import OptionError, verify
from tests.simulation.support import (
    CAPACITOR,
    LADDER,
    LINE,
    capacitor,
    failed,
    ladder,
    line,
    network,
    noisy,
    values,
    waveform,
    with_larger_capacitors,
    written,
)

pytestmark = pytest.mark.usefixtures("ngspice")

COMMON_CHECKS = {"s", "dc", "level", "loss", "gain", "stress"}
SIGNAL_CHECKS = COMMON_CHECKS | {"step", "reflection", "prbs", "eye_height", "eye_width"}
# Two lines that do not couple, 1 to 3 and 2 to 4, with a resistor across their far ends.
PAIR = """\
.subckt pair a b c d
t1 a 0 c 0 z0=50 td=5e-10
t2 b 0 d 0 z0=50 td=5e-10
r1 c d 100
.ends
"""


def pair():
    hertz = np.linspace(0, 5e9, 101)
    late = np.exp(-2j * np.pi * hertz * 5e-10)[:, None, None]
    echo = -np.array([[1, -1], [-1, 1]]) / 6
    through = (np.eye(2) + echo) * late
    return network(hertz, np.block([[echo * late**2, through], [through, echo * late**0]]))


@pytest.mark.parametrize(
    ("text", "data"),
    [
        (LADDER, ladder()),
        (LADDER, ladder(references=(75.0, 20.0))),
        (LADDER, ladder(np.append(0, np.geomspace(1e3, 10e9, 300)))),
        (LINE, line(np.linspace(0, 10e9, 401))),
    ],
    ids=["ladder", "unequal references", "log sweep", "delay line"],
)
def test_an_exact_netlist_matches_the_reference_from_its_data(tmp_path, text, data):
    result = verify(written(tmp_path, text), data)
    found = values(result)
    assert result.passed
    assert set(found) == SIGNAL_CHECKS
    assert max(found["s"], found["dc"]) < 1e-9
    assert max(found["step"], found["reflection"]) < 1.5e-3
    assert max(found["prbs"], found["eye_height"]) < 3e-3
    assert {wave.origin for wave in result.waveforms} == {"data", None}


def test_tdr_reads_a_line_s_impedance_and_the_step_its_delay(tmp_path):
    result = verify(written(tmp_path, LINE), line(np.linspace(0, 10e9, 401)))
    tdr, step = waveform(result, "tdr"), waveform(result, "step")
    for ohms in (tdr.simulated, tdr.reference):
        assert np.interp([0, 1.4e-9], tdr.time, ohms) == pytest.approx([50, 60], abs=0.1)
    sent, arrived = (
        tdr.time[np.argmax(tdr.simulated > 55)],
        step.time[np.argmax(step.simulated > 0.5)],
    )
    assert arrived - sent == pytest.approx(1e-9, abs=3e-11)


def test_a_differential_pair_is_driven_and_watched_as_one(tmp_path):
    options = {"drive": (1, 2), "rise_time": 3e-10, "duration": 3e-9, "bit_rate": 1e9}
    result = verify(written(tmp_path, PAIR), pair(), **options)
    step, tdr = waveform(result, "step"), waveform(result, "tdr")
    assert result.passed
    assert step.title == "1 V step from pair 1,2 to pair 3,4"
    # 100 ohm across a pair that is already matched passes two thirds, and reads as 50 ohm.
    sigma = 3e-10 / 2.563
    exact = 2 / 3 * ndtr((step.time - step.time[-1] + 3e-9 - 5e-10) / sigma)
    assert abs(step.simulated - exact).max() < 1e-3
    assert tdr.simulated[[0, -1]] == pytest.approx([100, 50], abs=0.1)
    assert (result.eye.bit_rate, result.eye.height) == pytest.approx((1e9, 2 / 3), rel=1e-3)


def test_any_port_can_be_watched(tmp_path):
    result = verify(written(tmp_path, PAIR), pair(), drive=2, observe=3)
    assert result.passed
    assert waveform(result, "step").simulated[-1] == pytest.approx(1 / 6, abs=1e-4)


def test_a_one_port_is_watched_where_it_is_driven(tmp_path):
    hertz = np.linspace(0, 5e9, 101)
    ohm = 1 / (1 / 150 + 2j * np.pi * hertz * 2e-12)
    data = network(hertz, ((ohm - 50) / (ohm + 50))[:, None, None])
    result = verify(written(tmp_path, ".subckt rc a\nr1 a 0 150\nc1 a 0 2e-12\n.ends\n"), data)
    assert result.passed
    assert waveform(result, "step").simulated[-1] == pytest.approx(1.5, abs=1e-4)


@pytest.mark.parametrize(
    ("hertz", "reason"),
    [
        (np.linspace(4e9, 6e9, 101), "is band-pass"),
        (np.linspace(0, 10e9, 26), "is too sparse"),
        (np.array([2e9]), "has only 1"),
    ],
)
def test_where_the_data_gives_no_reference_the_model_does_and_says_so(tmp_path, hertz, reason):
    result = verify(written(tmp_path, LINE), line(hertz), kind="signal")
    assert result.passed
    assert waveform(result, "reflection").origin == "model"
    assert values(result)["reflection"] < 2e-3
    assert any(reason in note and "exact response" in note for note in result.notes)


@pytest.mark.parametrize(
    "data",
    [ladder(), noisy(ladder(), 0.02), network(ladder().f, 1.008 * ladder().s)],
    ids=["clean", "noisy", "slight gain"],
)
def test_default_limits_pass_a_good_model_and_fail_a_spoiled_one(tmp_path, data):
    assert verify(written(tmp_path, LADDER), data).passed
    spoiled = verify(written(tmp_path, with_larger_capacitors(LADDER)), data)
    assert {"s", "step", "reflection"} <= failed(spoiled)


def test_limits_state_what_they_allow_for_and_can_be_replaced(tmp_path):
    path, data = written(tmp_path, LADDER), noisy(ladder(), 0.002)
    default, strict = (verify(path, data, limits=limits) for limits in (None, {"s": 0.001}))
    assert "for noise" in default.checks[0].basis
    assert default.checks[0].limit == pytest.approx(0.02 + 3 * 0.002, rel=0.1)
    assert (strict.checks[0].limit, strict.checks[0].basis) == (0.001, "as given")
    assert failed(strict) == {"s"}


def test_no_data_is_so_bad_that_anything_passes(tmp_path):
    result = verify(written(tmp_path, LADDER), line(np.linspace(0, 10e9, 26)))
    assert "s" in failed(result)
    assert result.checks[0].limit == pytest.approx(0.12)


def test_a_header_s_claims_do_not_count(tmp_path):
    text = "* error: 1e-9 RMS\n* passivity: passive\n" + with_larger_capacitors(LADDER)
    assert not verify(written(tmp_path, text), ladder()).passed


def test_a_fault_at_dc_alone_is_found(tmp_path):
    blocked = LADDER.replace("r1 m1 m 2", "r1 m1 m2 2\nc3 m2 m 1e-3\nr2 m2 m 2")
    assert failed(verify(written(tmp_path, blocked), ladder())) == {"dc"}


def test_a_load_step_shows_a_capacitor_s_resistance_and_charge(tmp_path):
    result = verify(written(tmp_path, CAPACITOR), capacitor(), duration=4e-6)
    droop = waveform(result, "load_step")
    assert result.passed
    assert set(values(result)) == COMMON_CHECKS | {"impedance", "load_step"}
    assert droop.origin == "data"
    # 3 milliohm, the regulator's 1 milliohm, and 4 microcoulomb out of 100 uF.
    assert droop.simulated[-1] == pytest.approx(-0.044, rel=1e-3)
    assert droop.reference[-1] == pytest.approx(-0.044, rel=2e-2)


def test_a_resonance_between_the_samples_is_resolved_in_the_model_s_response(tmp_path):
    hertz = np.linspace(1e7, 1e9, 100)
    s = 2j * np.pi * hertz
    ohm = 1 / (s * 1e-9 + 1 / (0.01 + s * 2e-9))
    text = ".subckt tank a\nc1 a 0 1e-9\nl1 a b 2e-9\nr1 b 0 0.01\n.ends\n"
    data = network(hertz, ((ohm - 1) / (ohm + 1))[:, None, None], 1.0)
    result = verify(written(tmp_path, text), data)
    assert waveform(result, "load_step").origin == "model"
    assert values(result)["load_step"] < 3e-3


def test_choices_that_do_not_apply_are_pointed_out(tmp_path):
    result = verify(written(tmp_path, CAPACITOR), capacitor(), bit_rate=1e9, limits={"prbs": 1})
    assert sum("was not used" in note for note in result.notes) == 2


def test_a_spoiled_power_network_fails_although_its_s_error_is_small(tmp_path):
    result = verify(written(tmp_path, with_larger_capacitors(CAPACITOR)), capacitor())
    assert failed(result) == {"impedance", "load_step"}


def test_gain_outside_the_band_fails_the_stress_run(tmp_path):
    # A tank at 20 GHz whose loss is negative, hung so lightly on port 2 that the band hides it.
    tank = "ck b k 3e-15\nlk k 0 6e-10\ncj k 0 1e-13\ngk k 0 k 0 -5e-5\n.ends"
    result = verify(written(tmp_path, LADDER.replace(".ends", tank)), ladder())
    assert "stress" in failed(result)
    assert "s" not in failed(result)


def test_a_netlist_that_diverges_fails_rather_than_raises(tmp_path):
    unstable = LADDER.replace(".ends", "g1 m 0 m 0 -1\n.ends")
    result = verify(written(tmp_path, unstable), ladder())
    assert values(result)["step"] == np.inf
    assert {"step", "prbs", "stress"} <= failed(result)


def test_an_amplifier_is_stressed_only_as_far_as_its_gain_allows(tmp_path):
    # Open loads would close the loop of its two sources, and make it run away.
    cards = ["r1 a 0 50", "r2 b 0 50", "c1 a 0 1e-12", "c2 b 0 1e-12"]
    cards += ["g1 0 b a 0 0.25", "g2 0 a b 0 0.002"]
    text = "\n".join([".subckt amplifier a b", *cards, ".ends"])
    conductances = np.array([[0.02, -0.002], [-0.25, 0.02]])
    hertz = np.linspace(0, 10e9, 201)
    y = 50 * (conductances + 2j * np.pi * hertz[:, None, None] * 1e-12 * np.eye(2))
    data = network(hertz, np.linalg.solve(np.eye(2) + y, np.eye(2) - y))
    result = verify(written(tmp_path, text), data)
    assert result.passed
    assert any("amplifier" in note for note in result.notes)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"drive": 3}, "--drive names port 3. Give numbers from 1 to 2"),
        ({"observe": (1, 1)}, "--observe names port 1 twice"),
        ({"drive": 1.5}, "--drive takes port numbers or names"),
        ({"ports": [1, 3]}, "--ports names port 3"),
        ({"fmin": 2e10}, "too few samples between fmin and fmax"),
        ({"regulator": 1, "drive": 1}, "would short the load"),
        ({"rise_time": 0}, "--rise-time must be a positive number"),
        ({"bit_rate": float("nan")}, "--bit-rate must be a positive number"),
        ({"rise_time": 1e-12, "duration": 1.0}, "too many time steps"),
        ({"timeout": -1}, "--timeout must be a positive number"),
        ({"limits": {"rms": 1}}, "no limit called 'rms'"),
        ({"limits": {"s": -1}}, "must be a positive number"),
        ({"kind": "other"}, "auto, signal or power"),
        ({"engine": "other"}, "ngspice or pyspice"),
    ],
)
def test_options_that_cannot_be_used_are_refused(tmp_path, options, words):
    with pytest.raises(OptionError, match=words):
        verify(written(tmp_path, LADDER), ladder(), **options)
