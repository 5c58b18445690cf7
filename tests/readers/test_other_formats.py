"""Tables of impedance and CITIfiles, against the closed forms that they were written from."""

import numpy as np
import pytest

import ora2spice
from ora2spice import DataWarning, OptionError, TouchstoneError
from ora2spice.preparation import read_attachments
from ora2spice.readers import as_network

pytestmark = pytest.mark.filterwarnings("error")

F = np.geomspace(1234, 1e8, 60)
W = 2 * np.pi * F
Z = 0.02 + 1j * W * 2e-9 + 1 / (1j * W * 1e-6)
Y = 1 / Z
DEGREES = np.angle(Z, deg=True)


def table(tmp_path, top, columns, separator=",", mark=".", encoding="utf-8", end=""):
    rows = [
        separator.join(f"{x:.12g}".replace(".", mark) for x in row) for row in np.array(columns).T
    ]
    (tmp_path / "z.csv").write_text("\n".join([top, *rows, end]), encoding)
    return tmp_path / "z.csv"


def impedance(path, columns=None):
    network = as_network(path, columns)[0]
    np.testing.assert_allclose(network.f, F, rtol=1e-10)
    return network.z[:, 0, 0]


@pytest.mark.parametrize(
    ("top", "columns", "form"),
    [
        ("Frequency,R,X", [F, Z.real, Z.imag], {}),
        (
            "Bias;0 V;25 C;1 V\n\nf (MHz);|Z| (m\u03a9);\u03b8 (\u00b0)",
            [F / 1e6, 1e3 * abs(Z), DEGREES],
            {"separator": ";", "mark": ",", "encoding": "utf-16"},
        ),
        (
            "No.\tFreq\tCs\tRs\n\tkHz\tuF\tOhm",
            [range(60), F / 1e3, -1e6 / (W * Z.imag), Z.real],
            {"separator": "\t"},
        ),
        ("# freq[Hz] Ls [nH] Rs [Ohm]", [F, 1e9 * Z.imag / W, Z.real], {"separator": "   "}),
        ("freq/Hz Re(Z)/Ohm -Im(Z)/Ohm", [F, Z.real, -Z.imag], {"separator": " ", "mark": ","}),
        (
            "Frequency (Hz),Trace 1: Impedance: Magnitude (dB),Trace 2: Impedance: Phase (rad)",
            [F, 20 * np.log10(abs(Z)), np.angle(Z)],
            {"end": "END"},
        ),
        ("Freq,Cp,D,Temp (deg C)", [F, Y.imag / W, Y.real / abs(Y.imag), 0 * F + 25], {}),
        ("Freq,Lp (H),Rp", [F, -1 / (W * Y.imag), 1 / Y.real], {}),
        ("Freq,Ls (H),Q", [F, Z.imag / W, Z.imag / Z.real], {}),
        ("Freq,G (S),B (S)", [F, Y.real, Y.imag], {}),
    ],
)
def test_each_kind_of_table_gives_the_impedance(tmp_path, top, columns, form):
    np.testing.assert_allclose(impedance(table(tmp_path, top, columns, **form)), Z, rtol=1e-7)


@pytest.mark.parametrize("ohms", [Z, 1 / (1e-4 + 1j * W * 3e-11 + 1 / (1j * W * 1e-4))])
def test_magnitude_and_esr_give_the_sign_through_a_resonance(tmp_path, ohms):
    path = table(tmp_path, "Frequency,Impedance,ESR", [F, abs(ohms), ohms.real])
    with pytest.warns(DataWarning, match="no phase"):
        np.testing.assert_allclose(impedance(path), ohms, rtol=1e-6)


def test_without_headings_the_columns_are_asked_for(tmp_path):
    path = table(tmp_path, "", [F / 1e6, 0 * F, abs(Z), DEGREES], "\t")
    with pytest.raises(TouchstoneError, match="--columns"):
        ora2spice.check(path)
    np.testing.assert_allclose(impedance(path, "f(MHz),-,z,deg"), Z, rtol=1e-7)
    assert ora2spice.check(path, columns="f(MHz),-,z,deg").part.kind == "capacitor"
    with pytest.raises(OptionError, match="'volts' is none of"):
        as_network(path, "f,volts,x")
    with pytest.warns(DataWarning, match="taken to be in Hz"):
        as_network(path, "f,-,z,deg")


@pytest.mark.parametrize(
    ("top", "columns", "end", "words"),
    [
        ("f,z,phase", [F, abs(Z), np.angle(Z)], "", "degrees or radians"),
        ("f,z,phase", [F, 20 * np.log10(abs(Z)), DEGREES], "", "negative magnitude"),
        ("f,S21 magnitude,S21 phase", [F, abs(Z), DEGREES], "", "make no impedance"),
        ("f,z", [F, abs(Z)], "", "a frequency and two values"),
        ("f,r,x", [F, Z.real, Z.imag], "2e8,n/a,1", "line 62: 'n/a' under 'r'"),
        ("f,r,x", [F, Z.real, Z.imag], "2e8,1", "line 62"),
        ("f,r,x", [F, Z.real, Z.imag], '2e8,"1,200",1', "1200 or 1.2"),
        ("f,r,x", [F, Z.real, Z.imag], "2e8,1,200,1", "has 4 cells"),
    ],
)
def test_what_cannot_be_known_is_refused(tmp_path, top, columns, end, words):
    with pytest.raises(TouchstoneError, match=words):
        as_network(table(tmp_path, top, columns, end=end))


def test_a_table_can_be_a_load(tmp_path):
    [one] = read_attachments(f"2={table(tmp_path, 'f,r,x', [F, Z.real, Z.imag])}", "--load")
    np.testing.assert_allclose(one.load.impedance(F, 50), Z, rtol=1e-2)


S = np.random.default_rng(1).normal(size=(4, 2, 2, 2)) @ [0.2, 0.2j]
LIST = "VAR_LIST_BEGIN\n1e9\n2e9\n3e9\n4e9\nVAR_LIST_END\n"


def citi(sweep=LIST, form="RI"):
    order = [(1, 0), (0, 0), (0, 1), (1, 1)]
    text = "CITIFILE A.01.01\n#NA VERSION 1\nNAME DATA\nVAR Freq MAG 4\n"
    text += "".join(f"DATA S[{i + 1},{j + 1}] {form}\n" for i, j in order) + "DATA PORTZ[2] RI\n"
    pairs = {
        "RI": (S.real, S.imag),
        "MAGANGLE": (abs(S), np.angle(S, deg=True)),
        "DBANGLE": (20 * np.log10(abs(S)), np.angle(S, deg=True)),
    }[form]
    blocks = ["".join(f"{a},{b}\n" for a, b in np.array(pairs)[:, :, i, j].T) for i, j in order]
    return text + sweep + "".join(f"BEGIN\n{block}END\n" for block in [*blocks, "75, 0\n" * 4])


@pytest.mark.parametrize("form", ["RI", "MAGANGLE", "DBANGLE"])
@pytest.mark.parametrize("sweep", [LIST, "SEG_LIST_BEGIN\nSEG 1e9 4e9 4\nSEG_LIST_END\n"])
def test_a_citifile(tmp_path, sweep, form):
    (tmp_path / "a.d1").write_text(citi(sweep, form), newline="\r\n")
    network = as_network(tmp_path / "a.d1")[0]
    np.testing.assert_allclose(network.s, S, atol=1e-14)
    assert network.f.tolist() == [1e9, 2e9, 3e9, 4e9] and network.z0[0].tolist() == [50, 75]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (citi()[:-10], "cut off"),
        (citi(""), "no list of frequencies"),
        (citi().replace("3e9\n", ""), "4 values for 3 frequencies"),
        (citi().replace("S[1,2]", "E[1]"), r"lacks S\[1,2\]"),
        (citi().replace("Freq", "Bias"), "sweeps 'BIAS'"),
        (citi().replace("75, 0", "75"), "is not 2 numbers"),
        (citi() * 2, "second package"),
    ],
    ids=range(7),
)
def test_a_faulty_citifile_is_refused(tmp_path, text, words):
    (tmp_path / "a.cti").write_text(text)
    with pytest.raises(TouchstoneError, match=words):
        as_network(tmp_path / "a.cti")
