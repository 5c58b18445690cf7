"""HSPICE's rational function matrix, read back by a reader that shares nothing with the writer."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice import Model, ModelError, OptionError, OutputError, write_netlist
from tests.cli.running import files_in, run, write_data
from tests.realization.support import low_rank_model, random_model

HERTZ = np.r_[0, np.geomspace(1e6, 1e11, 40)]


def read_rfm(path, hertz=HERTZ):
    """Return the reference and S. A term is A / (s + w), with its conjugate if it is complex."""
    lines = (line.split() for line in Path(path).read_text().splitlines())
    head = dict(next(lines) for _ in range(4))
    assert (head["VERSION"], head["MATRIX_TYPE"]) == ("200600", "S")
    ports, s = int(head["NPORT"]), 2j * np.pi * hertz
    matrix = np.full((len(s), ports, ports), np.nan, complex)
    for keyword, *values in lines:
        if keyword == "BEGIN":
            entry = matrix[:, int(values[0]) - 1, int(values[1]) - 1]
        elif keyword == "CONST":
            entry[:] = float(values[0])
        elif keyword == "BEGIN_REAL":
            for w, a in (map(float, next(lines)) for _ in range(int(values[0]))):
                assert w > 0
                entry += a / (s + w)
        elif keyword == "BEGIN_COMPLEX":
            for w_re, w_im, a_re, a_im in (map(float, next(lines)) for _ in range(int(values[0]))):
                w, a = complex(w_re, w_im), complex(a_re, a_im)
                assert w_re > 0
                entry += a / (s + w) + a.conjugate() / (s + w.conjugate())
        else:
            assert keyword == "END"
    return float(head["Z0"]), matrix


def impedance(s, references):
    eye, root = np.eye(s.shape[-1]), np.sqrt(np.broadcast_to(references, s.shape[-1]))
    return np.linalg.solve(eye - s, eye + s) * np.outer(root, root)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_model_that_is_not_reciprocal_reads_back():
    model = random_model(references=[75.0] * 3)
    for _ in range(2):  # the second time, over its own files
        write_netlist(model, "a.sp", dialect="hspice-rfm")
    reference, s = read_rfm("a.rfm")
    assert reference == 75
    assert abs(s - model.response(HERTZ)).max() < 1e-14
    assert abs(s - s.transpose(0, 2, 1)).max() > 0.1


@given(
    references=st.lists(st.sampled_from([0.1, 25.0, 50.0, 75.0, 1e3]), min_size=2, max_size=4),
    rank=st.integers(1, 4),
)
def test_unequal_references_become_one_and_the_impedances_stay(tmp_path_factory, references, rank):
    model = low_rank_model([rank], references=references, symmetric=False)
    gain = np.linalg.norm(model.response(np.linspace(0, 2e10, 2000)), 2, axis=(1, 2)).max() / 0.9
    model = replace(model, residues=model.residues / gain, constant=model.constant / gain)
    path = tmp_path_factory.mktemp("rfm") / "a.sp"
    write_netlist(model, path, dialect="hspice-rfm")
    reference, s = read_rfm(path.with_suffix(".rfm"))
    assert references.count(reference) == max(map(references.count, references))
    wanted = impedance(model.response(HERTZ), references)
    assert impedance(s, reference) == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize(
    ("pins", "outer", "inner"),
    [
        ("ground", "p1 p2", "p1 0 p2 0"),
        ("common", "p1 p2 ref", "p1 ref p2 ref"),
        ("pairs", "p1 r1 p2 r2", "p1 r1 p2 r2"),
    ],
)
def test_the_wrapper_has_the_usual_pins(pins, outer, inner):
    write_netlist(random_model(), "my part.sp", dialect="hspice-rfm", pins=pins, name="part")
    assert [x for x in Path("my part.sp").read_text().splitlines() if x[0] != "*"] == [
        f".subckt part {outer}",
        f"s1 {inner} mname=part_rfm",
        ".model part_rfm S n=2 rfmfile='my part.rfm'",
        ".ends part",
    ]


def test_delays_noise_and_poles_that_one_reference_makes_unstable_are_refused():
    with pytest.raises(ModelError, match="cannot hold delays"):
        write_netlist(random_model(delayed=[(1e-9, 1)]), "a.sp", dialect="hspice-rfm")
    with pytest.raises(OptionError, match="--noise needs"):
        write_netlist(random_model(), "a.sp", dialect="hspice-rfm", noise=True)
    negative = Model(
        poles=[-1e9], residues=[[[0, 0], [0, -9e9]]], constant=np.zeros((2, 2)), references=[50, 99]
    )
    with pytest.raises(ModelError, match="unstable or repeated"):
        write_netlist(negative, "a.sp", dialect="hspice-rfm")
    assert (
        "cannot hold delays" in run("fit", "unread.s2p", "--delays", "--dialect", "hspice-rfm").err
    )
    assert files_in(".") == []


def test_another_tool_s_matrix_is_kept():
    Path("a.rfm").write_text("VERSION 200600\nNPORT 1\nMATRIX_TYPE S\nZ0 50\n")
    with pytest.raises(OutputError, match="did not write"):
        write_netlist(random_model(), "a.sp", dialect="hspice-rfm")


def test_fit_verifies_the_same_model_and_verify_says_why_it_cannot(ngspice):
    data = write_data("filter.s2p")
    fitted = run("fit", data, "--dialect", "hspice-rfm", "--verify", "--json")
    assert fitted.status == 0
    assert "in its own dialect" in fitted.json["verification"]["notes"][0]
    assert "cannot read HSPICE's .rfm" in run("verify", "filter.subckt", data).err
