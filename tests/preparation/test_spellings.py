"""Ports and lists of loads, as people and spreadsheets write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice import OptionError
from ora2spice.networks import find_ports
from ora2spice.preparation import read_attachments

NAMES = ["DQ[0]", "DQ[1]", "a,b", "VDD_C1", "vdd_c12", "", "VRM"]


@pytest.mark.parametrize(
    ("text", "ports"),
    [
        ("1-4", [1, 2, 3, 4]),
        ("7, 2 - 3,1", [7, 2, 3, 1]),
        ("DQ[1]", [2]),
        ("dq*", [1, 2]),
        ("*_C1*", [4, 5]),
        ("*_C1", [4]),
        ("a,b", [3]),
        ("vrm,1", [7, 1]),
        (["VRM", 2], [7, 2]),
    ],
)
def test_ports_keep_their_order(text, ports):
    assert [port + 1 for port in find_ports(text, NAMES, "")] == ports


@pytest.mark.parametrize("text", ["", "0", "1,", "4-1", "1,1", "1-3,2", "a", "1.5", "1-999999999"])
def test_what_names_no_ports(text):
    with pytest.raises(OptionError):
        find_ports(text, NAMES, "")


@given(st.text("0123456789-,*? DQ[]=RLCmun", max_size=12))
def test_any_text_is_read_or_refused_in_our_own_words(text):
    try:
        [one] = read_attachments(f"1={text}", "--load")
        assert min(one.load.henries, one.load.farads, one.load.resistance(50)) >= 0
    except OptionError as error:
        assert "--load" in str(error)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('3-4,"R=4m,L=0.5n,C=10u"\n', "ascii"),
        ("# sites\n\n3-4,R=4m,L=0.5n,C=10u,,\n,,,\n", "ascii"),
        ("Port,Load,Remark\r\n3-4,R=4m L=0.5nH C=10uF,bulk\r\n", "utf-8-sig"),
        ("Ports;ESR (mOhm);ESL (nH);C (\u00b5F)\r\n3-4;4;0,5;10\r\n", "cp1252"),
        ("Ref\tC\tSite\tL [pH]\tR\r\nC7\t1,00E-05\t3-4\t500\t4m\r\n", "utf-16"),
        ("sep=;\nport;C;R;L\n3-4;10u;0.004;5e-10\n", "ascii"),
        ("Decoupling of rail A,,,\n\nPort,R,L,C\n3-4,4m,0.5n,10u\n", "ascii"),
    ],
)
def test_a_sheet_as_it_is_saved(text, encoding, tmp_path):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    [row] = read_attachments(tmp_path / "a.csv", "--terminate")
    assert row.ports == "3-4"
    values = (row.load.ohms, row.load.henries, row.load.farads)
    assert values == pytest.approx((4e-3, 0.5e-9, 10e-6), rel=1e-12, abs=0)


def test_a_bad_row_is_named_by_its_line(tmp_path):
    (tmp_path / "a.csv").write_text("port,C\n2,1u\n\n3,big\n")
    with pytest.raises(OptionError, match=r"a\.csv, line 4: C=big"):
        read_attachments(tmp_path / "a.csv", "--terminate")
