"""The example data obeys physics, and the short examples print what physics predicts."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.constants import epsilon_0, speed_of_light

from examples import make_data, make_parts
from ora2spice import read_touchstone
from ora2spice.readers import as_network

EXAMPLES = Path(make_data.__file__).parent


def run_example(name, folder):
    """Return the last number on each line that an example prints, by the line's first word."""
    command = [sys.executable, EXAMPLES / name]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    lines = done.stdout.splitlines()
    return {
        line.split()[0]: float(re.findall(r"-?[\d.]+(?:e-\d+)?(?= |$)", line)[-1]) for line in lines
    }


def test_the_files_are_what_the_script_makes(tmp_path):
    make_data.main(tmp_path)
    made = sorted(tmp_path.rglob("*.s*p"))
    assert len(made) == 12
    for path in made:
        new, kept = read_touchstone(path), read_touchstone(EXAMPLES / path.relative_to(tmp_path))
        np.testing.assert_allclose(new.s, kept.s, atol=1e-7)
        np.testing.assert_allclose(new.f, kept.f)
        assert new.port_names == kept.port_names and new.noisy == kept.noisy
        if new.noisy:
            np.testing.assert_allclose(new.noise, kept.noise, rtol=1e-6)


@pytest.mark.parametrize(
    "network",
    [
        make_data.stripline(50, noise=0),
        make_data.common_mode_filter(50),
        make_data.cavity(50, ports=3),
        make_data.coil(50),
        make_data.via(1.0, 50),
    ],
    ids=lambda network: network.name,
)
def test_networks_are_passive_and_reciprocal(network):
    assert len(network) == 50
    assert np.linalg.svd(network.s, compute_uv=False).max() <= 1 + 1e-12
    np.testing.assert_allclose(network.s, network.s.transpose(0, 2, 1), atol=1e-12)


def test_nothing_leaves_the_stripline_before_light_can():
    network = make_data.stripline(4001, noise=0)
    edge = np.exp(-((network.f / 14e9) ** 2))  # Spreads a step over some 60 ps either way.
    step = np.cumsum(np.roll(np.fft.irfft(network.s[:, 1, 0] * edge), 20))
    time = (np.arange(len(step)) - 20) * 1e-11
    flight = 20e-3 * np.sqrt(3.55) / speed_of_light
    assert abs(step[time < flight - 70e-12]).max() < 1e-4
    assert step[time > flight + 100e-12].min() > 0.95


def test_the_cavity_is_a_plate_capacitor_with_a_first_resonance_at_half_a_wave():
    network = make_data.cavity(600, ports=12)
    impedance = np.einsum("kii->ki", network.z)
    farad = -1 / (2 * np.pi * network.f[0] * impedance[0].imag)
    np.testing.assert_allclose(farad, 3.83 * epsilon_0 * 80e-3 * 50e-3 / 0.2e-3, rtol=0.01)
    first = network.f[np.argmax(impedance.real.sum(axis=1) * (abs(network.f - 9e8) < 4e8))]
    assert first == pytest.approx(speed_of_light / np.sqrt(3.72) / (2 * 80e-3), rel=0.02)


def test_python_api(tmp_path):
    printed = run_example("python_api.py", tmp_path)
    assert printed["Order"] <= 1e-3
    assert printed["Largest"] <= 1
    assert printed["Differential"] > -1
    assert printed["Common"] < -25
    assert {path.suffix for path in tmp_path.iterdir()} == {".subckt", ".json", ".scs"}


def test_pyspice_circuit(tmp_path, pyspice):
    printed = run_example("pyspice_circuit.py", tmp_path)
    assert printed["Delay:"] == pytest.approx(20e-3 * np.sqrt(3.7) / speed_of_light * 1e12, abs=8)
    assert printed["Settles"] == pytest.approx(75 / (25 + 0.12 + 75), abs=1e-3)
    # The first wave, on a lossless 48 ohm line, would overshoot by 6.9%.
    assert 3 < printed["Overshoot:"] < 8


def test_the_parts_are_what_their_script_makes(tmp_path):
    make_parts.main(tmp_path)
    for path in (tmp_path / "input_filter").iterdir():
        new, kept = (as_network(x)[0] for x in (path, EXAMPLES / "input_filter" / path.name))
        np.testing.assert_allclose(new.s, kept.s, atol=1e-6)
    assert len(list((tmp_path / "input_filter").iterdir())) == 3
