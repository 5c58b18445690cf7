"""A second opinion on the SPICE dialects, from a simulator that shares no code with ngspice."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from ora2spice import fit_part, write_netlist
from tests.conftest import require
from tests.equivalent import parts
from tests.netlist.support import scattering_column, terminated, write_dut
from tests.realization.support import HARD_MODELS, low_rank_model

EXPONENTS = {"T": 12, "G": 9, "Meg": 6, "K": 3, "": 0, "u": -6, "n": -9, "p": -12, "f": -15}


@pytest.fixture(autouse=True)
def gnucap():
    require(shutil.which("gnucap"), "gnucap")


def gnucap_rows(folder, cards, commands):
    """Return the numbers of each row that gnucap prints, and its complaints."""
    deck = ["bench", ".include dut.subckt", *cards, ".options numdgt=15", *commands, ".end", ""]
    (folder / "bench.cir").write_text("\n".join(deck))
    printed = subprocess.run(
        ["gnucap", "-b", "bench.cir"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=60,
    ).stdout
    rows = [line.split() for line in printed.splitlines() if re.match(r" +-?\d", line)]
    return np.array([list(map(number, row)) for row in rows]), re.findall(r"\^ \? (.*)", printed)


def number(word):
    digits, suffix = re.fullmatch(r"(.*[\d.])(\D*)", word).groups()
    return float(digits) * 10.0 ** EXPONENTS[suffix]


def ac_error(folder, model, pins):
    probes = " ".join(f"vr(o{k}) vi(o{k})" for k in range(model.ports))
    commands = [f".print ac {probes}", ".ac 1e8 5.1e9 1e9"]
    rows, complaints = gnucap_rows(folder, terminated(model, pins), commands)
    assert len(rows) == 6
    found = scattering_column(model, rows[:, 1::2] + 1j * rows[:, 2::2])
    return abs(found - model.response(rows[:, 0])[:, :, 0]).max(), complaints


@pytest.mark.parametrize("pins", ["ground", "common", "pairs"])
@pytest.mark.parametrize("dialect", ["ngspice", "hspice", "ltspice", "pspice", "xyce"])
@pytest.mark.parametrize("ranks", [None, [1, 2]])
def test_ac_and_operating_point(tmp_path, ranks, dialect, pins):
    model, _ = HARD_MODELS["ordinary"]
    model = low_rank_model(ranks, references=(50, 75), symmetric=True) if ranks else model
    write_dut(tmp_path, model, dialect=dialect, pins=pins)
    error, complaints = ac_error(tmp_path, model, pins)
    assert error < 1e-6
    assert not complaints
    rows, _ = gnucap_rows(tmp_path, terminated(model, pins), [".print op v(o0) v(o1)", ".op"])
    expected = model.response([0])[0, :, 0].real
    assert scattering_column(model, rows[0, 1:]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("case", ["quality 1e6", "references far apart", "delays by row"])
def test_hard_models(tmp_path, case):
    model, _ = HARD_MODELS[case]
    write_dut(tmp_path, model)
    error, complaints = ac_error(tmp_path, model, "ground")
    assert error < 1e-6
    assert all("REL ignored" in complaint for complaint in complaints)


def test_the_tightly_coupled_windings_of_a_part(tmp_path):
    hertz, y, _ = parts.choke(1, 21)
    circuit = fit_part(parts.network(hertz, parts.floating(hertz, y))).circuit
    write_netlist(circuit, tmp_path / "dut.subckt", name="dut")
    commands = [".print ac vr(a) vi(a)", f".ac {hertz[8]} {hertz[8]}"]
    [row], _ = gnucap_rows(tmp_path, ["x1 a 0 a 0 dut", "i1 0 a ac 1"], commands)
    assert row[1] + 1j * row[2] == pytest.approx(1 / y[8].sum(), rel=0.01)
