"""The noise floor of data whose noise is known."""

import numpy as np
import pytest

from ora2spice.quality import noise_floor
from tests.quality.support import GRIDS, cascade, channel, line, trap, white


@pytest.mark.parametrize("grid", GRIDS)
def test_each_entry_gets_its_own_noise(grid):
    hertz, rms = GRIDS[grid], np.array([[1e-2, 1e-3], [1e-4, 1e-5]])
    s = channel(hertz)
    ratio = noise_floor(hertz, s + white(s.shape, 1.0) * rms) / rms
    assert ((ratio > 0.75) & (ratio < 1.2)).all()


@pytest.mark.parametrize("grid", GRIDS)
def test_clean_data_has_none(grid):
    assert noise_floor(GRIDS[grid], channel(GRIDS[grid])).max() < 1e-7


@pytest.mark.parametrize("degrees", [30, 114, 179, 300])
def test_fast_rotation_is_not_noise(degrees):
    hertz = np.arange(400) * 1e7
    s = cascade(line(hertz, degrees / 360 / 1e7, 45, 0.1))
    assert noise_floor(hertz, s).max() < 1e-6
    assert noise_floor(hertz, s + white(s.shape, 1e-4)) == pytest.approx(1e-4, rel=0.3)


def test_resonances_narrower_than_a_step_are_not_noise():
    hertz = np.linspace(1e9, 2e9, 101)
    s = cascade(*(trap(hertz, centre, 5000, 5000) for centre in np.arange(1.033e9, 2e9, 0.07e9)))
    assert noise_floor(hertz, s).max() < 1e-4


def test_a_sparse_logarithmic_grid_is_not_noise():
    hertz = np.r_[0, np.geomspace(1, 1e9, 46)]
    assert noise_floor(hertz, cascade(trap(hertz, 1e6, 3, 0.1))).max() < 1e-9


def test_rounding_counts_as_noise():
    hertz = GRIDS["no DC"]
    expected = 1e-4 / np.sqrt(6)
    assert noise_floor(hertz, channel(hertz).round(4)) == pytest.approx(expected, rel=0.2)


def test_too_few_samples_give_zero():
    assert noise_floor(np.arange(9.0), white((9, 3, 3), 1.0)).tolist() == [[0] * 3] * 3
