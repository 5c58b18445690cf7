"""Joined pieces against the product of their chain matrices, and against ngspice."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import ora2spice
from ora2spice import DataWarning, OptionError, connect
from tests.connection.pieces import coupled, modes, named, trace
from tests.preparation import boards
from tests.simulation.support import chain, ladder, network, noisy, two_port

pytestmark = pytest.mark.filterwarnings("error::ora2spice.DataWarning")

GRIDS = np.linspace(0, 25e9, 1001), np.linspace(1e7, 20e9, 2000), np.linspace(2e7, 22e9, 667)
HERTZ = np.linspace(0, 10e9, 201)


def line(name, delay=0.2e-9, hertz=HERTZ, ohms=50.0):
    return named(two_port(hertz, trace(hertz, delay), ohms), name)


def pair(name):
    return named(coupled(HERTZ, *modes(HERTZ, 0.2e-9)), name)


@pytest.mark.parametrize("delays", [(0.1e-9, 0.5e-9, 1e-9), (0.3e-9, 5e-9, 2e-9)])
def test_lines_on_their_own_grids_and_references(delays):
    pieces = [line(*own) for own in zip("abc", delays, GRIDS, (50, 42.5, 75), strict=True)]
    result = connect(pieces)
    hertz = result.network.f
    first, second, third = (trace(hertz, delay) for delay in delays)
    assert abs(result.network.s - two_port(hertz, first @ second @ third).s).max() < 2e-3
    limits = ("down to 20 MHz by c", "up to 20 GHz by b")
    assert (hertz[0], hertz[-1], result.limits) == (2e7, 20e9, limits)
    assert result.network.port_names == ["a.1", "c.2"]
    assert np.diff(hertz).max() * sum(delays) < 1 / 8


def test_pieces_that_determine_dc_reach_it():
    grids = np.geomspace(1e7, 10e9, 151), np.linspace(5e7, 12e9, 240)
    result = connect([ladder(hertz) for hertz in grids]).network
    assert result.f[0] == 0
    assert result.s[0] == pytest.approx(np.array([[4, 100], [100, 4]]) / 104, abs=1e-4)


@pytest.mark.parametrize(
    ("order", "near"), [((0, 1, 2, 3), "1,3"), ((0, 2, 1, 3), "1,2"), ((0, 1, 3, 2), "1,4")]
)
def test_pairs_are_found_however_they_are_numbered(order, near):
    pkg = named(coupled(GRIDS[0], *modes(GRIDS[0], 0.2e-9)), "pkg")
    board = named(coupled(GRIDS[1], *modes(GRIDS[1], 2e-9), order), "board")
    result = connect([pkg, board])
    assert result.wiring == (f"--join pkg:2,4=board:{near}",)
    hertz = result.network.f
    whole = (x @ y for x, y in zip(modes(hertz, 0.2e-9), modes(hertz, 2e-9), strict=True))
    left = (0, 2, *(port for port in order if port % 2))
    assert abs(result.network.s - coupled(hertz, *whole, left).s).max() < 2e-3


@given(st.integers(0, 1000))
def test_any_wiring_of_resistors_is_what_nodal_analysis_gives(seed):
    random = np.random.default_rng(seed)
    roots = random.normal(size=(2, 4, 4))
    siemens, ohms = roots @ roots.mT / 50 + np.eye(4) / 500, random.uniform(10, 100, (2, 4))
    hertz = HERTZ[:5]
    pieces = [
        named(network(hertz, skrf.network.y2s(np.array([y] * 5, complex), z), z), name)
        for y, z, name in zip(siemens, ohms, "ab", strict=True)
    ]
    result = connect(pieces, join="a:4=b:1", tie=["a:2,3", "b:3=a:1"]).network
    nodal = np.zeros((5, 5))
    for y, nodes in zip(siemens, np.array([[0, 1, 1, 4], [4, 2, 0, 3]]), strict=True):
        np.add.at(nodal, (nodes[:, None], nodes), y)
    assert result.z[1] == pytest.approx(np.linalg.inv(nodal)[:4, :4], rel=1e-7, abs=1e-7)


def package(hertz):
    """Return Z of three bumps, each 4 mohm and 30 pH from a ball with 100 nF on it."""
    shared = boards.branch(hertz, 1e-3, 5e-12, 100e-9)[:, None, None]
    return shared + np.eye(4) * boards.branch(hertz, 4e-3, 30e-12)[:, None, None]


def test_a_rail_keeps_its_milliohms_and_gains_its_resonances():
    def scattered(hertz, z, ohms, name):
        eye = ohms * np.eye(z.shape[1])
        return named(boards.network(hertz, np.linalg.solve(z + eye, z - eye), ohms), name)

    def exact(hertz):
        loads = {1: boards.branch(hertz, 1e-3, 2e-9, 1e-4), 5: boards.branch(hertz, 1e-3, 5e-9)}
        board = boards.with_loads(boards.plane(hertz), loads)[:, 0, 0]
        shared, own = package(hertz)[:, 0, 1], boards.branch(hertz, 4e-3, 30e-12)
        return board, own / 3 + 1 / (1 / shared + 1 / (own + board))

    coarse, other = np.geomspace(1e3, 1e9, 91), np.geomspace(2e3, 2e9, 70)
    pieces = [
        scattered(other, package(other), 50, "pkg"),
        scattered(coarse, exact(coarse)[0][:, None, None], 0.1, "board"),
    ]
    result = connect(pieces, join="pkg:4=board:1", tie="pkg:1-3").network
    above = result.f > 0
    assert result.z[above, 0, 0] == pytest.approx(exact(result.f[above])[1], rel=0.01)
    peak = abs(exact(np.geomspace(1e6, 1e8, 20001))[1]).max()
    assert abs(result.z[(result.f > 1e6) & (result.f < 1e8), 0, 0]).max() > 0.98 * peak


def test_a_resonance_between_two_pieces_gets_samples():
    def cavity(hertz):
        mirror = chain(1, 0, 2j * np.pi * hertz * 4e-12, 1)
        angle = 2 * np.pi * hertz * 5e-11
        span = chain(np.cos(angle), 50j * np.sin(angle), 1j * np.sin(angle) / 50, np.cos(angle))
        return mirror @ span, span @ mirror

    hertz = np.linspace(0, 8e9, 41)
    result = connect([two_port(hertz, half) for half in cavity(hertz)]).network
    assert abs(result.s - two_port(result.f, np.matmul(*cavity(result.f))).s).max() < 2e-3
    assert abs(result.s[result.f > 4e9, 1, 0]).max() > 0.98


def test_a_coarse_piece_is_named_and_a_noisy_one_is_not():
    fine = line("pkg", hertz=np.linspace(0, 10e9, 1001))
    with pytest.warns(DataWarning, match="cable: its sweep is too coarse"):
        assert connect([fine, line("cable", 8e-9)]).coarse == ("cable",)
    assert connect([fine, noisy(line("board"), 1e-3)]).coarse == ()


def test_ports_go_by_name_and_files_by_position():
    board = named(boards.board(), "board", boards.NAMES)
    cap = named(boards.fixture(board.f, boards.capacitors(board.f)[1], "one-port"), "cap")
    result = connect([board, cap, cap], join=["1:C1_*=2:1", "board:c2_10u=cap_3:1"]).network
    assert result.port_names == [f"board.{boards.NAMES[k]}" for k in (0, 3, 4, 5)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"join": ["a:2=b:1", "a:2=b:3"]}, "port 2 of a twice"),
        ({"join": "a:2,4=b:1"}, "2 ports with 1 port"),
        ({"join": "a:2=board:1"}, "'board' is none of the files. They are a and b"),
        ({"join": "a:7=b:1"}, "a: --join.* 7"),
        ({"join": "a:2"}, "two sides"),
        ({"join": "2,4=1,3"}, "a file and ports"),
        ({"join": "a:1-4=b:1-4"}, "every port is joined"),
        ({"join": "a:1=a:3"}, "nothing is wired to a and b"),
        ({"tie": "a:1"}, "names one port"),
    ],
)
def test_bad_wiring_is_named(options, words):
    with pytest.raises(OptionError, match=words):
        connect([pair("a"), pair("b")], **options)


def test_what_cannot_be_cascaded_is_refused_with_the_join_to_write():
    with pytest.raises(OptionError, match=r"board: .* two ends.* --join a:2=board:1"):
        connect([line("a"), named(boards.board(), "board")])
    with pytest.raises(OptionError, match=r"ends in 2 ports.* --join a:2=b:1"):
        connect([pair("a"), line("b")])
    with pytest.raises(OptionError, match="no band in common: a has 0 Hz to 10 GHz"):
        connect([line("a"), line("b", hertz=HERTZ + 11e9)])


def test_the_pieces_own_subcircuits_wired_in_ngspice_give_the_file(tmp_path, ngspice):
    pieces = [named(ladder(), "a"), named(ladder(np.linspace(1e7, 12e9, 157), 75.0), "b")]
    for piece in pieces:
        model = ora2spice.fit(piece, tolerance=1e-6).model
        ora2spice.write_netlist(model, tmp_path / f"{piece.name}.cir", name=piece.name)
    both = tmp_path / "both.cir"
    both.write_text(".include a.cir\n.include b.cir\n.subckt both p q\nx1 m p a\nx2 m q b\n.ends\n")
    joined = connect(pieces, tmp_path / "ab", join="a:1=b:1").output
    assert joined.name == "ab.s2p"
    assert "--join a:1=b:1" in joined.read_text()
    verification = ora2spice.verify(both, joined, name="both")
    assert verification.passed
    assert verification.worst_rms < 1e-4
