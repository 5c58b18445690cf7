"""A table is read right or refused, whatever its headings say."""

import re
import shlex
import warnings

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import ora2spice
from ora2spice import DataWarning, TouchstoneError
from ora2spice.readers import as_network
from tests.cli.running import run
from tests.readers.test_other_formats import DEGREES, F, W, Y, Z, citi, impedance, table

pytestmark = pytest.mark.filterwarnings("error")

S, C, L = (Z - 50) / (Z + 50), -1 / (W * Z.imag), Z.imag / W
OHMS = {"Ohm": 1, "\u03a9": 1, "mOhm": 1e-3, "m\u03a9": 1e-3, "kohm": 1e3, "m?": 1e-3, "mO": 1e-3}
SIEMENS, ANGLES = {"S": 1, "mS": 1e-3, "uS": 1e-6}, {"deg": 1, "\u00b0": 1, "rad": 180 / np.pi}
FARADS, HENRIES = {"F": 1, "uF": 1e-6, "\u00b5F": 1e-6, "pF": 1e-12}, {"H": 1, "nH": 1e-9}
# Each column's spellings, its values, and the size of each unit.
FREQUENCY = ("f|Freq|Frequency|Freq.", F, {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "rad/s": 0.5 / np.pi})
RS, RP = ("R|Rs|R_s|ESR|Re(Z)|Z'|Zreal", Z.real, OHMS), ("Rp|R_p|R parallel", 1 / Y.real, OHMS)
G, D = ("G|Re(Y)", Y.real, SIEMENS), ("D|DF|tan d", abs(Z.real / Z.imag), {"": 1, "%": 0.01})
CP, LP = ("Cp|C_p|Parallel C", Y.imag / W, FARADS), ("Lp|L_p", -1 / (W * Y.imag), HENRIES)
PAIRS = [
    (RS, ("X|Xs|Im(Z)|Z''|Reactance", Z.imag, OHMS)),
    (("Z|Impedance|Zmag|abs(Z)", abs(Z), OHMS), ("Phase|Theta|Z phase|\u03b8", DEGREES, ANGLES)),
    (("Y|Admittance", abs(Y), SIEMENS), ("Phase|Y phase", -DEGREES, ANGLES)),
    (G, ("B|Im(Y)", Y.imag, SIEMENS)),
    (("Cs|C_s|C|Series capacitance", C, FARADS), RS),
    (("Cs|C", C, FARADS), D),
    (("Ls|L s|Inductance", L, HENRIES), RS),
    *((element, loss) for element in (CP, LP) for loss in (RP, G, D)),
    (("re(S11)|S11 real|Re Gamma", S.real, {"": 1}), ("im(S11)|Imag", S.imag, {"": 1})),
    (("S11|Gamma", 20 * np.log10(abs(S)), {"dB": 1}), ("S11|Phase", np.angle(S, 1), ANGLES)),
]
# What people do to a column, and say in its heading.
CHANGES = {"-{}": np.negative, "1/{}": np.reciprocal, "{} x1000": lambda x: 1e3 * x}
CHANGES |= {"log {}": lambda x: np.log10(abs(x)), "{}/50": lambda x: x / 50, "|{}|": abs}
CHANGES |= {"neg {}": np.negative, "{} per m": lambda x: 2 * x, "{}^2": np.square}


@st.composite
def columns(draw, name_values_units):
    names, values, units = name_values_units
    unit = draw(st.sampled_from(sorted(units)))
    name, values = draw(st.sampled_from(names.split("|"))), values / units[unit]
    if change := draw(st.sampled_from([""] * 3 * len(CHANGES) + sorted(CHANGES))):
        name, values = change.format(name), CHANGES[change](values)
    form = draw(st.sampled_from(["{} ({})", "{}[{}]", "{}/{}", "{} in {}", "{}_{}", "{}{}"]))
    assume((change, unit) != ("|{}|", "dB"))  # which is how a level is written
    assume(not form.format(name, unit).endswith(("_pF", "_pH")))  # anyone would read those as pico
    return form.format(name, unit) if unit else name, values


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.data(), st.lists(st.sampled_from(PAIRS), min_size=1, max_size=2))
def test_any_table_of_one_impedance_is_right_or_refused(tmp_path_factory, data, pairs):
    drawn = [data.draw(columns(one)) for one in (FREQUENCY, *(x for pair in pairs for x in pair))]
    headings, values = zip(*drawn, strict=True)
    path = table(tmp_path_factory.mktemp("table"), ";".join(headings), values, ";")
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        try:
            found = impedance(path)
        except TouchstoneError:
            return
    np.testing.assert_allclose(found, Z, rtol=1e-5, err_msg=str(headings))


@pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: f"{pair[0][0]},{pair[1][0]}")
def test_each_plain_spelling_is_read(tmp_path, pair):
    for turn in range(7):
        drawn = []
        for names, values, units in (FREQUENCY, *pair):
            names, units = names.split("|"), [x for x in units.items() if x[0] != "rad/s"]
            name, (unit, size) = names[turn % len(names)], units[turn % len(units)]
            drawn.append((f"{name} ({unit})", values / size))
        headings, values = zip(*drawn, strict=True)
        found = impedance(table(tmp_path, ";".join(headings), values, ";"))
        np.testing.assert_allclose(found, Z, rtol=1e-5, err_msg=str(headings))


def test_a_vendor_s_table_with_zeros_beyond_the_resonance(tmp_path):
    top = "Frequency (Hz),Impedance (Ohm),ESR (Ohm),Capacitance (uF),Inductance (nH)"
    path = table(tmp_path, top, [F, abs(Z), Z.real, 1e6 * C.clip(0), 1e9 * L.clip(0)])
    with pytest.warns(DataWarning, match="no phase"):
        np.testing.assert_allclose(impedance(path), Z, rtol=1e-6)


def test_further_columns_that_are_rounded_still_agree(tmp_path):
    rounded = [[float(f"{x:.2g}") for x in column] for column in (abs(Z), DEGREES, abs(C))]
    path = table(tmp_path, "f,R,X,Z,Phase,C (F),BIN", [F, Z.real, Z.imag, *rounded, 0 * F + 1])
    np.testing.assert_allclose(impedance(path), Z, rtol=1e-7)


@pytest.mark.parametrize(
    ("top", "values", "words"),
    [
        ("f,R,X,Z (mohm)", [Z.real, Z.imag, abs(Z)], r"'Z \(mohm\)' .* disagrees with 'R' and 'X'"),
        ("f,R,X,Phase", [Z.real, Z.imag, -DEGREES], "'Phase' .* disagrees"),
        ("f,R,X,R,X", [Z.real, Z.imag, 9 * Z.real, 9 * Z.imag], r"'R' \(column 4\) disagrees"),
        ("f,R,f,X", [Z.real, 2 * F, Z.imag], r"'f' \(column 3\) disagrees"),
        ("f,R,X corrected", [Z.real, Z.imag], "'corrected' in 'X corrected' is not understood"),
        ("f,Real,Imag", [abs(Z), 0 * F], "formatted trace"),
    ],
)
def test_a_refusal_quotes_the_heading_and_gives_columns_that_settle_it(
    tmp_path, top, values, words
):
    path = table(tmp_path, top, [F, *values])
    with pytest.raises(TouchstoneError, match=words) as refusal:
        as_network(path)
    if "formatted" not in words:
        [stated] = shlex.split(re.search(r"--columns ('.*?')", str(refusal.value))[1])
        np.testing.assert_allclose(impedance(path, stated), Z, rtol=1e-7)


@pytest.mark.parametrize(
    ("top", "values", "words"),
    [
        ("f,R,X", [Z.real, abs(Z.imag)], "wrong sign"),
        ("f,Z',Z''", [Z.real, -Z.imag], "wrong sign"),
        ("Mode: parallel\nf,C,R", [Y.imag / W, 1 / Y.real], "says more than its headings"),
        ("Units: Hz and mOhm\nf,R,X", [1e3 * Z.real, 1e3 * Z.imag], "says more than its headings"),
        (
            "f,Z,S21 (dB),Phase",
            [abs(Z), -abs(S), np.angle(S, 1)],
            "in 'S21 .dB.' is not understood",
        ),
    ],
)
def test_plain_headings_are_not_believed_against_the_rest_of_the_table(
    tmp_path, top, values, words
):
    with pytest.raises(TouchstoneError, match=words):
        as_network(table(tmp_path, top, [F, *values]))


def test_halves_that_name_no_subject_are_not_taken_for_an_impedance_if_they_are_a_reflection(
    tmp_path,
):
    path = table(tmp_path, "Z0 = 75 ohm\nFreq,Real,Imag", [F, S.real, S.imag])
    with pytest.raises(TouchstoneError, match="re_s11,im_s11"):
        as_network(path)
    np.testing.assert_allclose(impedance(path, "f,re(S(1,1)),im(S(1,1))"), 1.5 * Z, rtol=1e-6)


def test_columns_take_decibels_and_keep_the_file_s_own_unit_and_sign(tmp_path):
    path = table(tmp_path, "", [F, 20 * np.log10(abs(Z)), DEGREES])
    np.testing.assert_allclose(impedance(path, "f,db,deg"), Z, rtol=1e-7)
    path = table(tmp_path, "FreqkHz,Wirk (mOhm),-Im(Z)", [F / 1e3, 1e3 * Z.real, -Z.imag])
    np.testing.assert_allclose(impedance(path, "f,r,x"), Z, rtol=1e-7)


def traces(parameter, *blocks):
    text = f'4294A REV1.11\n"MEASURE PARAMETER: {parameter}"\n"OSC LEVEL:  500 mVolt"\n'
    for name, values in zip("AB", blocks, strict=False):
        text += f'\n"TRACE: {name}"\n"FORMAT: LOG"\n\n'
        text += '"Frequency"\t"Data Trace Real"\t"Data Trace Imag"\n'
        text += "".join(
            f"{f:.11e}\t{x.real:e}\t{x.imag:e}\n" for f, x in zip(F, values, strict=True)
        )
    return text


def rows(top, form, *values):
    return top + "".join(form.format(*row) for row in zip(F, *values, strict=True))


FILES = {
    "polar.txt": traces("IMPEDANCE MAG PHASE (DEG)", abs(Z), DEGREES),
    "admittance.txt": traces("ADMITTANCE MAG PHASE (DEG)", abs(Y), -DEGREES),
    "circuit.txt": traces("CS-RS", C, Z.real),
    "cartesian.txt": traces("IMPEDANCE (R+jX)", Z.real, Z.imag),
    "complex.txt": traces("COMPLEX Z-Y", Z, Y),
    "lt_polar.txt": rows(
        "Freq.\tV(n001)/I(I1)\n", "{:.14e}\t({:e}dB,{:e}\u00b0)\n", 20 * np.log10(abs(Z)), DEGREES
    ),
    "lt_cartesian.txt": rows("Freq.\t-V(a)/I(V1)\n", "{:.14e}\t{:e},{:e}\n", Z.real, Z.imag),
    "bare.zma": rows("", "{:.12g} {:f} {:f}\n", abs(Z), DEGREES),
    "titled.zma": rows(
        "* Saved 3 4 2026\n* Freq(Hz) Z(Ohms) Phase(degrees)\n",
        "{:.12g} {:f} {:f}\n",
        abs(Z),
        DEGREES,
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_an_instrument_s_or_a_simulator_s_own_file(tmp_path, name):
    (tmp_path / name).write_text(FILES[name], "cp1252")
    np.testing.assert_allclose(impedance(tmp_path / name), Z, rtol=1e-4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (traces("IMPEDANCE MAG PHASE (DEG)", abs(Z)), "second trace"),
        (traces("GAIN-PHASE", abs(Z), DEGREES), "GAIN"),
        (FILES["lt_polar.txt"].replace("/I(I1)", ""), r"V\(n001\)"),
        (re.sub(r"(?m)^(-?0\.\d+),-?0\.\d+", r"\1,0", citi()), "formatted trace"),
        ("title\n" * 30_000 + rows("f,r,x\n", "{},{},{}\n", Z.real, Z.imag), "first 1,000 rows"),
        ("f,r,x" + ",a" * 100_000 + "\n" + ("1" + ",1" * 100_002 + "\n") * 3, "1,000 columns"),
        ("f,r,x\n1e-197,1,1\n2e-197,1,2\n3e-197,1,3\n", "no possible frequency"),
    ],
    ids=range(7),
)
def test_what_is_incomplete_or_beyond_the_limits_is_refused(tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text, "cp1252")
    with pytest.raises(TouchstoneError, match=words):
        as_network(tmp_path / "a.csv")


def test_a_citifile_s_list_may_close_with_end(tmp_path):
    (tmp_path / "a.cti").write_text(citi().replace("VAR_LIST_END", "END"))
    assert as_network(tmp_path / "a.cti")[0].f.tolist() == [1e9, 2e9, 3e9, 4e9]


@pytest.mark.parametrize("command", ["fit", "part", "check"])
def test_the_summary_says_how_the_table_was_read(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    path = table(tmp_path, "FreqkHz,C_p (nF),R_p", [F / 1e3, 1e9 * Y.imag / W, 1 / Y.real])
    [line] = [x for x in run(command, path).out.splitlines() if x.startswith("  Columns")]
    assert "as frequency in kHz" in line and "'C_p (nF)' as capacitance in nF" in line
    assert line.endswith("in parallel") and ora2spice.check(path).origin.columns in line
