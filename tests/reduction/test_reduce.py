"""Reduction of models whose true states are known."""

import numpy as np
import pytest

from ora2spice import Model
from ora2spice.networks import Subject
from ora2spice.passivity import PASSIVITY
from ora2spice.realization import rank_one_size, realize
from ora2spice.reduction import FullModel, fewest_states, within_budget
from ora2spice.specification import first_goal, judge, specify

PORTS = 6
HERTZ = np.linspace(0, 5e9, 201)
UPPER = 2 * np.pi * np.array([0.8e9, 1.7e9, 2.9e9, 4.1e9]) * (-0.03 + 1j)
SYMMETRY = pytest.mark.parametrize("symmetric", [True, False], ids=["reciprocal", "one-way"])


def resonances(peaks, *, symmetric=True, blur=0.0):
    """Return one mode at each pole, with this peak gain; `blur` gives its residue full rank."""
    rng = np.random.default_rng(1)
    left, right = rng.normal(size=(2, len(UPPER), PORTS))
    shapes = left[:, :, None] * (left if symmetric else right)[:, None]
    shapes = shapes / np.linalg.norm(shapes, axis=(1, 2), keepdims=True) + blur * np.eye(PORTS)
    residues = (peaks * -UPPER.real)[:, None, None] * shapes
    return Model(
        poles=np.c_[UPPER, UPPER.conj()].ravel(),
        residues=np.repeat(residues, 2, axis=0),
        constant=0.1 * np.eye(PORTS),
        references=[50] * PORTS,
    )


def full_model(model, truth, *, symmetric=True):
    specification = specify(Subject(truth.to_network(HERTZ), ""))
    goal = first_goal(specification, "uniform", specification.data)
    return FullModel(
        model=model,
        accuracy=judge(goal, model.response(HERTZ)),
        symmetric=symmetric,
        bound=PASSIVITY,
        holds_dc=True,
        follows_data=True,
        widest_margin=np.ones_like,
    )


def quiet(words):
    pass


def upper_terms(model):
    rising = [k for k in np.argsort(model.poles.imag) if model.poles[k].imag >= 0]
    return model.poles[rising], model.residues[rising]


def assert_same_dc(found, model):
    np.testing.assert_allclose(found.response([0.0]), model.response([0.0]), rtol=0, atol=1e-12)


@SYMMETRY
def test_known_modes_come_back_with_one_state_a_pole(symmetric):
    peaks = [0.6, 0.3, 0.5, 0.4]
    truth, blurred = (resonances(peaks, symmetric=symmetric, blur=x) for x in (0, 1e-5))
    found = fewest_states(
        full_model(blurred, truth, symmetric=symmetric), 100, quiet, every_measure=False
    ).model
    poles, residues = upper_terms(found)
    wanted = upper_terms(truth)[1]
    np.testing.assert_allclose(poles, UPPER, rtol=1e-5)
    np.testing.assert_allclose(residues, wanted, rtol=0, atol=1e-4 * abs(wanted).max())
    sizes = np.linalg.svd(residues, compute_uv=False)
    assert (sizes[:, 1] < 1e-12 * sizes[:, 0]).all()
    assert np.array_equal(residues, residues.mT) == symmetric
    assert_same_dc(found, blurred)


@SYMMETRY
def test_a_budget_keeps_the_strongest_resonances(symmetric):
    model = resonances([0.02, 0.6, 0.01, 0.5], symmetric=symmetric, blur=1e-5)
    budget = round(rank_one_size(PORTS, symmetric=symmetric).elements(4))
    full = full_model(model, model, symmetric=symmetric)
    found = within_budget(full, budget, 100, quiet).model
    assert realize(found).elements <= budget
    np.testing.assert_allclose(upper_terms(found)[0], UPPER[[1, 3]], rtol=1e-3)
    assert abs(found.response(HERTZ) - model.response(HERTZ)).max() < 0.02
    assert_same_dc(found, model)


def test_a_model_that_needs_every_state_is_left_alone():
    model = resonances([0.3] * 4, blur=1.0)
    assert fewest_states(full_model(model, model), 100, quiet, every_measure=False) is None


def test_a_budget_too_small_for_one_state_gives_nothing():
    model = resonances([0.3] * 4)
    assert within_budget(full_model(model, model), PORTS, 100, quiet) is None
