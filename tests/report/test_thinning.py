"""Which samples of a long curve are drawn."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ora2spice.report import extremes, thinned


@given(st.lists(st.floats(0, 1), min_size=1, max_size=200), st.integers(1, 50))
def test_thinning_keeps_the_order_and_the_peak(values, most):
    kept = thinned(np.array(values), most)
    assert len(kept) == min(most, len(values))
    assert (np.diff(kept) > 0).all()
    assert max(values[index] for index in kept) == max(values)
    envelope = np.array(values)[extremes(np.array(values), 2 * most)]
    assert (envelope.min(), envelope.max()) == (min(values), max(values))
