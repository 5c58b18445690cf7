"""Round trips through every form of file, and files damaged at random."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ora2spice import DataWarning, TouchstoneError, check
from tests.readers.support import (
    HERTZ,
    assert_same,
    parameters,
    random_s,
    read,
    version_1,
    version_2,
)

quick = settings(max_examples=200)
SAMPLES = [
    ("a.s2p", version_1(random_s(2)) + "1 0.7 0.6 69 0.3\n2 0.7 0.6 69 0.3\n"),
    ("a.txt", "# MHz Z DB R 75\n" + "1 -3 10\n! Port Impedance 5 1\n2 -4 20\n"),
    ("a.s1p", "! Port[1] = a\n# RI\n1 .1 .2\n! Port Impedance 5 1\n2 0 1\n! Port Impedance 6 0\n"),
    (
        "a.ts",
        "[Version] 2.1\n# Y MA\n[Number of Ports] 2\n[Number of Frequencies] 2\n[Reference] 5\n5\n"
        "[Matrix Format] Upper\n[Mixed-Mode Order] D1,2 C1,2\n[Network Data]\n"
        "1 1 2 3 4 5 6\n2 1 2 3 4 5 6\n[End]\n",
    ),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@quick
@given(
    ohms=st.lists(st.sampled_from([0.1, 1, 50, 75, 377]), min_size=1, max_size=6),
    frequencies=st.integers(1, 6),
    kind=st.sampled_from("SZY"),
    form=st.sampled_from(["RI", "MA", "DB"]),
    shape=st.sampled_from(["Full", "Lower", "Upper"]),
    by_column=st.booleans(),
    seed=st.integers(0, 99),
)
def test_round_trip(folder, ohms, frequencies, kind, form, shape, by_column, seed):
    s, hertz = random_s(len(ohms), frequencies, seed), HERTZ[:frequencies]
    if shape != "Full":
        s = (s + s.mT) / 2
    text = version_2(
        s if kind == "S" else parameters(s, ohms, kind),
        hertz,
        options=f"# {kind} {form}",
        keywords=f"[Reference] {' '.join(map(str, ohms))}",
        form=form,
        shape=shape,
        by_column=by_column,
    )
    assert_same(read(folder, text), s, hertz, ohms)


@quick
@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=2))
def test_numbers_are_read_to_the_last_bit(folder, pair):
    assert read(folder, f"# RI\n1 {pair[0]!r} {pair[1]!r}\n").s[0, 0, 0] == complex(*pair)


@settings(max_examples=600)
@given(
    sample=st.sampled_from(SAMPLES),
    edits=st.lists(
        st.tuples(
            st.integers(0, 999),
            st.integers(0, 12),
            st.binary(max_size=2) | st.text("\n\r !#[],;.-+eD019", max_size=4).map(str.encode),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_any_damage_gives_a_sound_network_or_our_own_error(folder, sample, edits):
    path, content = folder / sample[0], bytearray(sample[1].encode())
    for place, length, new in edits:
        start = place * len(content) // 1000
        content[start : start + length] = new
    path.write_bytes(content)
    try:
        with warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", DataWarning)
            network = check(path).network
    except TouchstoneError as error:
        assert str(error).startswith(str(path)) and str(error).isprintable()
    else:
        assert np.isfinite(network.s).all() and (np.diff(network.f) > 0).all()
        assert network.f[0] >= 0 and (network.z0 == abs(network.z0[0])).all()


@quick
@given(ports=st.integers(1, 5), twice=st.booleans(), data=st.data())
def test_a_lost_or_doubled_number_is_never_read_past(folder, ports, twice, data):
    lines = [line.split() for line in version_1(random_s(ports)).splitlines()]
    words = data.draw(st.sampled_from(lines[2:]))
    place = data.draw(st.integers(0, len(words) - 1))
    words[place : place + 1] *= 2 * twice
    with pytest.raises(TouchstoneError, match="line"):
        read(folder, "\n".join(map(" ".join, lines)), f"a.s{ports}p")


@quick
@given(ports=st.integers(1, 4), share=st.floats(0, 1))
def test_a_cut_file_is_refused_or_holds_only_true_samples(folder, ports, share):
    s, hertz = random_s(ports, 30), np.arange(30) * 1e8
    text = version_1(s, hertz)
    try:
        network = read(folder, text[: int(len(text) * (0.5 + share / 2))], f"a.s{ports}p")
    except TouchstoneError as error:
        assert "cut off" in str(error)
    else:
        assert_same(network, s[: len(network)], hertz[: len(network)])
