"""Faults that an RMS error in S hides, and that `verify` has to find and to place."""

import numpy as np
import pytest

from ora2spice import verify
from tests.fitting.families import capacitor, circuit, coil
from tests.simulation.support import (
    CAPACITOR,
    LADDER,
    failed,
    ladder,
    network,
    waveform,
    with_larger_capacitors,
    written,
)
from tests.simulation.support import capacitor as decoupling

pytestmark = pytest.mark.usefixtures("ngspice")

NEIGHBOURS = """\
.subckt neighbours a b c d
r1 a b 5
r2 c d 5
c1 a c {farad}
.ends
"""
COIL = ".subckt coil a b\nl1 a m 2e-8\nr1 m b {ohm}\n.ends\n"
FILTER = """\
.subckt filter a b
c1 a 0 1e-9
l1 a m 2e-6
r1 m b 1
c2 b 0 1e-9
c3 a b {farad}
.ends
"""


def sampled(ports, branches, hertz):
    return network(hertz, circuit(ports, branches)(hertz))


def check(result, name):
    return next(check for check in result.checks if check.name == name)


def test_lost_crosstalk_fails_in_frequency_and_in_time(tmp_path):
    branches = [(1, 2, coil(0, 5)), (3, 4, coil(0, 5)), (1, 3, capacitor(1e-14))]
    data = sampled(4, branches, np.linspace(0, 1e10, 201))
    right = verify(written(tmp_path, NEIGHBOURS.format(farad=1e-14)), data)
    assert right.passed
    assert waveform(right, "crosstalk").title == "Crosstalk from port 1 to port 3"

    deaf = verify(written(tmp_path, NEIGHBOURS.format(farad=1e-20)), data)
    assert failed(deaf) == {"level", "crosstalk"}
    assert check(deaf, "crosstalk").value == pytest.approx(1, abs=0.01)
    assert "GHz" in check(deaf, "level").where


def test_half_of_a_coil_s_loss_fails(tmp_path):
    data = sampled(2, [(1, 2, coil(2e-8, 0.4))], np.linspace(3e8, 2e9, 101))
    assert verify(written(tmp_path, COIL.format(ohm=0.4)), data).passed
    result = verify(written(tmp_path, COIL.format(ohm=0.2)), data)
    assert failed(result) == {"loss"}
    assert check(result, "loss").value == pytest.approx(0.5, abs=0.01)
    assert check(result, "loss").where.startswith("port ")


def test_a_leak_across_a_deep_stop_band_fails(tmp_path):
    shunt = capacitor(1e-9)
    branches = [(1, 0, shunt), (1, 2, coil(2e-6, 1, 1e-15)), (2, 0, shunt)]
    data = sampled(2, branches, np.geomspace(1e5, 2e8, 201))
    assert verify(written(tmp_path, FILTER.format(farad=1e-15)), data, kind="signal").passed
    leaky = verify(written(tmp_path, FILTER.format(farad=3e-12)), data, kind="signal")
    assert failed(leaky) == {"level"}


def test_slight_gain_fails_also_beyond_the_band(tmp_path):
    # A negative conductance that a capacitor lets through only far above 10 GHz.
    active = LADDER.replace(".ends", "ck a k 1e-15\nrk k 0 1e3\ngk a 0 k 0 -2e-3\n.ends")
    result = verify(written(tmp_path, active), ladder(), limits={"stress": np.inf})
    assert "gain" in failed(result)
    assert "s" not in failed(result)
    assert "port 1" in check(result, "gain").where


def test_a_failure_in_impedance_names_its_port_frequency_and_load(tmp_path):
    result = verify(written(tmp_path, with_larger_capacitors(CAPACITOR)), decoupling())
    place = check(result, "impedance").where
    assert all(word in place for word in ("port", "Hz", "on the others"))
