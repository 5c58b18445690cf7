"""The manual's lines for initial conditions and for two-port sweeps, against closed forms."""

import re
import subprocess
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import skrf

from ora2spice import DelayedPart, Model, Provenance, fit_part, read_touchstone, write_netlist

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    text = (DOCS / f"{page}.md").read_text(encoding="utf-8")
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


def edited(code, *changes):
    for old, new in changes:
        assert old in code
        code = code.replace(old, new)
    return code


def save(name, hertz, s, ohms=50):
    skrf.Network(f=hertz, f_unit="Hz", s=s, z0=ohms).write_touchstone(name)


def run_until_the_fit(code):
    exec(code.partition("result = ")[0], {})


# Initial conditions

FARADS, ESR = 10e-6, 0.01
ACROSS = np.array([[1.0, -1.0], [-1.0, 1.0]])
UIC = (".tran 1u 200u", ".tran 1u 200u uic")


def capacitor(delay=0.0):
    """The page's capacitor in series between two ports, with any line at the second."""
    through, pole = 100 / (100 + ESR), -1 / ((100 + ESR) * FARADS)
    residues, constant = -through * pole * ACROSS[None], np.eye(2) - through * ACROSS
    crossings = np.array([[0, 1], [1, 2]]) * bool(delay)
    own, *late = (
        {"residues": residues * (crossings == n), "constant": constant * (crossings == n)}
        for n in range(crossings.max() + 1)
    )
    delayed = [DelayedPart(delay=n * delay, **part) for n, part in enumerate(late, 1)]
    band = Provenance(band=(0.0, 1e6))
    return Model(poles=[pole], references=[50, 50], delayed=delayed, provenance=band, **own)


def measured(*changes):
    (deck,) = blocks("simulators", "spice")
    Path("deck.cir").write_text(edited(deck, *changes))
    done = subprocess.run(["ngspice", "-n", "-b", "deck.cir"], capture_output=True, text=True)
    return float(re.search(r"left += +(\S+)", done.stdout)[1])


def assert_starts_as_the_table_says(*, charged_with_uic, henries=0.0):
    # The slow mode of a series R, L and C that starts at 5 V. The fast one has died out.
    ohms = 10 + ESR
    root = np.sqrt(1 - 4 * henries / (ohms**2 * FARADS))
    left = 5 * 10 / ohms / root * np.exp(-100e-6 * 2 / (ohms * FARADS * (1 + root)))
    charged, discharged = pytest.approx(left, rel=0.003), pytest.approx(0, abs=1e-9)
    assert measured() == charged
    assert measured(UIC) == (charged if charged_with_uic else discharged)
    assert measured((".ic", ".nodeset")) == discharged
    supplied = ("rload rail 0 10\n.ic v(rail)=5", "rload rail supply 10\nv1 supply 0 5")
    assert measured(supplied) == pytest.approx(5)
    assert measured(supplied, UIC) == pytest.approx(5 - left, rel=0.003)


@pytest.mark.usefixtures("ngspice")
@pytest.mark.parametrize("delay", [0.0, 2e-7])
def test_ic_charges_a_netlist_only_without_uic(delay):
    write_netlist(capacitor(delay), "cap.subckt", name="cap")
    # The deck shorts the line, which makes it an inductor.
    assert_starts_as_the_table_says(charged_with_uic=False, henries=50 * delay)


@pytest.mark.usefixtures("ngspice")
def test_ic_charges_a_part_with_uic_too_but_only_on_its_first_pin():
    network = capacitor().to_network(np.geomspace(1e2, 1e7, 31))
    write_netlist(fit_part(network).circuit, "cap.subckt", name="cap")
    assert_starts_as_the_table_says(charged_with_uic=True)
    assert measured(UIC, ("rail 0 cap", "0 rail cap")) == pytest.approx(0, abs=1e-9)


@pytest.mark.usefixtures("ngspice")
def test_ic_across_a_coil_starts_it_with_a_current():
    henries, ohms = 1e-3, 0.1
    residues = [-100 / henries * ACROSS]
    coil = Model(
        poles=[-(100 + ohms) / henries], residues=residues, constant=np.eye(2), references=[50, 50]
    )
    write_netlist(coil, "cap.subckt", name="cap")
    amperes = 10 * np.exp(-100e-6 * (10 + ohms) / henries)
    assert measured(("=5", "=1")) == pytest.approx(-10 * amperes, rel=0.005)


@pytest.mark.usefixtures("osdi")
def test_ic_charges_a_device_only_without_uic():
    write_netlist(capacitor(), "cap.subckt", name="cap", dialect="osdi")
    assert_starts_as_the_table_says(charged_with_uic=False)


# A multiport from two-port sweeps

HERTZ = np.linspace(1e7, 2e9, 41)


def star(hertz):
    """Return Z of three unlike arms that meet at a capacitor with a leak."""
    s = 2j * np.pi * hertz[:, None, None]
    return np.diag([1, 5, 20]) + s * np.diag([1e-9, 3e-9, 2e-9]) + 1 / (s * 2e-12 + 0.002)


def from_impedance(z):
    eye = 50 * np.eye(z.shape[-1])
    return (z - eye) @ np.linalg.inv(z + eye)


def save_sweeps(load):
    z = star(HERTZ)
    for pair in combinations(range(3), 2):
        other = 3 - sum(pair)
        closed = z - z[:, :, [other]] * z[:, [other]] / (z[:, [other]][..., [other]] + load)
        name = f"p{pair[0] + 1}{pair[1] + 1}.s2p"
        save(name, HERTZ, from_impedance(closed[:, pair][..., pair]))


def assembly_error():
    return abs(read_touchstone("board.s3p").s - from_impedance(star(HERTZ))).max()


def test_a_multiport_from_sweeps_with_matched_loads():
    save_sweeps(50)
    exec(blocks("combining", "python")[0], names := {})
    assert assembly_error() < 1e-9
    assert abs(names["result"].model.response(HERTZ) - from_impedance(star(HERTZ))).max() < 3e-3
    assert ".subckt board p1 p2 p3" in Path("board.subckt").read_text()


@pytest.mark.parametrize(("load", "matrix"), [(1e18, "z"), (0, "y")])
def test_sweeps_with_opens_or_shorts_need_another_matrix(load, matrix):
    save_sweeps(load)
    code = blocks("combining", "python")[0]
    run_until_the_fit(code)
    assert assembly_error() > 0.1
    changes = ("sweep.s", f"sweep.{matrix}"), ("s=total", f"{matrix}=total")
    assert all(f"`{new}`" in (DOCS / "combining.md").read_text("utf-8") for _, new in changes)
    run_until_the_fit(edited(code, *changes))
    assert assembly_error() < 1e-9
