"""A large network is verified from fewer runs, and nothing that the full ones see is lost."""

import numpy as np
import pytest
import skrf

import ora2spice
from ora2spice._files import guard_outputs
from ora2spice.simulation import open_simulator, read_subcircuit, simulate_scattering
from tests.simulation.support import written

PORTS, HERTZ = 18, np.linspace(1e7, 4e9, 400)
# A series branch on port 7 that resonates on one sample alone.
NOTCH_HERTZ, NOTCH_HENRY, NOTCH_OHM = HERTZ[203], 2e-4, 40.0
NOTCH_FARAD = 1 / ((2 * np.pi * NOTCH_HERTZ) ** 2 * NOTCH_HENRY)


def star(*, notch=False, negative=False):
    """Each port has its own resistor and inductor to one capacitor."""
    lines = [".subckt star " + " ".join(f"p{k}" for k in range(PORTS)), "c0 hub 0 3e-12"]
    for k in range(PORTS):
        lines += [f"r{k} p{k} m{k} {1 + k}", f"l{k} m{k} hub {1 + k / 9:.17g}e-9"]
    if notch:
        lines += [f"rn p6 x {NOTCH_OHM}", f"ln x y {NOTCH_HENRY}", f"cn y 0 {NOTCH_FARAD:.17g}"]
    return "\n".join([*lines, *["rg hub 0 -100"] * negative, ".ends", ""])


def star_s(hertz, *, notch=False):
    s, k = 2j * np.pi * hertz[:, None, None], np.arange(PORTS)
    y = np.linalg.inv(1 / (s * 3e-12) + (1 + k + s * (1 + k / 9) * 1e-9) * np.eye(PORTS))
    if notch:
        y[:, 6, 6] += 1 / (NOTCH_OHM + s * NOTCH_HENRY + 1 / (s * NOTCH_FARAD))[:, 0, 0]
    return np.linalg.solve(np.eye(PORTS) + 50 * y, np.eye(PORTS) - 50 * y)


@pytest.mark.parametrize("hertz", [HERTZ, np.geomspace(1e5, 4e9, 90)], ids=["even", "log"])
def test_few_runs_give_every_sample_even_a_lone_one(ngspice, tmp_path, hertz):
    subcircuit = read_subcircuit(written(tmp_path, star(notch=True)), PORTS)
    with open_simulator(subcircuit, engine="ngspice", timeout=120, keep=tmp_path) as simulator:
        s, _ = simulate_scattering(simulator, hertz, np.full(PORTS, 50.0), hertz[-1])
    assert abs(s - star_s(hertz, notch=True)).max() < 1e-6
    sweeps = [x.split() for x in (tmp_path / "ac.cir").read_text().splitlines() if x[:3] == "ac "]
    assert sum(int(sweep[2]) for sweep in sweeps) < len(hertz) / 2


def test_short_runs_pass_what_is_right_and_fail_what_grows(ngspice, tmp_path):
    data = skrf.Network(frequency=skrf.Frequency.from_f(HERTZ, unit="Hz"), s=star_s(HERTZ), z0=50)
    brief = ora2spice.verify(written(tmp_path, star()), data, kind="signal")
    whole = ora2spice.verify(written(tmp_path, star()), data, kind="signal", thorough=True)
    assert brief.passed and whole.passed
    assert [any("--thorough" in note for note in x.notes) for x in (brief, whole)] == [True, False]
    assert brief.waveforms[-1].time[-1] < whole.waveforms[-1].time[-1] / 2
    active = ora2spice.verify(written(tmp_path, star(negative=True)), data, kind="power")
    assert {"gain", "stress"} <= {check.name for check in active.checks if not check.passed}


def test_results_of_ngspice_are_never_taken_for_data(tmp_path):
    (tmp_path / "step.raw").write_bytes(b"Title: a bench\nBinary:\n\x80\n#\n\x00 1 2")
    guard_outputs([tmp_path / "step.raw"])
    (tmp_path / "step.raw").write_bytes(b"\n#\n 1 2")
    with pytest.raises(ora2spice.OutputError, match="Touchstone"):
        guard_outputs([tmp_path / "step.raw"])
