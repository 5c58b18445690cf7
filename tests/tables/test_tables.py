"""Cells, headings and files as spreadsheets write them."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice.tables import Row, TableError, notation_of, read_headings, read_sheet, read_value


@pytest.mark.parametrize(
    ("cell", "others", "value"),
    [
        ("1,200", ["0,5"], 1.2),
        ("1,200", ["2,400.5"], 1200),
        ("1.200", ["1.000.000"], 1200),
        ("1.200", [], 1.2),
        ("0,125", [], 0.125),
        ("1234,567", [], 1234.567),
        ("1,200E+03", [], 1200),
        ("1.234,5", [], 1234.5),
        ("1\u202f234,5", [], 1234.5),
        ("1'234.5", [], 1234.5),
        ("\u2212\uff14.\uff17 k\u2126", [], -4700),
        ("2 M\u03a9", [], 2e6),
        ("5 milliohms", [], 5e-3),
    ],
)
def test_a_number_is_read_as_the_rest_of_its_table_is_written(cell, others, value):
    assert read_value(cell, "ohm", "", notation_of([cell, *others])) == value


@pytest.mark.parametrize(
    ("cell", "others", "words"),
    [
        ("1,200", [], "1200 or 1.2"),
        ("1,200", ["0.5"], "1200 or 1.2"),
        ("1.200", ["0,5"], "1200 or 1.2"),
        ("1,200", ["0,5", "0.5"], "1200 or 1.2"),
        ("1,2,3", [], "not a number"),
        ("10\u00b3", [], "not a unit"),
        ("3 uF", [], "not a unit of ohm"),
        ("3M", [], "milli"),
        ("1e999", [], "too large"),
    ],
)
def test_a_number_is_never_guessed(cell, others, words):
    with pytest.raises(TableError, match=words):
        read_value(cell, "ohm", "", notation_of([cell, *others]))


@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", "'."]), st.integers(0, 3))
def test_any_formatted_number_is_right_or_refused(whole, signs, places):
    value = whole / 10**places
    cell, other = (
        f"{x:,.{places}f}".translate(str.maketrans(",.", signs)) for x in (value, 1234567.0)
    )
    assert read_value(cell, "ohm", "", notation_of([cell, other])) == value
    if signs != ".,":  # Alone, a point is a decimal one.
        try:
            assert read_value(cell, "ohm") == value
        except TableError:
            assert len(cell.partition(",")[2]) == 3


@pytest.mark.parametrize(
    ("cell", "words", "unit"),
    [
        ("Cap (uF)", "cap", "uF"),
        ("C in uF", "c", "uF"),
        ("C\uff08\u00b5F\uff09", "c", "\u00b5F"),
        ("L_mount_nH", "l mount", "nH"),
        ("Re(Z)/Ohm", "re(z)", "Ohm"),
        ("Re(Z)", "re(z)", ""),
        ("Phase [\u00b0]", "phase", "\u00b0"),
        ("Frequency\n(in MHz)", "frequency", "MHz"),
        ("f", "f", ""),
    ],
)
def test_a_heading_has_words_and_a_unit(cell, words, unit):
    [heading] = read_headings(Row(1, (cell,)))
    assert (heading.words, heading.unit) == (words, unit)


@given(
    st.lists(st.lists(st.text('a1.,;\t" \u00b5', max_size=4), min_size=3, max_size=3), max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_what_a_spreadsheet_saves_comes_back(tmp_path_factory, rows, separator, encoding, end):
    rows = [["Port", "R", "L"], *([f"p{cell}".strip() for cell in row] for row in rows)]
    path = tmp_path_factory.mktemp("sheet") / "a.csv"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator, lineterminator=end, quoting=1).writerows(rows)
    assert [list(row.cells) for row in read_sheet(path).rows] == rows


def test_an_open_quote_does_not_swallow_the_rows_below(tmp_path):
    (tmp_path / "a.csv").write_text('Port,R,Note\n1,2,"two\nlines"\n3,4,"big\n5,6\n')
    with pytest.raises(TableError, match=r"a\.csv, line 4: a quote opens"):
        read_sheet(tmp_path / "a.csv")
