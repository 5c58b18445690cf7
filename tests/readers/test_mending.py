"""Ordinary files that break the format a little: rounded frequencies, seams and headings."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.readers.support import assert_same, random_s, read, version_1, version_2

S = random_s(2)


def resonance(hertz, centre, width=300.0):
    return 0.9 / (1 + 1j * (hertz - centre) / width)


def one_port(hertz, values, digits=17):
    rows = (
        f"{f:.{digits}g} {v.real:.12g} {v.imag:.12g}" for f, v in zip(hertz, values, strict=True)
    )
    return "# Hz S RI\n" + "\n".join(rows) + "\n"


@given(st.floats(1.1e7, 9e7) | st.just(1e7 + 0.3), st.sampled_from([1.37, 4.13, 8.71, 13.37]))
def test_an_even_sweep_is_recovered_from_rounded_frequencies(tmp_path_factory, centre, step):
    hertz = centre + step * np.arange(-200, 201)
    text = one_port(hertz, resonance(hertz, centre), digits=7)
    found = read(tmp_path_factory.mktemp("grid"), text, notice="even sweep")
    assert abs(found.f - hertz).max() < 0.3


def test_an_uneven_sweep_with_rounded_frequencies_is_merged(tmp_path):
    hertz = 2e7 + np.r_[np.arange(-900, 0, 3.0), np.arange(0, 900, 7.0)]
    found = read(tmp_path, one_port(hertz, resonance(hertz, 2e7, 50), 7), notice="merged")
    assert np.array_equal(found.f, np.unique([float(f"{f:.7g}") for f in hertz]))
    assert abs(found.s[:, 0, 0] - resonance(found.f, 2e7, 50)).max() < 0.07


@pytest.mark.parametrize("centre", [1e3, 2e7])
def test_a_seam_is_merged_and_not_taken_for_rounding(tmp_path, centre):
    hertz = centre + 10 * np.r_[-50:1, 0:51]
    values = resonance(hertz, centre) + 1e-3 * (np.arange(102) > 50)
    found = read(tmp_path, one_port(hertz, values), notice="differ by up to 0.001")
    assert np.array_equal(found.f, np.unique(hertz))
    assert found.s[50, 0, 0] == pytest.approx(0.9005)


def test_a_missing_sample_is_not_taken_for_rounding(tmp_path):
    hertz = np.delete(2e7 + 10 * np.arange(-50.0, 51), 60)
    assert np.array_equal(read(tmp_path, one_port(hertz, resonance(hertz, 2e7))).f, hertz)


@pytest.mark.parametrize(
    "words", ["Freq ReS11 ImS11 ReS21 ImS21", "freq;dB(S(1,1));ang(S(1,1))", "Board 7\nGHz dB deg"]
)
def test_headings_and_titles_may_stand_anywhere_above_the_data(tmp_path, words):
    assert_same(read(tmp_path, version_1(S).replace("R 50\n", f"R 50\n{words}\n")), S)
    for line in "R 50\n", "[Reference] 50 50\n", "[Network Data]\n":
        text = version_2(S, keywords="[Reference] 50 50")
        assert_same(read(tmp_path, text.replace(line, f"{line}{words}\n")), S)


def test_a_title_that_starts_with_a_number_is_noticed(tmp_path):
    assert_same(
        read(tmp_path, version_1(S).replace("R 50\n", "R 50\n50 ohm thru\n"), notice="title"), S
    )


@pytest.mark.parametrize("ports", [1, 2])
@pytest.mark.parametrize("place", ["\n", " "])
def test_a_stray_port_impedance_is_only_a_comment(tmp_path, ports, place):
    s = random_s(ports)
    assert_same(read(tmp_path, version_1(s).rstrip() + f"{place}! port impedance 49.5 0.2\n"), s)
