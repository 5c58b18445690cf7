"""Awkward ways to write a file give the same network as the clean one."""

import re

import numpy as np
import pytest

from tests.readers.support import HERTZ, assert_same, random_s, read, version_1, version_2


def in_data(change):
    """Apply a change to each line of numbers."""
    return lambda text: re.sub(r"(?m)^ ?([-0-9].*)$", lambda found: change(found[1]), text)


def with_options(line):
    return lambda text: text.replace("# GHz S RI R 50", line)


def decimal_commas(text):
    return text.replace(".", ",").replace("R 50", "R 50,0")


SPELLINGS = {
    "UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-16 big-endian unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: ("! 25 °C \u2026 1 µm\n" + text).encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CRCRLF": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "tabs": lambda text: text.replace(" ", "\t"),
    "blank lines": lambda text: text.replace("\n", "\n \n\n"),
    "indented": lambda text: text.replace("\n", "\n   "),
    "form feeds": lambda text: text.replace("\n", "\n\f\n"),
    "Ctrl-Z": lambda text: text + "\x1a",
    "Ctrl-Z on the last line": lambda text: text.rstrip() + "\x1a\r\n",
    "zero padding": lambda text: text + "\0" * 50,
    "zeros in a comment": lambda text: "! Model 37\0\0\0\n" + text,
    "title": lambda text: "Filter 7, measured\n" + text,
    "title with a number": lambda text: "2024 batch\n17\n" + text,
    "title with a hash": lambda text: "# Board A\n" + text,
    "title in brackets": lambda text: "[Board A]\n" + text,
    "comments on every line": lambda text: text.replace("\n", " ! [End] # 1,5 R 9\n"),
    "upper case": str.upper,
    "lower case": str.lower,
    "decimal commas": decimal_commas,
    "decimal commas and semicolons": lambda text: decimal_commas(
        in_data(lambda line: line.replace(" ", ";"))(text)
    ),
    "decimal commas in quotes": in_data(
        lambda line: ",".join(f'"{word}"' for word in decimal_commas(line).split())
    ),
    "commas": in_data(lambda line: line.replace(" ", ",")),
    "commas and spaces": in_data(lambda line: line.replace(" ", ", ")),
    "semicolons": in_data(lambda line: line.replace(" ", "; ") + ";"),
    "empty cells": lambda text: text.replace("\n", ",,,\n"),
    "D exponents": in_data(lambda line: line.replace("e", "D")),
    "d exponents": in_data(lambda line: line.replace("e", "d")),
    "plus signs": in_data(lambda line: re.sub(r"(^| )(?=\d)", r"\1+", line)),
    "typographic minus": in_data(lambda line: line.replace("-", "\u2212")),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "no-break spaces in 1252": lambda text: text.replace(" ", "\xa0").encode("cp1252"),
    "options reordered": with_options("# R 50 RI GHz S"),
    "options left out": with_options("# RI"),
    "options glued": with_options("#GHzSRIR50"),
    "options with a unit": with_options("# GHz S RI R=5e1 Ohm"),
    "options with commas": with_options("#,GHz,S,RI,R,50"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("write, ports", [(version_1, 2), (version_1, 5), (version_2, 3)])
def test_spelling(tmp_path, spelling, write, ports):
    s = random_s(ports)
    assert_same(read(tmp_path, SPELLINGS[spelling](write(s)), f"a.s{ports}p"), s)


@pytest.mark.parametrize("name", ["a.txt", "a.ts", "a", "a.snp", "a.s9p.txt", "A.S{}P"])
@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5, 12])
@pytest.mark.parametrize("frequencies", [1, 6])
def test_the_port_count_is_told_from_the_lines(tmp_path, name, ports, frequencies):
    s, hertz = random_s(ports, frequencies), HERTZ[:frequencies]
    assert_same(read(tmp_path, version_1(s, hertz), name.format(ports)), s, hertz)


@pytest.mark.parametrize(
    "text, value, ohm",
    [
        ("# RI R75\n1,0,1\n", 1j, 75),
        ("# RI R 37,5\n1 0,5 0\n", 0.5, 37.5),
        ("# RI R 50,0\n1 .5 1.\n", 0.5 + 1j, 50),
        ("# RI\n1 0.5,0.25\n", 0.5 + 0.25j, 50),
        ("# RI\n1,0, 0,5, -0,25\n", 0.5 - 0.25j, 50),
    ],
)
def test_commas_are_read_by_their_context(tmp_path, text, value, ohm):
    assert_same(read(tmp_path, text), np.array([[[value]]]), [1e9], ohm)


@pytest.mark.parametrize("size", [1, 40, 333])
@pytest.mark.parametrize("spelling", ["CRLF", "decimal commas", "comments on every line"])
def test_chunks_may_end_anywhere(tmp_path, size, spelling):
    s = random_s(3)
    text = version_2(s, keywords="[Reference]\n1.5\n2\n3")
    assert_same(
        read(tmp_path, SPELLINGS[spelling](text), chunk_characters=size), s, ohms=[1.5, 2, 3]
    )


def test_data_in_decibels_without_db_on_the_option_line_is_noticed(tmp_path):
    read(tmp_path, "# GHz S\n1 -20 45\n", notice="negative magnitudes")
