"""The answer does not hang on rounding, and its causes are the true ones."""

import numpy as np
import pytest

import ora2spice
from tests.fitting import families
from tests.fitting import networks as nets
from tests.fitting.families import capacitor, circuit, drawn
from tests.fitting.networks import network

pytestmark = pytest.mark.filterwarnings("ignore::ora2spice.ToleranceWarning")


@pytest.mark.parametrize("family", [families.electrolytic, families.noisy_choke, families.coupler])
def test_rounding_in_the_data_leaves_the_verdict_and_the_order(family):
    data = drawn(family, 2).data(2)
    first = ora2spice.fit(data)
    data.s = data.s * (1 + 1e-13 * np.random.default_rng(0).normal(size=data.s.shape))
    second = ora2spice.fit(data)
    assert second.tolerance_met == first.tolerance_met
    assert second.model.order == pytest.approx(first.model.order, rel=0.1, abs=2)
    assert first.tolerance_met or second.worst_rms == pytest.approx(first.worst_rms, rel=0.25)


@pytest.mark.parametrize("family", [families.rf_coil, families.diplexer])
def test_the_order_that_was_found_does_as_well_when_it_is_given(family):
    data = drawn(family, 2).data(2)
    found = ora2spice.fit(data)
    given = ora2spice.fit(data, order=found.model.order)
    assert given.tolerance_met
    assert given.worst_rms <= max(1.1 * found.worst_rms, 1e-6)
    assert not any(reading.off for reading in given.readings)


def test_an_ideal_line_is_a_delay_and_no_poles():
    line = families.behind(nets.constant([[0, 1], [1, 0]]), 2e-9, 1.3e-9)
    result = ora2spice.fit(network(line, np.linspace(0, 1e10, 501)), delays=True)
    assert result.model.order == 0
    assert [part.delay for part in result.model.delayed] == pytest.approx([3.3e-9], abs=1e-15)
    assert result.worst_rms < 1e-6


def test_a_reference_plane_beyond_the_part_is_named():
    early = families.behind(circuit(1, [(1, 0, capacitor(2e-12, 20, 8e-9))]), -0.25e-9)
    result = ora2spice.fit(network(early, np.linspace(1e7, 3e9, 301), 3e-4))
    assert not result.tolerance_met
    words = result.reasons[0].split()
    assert "reference plane of port 1" in result.reasons[0]
    assert float(words[words.index("about") + 1]) == pytest.approx(500, rel=0.2)


def test_noise_is_blamed_only_where_there_is_some():
    hertz = np.linspace(1e7, 3e9, 201)
    part = circuit(2, [(1, 2, capacitor(2e-12, 20, 8e-9))])
    noisy = ora2spice.fit(network(part, hertz, 5e-3))
    assert any("noise of about" in reason for reason in noisy.reasons)
    active = ora2spice.fit(network(lambda hertz: 1.05 * part(hertz), hertz))
    assert any("not passive" in reason for reason in active.reasons)
    assert not any("noise" in reason for reason in active.reasons)
