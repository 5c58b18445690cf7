"""The short cuts that keep long channels and flawed data quick, each against what it must keep."""

import numpy as np
import pytest

import ora2spice
from ora2spice.ora import Effort, Problem, Responses, moved_poles, spread_poles
from tests.fitting import networks as nets
from tests.fitting.networks import network, worst_rms


def test_a_long_line_is_not_climbed_from_nothing():
    hertz, delay = np.linspace(0, 10e9, 1200), 5e-9
    truth = nets.cable(delay, ohm=50, farad=0)
    result = ora2spice.fit(network(truth, hertz), weight="uniform", full_rank=True)
    cycles = delay * hertz[-1]
    assert min(order for order, _ in result.history) > cycles
    assert result.model.order < 3 * cycles
    between = hertz[:-1] + np.diff(hertz) / 2
    assert worst_rms(result.model.response(between), truth(between)) < 1.2e-3


def test_pieces_of_the_band_find_many_known_poles():
    rng, omega, pairs = np.random.default_rng(0), np.linspace(0, 1, 1500), 260
    upper = (-0.3 + 1j * (np.arange(pairs) + rng.uniform(0.3, 0.7, pairs))) / pairs
    poles, residues = np.r_[upper, upper.conj()], np.tile(rng.uniform(1, 2, pairs) / pairs, 2)
    values = (residues / (1j * omega[:, None] - poles)).sum(axis=1, keepdims=True)
    problem = Problem(omega, np.ones(len(omega)), (Responses(np.asfortranarray(values)),))
    found = spread_poles(omega, 2 * pairs)
    for _ in range(3):  # a piece takes its neighbours as they are, so one sweep is not exact
        found = moved_poles(problem, found, Effort(6, 2, 5, 0.01)).poles
    missed_by = np.abs(found[:, None] - poles).min(axis=0) * pairs
    assert np.quantile(missed_by, 0.9) < 0.02 and missed_by.max() < 0.2


@pytest.mark.filterwarnings("ignore::ora2spice.ToleranceWarning")
def test_the_search_ends_at_the_floor_that_gain_sets():
    hertz, truth = np.linspace(8e8, 12e8, 600), nets.bandpass(sections=4)
    data = network(lambda f: 1.02 * truth(f), hertz, 2e-3)
    result = ora2spice.fit(data)
    assert max(order for order, _ in result.history) <= 30
    assert result.rms < 1.3 * np.sqrt(np.mean(np.abs(data.s - truth(hertz)) ** 2))
