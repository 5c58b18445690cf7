"""From a Touchstone file through `fit` to ngspice, by PySpice, and back to the data."""

from types import SimpleNamespace

import numpy as np
import pytest

import ora2spice
from ora2spice.measures import respond, supported_sigma, unit_step
from ora2spice.simulation import stimulus_cards
from tests.end_to_end.support import HERTZ, circuit_around, port_volts, ring, simulator

NETWORKS = {
    "1 port": ring([50.0]),
    "2 ports": ring([50.0] * 2),
    "4 ports": ring([50.0] * 4),
    "12 ports": ring([50.0] * 12),
    "unequal references": ring([25.0, 50.0, 110.0]),
    "non-reciprocal": ring([50.0] * 3, gyration=0.015),
}


@pytest.fixture(scope="module", params=NETWORKS)
def case(request, pyspice, tmp_path_factory):
    data, folder = NETWORKS[request.param], tmp_path_factory.mktemp("case")
    data.write_touchstone(folder / "data.ts", version="2.0")
    ora2spice.write_netlist(ora2spice.fit(folder / "data.ts").model, folder / "dut.cir", name="dut")
    return SimpleNamespace(s=data.s, references=data.z0[0].real, netlist=folder / "dut.cir")


def matched(case, driven):
    """Return a circuit with every port matched, and node `stimulus` as one's incident wave."""
    circuit = circuit_around(case.netlist, "dut", len(case.references))
    for port, ohm in enumerate(case.references):
        circuit.R(port, f"p{port + 1}", "source" if port == driven else circuit.gnd, ohm)
    circuit.VCVS(1, "source", circuit.gnd, "stimulus", circuit.gnd, 2)
    return circuit


def outgoing(case, analysis, driven, incident=1.0):
    """Return the waves that leave the ports, (points, ports), scaled as a column of S."""
    volts = port_volts(analysis, len(case.references))
    volts[:, driven] -= incident
    return volts * np.sqrt(case.references[driven] / case.references)


def test_the_operating_point_is_the_dc_sample(case):
    for driven in range(len(case.references)):
        circuit = matched(case, driven)
        circuit.V(1, "stimulus", circuit.gnd, 1)
        column = outgoing(case, simulator(circuit).operating_point(), driven)
        assert abs(column - case.s[0, :, driven]).max() < 1e-6


def test_ac_gives_every_entry_within_the_tolerance(case):
    for driven in range(len(case.references)):
        circuit = matched(case, driven)
        circuit.V(1, "stimulus", circuit.gnd, "dc 0 ac 1")
        analysis = simulator(circuit).ac("lin", len(HERTZ) - 1, HERTZ[1], HERTZ[-1])
        error = outgoing(case, analysis, driven) - case.s[1:, :, driven]
        # The tolerance also counts the DC sample, which has no error.
        assert np.sqrt(np.sum(abs(error) ** 2, axis=0) / len(HERTZ)).max() <= 1e-3


def test_a_step_follows_the_inverse_transform_of_the_data(case):
    driven, step = len(case.references) - 1, unit_step(supported_sigma(HERTZ[-1]), 5e-9)
    circuit = matched(case, driven)
    circuit.raw_spice += "\n".join(stimulus_cards(step))
    analysis = simulator(circuit).transient(step.sigma / 20, step.duration)
    waves = outgoing(case, analysis, driven, np.array(analysis["stimulus"]))
    for port, wave in enumerate(waves.T):
        expected = respond(HERTZ, case.s[:, port, driven], step)
        assert abs(np.interp(step.time, np.array(analysis.time), wave) - expected).max() < 2e-3


def test_the_non_reciprocal_network_is_far_from_reciprocal():
    s = NETWORKS["non-reciprocal"].s
    assert abs(s - s.mT).max() > 0.3
