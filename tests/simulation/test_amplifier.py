"""`verify` on an amplifier: its stability, its stress runs and its noise figure."""

from dataclasses import replace

import numpy as np
import pytest

import ora2spice
from examples.make_data import transistor
from ora2spice import verify, write_netlist

pytestmark = pytest.mark.usefixtures("ngspice")


@pytest.fixture(scope="module")
def model():
    return ora2spice.fit(transistor()).model


def failed(tmp_path, model, **options):
    write_netlist(model, tmp_path / "dut.subckt", noise=True)
    result = verify(tmp_path / "dut.subckt", transistor(), **options)
    return {check.name: check for check in result.checks if not check.passed}


def test_our_own_netlist_passes_with_its_noise_and_bias(tmp_path, model):
    write_netlist(model, tmp_path / "dut.subckt", noise=True, bias="1=0.8:80u,2=3:10m")
    result = verify(tmp_path / "dut.subckt", transistor())
    assert result.passed
    assert {"stability", "noise_figure", "noise_mismatched"} <= {x.name for x in result.checks}
    titles = " ".join(wave.title for wave in result.waveforms)
    assert "F beside each" in titles and "H before each" in titles


def test_a_reflection_with_gain_far_above_the_band_fails(tmp_path, model):
    # 4 s / (s + w) in S22, with w at 1,000 times the top: no more than 0.004 in the band.
    pole, port = -2 * np.pi * 12e12, np.diag([0.0, 4.0])
    wild = replace(
        model,
        poles=np.r_[model.poles, pole],
        residues=np.r_[model.residues, [port * pole]],
        constant=model.constant + port,
    )
    found = failed(tmp_path, wild)
    assert "s" not in found and found["stability"].value > 2


def test_a_band_of_the_data_does_not_blame_the_netlist_for_the_rest(tmp_path, model):
    assert "stability" not in failed(tmp_path, model, fmin=5e9)


def test_twice_the_noise_power_fails(tmp_path, model):
    noise = model.noise
    louder = replace(noise, residues=2**0.5 * noise.residues, constant=2**0.5 * noise.constant)
    found = failed(tmp_path, replace(model, noise=louder))
    assert set(found) == {"noise_figure", "noise_mismatched"}
    factor = transistor()[79].nf(50)[0]  # at the top row, 8 GHz
    assert found["noise_figure"].value == pytest.approx(10 * np.log10(2 - 1 / factor), abs=0.15)
