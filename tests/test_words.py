"""Numbers are written as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice._words import percent, quantity


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (quantity(70.12, "V"), "70.12 V"),
        (quantity(500, "b/s"), "500 b/s"),
        (quantity(0.99999, "Hz"), "1 Hz"),
        (quantity(-2e-17, "s"), "-0.02 fs"),
        (quantity(1e-30, "V"), "0 V"),
        (percent(1.234), "120%"),
        (percent(1.3e-4), "0.013%"),
        (percent(-6.9e-7), "-0.69 ppm"),
        (percent(0), "0%"),
    ],
)
def test_known_values(text, wanted):
    assert text == wanted


@given(st.floats(-1e15, 1e15))
def test_no_value_needs_an_exponent(value):
    assert "e" not in quantity(value, "V") + percent(value)
