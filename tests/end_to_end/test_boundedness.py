"""Passivity where it counts: a long transient between an ideal source and a lossless load."""

import numpy as np
import pytest

import ora2spice
from tests.end_to_end.support import circuit_around, port_volts, simulator
from tests.simulation.support import ladder, network

# 3,000 periods of the ladder's cut-off.
DURATION = 750e-9
LOADS = {
    "open": "",
    "short": "v2 p2 0 0",
    "capacitor": "c2 p2 0 2e-12",
    "inductor": "l2 p2 0 5e-9",
}


@pytest.fixture(scope="module")
def netlists(pyspice, tmp_path_factory):
    """Return two models of a measurement that reads 3% high: one passive, one left as it is."""
    data, folder = network(ladder().f, 1.03 * ladder().s), tmp_path_factory.mktemp("models")
    with pytest.warns(ora2spice.ToleranceWarning):
        results = {
            "passive": ora2spice.fit(data, order=6),
            "gain": ora2spice.fit(data, order=4, passivity="off"),
        }
    for name, result in results.items():
        ora2spice.write_netlist(result.model, folder / f"{name}.cir", name="dut")
    return {name: folder / f"{name}.cir" for name in results}


def growth(netlist, load, duration):
    """Return the peak in the last tenth of a run over that in the first, after one pulse."""
    circuit = circuit_around(netlist, "dut", 2)
    circuit.raw_spice += LOADS[load]
    circuit.V(1, "p1", circuit.gnd, "pwl(0 0 5e-11 1 1e-10 1 1.5e-10 0)")
    analysis = simulator(circuit).transient(2e-11, duration, use_initial_condition=True)
    time = np.array(analysis.time)
    level = np.maximum(abs(port_volts(analysis, 2)[:, 1]), 50 * abs(np.array(analysis["v1"])))
    if level[-1] > 1e100:  # ngspice gives up on an overflow
        return np.inf
    assert time[-1] == pytest.approx(duration)
    return level[time > 0.9 * duration].max() / level[time < 0.1 * duration].max()


@pytest.mark.parametrize("load", LOADS)
def test_a_fitted_model_stays_bounded(netlists, load):
    assert growth(netlists["passive"], load, DURATION) < 1.1


@pytest.mark.parametrize("load", LOADS)
def test_a_model_with_gain_does_not(netlists, load):
    assert growth(netlists["gain"], load, DURATION / 10) > 100
