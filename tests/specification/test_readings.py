"""Each measure finds a known fault, at its size and in its place."""

import numpy as np
import pytest

from ora2spice.quality import baseline_of
from ora2spice.specification import read_level, read_loss, where
from tests.fitting.families import circuit, coil
from tests.fitting.networks import network

HERTZ = np.linspace(1e8, 1e9, 91)


def series(ohm, shunt=1e12):
    leak = coil(0, shunt)
    return circuit(2, [(1, 2, coil(1e-9, ohm)), (1, 0, leak), (2, 0, leak)])


def test_a_small_entry_that_is_doubled_at_one_sample_is_6_db_off_there():
    data = network(series(1e6), HERTZ)
    response = data.s.copy()
    response[40, 1, 0] *= 2
    reading = read_level(baseline_of(data), response)
    assert reading.value == pytest.approx(20 * np.log10(2), abs=0.01)
    assert (reading.entry, reading.hertz, reading.off) == ((2, 1), HERTZ[40], True)


def test_half_of_a_resistance_is_half_of_the_loss():
    reading = read_loss(baseline_of(network(series(0.2), HERTZ)), series(0.1)(HERTZ))
    assert reading.value == pytest.approx(0.5, abs=0.01)
    assert reading.model / reading.data == pytest.approx(0.5, abs=0.01)


def test_a_shunt_loss_in_place_of_a_series_one_shows_with_both_ports_driven():
    # From either port alone, both lose 0.4%.
    reading = read_loss(baseline_of(network(series(0.2), HERTZ)), series(0, 25e3)(HERTZ))
    assert reading.off
    assert (reading.data, reading.model) == pytest.approx((0, 0.008), abs=3e-4)
    assert where(reading).startswith("ports 1 and 2, driven together")
