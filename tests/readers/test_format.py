"""What the Touchstone specification allows."""

import numpy as np
import pytest
import skrf

from tests.readers.support import (
    HERTZ,
    assert_same,
    data_text,
    parameters,
    random_s,
    read,
    version_1,
    version_2,
)

S2, S3 = random_s(2), random_s(3)
NOISE = "{} 0.7 0.64 69 0.38\n"


def test_version_1_lists_a_two_port_by_column_and_others_by_row(tmp_path):
    two = read(tmp_path, "# Hz S RI\n1 11 0 21 0 12 0 22 0", "a.s2p")
    three = read(tmp_path, "# Hz S RI\n1 11 0 12 0 13 0\n21 0 22 0 23 0\n31 0 32 0 33 0", "a.s3p")
    assert two.s[0].tolist() == [[11, 12], [21, 22]]
    assert three.s[0].tolist() == [[11, 12, 13], [21, 22, 23], [31, 32, 33]]


def test_the_defaults_are_gigahertz_magnitude_angle_and_50_ohm(tmp_path):
    assert_same(read(tmp_path, "#\n2 0.5 90\n"), np.array([[[0.5j]]]), [2e9])


def test_minus_infinity_decibels_is_zero(tmp_path):
    assert_same(
        read(tmp_path, "# DB\n1 -inf 0\n2 -20 180\n"), np.array([[[0]], [[-0.1]]]), [1e9, 2e9]
    )


@pytest.mark.parametrize("unit, hertz", [("Hz", 1), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)])
def test_frequency_units(tmp_path, unit, hertz):
    assert read(tmp_path, f"# {unit}\n3 1 0\n").f.tolist() == [3 * hertz]


@pytest.mark.parametrize("kind", "ZYHG")
def test_version_1_parameters_are_normalised(tmp_path, kind):
    scales = {"Z": 1 / 75, "Y": 75, "H": [[1 / 75, 1], [1, 75]], "G": [[75, 1], [1, 1 / 75]]}
    text = version_1(parameters(S2, [75, 75], kind) * scales[kind], options=f"# {kind} RI R 75")
    assert_same(read(tmp_path, text, notice=None if kind == "Z" else "normalised"), S2, ohms=75)


def test_a_reference_of_one_ohm_needs_no_warning(tmp_path):
    text = version_1(parameters(S2, [1, 1], "Y"), options="# Y RI R 1")
    assert_same(read(tmp_path, text, "a.y2p"), S2, ohms=1)


@pytest.mark.parametrize("kind", "ZYHG")
def test_version_2_parameters_are_in_ohm_and_siemens(tmp_path, kind):
    values = parameters(S2, [20, 75], kind)
    text = version_2(values, options=f"# {kind} RI R 33", keywords="[Reference] 20 75")
    assert_same(read(tmp_path, text), S2, ohms=[20, 75])


def test_a_series_resistor_has_h_parameters_though_it_has_no_z(tmp_path):
    network = read(tmp_path, "# H RI R 1\n1 2 0 -1 0 1 0 0 0\n")
    assert_same(network, np.full((1, 2, 2), 0.5), [1e9], ohms=1)


@pytest.mark.parametrize("options", ["# S RI R 50 75 0.01", "# R 50.0,75.0,1e-2 RI"])
def test_references_on_the_option_line(tmp_path, options):
    assert_same(read(tmp_path, version_1(S3, options=options)), S3, ohms=[50, 75, 0.01])


@pytest.mark.parametrize("values", [" 50 75 1", "\n50 75 1", " 50\n75\n1", "\n50 ! a\n75 ! b\n1"])
@pytest.mark.parametrize("marker", ["[Network Data]\n", ""])
def test_references_may_span_lines(tmp_path, values, marker):
    text = version_2(S3, keywords=f"[Reference]{values}").replace("[Network Data]\n", marker)
    assert_same(read(tmp_path, text), S3, ohms=[50, 75, 1])


def test_one_reference_for_many_ports(tmp_path):
    text = version_2(S3, keywords="[Reference] 75")
    assert_same(read(tmp_path, text, notice="one value"), S3, ohms=75)


def test_a_missing_two_port_order_is_assumed(tmp_path):
    text = version_2(S2).replace("[Two-Port Data Order] 21_12\n", "")
    assert_same(read(tmp_path, text, notice="21_12"), S2)


def test_keywords_without_a_version_mean_version_2(tmp_path):
    text = version_2(parameters(S3, [50] * 3, "Z"), options="# Z RI").replace("[Version] 2.0", "")
    assert_same(read(tmp_path, text, notice="no [Version]"), S3)


@pytest.mark.parametrize("name", ["a.s2p", "a.txt"])
@pytest.mark.parametrize("noise_ghz", [[1, 2, 3], [4], [4, 5], [1], range(1, 10), [7, 8]])
def test_a_version_1_noise_block_is_set_aside(tmp_path, noise_ghz, name):
    text = version_1(S2) + "! noise\n" + "".join(map(NOISE.format, noise_ghz))
    assert_same(read(tmp_path, text, name), S2)


def test_a_version_2_noise_block_is_set_aside(tmp_path):
    text = version_2(S2, keywords="[Number of Noise Frequencies] 2")
    text = text.replace("[End]", f"[Noise Data]\n{NOISE.format(4)}{NOISE.format(9)}[End]")
    assert_same(read(tmp_path, text), S2)


def test_information_and_text_after_the_end_are_not_read(tmp_path):
    block = "[Begin Information]\n[Maker] us\n# MHz Z\n1 2 3\n[Reference] 9\n[End Information]"
    text = version_2(S3, keywords=block).replace("2.0", "2.1", 1) + "9 9 9\nKind regards\n"
    assert_same(read(tmp_path, text), S3)


def test_only_the_first_option_line_counts(tmp_path):
    assert_same(read(tmp_path, version_1(S3) + "# ghz s ri r 50\n"), S3)
    assert_same(read(tmp_path, version_1(S3) + "# MHz S DB\n", notice="ignored"), S3)


@pytest.mark.parametrize("width", [1, 2, 3, 4, 7, 19])
def test_a_record_may_be_wrapped_anywhere(tmp_path, width):
    lines = []
    for k in range(len(HERTZ)):
        words = data_text(HERTZ[k : k + 1], S3[k : k + 1]).split()
        lines += [" ".join(words[start : start + width]) for start in range(0, 19, width)]
    assert_same(read(tmp_path, "# RI\n" + "\n".join(lines), "a.s3p"), S3)


class TestMixedMode:
    def test_agrees_with_scikit_rf(self, tmp_path):
        s = random_s(4)
        mixed = skrf.Network(f=HERTZ, s=s, z0=50)
        mixed.se2gmm(p=2)
        text = version_2(mixed.s, keywords="[Mixed-Mode Order] D1,2 D3,4\nc1,2 c3,4")
        assert_same(read(tmp_path, text), s)

    @pytest.mark.parametrize("kind", "ZY")
    def test_order_polarity_and_references(self, tmp_path, kind):
        # Port 3 is positive: Vd = V3 - V1, Id = (I3 - I1) / 2, Vc = (V1 + V3) / 2, Ic = I1 + I3.
        volts = np.array([[0, 1, 0], [0.5, 0, 0.5], [-1, 0, 1]])
        amps = np.array([[0, 1, 0], [1, 0, 1], [-0.5, 0, 0.5]])
        z = volts @ parameters(S3, [40, 75, 40], "Z") @ np.linalg.inv(amps)
        text = version_2(
            z if kind == "Z" else np.linalg.inv(z),
            options=f"# {kind} RI",
            keywords="[Reference] 40 75 40\n[Mixed-Mode Order] S2 C3,1 D3,1",
        )
        assert_same(read(tmp_path, text), S3, ohms=[40, 75, 40])


class TestOrderOfFrequencies:
    @pytest.mark.parametrize("ports", [1, 2, 4])
    @pytest.mark.parametrize(
        "order, notice",
        [
            ([5, 4, 3, 2, 1, 0], "fall"),
            ([0, 1, 4, 5, 2, 3], "out of order"),
            ([0, 1, 2, 2, 3, 4, 5], "repeated"),
            ([0, 1, 2, 3, 4, 5, 5], "repeated"),
            ([0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4], "repeated"),
        ],
    )
    def test_is_mended_with_a_notice(self, tmp_path, ports, order, notice):
        s = random_s(ports)
        text = version_1(s[order], HERTZ[order])
        assert_same(read(tmp_path, text, f"a.s{ports}p", notice), s)

    def test_a_falling_sweep_may_have_noise_too(self, tmp_path):
        text = version_1(S2[::-1], HERTZ[::-1]) + NOISE.format(2)
        assert_same(read(tmp_path, text, notice="fall"), S2)
