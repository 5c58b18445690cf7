import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice import DelayedPart, Model, assess_passivity
from ora2spice.passivity import crossings, frequencies_above, last_resort, scaled
from tests.fitting.networks import dense_gain
from tests.model.test_model import random_model

CENTRE = 2 * np.pi * 1e9


def resonance(peak, q, mixing=((1.0,),), constant=0.0):
    """S = constant + mixing * peak / (1 + j q (w / w0 - w0 / w))."""
    pole = CENTRE * (-1 / (2 * q) + 1j * np.sqrt(1 - 1 / (4 * q**2)))
    residue = peak * CENTRE / q * pole / (2j * pole.imag)
    return Model(
        poles=[pole, pole.conjugate()],
        residues=np.multiply.outer([residue, residue.conjugate()], mixing),
        constant=constant + np.zeros_like(mixing),
        references=[50] * len(mixing),
    )


def edges(peak, q):
    half = np.sqrt(peak**2 - 1) / (2 * q)
    return 1e9 * (np.sqrt(1 + half**2) + np.array([-half, half]))


@pytest.mark.parametrize("mixing", [[[1.0]], [[0, 1.0], [1, 0]], [[0, 0], [1.0, 0]]])
@pytest.mark.parametrize(("peak", "q"), [(1.5, 2), (1.001, 50), (1 + 1e-5, 1e5)])
def test_a_resonance_with_gain_has_its_band_found(peak, q, mixing):
    found = assess_passivity(resonance(peak, q, mixing))
    (band,) = found.violations
    assert not found.passive
    assert "Hamiltonian" in found.method
    assert found.sigma_max == band.sigma_max == pytest.approx(peak, abs=1e-9)
    assert band.peak_hertz == pytest.approx(1e9, rel=1e-4 / q)
    np.testing.assert_allclose([band.low, band.high], edges(peak, q), rtol=1e-6 / q)


@pytest.mark.parametrize(
    ("mixing", "constant"),
    [
        ([[0, 1.0], [1, 0]], 0.0),  # the half-size test
        ([[0, 0], [1.0, 0]], 0.0),  # the full one
        ([[1.0, 0], [0, 0]], np.diag([0, 1.0])),  # the pencil: D has a singular value of 1
    ],
)
def test_hamiltonian_eigenvalues_are_the_band_edges(mixing, constant):
    found = crossings(resonance(1.2, 10, mixing, constant), 1 + 1e-9) / (2 * np.pi)
    assert np.abs(found[:, None] / edges(1.2, 10) - 1).min(axis=0).max() < 1e-8


@pytest.mark.parametrize("q", [0.6, 30, 1e4])
def test_interval_bounds_tell_a_peak_just_over_from_one_just_under(q):
    assert not len(frequencies_above(resonance(1 - 1e-8, q), 1 + 1e-9))
    found = frequencies_above(resonance(1 + 1e-8, q), 1 + 1e-9)
    assert len(found)
    np.testing.assert_allclose(found, CENTRE, rtol=1e-3 / q)


def test_an_all_pass_is_passive():
    found = assess_passivity(resonance(-2, 5, constant=1.0))
    assert found.passive
    assert found.sigma_max == pytest.approx(1, abs=1e-12)


def test_gain_at_dc_and_at_infinity():
    first, last = assess_passivity(resonance(-1.0, 3, constant=1.1)).violations
    assert (first.low, last.high) == (0, np.inf)
    assert first.high < 1e9 < last.low


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_the_peak_gain_is_what_brute_force_finds(seed, ports):
    model = random_model(seed, ports, pairs=3)
    peak = assess_passivity(model).sigma_max
    assert peak * (1 - 5e-3) < dense_gain(model, 2e9) <= peak * (1 + 1e-9)
    assert assess_passivity(scaled(model, (1 - 1e-7) / peak)).passive
    assert not assess_passivity(scaled(model, (1 + 1e-7) / peak)).passive


@given(st.integers(0, 10**6))
def test_the_last_resort_ends_passive_and_says_what_it_took(seed):
    model = scaled(random_model(seed, 3), 5)
    passive, shrunk = last_resort(model)
    assert dense_gain(passive, 2e9) <= 1
    assert 1 / (1 - shrunk) == pytest.approx(dense_gain(model, 2e9), rel=1e-2)


def test_a_model_too_large_for_the_hamiltonian_says_how_it_was_tested():
    peak, weak = resonance(1.01, 20), random_model(0, 7, pairs=30)
    weak = scaled(weak, 0.5 / dense_gain(weak, 2e9))
    residues, constant = np.zeros((2 + weak.order, 8, 8), complex), np.zeros((8, 8))
    residues[:2, :1, :1], residues[2:, 1:, 1:] = peak.residues, weak.residues
    constant[1:, 1:] = weak.constant
    poles = np.r_[peak.poles, weak.poles]
    found = assess_passivity(
        Model(poles=poles, residues=residues, constant=constant, references=[50] * 8)
    )
    assert found.sigma_max == pytest.approx(1.01, abs=1e-9)
    assert "every frequency interval" in found.method


@pytest.mark.parametrize(("echo", "passive"), [(0.39, True), (0.41, False)])
def test_an_echo_adds_gain_where_it_comes_in_phase(echo, passive):
    prompt = resonance(0.6, 1)
    late = DelayedPart(delay=20e-9, residues=resonance(echo, 1).residues, constant=[[0]])
    model = Model(
        poles=prompt.poles,
        residues=prompt.residues,
        constant=[[0]],
        references=[50],
        delayed=(late,),
    )
    found = assess_passivity(model)
    assert found.passive == passive
    assert found.sigma_max == pytest.approx(0.6 + echo, abs=1e-8)
    assert "longest delay" in found.method
