"""Our running filters and groups are SciPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.sparse.csgraph import connected_components

from ora2spice._neighbours import group_labels, running_max, running_mean


@given(st.integers(0, 10**6), st.integers(1, 30), st.integers(1, 40))
def test_running_filters(seed, count, width):
    values = np.random.default_rng(seed).normal(size=(count, 2, 3))
    largest = maximum_filter1d(values, width, axis=0, mode="nearest")
    np.testing.assert_array_equal(running_max(values, width), largest)
    for ours, theirs in (("edge", "nearest"), ("wrap", "wrap")):
        mean = uniform_filter1d(values, width, axis=0, mode=theirs)
        np.testing.assert_allclose(running_mean(values, width, ours), mean, atol=1e-12)


@given(st.integers(0, 10**6), st.integers(1, 40))
def test_groups(seed, ports):
    linked = np.random.default_rng(seed).random((ports, ports)) < 0.8 / ports
    expected = connected_components(linked, directed=False)[1]
    np.testing.assert_array_equal(group_labels(linked), expected)
