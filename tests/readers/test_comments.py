"""Port names, port impedances and hints in comments."""

import numpy as np
import pytest
import skrf

from ora2spice import DataWarning, TouchstoneError, read_touchstone
from tests.readers.support import (
    HERTZ,
    assert_same,
    data_text,
    parameters,
    random_s,
    read,
    version_1,
)

S = random_s(2)


@pytest.mark.parametrize(
    "comments, names",
    [
        ("! Port[1] = in\n! Port[2] = out 2", ["in", "out 2"]),
        ("!port 2 = out", ["", "out"]),
        ("! Port 1: in\n! Port 2: out", ["in", "out"]),
        ("! Port1_Die::VDD\n! Port_2::DQ<0>", ["Die VDD", "DQ<0>"]),
        ("! Port1::VDD\n! Port2::VDD\n! Port 1 = U1 VDD\n! Port 2 = U2 VDD", ["U1 VDD", "U2 VDD"]),
        ('! Touchstone port 1 = CST MWS port 1 ("feed")', ["feed", ""]),
        ("! Port order:\n! 1 n (n:ng)\n! 2 p (p:pg)", ["n", "p"]),
        ('! Touchstone port 1 = CST MWS port 1 ("")', None),
        ("! Port 1 is the input\n! Port[7] = none", None),
        ("! Port[1] = a\x0bR1 1 0 1\u2028.end\x1b[0m", ["a R1 1 0 1 .end [0m", ""]),
    ],
)
def test_port_names(tmp_path, comments, names):
    assert read(tmp_path, f"{comments}\n{version_1(S)}").port_names == names


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_names_keep_their_letters(tmp_path, encoding):
    content = f"! Port[1] = entrée €\n{version_1(S)}".encode(encoding)
    assert read(tmp_path, content).port_names == ["entrée €", ""]


def test_the_file_name_stays_one_line(tmp_path):
    assert read(tmp_path, version_1(S), "a\n.end.s2p").name == "a .end"


def hfss_text(s, ohms, spell=lambda words: "! Port Impedance" + " ".join(words)):
    text = "# GHz S RI\n"
    for k, row in enumerate(np.array(ohms, complex)):
        text += data_text(HERTZ[k : k + 1], s[k : k + 1]) + "! Gamma ! 0 43.4\n!  0 43.4\n"
        text += spell([f"{value:.15g}" for value in row.ravel().view(float)]) + "\n\n"
    return text


def travelling_s(z, ohms):
    normalised = z / np.sqrt(ohms)[:, :, None] / np.sqrt(ohms)[:, None, :]
    return (normalised - np.eye(2)) @ np.linalg.inv(normalised + np.eye(2))


VARYING = np.outer(np.linspace(500, 400, 6), [1, 0.1])


@pytest.mark.parametrize("ohms", [VARYING, VARYING * (1 - 0.2j), np.full((6, 2), 30 + 5j)])
def test_hfss_references_are_renormalised(tmp_path, ohms):
    text = hfss_text(travelling_s(parameters(S, [50, 50], "Z"), ohms), ohms)
    assert_same(read(tmp_path, text, notice="renormalised to 50"), S)


def test_hfss_references_may_be_a_matrix_over_several_lines(tmp_path):
    s = travelling_s(parameters(S, [50, 50], "Z"), VARYING)
    text = hfss_text(
        s,
        VARYING[:, :, None] * np.eye(2),
        lambda words: f"! Port Impedance {' '.join(words[:4])}\n!   {' '.join(words[4:])}",
    )
    assert_same(read(tmp_path, text, notice="renormalised"), S)


def test_constant_real_hfss_references_are_kept(tmp_path):
    assert_same(read(tmp_path, hfss_text(S, [[50, 50]] * 6)), S)
    text = hfss_text(S, [[25, 75]] * 6)
    assert_same(read(tmp_path, text, notice="25, 75 ohm"), S, ohms=[25, 75])


@pytest.mark.parametrize("definition", ["power", "pseudo", "traveling"])
def test_scikit_rf_notes_its_definition_of_the_waves(tmp_path, definition):
    network = skrf.Network(f=HERTZ, s=S, z0=50, s_def=definition, name="a")
    network.renormalize([30 + 9j, 60 - 20j])
    network.write_touchstone(tmp_path / "a.s2p", write_z0=True)
    with pytest.warns(DataWarning, match="complex"):
        assert_same(read_touchstone(tmp_path / "a.s2p"), S)


@pytest.mark.parametrize(
    "prose", ["! Port impedance is 75 ohm", "! Port Impedance 75", "! Port impedance: 75 ohm, 0 V"]
)
def test_prose_about_impedance_is_only_a_comment(tmp_path, prose):
    assert_same(read(tmp_path, version_1(S).replace("\n", f"\n{prose}\n")), S)


@pytest.mark.parametrize(
    "damage, message",
    [
        (lambda text: text[: text.rindex("! Port")], "line 27: 5 'Port Impedance' comments for 6"),
        (lambda text: text.rstrip()[:-2], "line 30: 'Port Impedance' has 3 numbers"),
        (lambda text: text.replace("ance25", "ance-25"), "line 2: .* zero, negative"),
    ],
)
def test_damaged_hfss_references_are_refused(tmp_path, damage, message):
    with pytest.raises(TouchstoneError, match=message):
        read(tmp_path, damage(hfss_text(S, [[25, 75]] * 6)))


@pytest.mark.parametrize("comment", ["freq Sdd11 Sdd21", "ReSDD11 ImSDD11", "S_cd(2,1)"])
def test_mixed_mode_that_only_comments_show_is_noticed(tmp_path, comment):
    assert_same(read(tmp_path, f"! {comment}\n{version_1(S)}", notice="mixed-mode"), S)


def test_part_numbers_are_not_mixed_mode(tmp_path):
    assert_same(read(tmp_path, f"! BSDD11, SCD1204, S11\n{version_1(S)}"), S)
