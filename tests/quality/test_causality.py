"""Causal networks are never flagged, and a planted precursor is measured from below."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ora2spice import check
from ora2spice.quality import precursors
from tests.quality.support import (
    GRIDS,
    cascade,
    channel,
    line,
    network,
    random_causal,
    series,
    shunt,
    trap,
    white,
)

CAUSAL = {
    "open": lambda hertz: np.ones((len(hertz), 1, 1)),
    "resistor": lambda hertz: cascade(series(np.full(len(hertz), 30.0))),
    "pad at time zero": lambda hertz: cascade(shunt(2j * np.pi * hertz * 1e-12)),
    "blocking capacitor": lambda hertz: cascade(series(1 / (1e-12 + 2j * np.pi * hertz * 1e-7))),
    "channel": channel,
    "ringing line": lambda hertz: cascade(line(hertz, 0.2 / np.diff(hertz).max(), 5)),
    "sharp trap": lambda hertz: cascade(trap(hertz, 10.003e9, 1e4, 1e4)),
}


def causality(hertz, s):
    return [found for found in check(network(hertz, s)).findings if found.topic == "causality"]


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("name", CAUSAL)
def test_causal_networks_pass(name, grid):
    hertz = GRIDS[grid]
    assert precursors(hertz, CAUSAL[name](hertz) + 0j).max() < 1e-3


@settings(max_examples=80)
@given(st.sampled_from(list(GRIDS)), st.integers(0, 10**6), st.sampled_from([0, 1e-2]))
def test_random_causal_networks_pass_with_or_without_noise(grid, seed, noise):
    s = random_causal(GRIDS[grid], np.random.default_rng(seed))
    assert not causality(GRIDS[grid], s + white(s.shape, noise, seed))


def test_a_wrong_dc_sample_is_no_matter_of_causality():
    s = channel(GRIDS["from DC"])
    s[0] = 0
    assert not causality(GRIDS["from DC"], s)


@pytest.mark.parametrize("grid", ["from DC", "no DC", "offset", "late start", "band-pass"])
def test_an_early_echo_is_measured_from_below_in_its_entry(grid):
    hertz = GRIDS[grid]
    s = channel(hertz)
    s[:, 1, 1] += 0.05 * np.exp(2j * np.pi * hertz * 4e-9)
    diagnosis = check(network(hertz, s))
    assert 0.035 < diagnosis.precursor.value < 0.05
    assert diagnosis.precursor.entry == (2, 2)
    assert [found.serious for found in causality(hertz, s)] == [True]


@pytest.mark.parametrize("grid", ["no DC", "band-pass", "segments", "random"])
def test_the_wrong_sign_of_phase_is_found(grid):
    assert causality(GRIDS[grid], channel(GRIDS[grid]).conj())[0].serious


def test_a_negative_capacitance_is_found():
    hertz = GRIDS["no DC"]
    assert causality(hertz, cascade(shunt(-2j * np.pi * hertz * 2e-12)))[0].serious


def test_too_much_de_embedding_is_found():
    hertz = GRIDS["no DC"]
    assert causality(hertz, channel(hertz) * np.exp(2j * np.pi * hertz * 1e-10)[:, None, None])


def test_a_coarse_grid_gives_no_verdict():
    hertz = np.linspace(1e9, 2e9, 12)
    assert check(network(hertz, channel(hertz).conj())).precursor is None
