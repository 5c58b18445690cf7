"""Eyes of waveforms whose opening can be worked out by hand."""

import numpy as np
import pytest

from ora2spice.measures import bit_pattern, prbs
from ora2spice.simulation import Waveform, measure_eye

BIT = 1e-9
BITS = prbs(7)
PATTERN = bit_pattern(BITS, BIT, BIT / 20, latency=12 * BIT)


def late(bits):
    return np.interp(PATTERN.time - bits * BIT, PATTERN.time, PATTERN.values())


def eye_of(simulated, reference):
    wave = Waveform(
        name="prbs", title="", unit="V", time=PATTERN.time, simulated=simulated, reference=reference
    )
    return measure_eye(wave, BITS, PATTERN.starts[0], BIT)


@pytest.mark.parametrize("gain", [0.8, -0.8])
def test_a_clean_path_of_either_sign_is_open_for_a_whole_bit(gain):
    eye = eye_of(gain * late(7.3), late(7.3))
    assert eye.height == pytest.approx(0.8, abs=1e-6)
    assert eye.reference_height == pytest.approx(1, abs=1e-6)
    assert eye.width == pytest.approx(BIT, rel=0.01)
    assert abs(eye.reference[:, len(eye.time) // 2]) == pytest.approx(0.5, abs=1e-6)


def test_an_echo_takes_its_size_off_the_height():
    assert eye_of(late(2) + 0.3 * late(5), late(2)).height == pytest.approx(0.7, abs=1e-6)


def test_an_offset_moves_the_crossings_and_narrows_the_eye():
    # A Gaussian edge is 0.3413 from its middle one standard deviation away.
    assert eye_of(late(2) + 0.3413, late(2)).width == pytest.approx(0.9 * BIT, rel=0.01)


def test_echoes_that_outweigh_the_signal_close_the_eye():
    eye = eye_of(late(2) + 0.6 * late(3) + 0.6 * late(4), late(2))
    assert (eye.height, eye.width) == (0, 0)
