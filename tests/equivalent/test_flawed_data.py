"""Noise, glitches and coarse or narrow sweeps: what is trusted is true between the samples too."""

import numpy as np
import pytest

from ora2spice import FitError, fit_part
from tests.equivalent import parts
from tests.equivalent.parts import mounted, network, parallel

pytestmark = pytest.mark.filterwarnings("ignore::ora2spice.ToleranceWarning")


def capacitor(s, farads, ohms, henries):
    return 1 / (s * farads) + ohms + s * henries


def ceramic(s):
    return capacitor(s, 1e-6, 5e-3, 5e-10)


def two_capacitors(s):
    return parallel(capacitor(s, 1e-5, 8e-3, 2e-9), capacitor(s, 1e-7, 0.02, 5e-10))


def impedance(circuit, hertz):
    s = circuit.response(hertz)[:, 0, 0]
    return 50 * (1 + s) / (1 - s)


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize(
    ("formula", "samples", "share", "most"), [(ceramic, 41, 0.02, 3), (two_capacitors, 61, 0.05, 7)]
)
def test_noise_adds_no_element_and_leaves_no_lossless_resonance(
    formula, samples, share, most, seed
):
    hertz = np.geomspace(1e3, 1e9, samples)
    noise = np.random.default_rng(seed).normal(size=(samples, 2)) @ [1, 1j] * share / 2**0.5
    result = fit_part(network(hertz, mounted(formula(2j * np.pi * hertz) * (1 + noise), "reflect")))
    assert result.elements <= most and result.verdict.share > 0.6
    assert impedance(result.circuit, np.geomspace(1e3, 1e9, 500)).real.min() > 1e-4
    for band in result.verdict.bands:
        between = np.geomspace(*band, 2000)
        ratios = abs(impedance(result.circuit, between) / formula(2j * np.pi * between))
        assert np.abs(20 * np.log10(ratios)).max() < 3


def test_a_glitch_and_a_negative_resistance_are_named_and_not_judged():
    hertz = np.geomspace(1e3, 1e7, 201)
    z = parallel(0.5 + 2j * np.pi * hertz * 1e-4, 1 / (2j * np.pi * hertz * 1e-11), 1e5)
    flawed = z.copy()
    flawed[100] -= 0.9 * z[100].real
    flawed[120:140] -= 1.5 * z[120:140].real
    result = fit_part(network(hertz, mounted(flawed, "reflect")))
    notes = " ".join(result.notes)
    assert "has a glitch" in notes and "is negative from" in notes
    assert result.verdict.share == 1
    np.testing.assert_allclose(result.model["Z"].real, z.real, rtol=0.1)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_resonance_within_one_step_is_no_glitch(seed):
    hertz, y, _ = parts.choke(seed)
    result = fit_part(network(hertz, parts.floating(hertz, y)))
    assert not result.notes and result.error < 0.01


def test_a_peak_and_a_notch_in_a_narrow_sweep_are_a_resonator():
    hertz = np.linspace(9.9e6, 1.01e7, 201)
    s, rate = 2j * np.pi * hertz, 2e7 * np.pi
    z = s * 1e-6 + parallel(90, s * 90 / 500 / rate, 90 * rate / 500 / s)
    assert np.ptp(20 * np.log10(abs(z))) > 10 and z.imag.min() > 0
    result = fit_part(network(hertz, mounted(z, "reflect")))
    assert result.part.kind == "resonator"
    np.testing.assert_allclose(result.model["Z"], z, rtol=0.01)


def test_windings_that_turn_into_lines_are_refused_with_a_band_that_fits():
    hertz, y, _ = parts.choke(1, 61)
    late = np.exp(-((hertz / 1e7) ** 4) * 1j)[:, None, None]
    with pytest.raises(FitError, match=r"With --fmax \S+ it fits"):
        fit_part(network(hertz, parts.floating(hertz, y) * late))
