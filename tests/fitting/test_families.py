"""With no options, a part's model is right in what its user measures."""

import numpy as np
import pytest

import ora2spice
from tests.fitting import families
from tests.fitting.amplifiers import assert_as_stable_as
from tests.fitting.families import circuit, coil, drawn, in_series, shortfalls
from tests.fitting.networks import dense_gain, network

pytestmark = pytest.mark.filterwarnings("ignore::ora2spice.ToleranceWarning")


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("family", families.FAMILIES)
def test_a_part_is_right_in_its_own_terms(family, seed):
    part = drawn(family, seed)
    result = ora2spice.fit(part.data(seed))
    assert result.passivity.passive
    assert shortfalls(part, result.model) == {}


def test_a_coil_that_is_not_causal_keeps_its_resistance():
    def ohms(s):
        return 0.1 + 2e-5 * np.sqrt(abs(s)) + s * 3e-8

    hertz = np.geomspace(1e6, 2e9, 201)
    result = ora2spice.fit(network(circuit(2, [(1, 2, ohms)]), hertz))
    found, right = in_series(result.model.response(hertz)), ohms(2j * np.pi * hertz)
    assert abs(found.real / right.real - 1).max() < 0.05
    # A causal coil with this resistance has as much more reactance as it has skin loss.
    assert np.all(abs(found - right) < 1.2 * right.real + 0.01 * abs(right))


def test_a_transistor_whose_gain_rises_below_the_band_meets_the_tolerance():
    def transistor(hertz):
        s = 1j * np.asarray(hertz) / 1e9
        rows = [
            [(1 - 3 * s) / (1 + 3 * s) * 0.8, 0.02 * s / (1 + s)],
            [-60 / (1 + 8 * s), 0.5 / (1 + s)],
        ]
        return np.moveaxis(np.array(rows), -1, 0)

    data = network(transistor, np.linspace(1e9, 1e10, 91))
    auto = ora2spice.fit(data)
    assert auto.tolerance_met
    # The closed form itself is not: it has a loop gain of 1.007 at 460 MHz.
    assert_as_stable_as(data, auto.model.response)
    assert dense_gain(auto.model, 1e10) < 2 * 60


def test_the_summary_s_figures_are_the_part_s_own():
    hertz = np.geomspace(1e6, 3e9, 301)
    result = ora2spice.fit(network(circuit(2, [(1, 2, coil(1e-7, 0.5, 1e-13, 2e4))]), hertz))
    figures = {figure.name: figure for figure in result.part.figures}
    resonance = 1 / (2 * np.pi * np.sqrt(1e-7 * 1e-13))
    assert (figures["L"].data, figures["L"].model) == pytest.approx((1e-7, 1e-7), rel=0.02)
    assert figures["Resonance"].model == pytest.approx(resonance, rel=0.01)
    assert figures["DC resistance"].model == pytest.approx(0.5, rel=0.01)
    assert not any(reading.off for reading in result.readings)


@pytest.mark.parametrize(
    ("state", "through"), [("open", 0), ("through", 1), ("1:2=25", 0.8), ("1:2=short,2:0=25", 0.5)]
)
def test_a_stated_dc_is_held(state, through):
    part = drawn(families.narrow_filter, 0)
    result = ora2spice.fit(part.data(0), dc=state, order=16)
    assert result.model.response([0])[0, 1, 0].real == pytest.approx(through, abs=1e-5)


@pytest.mark.parametrize("state", ["1:7=1", "1:2=-1", "closed", "1:1=3"])
def test_a_dc_that_means_nothing_is_refused(state):
    with pytest.raises(ora2spice.OptionError, match="dc"):
        ora2spice.fit(drawn(families.choke, 0).data(0), dc=state)
