"""S matrices from ngspice, by either engine, against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice.simulation import even_sweeps, open_simulator, read_subcircuit, simulate_scattering
from tests.simulation.support import LADDER, ladder, written

GRIDS = {
    "linear": np.linspace(0, 10e9, 101),
    "rounded": np.array([float(f"{f:.6g}") for f in np.linspace(1e7 / 3, 10e9, 98)]),
    "log": np.geomspace(1, 10e9, 47),
    "decades": np.r_[0, np.geomspace(10, 1e8, 71), np.arange(2, 20) * 1e8],
    "segments": np.concatenate([[0, 1, 2], np.arange(1, 9) * 1e8, np.arange(1, 7) * 1.5e9]),
    "irregular": np.sort(np.random.default_rng(0).uniform(0, 10e9, 30)),
    "two points": np.array([1e9, 2e9]),
}


def simulated(path, hertz, references, engine="ngspice"):
    subcircuit = read_subcircuit(path, len(references))
    with open_simulator(subcircuit, engine=engine, timeout=120) as simulator:
        return simulate_scattering(simulator, hertz, np.array(references))


@pytest.mark.parametrize("engine", ["ngspice", "pyspice"])
@pytest.mark.parametrize("grid", GRIDS)
def test_every_entry_is_right_on_any_grid(request, tmp_path, engine, grid):
    request.getfixturevalue(engine)
    hertz, references = GRIDS[grid], (50.0, 20.0)
    s, dc = simulated(written(tmp_path, LADDER), hertz, references, engine)
    assert abs(s - ladder(hertz, references).s).max() < (1e-8 if grid == "rounded" else 1e-11)
    assert abs(dc - ladder(np.zeros(1), references).s[0]).max() < 1e-12


def test_rows_are_outputs_and_columns_inputs(ngspice, tmp_path):
    isolator = ".subckt one_way a b\nr1 a 0 50\nr2 b 0 50\ng1 0 b a 0 0.02\n.ends\n"
    s, dc = simulated(written(tmp_path, isolator), np.array([1e9]), (50.0, 50.0))
    assert np.allclose([s[0], dc], [[0, 0], [0.5, 0]], atol=1e-12)


@given(st.lists(st.tuples(st.floats(1e-3, 1e9), st.integers(1, 30)), min_size=1, max_size=6))
def test_sweeps_cover_the_grid_and_keep_even_stretches_whole(segments):
    hertz = np.cumsum(np.concatenate([np.full(count, step) for step, count in segments]))
    sweeps = even_sweeps(hertz)
    assert np.array_equal(np.concatenate(sweeps), hertz)
    assert all(len(sweep) != 2 for sweep in sweeps)
    assert len(sweeps) <= 5 * len(segments)


def test_whole_steps_a_decade_make_one_sweep():
    hertz = np.array([float(f"{f:.6g}") for f in np.geomspace(1, 1e9, 181)])
    assert [len(sweep) for sweep in even_sweeps(hertz)] == [181]
