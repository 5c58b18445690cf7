"""Closed and loaded ports, against planes in closed form."""

import numpy as np
import pytest

import ora2spice
from ora2spice import DataWarning, OptionError
from tests.fitting.families import capacitor, circuit, coil
from tests.fitting.networks import network
from tests.preparation import boards
from tests.preparation.boards import HERTZ, SITES, board, branch, capacitors, plane, with_loads

DENSE = np.geomspace(1e2, 1e9, 3000)
KEPT = np.ix_(range(len(DENSE)), [0, 5], [0, 5])


@pytest.fixture(scope="module")
def closed():
    return ora2spice.fit(board(), terminate=SITES)


def test_a_closed_board_is_right_between_and_below_its_samples(closed):
    wanted = with_loads(plane(DENSE), capacitors(DENSE))[KEPT]
    errors = abs(boards.impedances(closed.model, DENSE) / wanted - 1)
    assert np.einsum("kii->ki", errors).max() < 0.02
    # The samples alone step over the top of the peak between the two kinds of capacitor.
    sampled = abs(with_loads(plane(HERTZ), capacitors(HERTZ))[:, 0, 0])
    peak = abs(wanted[(DENSE > 5e6) & (DENSE < 2e7), 0, 0]).max()
    assert sampled[(HERTZ > 5e6) & (HERTZ < 2e7)].max() < 0.97 * peak
    assert closed.tolerance_met and closed.passivity.passive and closed.part is None
    assert closed.model.port_names == ("U1_VDD", "VRM")


def test_capacitors_do_not_leak_and_the_copper_conducts(closed):
    s = closed.model.response([0.0])[0].real
    y = np.linalg.solve(np.eye(2) + s, np.eye(2) - s) / 50
    path = plane([1.0])[0].real
    assert -1 / y[0, 1] == pytest.approx(path[0, 0] + path[5, 5] - 2 * path[0, 5], rel=0.01)
    assert abs(y.sum()) < 1e-9


def test_the_header_says_what_closed_each_port(closed, tmp_path):
    ora2spice.write_netlist(closed.model, tmp_path / "a.cir")
    header = " ".join((tmp_path / "a.cir").read_text().replace("*", " ").split())
    assert "2 mohm + 500 pH + 10 uF terminates the file's ports 2 (C1_10u), 3 (C2_10u)" in header
    assert "3 mohm + 400 pH + 100 nF terminates the file's ports 4 (C11_100n), 5" in header


@pytest.mark.parametrize(
    ("load", "ohms"),
    [("open", 1e30), ("short", 1e-9), ("matched", 50), ("4.7k", 4700), ("r=1m + l=2nH", None)],
)
def test_each_kind_of_load(load, ohms):
    found = ora2spice.check(board(), terminate=f"2-6={load}").network
    hertz = found.f[np.isin(found.f, HERTZ)]
    ohms = branch(hertz, 1e-3, 2e-9) if ohms is None else ohms
    wanted = with_loads(plane(hertz), dict.fromkeys(range(1, 6), ohms))[:, 0, 0]
    assert found.z[np.isin(found.f, HERTZ), 0, 0] == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("mounting", ["series", "shunt", "one-port"])
def test_a_part_s_file_with_its_mounting_is_the_same_as_its_branch(mounting, tmp_path):
    hertz = np.geomspace(1e5, 3e9, 200)
    part = boards.fixture(hertz, branch(hertz, 5e-3, 0.3e-9, 1e-6), mounting)
    part.write_touchstone(path := tmp_path / f"cap.s{part.nports}p")
    found = ora2spice.check(board(), terminate={"2-6": f"{path},L=0.5n"}).network
    hertz, own = found.f[1:], branch(found.f[1:], 5e-3, 0.8e-9, 1e-6)
    wanted = with_loads(plane(hertz), dict.fromkeys(range(1, 6), own))[:, 0, 0]
    assert found.z[1:, 0, 0] == pytest.approx(wanted, rel=5e-3)
    assert found.f[0] == 0 and found.s[0, 0, 0] == pytest.approx(1, abs=1e-8)


def test_a_part_that_ends_below_the_band_is_named():
    hertz = np.geomspace(1e4, 1e8, 100)
    part = boards.fixture(hertz, branch(hertz, 5e-3, 0.3e-9, 1e-6), "shunt")
    part.name = "short_sweep"
    with pytest.warns(DataWarning, match="short_sweep.* to 100 MHz, and the data reaches 1 GHz"):
        ora2spice.check(board(), terminate={2: part})


def test_loads_hold_self_and_transfer_impedances_to_a_percent():
    result = ora2spice.fit(board(), load=SITES)
    found = with_loads(boards.impedances(result.model, HERTZ), capacitors(HERTZ))
    errors = abs(found / with_loads(plane(HERTZ), capacitors(HERTZ)) - 1)
    assert result.model.ports == 6 and result.tolerance_met
    assert errors[:, [0, 5, 0], [0, 5, 5]].max() < 0.01
    assert [one.measure for one in result.readings[3:]] == ["impedance", "transfer"]


def test_the_reading_under_loads_is_the_error_that_is_there():
    with pytest.warns(ora2spice.ToleranceWarning, match="error in impedance"):
        result = ora2spice.fit(board(), load=SITES, order=5)
    found = with_loads(boards.impedances(result.model, HERTZ), capacitors(HERTZ))
    errors = np.einsum("kii->ki", abs(found / with_loads(plane(HERTZ), capacitors(HERTZ)) - 1))
    worst = max(errors[:, [0, 5]].max(), np.sqrt(np.mean(errors**2, axis=0)).max())
    assert result.impedance_error == pytest.approx(worst, rel=0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"terminate": "7=open"}, "names port 7. Give numbers from 1 to 6"),
        ({"terminate": "L*=open"}, r"'L\*' matches no port.*U1_VDD"),
        ({"terminate": ["2-4=open", "C2*=short"]}, r"port 3 \(C2_10u\) is given twice"),
        ({"terminate": "*=open"}, "closes all 6 ports"),
        ({"terminate": "2=open", "ports": "1-2"}, "which --terminate closes"),
        ({"terminate": "2=open", "load": "2=short"}, "--load names port 2"),
        ({"terminate": "2=C=-1u"}, "C=-1u is not a value"),
        ({"terminate": "2=R=4M"}, "milli, as in SPICE, or mega"),
        ({"terminate": "2=R=4MOHM"}, "milli, as in SPICE, or mega"),
        ({"terminate": "2=absent.s2p"}, "neither a load nor a file"),
        ({"load": {2: None}}, "is not a load"),
        ({"load": "absent.csv"}, "absent.csv: cannot be read"),
        ({"diff_pair": "1,2,3"}, "the plus and the minus port"),
        ({"diff_pair": ["1,2", "2,3"]}, "twice"),
        ({"extend": "1=long"}, "PORTS=DELAY"),
        ({"extend": "1=50"}, "too long"),
    ],
)
def test_a_mistake_is_named_before_the_fit(options, words, monkeypatch):
    monkeypatch.setattr("ora2spice.fitting.fit_subject", lambda *_: pytest.fail("it began"))
    with pytest.raises(OptionError, match=words):
        ora2spice.fit(board(), **options)


@pytest.mark.filterwarnings("ignore::ora2spice.ToleranceWarning")
def test_redundant_poles_are_pruned_without_overflow():
    """A coarse, clean sweep is fitted with poles that it cannot tell apart."""
    copper = [(port, port + 1, coil(1e-10 * (1 + port % 3), 1e-3)) for port in range(1, 12)]
    laminate = [(port, 0, capacitor(2e-10, 0.01)) for port in range(1, 13)]
    rail = circuit(12, [*copper, *laminate, (1, 0, coil(1e-8, 1e-3))])
    data = network(rail, np.linspace(3e9 / 72, 3e9, 72), 1e-9)
    assert ora2spice.fit(data, terminate="3-12=R=4m,L=0.5n,C=10u").worst_rms < 1e-3
