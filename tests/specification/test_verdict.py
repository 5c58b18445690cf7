"""Verdicts on responses whose errors are put there by hand, and so are known exactly."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ora2spice.networks import Subject
from ora2spice.specification import measure_rows, specify, trust_words
from tests.fitting import families
from tests.fitting import networks as nets

LINEAR, DECADES = np.linspace(1e8, 1e10, 100), np.geomspace(1e4, 1e9, 101)
TOP = LINEAR > 6.05e9


def lines(through=0.5, crosstalk=0.05, reflection=0.01):
    """S of two lines, from port 1 to 2 and from 3 to 4."""
    block = np.array([[reflection, through], [through, reflection]])
    levels = np.kron(np.eye(2), block) + np.kron(1 - np.eye(2), [[crosstalk, 0], [0, crosstalk]])
    return levels * np.exp(-2j * np.pi * LINEAR * 1e-10)[:, None, None]


def judged(s, response, hertz=LINEAR, pairs=(), power=False):
    subject = Subject(nets.network(lambda _: s, hertz), "", pairs=pairs)
    return specify(subject, for_impedance=power).verdict(response)


def rows(verdict, verbose=False):
    return dict(measure_rows(verdict, verbose=verbose))


def test_a_channel_leads_with_loss_and_crosstalk():
    verdict = judged(lines(), lines(through=0.5 * 10 ** (0.3 / 20)))
    assert trust_words(verdict) == "can be trusted from 100 MHz to 10 GHz"
    assert list(rows(verdict)) == ["Insertion loss", "Crosstalk", "Return loss", "Waveforms"]
    assert rows(verdict)["Insertion loss"] == "within 0.30 dB"


def test_a_pair_s_loss_is_the_differential_one():
    verdict = judged(lines(), lines(through=0.49), pairs=((1, 3), (2, 4)))
    assert rows(verdict)["Insertion loss"] == "differential, within 0.18 dB"


def test_a_faint_reflection_may_be_decibels_off_and_crosstalk_may_not():
    assert judged(lines(), lines(reflection=0.02)).whole
    assert not judged(lines(crosstalk=0.01), lines(crosstalk=0.02)).bands


def test_the_band_ends_where_a_measure_stops_holding():
    verdict = judged(lines(), np.where(TOP[:, None, None], lines(crosstalk=0.06), lines()))
    assert verdict.bands == ((1e8, 6e9),) and verdict.share == 0.6
    assert trust_words(verdict) == (
        "can be trusted ONLY from 100 MHz to 6 GHz; "
        "the waveforms through it hold, within 0.01% for 120 ps edges"
    )
    assert re.fullmatch(
        r"OFF by 1.6 dB in S\d\d at .*: -26.0 dB in the data, -24.4 dB in the model; "
        r"in places from 6.1 GHz to 10 GHz",
        rows(verdict)["Crosstalk"],
    )


def test_one_sample_is_no_band():
    assert not judged(lines()[:3], lines()[:3] * [[[2]], [[1]], [[2]]], LINEAR[:3]).bands


def test_an_error_in_phase_alone_is_seen():
    verdict = judged(lines(through=0.1), lines(through=0.1) * np.exp(0.17j * TOP)[:, None, None])
    assert verdict.bands == ((1e8, 6e9),)
    assert rows(verdict)["Phase"].startswith("OFF by 9.7 deg")


def test_noise_is_not_held_against_a_model_but_what_it_hides_is_said():
    slight, heavy = (nets.network(lambda _: lines(), LINEAR, noise=x).s for x in (5e-4, 0.05))
    assert trust_words(judged(slight, lines())) == "can be trusted from 100 MHz to 10 GHz"
    assert "too uncertain to confirm its insertion loss" in trust_words(judged(heavy, lines()))


def test_gain_in_the_data_does_not_excuse_a_model():
    assert not judged(lines(through=1.15), lines(through=0.9)).bands


def test_no_option_takes_a_measure_away():
    verdict = judged(lines(), lines(), power=True)
    assert {"Impedance", "Insertion loss", "Crosstalk"} < set(rows(verdict))


def test_rounded_frequencies_do_not_hide_an_error_in_esr():
    def capacitor(ohm, hertz):
        return nets.cascade(("series", families.capacitor(1e-5, ohm)))(hertz)

    exact = np.geomspace(100, 1e5, 151)
    verdict = judged(capacitor(2, exact), capacitor(1, exact.round()), exact.round(), power=True)
    assert verdict.measures[0].off_band[0] == 100


def coil(ohm):
    return nets.cascade(("series", families.coil(1e-7, ohm)))(DECADES)


@pytest.mark.parametrize(
    ("ohm", "words"), [(0.105, "within 5%"), (0.13, "OFF by 30% "), (27, "OFF by a factor of 270 ")]
)
def test_a_part_leads_with_esr_and_never_gives_hundreds_of_percent(ohm, words):
    label, text = measure_rows(judged(coil(0.1), coil(ohm), DECADES, power=True))[0]
    assert label == "ESR and Q" and text.startswith(words)


def rail(ohm):
    def impedance(s):
        return (ohm + s * 1e-10) * np.ones((3, 3)) + 1e-3 * np.eye(3)

    return nets.from_impedance(impedance)(DECADES)


def test_a_rail_leads_with_impedance_and_says_that_its_loads_are_assumed():
    verdict = judged(rail(0.01), rail(0.02), DECADES, power=True)
    assert (verdict.kind, verdict.assumes_loads) == ("rail", True)
    assert rows(verdict)["Impedance"].endswith(" MHz")
    assert "11 mohm in the data, 21 mohm in the model" in rows(verdict)["Impedance"]
    assert rows(verdict)["Loads"].startswith("assumed")


def test_a_choke_is_judged_by_its_modes_and_a_diplexer_is_no_channel():
    for family, kind in (families.common_mode_choke, "windings"), (families.diplexer, "rf"):
        data = families.drawn(family, 0)
        s = data.response(data.hertz)
        assert judged(s, s, data.hertz).kind == kind


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.floats(1e-3, 0.1), st.floats(1e-4, 0.1))
def test_each_figure_in_db_is_the_difference_of_the_values_beside_it(seed, faint, size):
    s = lines(crosstalk=faint, reflection=faint)
    errors = np.random.default_rng(seed).normal(size=(*s.shape, 2)) @ [size, 1j * size]
    verdict = judged(s, s + errors, pairs=((1, 3), (2, 4)))
    pattern = r"(?:OFF by|within) (\S+) dB.*: (\S+) dB in the data, (\S+) dB in the model"
    found = [re.search(pattern, text) for text in rows(verdict, verbose=True).values()]
    assert any(found)
    for figure, data, model in (map(float, one.groups()) for one in found if one):
        assert figure == pytest.approx(abs(data - model), abs=0.151)
