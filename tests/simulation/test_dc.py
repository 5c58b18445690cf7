"""The operating point is judged, with or without a 0 Hz sample."""

import numpy as np
import pytest

from ora2spice import verify
from tests.fitting.bench import measured
from tests.fitting.families import circuit, coil
from tests.simulation.support import CAPACITOR, capacitor, failed, values, written

pytestmark = pytest.mark.usefixtures("ngspice")

COIL = ".subckt coil a b\nr1 a x 2\nl1 x b 1e-5\n.ends\n"
# The same in the band, but for a capacitor that no sample shows.
BLOCKED = ".subckt coil a b\nr1 a x 2\nl1 x y 1e-5\nc1 y b 1\n.ends\n"


@pytest.mark.parametrize(
    ("text", "dc", "wrong"),
    [(COIL, "auto", set()), (BLOCKED, "auto", {"dc"}), (BLOCKED, "open", set())],
    ids=["right", "wrong", "stated"],
)
def test_dc_is_judged_by_the_lowest_samples_or_as_stated(tmp_path, text, dc, wrong):
    data = measured(circuit(2, [(1, 2, coil(1e-5, 2))]), np.geomspace(1e4, 1e7, 101))
    result = verify(written(tmp_path, text), data, dc=dc, kind="signal")
    assert "dc" in values(result)
    assert set(failed(result)) == wrong


def test_an_exact_netlist_passes_with_a_short_on_its_only_port(tmp_path):
    assert verify(written(tmp_path, CAPACITOR), capacitor(), load={1: "short"}).passed
