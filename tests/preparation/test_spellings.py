"""Ports and lists of loads, as people and spreadsheets write them."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice import DataWarning, OptionError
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
        ("Port,Cap (uF),ESR (MOHM),ESL (nH)\n3-4,10,4,0.5\n", "ascii"),
        ("Port,C in uF,R/mohm,Mounting_pH\n3-4,10,4,500\n", "ascii"),
        ("#,Port,Value,ESR,ESL,Package\n1,3-4,10uF,4m,0.5n,0402\n", "ascii"),
        ("Port,Capacitor,ESR,ESL\n3-4,10u,4m,0.5n\n", "ascii"),
        ("Port,Load (mohm),C\uff08uF\uff09,L\n3-4,4,\uff11\uff10,0.5n\n", "utf-8"),
        ("Site;Lab 2\nBy, and for, us\nPort;C;R;L\n;uF;mohm;pH\n3-4;10,000;4,0;500\n", "ascii"),
        ("| Port | Load | L |\n|---|---|---|\n| 3-4 | R=4m,C=10u | 0.5n |", "ascii"),
    ],
)
@pytest.mark.filterwarnings("error")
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


def loads_in(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    rows = read_attachments(tmp_path / "a.csv", "--terminate")
    return [(row.load.ohms, row.load.henries, row.load.farads) for row in rows]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Port,Part,L (nH)\n3,,0.5", "line 2: 'Part' is empty"),
        ("Port,C,ESL,Mount R\n3,,1n,1m", "'C' is empty"),
        ('Port,R\n3,"1,200"', "could be 1200 or 1.2"),
        ('Port,Load\n3,"1,200"', "could be 1200 or 1.2"),
        ("Port,Load\n3,R=1,200", "could be 1200 or 1.2"),
        ("Port,R\n3,1,200", "'200' stands under no heading"),
        ("3;4;7", "stands under no heading"),
        ("Port,Kapazit\u00e4t (uF),ESR\n3,10,4m", "would be left out"),
        ("Port,Comment,ESR,ESL\n3,10uF/6.3V,4m,1n", "would be left out"),
        ("Port,,ESR\n3,100n,4m", "a column with no heading"),
        ("Port,Value,ESR\n3,10u,4m", "not one value with its unit"),
        ("Port,C (nH)\n3,10", "not a unit of F"),
        ("Port,C (mfd)\n3,10", "not a unit of F"),
        ("Ref,C,ESR\nC1,1u,4m", "no column is headed Port"),
        ("Port,C\n,1u", "names no port"),
        ("C,Port\n#N/A,3", "C=#N/A"),
    ],
)
def test_a_sheet_that_could_give_a_wrong_circuit_is_refused(text, words, tmp_path):
    with pytest.raises(OptionError, match=words):
        loads_in(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "words", "values"),
    [
        ("Port,C,Qty\n3,1u,2", "'Qty' are left out", (0, 0, 1e-6)),
        ("Port,C,Rating\n3,1u,6.3V", "'Rating' are left out", (0, 0, 1e-6)),
        ("Port,C,Derated (uF)\n3,1u,0.6", "are left out", (0, 0, 1e-6)),
        ("Port,Load,Value\n3,C=1u,1uF", "'Value' are left out", (0, 0, 1e-6)),
        ("Port,Part,Value,L\n3,open,1uF,1n", "'Value' are left out", (0, 0, 0)),
        ("Port,C\n3,10", "has no unit", (0, 0, 10)),
        ("Port,C,ESR,ESL\n3,,1m,2n", "conducts to ground", (1e-3, 2e-9, math.inf)),
    ],
)
def test_nothing_is_left_out_or_assumed_in_silence(text, words, values, tmp_path):
    with pytest.warns(DataWarning, match=f"line 2: .*{words}"):
        assert loads_in(tmp_path, text) == [values]


@pytest.mark.filterwarnings("error")
def test_a_regulator_and_a_strap_need_no_part(tmp_path):
    text = "Port,Part,R,L\n1,,1m,2n\n2,short,,1n\n3,50,,\n"
    assert loads_in(tmp_path, text) == [
        (x, y, math.inf) for x, y in [(1e-3, 2e-9), (0, 1e-9), (50, 0)]
    ]


def test_a_comma_in_a_flag():
    [one] = read_attachments("1=R=1,000,000,L=0,125n,C=4,7u", "--load")
    assert (one.load.ohms, one.load.henries, one.load.farads) == (1e6, 0.125e-9, 4.7e-6)
    for text in ("1=R=1,000", "1=1,000", "1=L=2n,R=1,000k"):
        with pytest.raises(OptionError, match="could be 1000 or 1"):
            read_attachments(text, "--load")


@pytest.mark.parametrize(
    "text",
    [
        "Port,Part,C (uF),ESR (mohm)\n2,0402,1,10",
        "Port,Model,C (uF),ESR (mohm)\n2,885012205037,1,10",
        "Port,Part,Value,ESR\n2,1206,1uF,10m",
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_part_s_number_is_not_ohms(text, tmp_path):
    assert loads_in(tmp_path, text) == [(0.01, 0, 1e-6)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Port,Part\n2,0402", "may be a part's number"),
        ("Port,Part,ESL\n2,50,1n", "write R=50"),
        ("2,1uF\nPort,Load\n3,open", "line 1: this load stands above the headings"),
    ],
)
def test_a_row_that_may_be_meant_otherwise_is_refused(text, words, tmp_path):
    with pytest.raises(OptionError, match=words):
        loads_in(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "words", "farads"),
    [
        ("Port,C\n#2,1u\n3,2u", "line 2: '#2,1u' is a comment", [2e-6]),
        ("# 2,open\n3,2uF", "line 1: .* is a comment", [2e-6]),
        ("VRM,short\nPort,C\n3,2u", "line 1: .* above the headings", [2e-6]),
        ("Port,C,Note\n2,1u,DNP\n3,2u,bulk", "line 2: 2 is marked 'DNP'", [0, 2e-6]),
        ("Port,Part,L\n2,do not fit,1n", "left open", [0]),
        ("Port,C,DNP\n2,1u,x\n3,2u,no", "left open", [0, 2e-6]),
        ("Port,C,Fitted\n2,1u,no\n3,2u,yes", "left open", [0, 2e-6]),
    ],
)
def test_no_row_is_dropped_or_fitted_in_silence(text, words, farads, tmp_path):
    with pytest.warns(DataWarning, match=words):
        assert [load[2] for load in loads_in(tmp_path, text)] == farads
