"""Bad files are refused with the file, the line and the cause."""

import gzip
import pickle
import re

import pytest

from ora2spice import TouchstoneError, read_touchstone
from tests.readers.support import HERTZ, random_s, read, version_1, version_2

ONE, TWO, FOUR = (version_1(random_s(ports)) for ports in (1, 2, 4))
SECOND = version_2(random_s(4))


def edit(text, line, change):
    """Change the words of one line, counted from 1."""
    lines = text.split("\n")
    lines[line - 1] = " ".join(change(lines[line - 1].split()))
    return "\n".join(lines)


def put(text, line, place, word):
    return edit(text, line, lambda words: [*words[:place], word, *words[place + 1 :]])


def with_keyword(keyword):
    return version_2(random_s(4), keywords=keyword)


CASES = {
    "empty": ("", "s2p", None, "is empty"),
    "blank": (" \r\n\n", "s2p", None, "is empty"),
    "only comments": ("! a\n! b\n", "s2p", None, "no option line"),
    "only a header": ("!\n# GHz\n", "s2p", 2, "no data"),
    "cut in a record": (FOUR[: FOUR.rindex("\n ")], "s4p", 25, "cut off: .* 25 of the 33"),
    "cut in the first record": ("\n".join(FOUR.split("\n")[:3]), "s4p", 3, "cut off"),
    "cut to look like noise": (edit(TWO, 8, lambda words: words[:5]), "s2p", 8, "cut off"),
    "cut in an exponent": (TWO[:-3], "s2p", 8, "cut off"),
    "cut before an exponent": (TWO[:-7], "s2p", 8, "cut off"),
    "cut between records": ("\n".join(SECOND.split("\n")[:-6]), "ts", 4, "says 6, .* has 5"),
    "lost value": (edit(FOUR, 12, lambda words: words[1:]), "s4p", 11, "33 numbers"),
    "extra value": (edit(TWO, 5, lambda words: [*words, "0"]), "s2p", 5, "9 numbers"),
    "lost line": (edit(FOUR, 12, lambda words: []), "s4p", 11, "33 numbers"),
    "lost first line": (edit(FOUR, 11, lambda words: []), "s4p", 12, "33 numbers"),
    "cut in the noise": (TWO + "1 0.7 0.6 69 0.3\n2 0.7 0.6 69", "s2p", 10, "cut off"),
    "NaN": (put(FOUR, 9, 3, "NaN"), "s4p", 9, "NaN"),
    "NaN frequency": (put(TWO, 4, 0, "nan"), "s2p", 4, "NaN"),
    "infinity": (put(TWO, 4, 1, "-inf"), "s2p", 4, "infinity"),
    "overflow": (put(TWO, 4, 1, "1e999"), "s2p", 4, "infinity"),
    "overflow in decibels": ("# DB\n1 0 0\n2 1e5 0\n", "s1p", 3, "impossibly large"),
    "Windows NaN": (put(TWO, 4, 2, "-1.#IND"), "s2p", 4, "'-1.#IND' is not a number"),
    "two points": (put(FOUR, 20, 7, "1.2.3"), "s4p", 20, "'1.2.3' is not a number"),
    "glued numbers": (put(TWO, 6, 1, "0.1-0.2"), "s2p", 6, "not a number"),
    "zero byte": (put(FOUR, 25, 1, "0\0"), "s4p", 25, "not a number"),
    "thousands mark": ("# RI\n1,000 0.5 0\n2,000 0.5 0\n3,000 0.5 0\n", "s1p", 2, "3 numbers"),
    "negative frequency": (put(TWO, 3, 0, "-1"), "s2p", 3, "negative frequency"),
    "conflict": (version_1(random_s(2), HERTZ[[0, 1, 2, 3, 1, 5]]), "s2p", 7, "line 4.*conflict"),
    "zero reference": (TWO.replace("R 50", "R 0"), "s2p", 2, "above zero"),
    "negative reference": (with_keyword("[Reference] 50 -50 50 50"), "ts", 6, "above zero"),
    "too few references": (with_keyword("[Reference] 50 50"), "ts", 6, "2 references for 4"),
    "too many references": (TWO.replace("R 50", "R 1 2 3"), "s2p", 2, "3 references for 2"),
    "complex reference": (TWO.replace("R 50", "R 50+5j"), "s2p", 2, "option line"),
    "one-port as two-port": (ONE, "s2p", 3, "1-port, but the extension says 2"),
    "two-port as one-port": (TWO, "s1p", 3, "2-port, but the extension says 1"),
    "four-port as two-port": (FOUR, "s2p", 3, "4-port, but the extension says 2"),
    "header against extension": (SECOND, "s2p", 3, "says 4, but the extension says 2"),
    "header against data": (SECOND.replace("Ports] 4", "Ports] 3"), "ts", 8, "4-port, but .*3"),
    "untold ports": ("# RI\n1 0 0 0 0\n2 0 0 0 0\n", "txt", 2, "cannot be told"),
    "fractional count": (SECOND.replace("Ports] 4", "Ports] 4.5"), "ts", 3, "whole number"),
    "two port counts": (with_keyword("[Number of Ports] 2"), "ts", 6, "contradicts"),
    "unknown option": (TWO.replace(" S ", " T "), "s2p", 2, "option line"),
    "two formats": (TWO.replace("RI", "RI DB"), "s2p", 2, "format twice"),
    "unknown keyword": (with_keyword("[Sparse Mapping] 1"), "ts", 6, "not a keyword"),
    "unknown matrix format": (SECOND.replace("Full", "Band"), "ts", 5, "full or lower"),
    "newer version": (SECOND.replace("2.0", "3.0", 1), "ts", 1, "version '3.0'"),
    "newer header": ("[Version] 3.0\n[Format] RI\n1 0 0\n", "ts", 1, "version '3.0'"),
    "damaged first line": (put(TWO, 3, 0, "O.0"), "s2p", 3, "'O.0' is not a number"),
    "late keyword": (SECOND.replace("[End]", "[Reference] 75"), "ts", 32, "among the data"),
    "open information": (with_keyword("[Begin Information]"), "ts", 6, "End Information"),
    "H of four ports": (FOUR.replace(" S ", " H "), "s4p", 2, "only for .*2-ports"),
    "no S exists": ("# Z RI\n1 2 0\n2 -1 0\n", "s1p", 3, "no S-parameters"),
    "modes missing": (with_keyword("[Mixed-Mode Order] D1,2 C1,2"), "ts", 6, "4 entries"),
    "modes crossed": (with_keyword("[Mixed-Mode Order] D1,2 C1,3 S4 S2"), "ts", 6, "each port"),
    "mode of one port": (with_keyword("[Mixed-Mode Order] D1,1 S2 S3 S4"), "ts", 6, "each port"),
    "mode outside": (with_keyword("[Mixed-Mode Order] S0 S1 S2 S3"), "ts", 6, "outside"),
    "unequal pair": (
        with_keyword("[Mixed-Mode Order] D1,2 C1,2 S3 S4\n[Reference] 1 2 3 4"),
        "ts",
        6,
        "different references",
    ),
    "no option line": (TWO.replace("#", "!"), "s2p", 3, "no option line"),
    "data above the options": ("1 0 0\n# RI\n2 0 0\n", "s1p", 1, "no option line above"),
    "web page": ("<!DOCTYPE html>\n<p>Not found</p>\n", "s2p", 1, "not a Touchstone"),
    "netlist": ("* filter\n" + "R1 1 0 50\n" * 99, "s2p", 1, "not a Touchstone"),
    "archive": (gzip.compress(TWO.encode()), "s2p", None, "gzip archive"),
    "pickle": (pickle.dumps({"s": [0.0] * 9}), "s2p", None, "binary data"),
    "zeros": (bytes(5000), "s2p", None, "binary data"),
    "no ports": (TWO, "s0p", None, "0 ports"),
    "too many ports by name": (TWO, "s99999p", None, "1 to 1,000"),
    "too many ports": (SECOND.replace("Ports] 4", "Ports] 1001"), "ts", 3, "1 to 1,000"),
    "too many frequencies": (SECOND.replace("ies] 6", "ies] 999999999999"), "ts", 4, "limit"),
}


@pytest.mark.parametrize("chunk", [100, 2**18])
@pytest.mark.parametrize("case", CASES)
def test_refusal(tmp_path, case, chunk):
    content, suffix, line, cause = CASES[case]
    place = re.escape(str(tmp_path / f"bad.{suffix}")) + (f", line {line}" if line else "")
    with pytest.raises(TouchstoneError, match=f"^{place}: .*{cause}"):
        read(tmp_path, content, f"bad.{suffix}", chunk_characters=chunk)


@pytest.mark.parametrize("name", ["absent.s2p", "."])
def test_what_cannot_be_opened(tmp_path, name):
    with pytest.raises(TouchstoneError, match="cannot be read"):
        read_touchstone(tmp_path / name)


def test_a_huge_file_is_refused_by_its_size_alone(tmp_path):
    path = tmp_path / "sparse.s2p"
    with path.open("wb") as file:
        file.truncate(4 * 2**30 + 1)
    with pytest.raises(TouchstoneError, match="limit of 4 GB"):
        read_touchstone(path)


def test_too_many_numbers_are_refused(tmp_path):
    with pytest.raises(TouchstoneError, match="limit of 50 numbers"):
        read(tmp_path, TWO, most_numbers=50)


def test_a_short_last_number_without_exponent_is_only_noticed(tmp_path):
    text = "# RI\n" + "".join(f"{k} 0.123456 0.654321\n" for k in range(20))
    assert read(tmp_path, text[:-4], notice="may be cut off").s[-1, 0, 0].imag == 0.654
