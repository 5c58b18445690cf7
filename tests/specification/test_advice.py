"""Advice is what a user gets by following it, and odd samples are named."""

import pickle
import shlex
import warnings

import numpy as np
import pytest

import ora2spice
from ora2spice.quality import odd_samples
from tests.cli.running import HERTZ, lowpass, noisy, run, write_data
from tests.fitting import families
from tests.fitting import networks as nets

DECADES = np.geomspace(1e5, 1e9, 81)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def followed(*command):
    """Return a run, its last piece of advice, and the run that follows it."""
    first = run(*command, "--json").json
    *_, advice = [one for one in first["advice"] if one["helps"]]
    second = run(*command, *shlex.split(advice["flags"]), "--json", "--no-advice").json
    assert advice["verdict"]["text"] == second["verdict"]["text"]
    assert (advice["elements"], second["advice"]) == (second["elements"], [])
    return first, advice, second


def spoilt_coil(hertz, gain):
    """A coil whose calibration fails above 300 MHz."""
    s = nets.cascade(("series", families.coil(1e-7, 0.3, shunt=3e3)))(hertz)
    return s * (1 + gain * np.clip(np.log10(hertz / 3e8), 0, None))[:, None, None]


def test_planes_that_are_beyond_the_part_are_extended_at_every_port():
    early = families.behind(lambda hertz: 0.9 * lowpass(hertz=hertz), -6e-11, -4e-11)
    first, advice, second = followed("fit", write_data("a.s2p", early(HERTZ)))
    assert advice["flags"] == "--extend auto"
    assert second["worst_rms"] < first["worst_rms"] / 10 and second["verdict"]["whole"]


def test_a_coil_that_is_spoilt_at_the_top_gets_a_lower_fmax():
    data = write_data("a.s2p", spoilt_coil(DECADES, 0.2), hertz=DECADES)
    first, advice, second = followed("fit", data)
    assert advice["flags"].startswith("--fmax ") and 3e7 < second["band"][1] < 4e8
    assert not first["tolerance_met"] and second["tolerance_met"]


def test_a_part_that_is_refused_is_told_a_band_that_fits():
    z = 0.3 + 2j * np.pi * DECADES * 1e-7 * np.where(DECADES > 3e8, -1j * DECADES / 1e8 - 3, 1)
    data = write_data("a.s1p", ((z - 50) / (z + 50))[:, None, None], hertz=DECADES)
    refused = run("part", data)
    flags = refused.err.partition("With ")[2].split()[:2]
    assert refused.status == 2 and flags[0] == "--fmax"
    assert run("part", data, *flags, "--strict").status == 0


def test_an_odd_first_sample_is_named_with_the_fmin_that_leaves_it_out():
    s = lowpass()[1:]
    s[0] *= 0.5
    data = write_data("a.s2p", s, hertz=HERTZ[1:])
    first, advice, second = followed("fit", data)
    assert advice["flags"].startswith("--fmin ") and second["band"][0] == HERTZ[2]
    assert any(note.startswith("The sample at 50 MHz stands apart") for note in first["notes"])
    assert second["order"] == 2 < first["order"]


@pytest.mark.parametrize("places", [[], [0], [40], [40, 41], [20, 70], [99]])
@pytest.mark.parametrize("fault", [0.9, np.exp(0.2j)])
def test_odd_samples_are_found_in_noise_and_no_others(places, fault):
    s = noisy(lowpass(), 1e-4)[1:]
    s[places] *= fault
    found = [k for odd in odd_samples(HERTZ[1:], s) for k in odd.samples]
    assert found == places or (fault != 0.9 and places in ([0], [99]) and not found)


def test_a_channel_is_never_advised_a_band_that_would_slow_its_edges():
    s = nets.cable(5e-10)(HERTZ)
    s[:, 0, 0] += (
        0.2 * np.clip(HERTZ / HERTZ[-1] - 0.5, 0, None) * np.exp(2j * np.pi * HERTZ * 1e-9)
    )
    found = run("fit", write_data("a.s2p", s), "--json").json
    assert "ONLY" in found["verdict"]["text"] and "waveforms" in found["verdict"]["text"]
    assert found["advice"] == []


def test_what_does_not_help_is_not_advised():
    s = 1.2 * nets.cascade(("series", families.coil(1e-6, 0.3)))(DECADES)
    done = run("fit", write_data("a.s2p", s, hertz=DECADES))
    assert "CANNOT be trusted" in done.out and "did no better" in done.out
    assert "Advice" not in done.out


@pytest.mark.parametrize("command", ["fit", "part"])
def test_a_glitch_in_a_faint_entry_is_named(command):
    def admittance(s):
        return 1 / families.capacitor(2e-5, 3e-3, 4e-10)(s) / np.where(np.arange(81) == 30, 3, 1)

    data = write_data("a.s2p", nets.cascade(("shunt", admittance))(DECADES), hertz=DECADES)
    notes = run(command, data, "--json", "--no-advice").json["notes"]
    assert any("apart" in note and "3.162 MHz" in note for note in notes)


def test_a_smooth_turn_on_an_uneven_grid_is_not_odd():
    hertz = np.cumsum(np.resize([1e7] * 20 + [4e7, 4e7, 2e7], 200))
    assert not odd_samples(hertz, 0.8 * np.exp(-6e-9j * hertz)[:, None, None])


def test_a_sweep_that_steps_over_the_phase_gets_a_caveat():
    hertz = np.geomspace(1e6, 2e10, 70)
    line = nets.network(nets.cascade(("line", (50, lambda s: 0.1 + s * 2e-10))), hertz)
    with warnings.catch_warnings(action="ignore"):
        for data in line, line[:3]:
            assert "it may be off between the samples" in ora2spice.fit(data).verdict.caveats


def test_python_makes_no_trial_until_advice_is_read_and_results_can_be_pickled(caplog):
    data = nets.network(lambda hertz: spoilt_coil(hertz, 0.2), DECADES)
    with caplog.at_level("INFO", "ora2spice"), warnings.catch_warnings():
        warnings.simplefilter("ignore", ora2spice.ToleranceWarning)
        result = ora2spice.fit(data)
        assert "trying" not in caplog.text
        assert pickle.loads(pickle.dumps(result)).advice[0].flags in caplog.text
    part = ora2spice.fit_part(data, fmax=1e8)
    assert pickle.loads(pickle.dumps(part)).verdict == part.verdict
