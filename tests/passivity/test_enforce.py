"""Both solvers against optima that are known by other means.

Up to five ports go to the interior-point solver, and more to ADMM. Orthogonal matrices on either
side of S change neither its gain nor its error, so the best passive U diag(s) V' is made of the
best passive one-ports s.
"""

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize

from ora2spice._arrays import stack
from ora2spice.passivity import Block, Layout, ResidueSpace, delayed_basis, enforce

POLES = np.array([-0.4, -0.08 + 0.5j, -0.08 - 0.5j])
SCALE = 2 * np.pi * 1e9
BAND = np.linspace(0, 1, 60)
AXIS = np.r_[np.linspace(0, 1.5, 601), np.geomspace(1.51, 1e4, 60)]
ON_BAND, ON_AXIS = (delayed_basis(POLES, (0.0,), omega) for omega in (BAND, AXIS))
# The ports, and the share by which the error may exceed the least.
SOLVERS = pytest.mark.parametrize(
    ("ports", "excess"), [(2, 0.01), (6, 0.05)], ids=["interior point", "ADMM"]
)


def rotations(ports):
    return np.linalg.qr(np.random.default_rng(ports).normal(size=(2, ports, ports)))[0]


def enforced(one_ports, *, hold_dc=False):
    """Enforce U diag(one_ports) V', given as coefficients; also return its error on the band."""
    ports, terms = one_ports.shape
    u, v = rotations(ports)
    best = np.einsum("ik,kt,jk->tij", u, one_ports, v).reshape(terms, -1)
    free = scipy.linalg.null_space(ON_BAND[:1].real) if hold_dc else np.eye(terms)
    moves = free @ np.linalg.inv(np.linalg.qr(stack(ON_BAND) @ free, mode="r"))
    block = Block(np.arange(ports**2), (0.0,), best, np.pad(moves, ((0, 0), (0, int(hold_dc)))))
    space = ResidueSpace(POLES, SCALE, np.full(ports, 50.0), Layout(ports, False), (block,))
    found = enforce(space, 1e-3, np.ones_like, lambda _: None)
    assert found.shrunk < 1e-8
    assert np.linalg.norm(found.model.response(AXIS * 1e9), 2, axis=(1, 2)).max() <= 1 + 1e-9
    error = np.linalg.norm(found.model.response(BAND * 1e9).reshape(len(BAND), -1) - ON_BAND @ best)
    assert found.error == pytest.approx(np.hypot(error, 1e-3), rel=1e-5)
    return found.model, error


def least_error(coefficients, *, hold_dc):
    """Solve for one port with SLSQP."""
    rows = stack(ON_BAND)
    limits = [{"type": "ineq", "fun": lambda x: 1 - abs(ON_AXIS @ (coefficients + x)) ** 2}]
    limits += [{"type": "eq", "fun": lambda x: ON_BAND[0].real @ x}] * hold_dc
    found = scipy.optimize.minimize(
        lambda x: np.sum((rows @ x) ** 2),
        0 * coefficients,
        jac=lambda x: 2 * rows.T @ rows @ x,
        constraints=limits,
        method="SLSQP",
        tol=1e-10,
    )
    assert found.success
    return np.sqrt(found.fun)


@SOLVERS
def test_a_constant_has_its_singular_values_clipped(ports, excess):
    gains = np.linspace(1.1, 0.7, ports)
    model, error = enforced(np.outer(gains, [0, 0, 0, 1]))
    least = np.linalg.norm(np.maximum(gains - 1, 0)) * np.sqrt(len(BAND))
    assert least <= error < (1 + excess) * least
    u, v = rotations(ports)
    clipped = u * np.minimum(gains, 1) @ v.T
    assert abs(model.response(BAND * 1e9) - clipped).max() < 0.1 * excess


@SOLVERS
@pytest.mark.parametrize("hold_dc", [False, True], ids=["free", "DC held"])
def test_resonances_with_gain_cost_what_slsqp_finds(ports, excess, hold_dc):
    s = 1j * BAND
    shapes = [0.3 / (s + 0.4) + peak * 0.16 * s / (s**2 + 0.16 * s + 0.2564) for peak in (0.8, 0.7)]
    two = np.linalg.lstsq(stack(ON_BAND), stack(np.transpose(shapes)))[0].T
    model, error = enforced(np.tile(two, (ports // 2, 1)), hold_dc=hold_dc)
    least = np.linalg.norm([least_error(one, hold_dc=hold_dc) for one in two]) * (ports / 2) ** 0.5
    assert 0.1 < least <= error < (1 + excess) * least
    u, v = rotations(ports)
    moved = abs(model.response([0.0])[0] - 0.75 * u @ v.T).max()
    assert moved < 1e-8 if hold_dc else moved > 1e-4
