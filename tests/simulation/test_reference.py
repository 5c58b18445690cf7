"""The inverse transform, against step responses that are known in closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import erfcx, ndtr

from ora2spice.measures import (
    bit_pattern,
    mean_delay,
    prbs,
    respond,
    supported_sigma,
    uncertainty,
    unit_step,
)

TOP = 10e9
SIGMA = supported_sigma(TOP)
GRIDS = {
    "from DC": np.linspace(0, TOP, 501),
    "without DC": np.linspace(0, TOP, 501)[1:],
    "offset": np.linspace(3e6, TOP, 500),
    "log": np.geomspace(1e4, TOP, 2000),
    "irregular": np.sort(np.append(np.random.default_rng(0).uniform(0, TOP, 1500), [1e6, TOP])),
}


def low_pass(hertz, tau, delay=0.0):
    return np.exp(-2j * np.pi * hertz * delay) / (1 + 2j * np.pi * hertz * tau)


def low_pass_step(stimulus, tau, delay=0.0):
    """Return a first-order lag's response to Gaussian edges."""
    x = (stimulus.time[:, None] - stimulus.starts - delay) / stimulus.sigma
    rate = stimulus.sigma / tau
    early = np.exp(-(x**2) / 2) * erfcx(np.maximum(rate - x, 0) / np.sqrt(2)) / 2
    late = np.exp(rate**2 / 2 - rate * np.maximum(x, rate)) * ndtr(x - rate)
    return (ndtr(x) - np.where(x < rate, early, late)) @ stimulus.heights


@pytest.mark.parametrize("grid", GRIDS)
def test_a_delayed_lag_with_an_echo_comes_back_on_any_grid(grid):
    hertz, step = GRIDS[grid], unit_step(SIGMA, 8e-9)
    transfer = low_pass(hertz, 1e-10, 2e-9) - 0.2 * low_pass(hertz, 2e-10, 5e-9)
    exact = low_pass_step(step, 1e-10, 2e-9) - 0.2 * low_pass_step(step, 2e-10, 5e-9)
    assert abs(respond(hertz, transfer, step) - exact).max() < 1e-3


@given(st.floats(-10.5, -5))
def test_a_blocking_capacitor_of_any_size_does_not_wrap_round(exponent):
    hertz, step, tau = np.geomspace(10, TOP, 400), unit_step(SIGMA, 5e-9), 10**exponent
    exact = step.values() - low_pass_step(step, tau)
    assert abs(respond(hertz, 1 - low_pass(hertz, tau), step) - exact).max() < 1.5e-3


@pytest.mark.parametrize("first", [[], [0.0]], ids=["without DC", "with DC"])
def test_a_pole_below_the_lowest_sample_still_charges_at_its_full_rate(first):
    hertz, step = np.append(first, np.geomspace(1e6, TOP, 200)), unit_step(SIGMA, 5e-9)
    exact = low_pass_step(step, 1e-4)
    assert abs(respond(hertz, low_pass(hertz, 1e-4), step) - exact).max() < 0.02 * exact[-1]


def test_a_slightly_non_causal_loss_is_not_taken_for_an_error_at_dc():
    # exp(-2 pi f a) with no phase to match has the step 1/2 + arctan(t / a) / pi.
    hertz, step, a = np.linspace(0, TOP, 1001)[1:], unit_step(SIGMA, 6e-9), 1e-11
    found = respond(hertz, np.exp(-2 * np.pi * hertz * (a + 1e-9j)), step)
    exact = np.arctan((step.time - step.starts[0] - 1e-9) / a) / np.pi
    late = np.searchsorted(step.time, 3e-9)
    assert found[-1] - found[late] == pytest.approx(exact[-1] - exact[late], abs=2e-4)


def test_an_edge_far_slower_than_the_grid_sees_the_dc_sample():
    hertz, step = GRIDS["from DC"], unit_step(1e-3, 1e-2)
    assert (
        abs(respond(hertz, 0.7 * low_pass(hertz, 1e-10), step) - 0.7 * step.values()).max() < 1e-4
    )


def test_a_bit_pattern_may_last_longer_than_the_grid_can_tell_apart():
    hertz, pattern = GRIDS["from DC"], bit_pattern(prbs(7), 6e-10, 1e-10, 3e-9)
    assert pattern.duration > 1 / hertz[1]
    found = respond(hertz, low_pass(hertz, 2e-10, 2e-9), pattern)
    assert abs(found - low_pass_step(pattern, 2e-10, 2e-9)).max() < 1e-3


@pytest.mark.parametrize(
    ("hertz", "sigma"),
    [
        (np.linspace(0, TOP, 41), SIGMA),
        (np.linspace(2e8, TOP, 500), SIGMA),
        (GRIDS["from DC"], SIGMA / 4),
    ],
    ids=["sparse", "gap above DC", "too fast an edge"],
)
def test_the_uncertainty_covers_what_poor_samples_get_wrong(hertz, sigma):
    step = unit_step(sigma, 6e-9)
    transfer = low_pass(hertz, 1e-11, 1e-9) + 0.5 * low_pass(hertz, 1e-11, 4e-9)
    exact = low_pass_step(step, 1e-11, 1e-9) + 0.5 * low_pass_step(step, 1e-11, 4e-9)
    found = respond(hertz, transfer, step)
    assert 0.01 < abs(found - exact).max() < uncertainty(hertz, transfer, step, found)


def test_good_samples_leave_little_uncertainty():
    hertz, step = GRIDS["without DC"], unit_step(SIGMA, 8e-9)
    transfer = low_pass(hertz, 1e-10, 2e-9)
    assert uncertainty(hertz, transfer, step, respond(hertz, transfer, step)) < 2e-4


@pytest.mark.parametrize("grid", GRIDS)
def test_the_mean_delay_of_a_line_is_its_delay(grid):
    hertz = GRIDS[grid]
    assert mean_delay(hertz, low_pass(hertz, 0, 3e-9)) == pytest.approx(3e-9, abs=1e-15)


def test_an_edge_rises_in_its_stated_time_and_leaves_a_hundredth_at_the_top():
    step = unit_step(SIGMA, 20 * SIGMA)
    assert abs(step.values() - ndtr((step.time - step.starts[0]) / SIGMA)).max() < 2e-4
    assert step.spectrum(TOP) == pytest.approx(0.01)


def test_prbs7_holds_every_word_of_seven_bits_but_zero():
    bits = prbs(7, 127 + 6)
    words = {tuple(bits[k : k + 7]) for k in range(127)}
    assert len(words) == 127
    assert (False,) * 7 not in words
