"""MDIF in each maker's spelling, and CITIfiles with parameters."""

from itertools import product

import numpy as np
import pytest
import skrf

from ora2spice import DataWarning, TouchstoneError
from ora2spice.readers import as_network, members_in

HERTZ = np.array([1e9, 2e9, 3e9])
S = np.random.default_rng(0).uniform(-0.4, 0.4, (3, 2, 2, 2)) @ [1, 1j]
BY_ROW, BY_COLUMN = [(0, 0), (0, 1), (1, 0), (1, 1)], [(0, 0), (1, 0), (0, 1), (1, 1)]
FORMS = {
    "RI": lambda x: (x.real, x.imag),
    "MA": lambda x: (abs(x), np.angle(x, deg=True)),
    "DB": lambda x: (20 * np.log10(abs(x)), np.angle(x, deg=True)),
}


def rows(matrix, order, form="RI", unit=1.0, end=""):
    pairs = [["{} {}".format(*FORMS[form](x[place])) for place in order] for x in matrix]
    return "".join(f"{f / unit} {' '.join(x)}{end}\n" for f, x in zip(HERTZ, pairs, strict=True))


def vendor(options="# GHz S MA R 75", order=BY_COLUMN, form="MA", above="VAR Vc = 2.0 V\n"):
    headings = " ".join(f"n{i + 1}{j + 1}x n{i + 1}{j + 1}y" for i, j in order)
    return f"{above}BEGIN ACDATA\n{options}\n%F {headings}\n{rows(S, order, form, 1e9)}END\n"


def ads(letter="S", matrix=S, more="", end=""):
    names = [f"{letter}[{i + 1},{j + 1}](complex)" for i, j in BY_ROW]
    headings = f"% freq(real) {' '.join(names[:2])}\n% {' '.join(names[2:])} {more}\n"
    return (
        f"! ADS\nVAR C(real) = 7e-16\nBEGIN SP1.SP\n{headings}{rows(matrix, BY_ROW, end=end)}END\n"
    )


def read(tmp_path, text):
    (tmp_path / "a.mdf").write_text(text, newline="\r\n")
    return as_network(tmp_path / "a.mdf")[0]


@pytest.mark.parametrize(("order", "form"), list(product([BY_ROW, BY_COLUMN], FORMS)))
@pytest.mark.parametrize("options", ["# GHz S {} R 75", "# AC ( GHZ  S  {}  R  75  FC  1  0  )"])
def test_a_vendor_s_block(tmp_path, options, order, form):
    network = read(tmp_path, vendor(options.format(form), order, form, "REM a part\nVAR x=1\n"))
    np.testing.assert_allclose(network.s, S, atol=1e-14)
    assert (network.f == HERTZ).all() and (network.z0 == 75).all() and network.comments == "a part"


def test_ads_s_wrapped_rows_with_their_references(tmp_path):
    network = read(tmp_path, ads(more="PortZ[1](complex) PortZ[2](complex)", end="\n 25 0 75 0\n"))
    assert np.array_equal(network.s, S) and network.z0[0].tolist() == [25, 75]


@pytest.mark.parametrize(("letter", "convert"), [("Z", skrf.network.s2z), ("Y", skrf.network.s2y)])
def test_z_or_y_alone(tmp_path, letter, convert):
    np.testing.assert_allclose(read(tmp_path, ads(letter, convert(S, 50))).s, S, atol=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        vendor("# GHz S MA R 50") + "BEGIN NDATA\n# MHz S MA R 50\n%F nfmin n11x n11y rn\n"
        "1000 1.5 0.3 90 0.2\n3000 1.5 0.3 90 0.2\nEND\n",
        ads(more="NFmin(real) Sopt(complex) Rn(real)", end=" 1.5 0 0.3 10"),
    ],
    ids=["a block", "columns"],
)
def test_noise(tmp_path, text):
    network = read(tmp_path, text)
    found = network.nfmin_db, network.g_opt, network.rn
    np.testing.assert_allclose(found, np.tile([[1.5], [0.3j], [10]], 3), atol=1e-9)


def test_what_scikit_rf_writes_of_many_ports(tmp_path):
    s = np.random.default_rng(1).uniform(-0.1, 0.1, (2, 3, 11, 11))
    networks = [skrf.Network(f=HERTZ, s=s[k], name="x", params={"k": k}) for k in range(2)]
    skrf.networkSet.NetworkSet(networks).write_mdif(tmp_path / "a.mdf")
    np.testing.assert_allclose([x.read().s for x in members_in(tmp_path / "a.mdf")], s, atol=1e-12)


def test_a_variable_holds_until_it_is_set_again_and_other_blocks_are_named(tmp_path):
    other = "BEGIN IMTDATA\n% F order\n1 3\nEND\n"
    text = vendor(above='VAR a="x y"\nvar b (1) = 3 mA\n') + other + vendor(above="VAR b=4 mA\n")
    (tmp_path / "a.txt").write_text(text)
    with pytest.warns(DataWarning, match="IMTDATA"):
        members = members_in(tmp_path / "a.txt")
    assert [x.values for x in members] == [{"a": "x y", "b": "3 mA"}, {"a": "x y", "b": "4 mA"}]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (vendor()[:-4], "cut off"),
        (vendor().replace("2.0 0", "2.0 O"), "line 6: .* is not a number"),
        (vendor().replace("\n2.0 ", "\n"), "line 6: this row does not have the 9 numbers"),
        (vendor("# AC (GHZ S MA R 50 FC 1 -2)"), "converts frequency"),
        (vendor("# GHz H MA R 50"), "not complex S, Y or Z"),
        (vendor(order=BY_ROW[:3]), "lacks entry 2,2"),
        (vendor(above="VAR x\n"), "not VAR name = value"),
        (vendor() * 2, "a sweep of 2 networks"),
        (ads("V"), "no block with columns"),
    ],
    ids=range(9),
)
def test_a_faulty_file_is_refused(tmp_path, text, words):
    with pytest.raises(TouchstoneError, match=words):
        read(tmp_path, text)


@pytest.mark.parametrize("order", [("R", "C", "freq"), ("freq", "R", "C")])
def test_a_citifile_s_last_variable_runs_fastest(tmp_path, order):
    lists = {"R": [1, 2], "C": [10, 20, 30], "freq": [1e9, 2e9]}
    text = "CITIFILE A.01.00\n" + "".join(f"VAR {x} MAG {len(lists[x])}\n" for x in order)
    text += "DATA S[1,1] RI\n"
    for name in order:
        text += "\n".join(["VAR_LIST_BEGIN", *map(str, lists[name]), "VAR_LIST_END\n"])
    points = [dict(zip(order, x, strict=True)) for x in product(*map(lists.get, order))]
    values = "".join(f"{x['R'] + x['C']},{x['freq'] / 1e9}\n" for x in points)
    (tmp_path / "a.cti").write_text(f"{text}BEGIN\n{values}END\n")
    members = members_in(tmp_path / "a.cti")
    assert len(members) == 6
    for member in members:
        total = sum(map(float, member.values.values()))
        assert member.read().s.ravel().tolist() == [total + 1j, total + 2j]
