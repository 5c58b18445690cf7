"""Each net is judged by what it is, and a band is trusted only where the samples show it."""

import warnings

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import ora2spice
from ora2spice.networks import Subject
from ora2spice.quality import channel_pairs
from ora2spice.specification import measure_rows, specify, trust_words
from tests.fitting import families
from tests.fitting import networks as nets

LINEAR, DECADES = np.linspace(1e7, 3e9, 150), np.geomspace(1e4, 1e9, 101)


def line(ohm, series, delay=1e-10):
    return nets.cascade(("series", lambda s: series), ("line", (ohm, lambda s: s * delay + 0.01)))


def side_by_side(*responses):
    return lambda hertz: np.array(
        [
            scipy.linalg.block_diag(*blocks)
            for blocks in zip(*(one(hertz) for one in responses), strict=True)
        ]
    )


def specified(response, hertz=LINEAR, names=None, **keywords):
    network = nets.network(response, hertz, **keywords)
    network.port_names = names
    pairs = channel_pairs(network.f, network.s, network.z0[0].real)
    return specify(Subject(network, "", pairs=pairs))


def package(supply_ohm=1.0):
    """A supply from port 1 to 2, and two signals."""
    return side_by_side(line(supply_ohm, 0.01), line(48, 0.3), line(52, 0.3, 1.2e-10))


def with_the_ball_shorted(s):
    """The impedance at port 1 of a supply, by its own Z-parameters."""
    z = 50 * np.linalg.solve(np.eye(2) - s[:, :2, :2], np.eye(2) + s[:, :2, :2])
    return z[:, 0, 0] - z[:, 0, 1] * z[:, 1, 0] / (z[:, 1, 1] + 1e-3)


def test_a_supply_beside_signals_is_judged_by_its_impedance():
    specification = specified(package())
    lossier = side_by_side(line(1, 0.02), line(48, 0.3), line(52, 0.3, 1.2e-10))(LINEAR)
    assert np.abs(lossier - specification.data.s).max() < 0.01
    verdict = specification.verdict(lossier)
    assert (verdict.kind, verdict.supplies) == ("board", (1, 2))
    off = {measure.name for measure in verdict.measures if not measure.holds}
    assert "Impedance" in off and "Insertion loss" not in off


def test_a_supply_of_high_impedance_is_known_by_its_name():
    names = [f"{end}_{net}" for net in ("VDD25", "DQ0", "DQ1") for end in ("DIE", "BGA")]
    assert specified(package(40)).usage.kind == "channel"
    assert specified(package(40), names=names).usage.supplies.tolist() == [True] * 2 + [False] * 4
    assert specified(line(40, 0.01), names=names[:2]).usage.supplies.all()


@pytest.mark.parametrize("ohm", [0.5, 3.0])
def test_a_package_s_supply_is_right_between_its_samples(ohm):
    result, dense = ora2spice.fit(nets.network(package(ohm), LINEAR)), np.geomspace(1e7, 3e9, 999)
    found, truth = (with_the_ball_shorted(f(dense)) for f in (result.model.response, package(ohm)))
    assert result.verdict.whole and np.abs(found / truth - 1).max() < 0.15


def aggressor(level):
    """Two pairs' ends, (1, 3) and (2, 4), with this differential coupling at the top."""

    def response(hertz):
        rising = (1j * hertz / LINEAR[-1] * np.exp(-1e-9j * hertz))[:, None, None]
        own = np.kron([[0.05, 0.2], [0.2, 0.05]], np.eye(2))
        return rising * (own + np.kron([[1, -1], [-1, 1]], [[0, level / 2], [level / 2, 0]]))

    return response


def test_an_aggressor_s_file_is_crosstalk_down_to_70_db():
    specification = specified(aggressor(1e-3))
    assert specification.subject.pairs == ((1, 3), (2, 4))
    verdict = specification.verdict(aggressor(1.3e-3)(LINEAR))
    first = verdict.measures[0]
    assert (verdict.kind, first.name, first.floor) == ("crosstalk", "Crosstalk", -70)
    assert not first.holds and first.error == pytest.approx(20 * np.log10(1.3))
    assert "Insertion loss" not in dict(measure_rows(verdict, verbose=True))
    assert specified(aggressor(1e-4)).verdict(aggressor(1.3e-4)(LINEAR)).whole


@pytest.mark.parametrize(
    "response",
    [nets.constant([[0, 0.03], [0.03, 0]]), nets.bandpass(5e9, 0.5)],
    ids=["pad", "filter"],
)
def test_little_transmission_alone_is_no_crosstalk(response):
    assert specified(response).usage.kind == "rf"


def rail(farad, shunt=0.0):
    """Three vias to a plane, which has `shunt` siemens to ground."""
    return nets.from_impedance(
        lambda s: np.eye(3) * (2e-3 + s * 1e-10) + 1 / (s * farad + shunt) + 1e-3, ohm=1.0
    )


def test_a_bare_rail_s_open_case_has_its_own_line_and_does_not_narrow_the_band():
    hertz = DECADES[DECADES < 1e8]
    verdict = specified(rail(1e-10), hertz, ohm=1.0).verdict(rail(1.4e-10)(hertz))
    [opened] = verdict.apart
    assert verdict.whole and not opened.holds
    assert dict(measure_rows(verdict))["All ports open"].startswith("off by 2")


def test_a_rail_with_its_parts_on_is_judged_open_too():
    verdict = specified(rail(1e-10, 10), DECADES, ohm=1.0).verdict(rail(1e-10, 8)(DECADES))
    assert not verdict.apart and not verdict.whole
    assert verdict.measures[0].where.endswith("(others open)")


def test_an_error_that_only_decoupling_brings_out_is_seen():
    def apart(henry):
        """Port 2 is a capacitor's site, whose antiresonance with the regulator's path moves."""
        return nets.from_impedance(
            lambda s: np.diag([1e-9, 1e-10, henry]) * s + 1e-4 * np.eye(3) + 1e10 / s, ohm=1.0
        )

    hertz = np.geomspace(1e5, 1e7, 400)
    verdict = specified(apart(5e-9), hertz, ohm=1.0).verdict(apart(5.25e-9)(hertz))
    assert not verdict.whole and verdict.measures[0].where.endswith("(others decoupled)")


def sharp(seed, share):
    """A capacitor on an impedance analyser, whose resonance is narrower than the sweep's step."""
    rng, hertz = np.random.default_rng(seed), np.geomspace(1e6, 3e9, 31)
    ohms = families.capacitor(rng.uniform(5e-11, 2e-10), rng.uniform(0.03, 0.1), 1e-9)
    noise = share * (rng.normal(size=31) + 1j * rng.normal(size=31))[:, None, None] / 2**0.5
    return nets.network(nets.from_impedance(lambda s: ohms(s) * (1 + noise)), hertz), ohms


@pytest.mark.parametrize("seed", range(6))
def test_a_noisy_resonance_is_trusted_only_where_it_is_right(seed):
    network, ohms = sharp(seed, 0.01)
    with warnings.catch_warnings(action="ignore", category=ora2spice.ToleranceWarning):
        result = ora2spice.fit(network)
    assert result.verdict.share > 0.6
    for band in result.verdict.bands:
        s = result.model.response(hertz := np.geomspace(*band, 1000))[:, 0, 0]
        decibels = 20 * np.log10(np.abs(50 * (1 + s) / (1 - s) / ohms(2j * np.pi * hertz)))
        assert np.abs(decibels).max() < 3


def test_the_gap_is_named_and_exact_samples_leave_none():
    (noisy, ohms), exact = sharp(0, 0.01), sharp(0, 0)[0]
    verdict = specify(Subject(noisy, "")).verdict(exact.s)
    [(low, high)] = verdict.gaps
    assert ohms(2j * np.pi * low).imag < 0 < ohms(2j * np.pi * high).imag
    assert "ONLY" in trust_words(verdict) and "Not shown" in dict(measure_rows(verdict))
    assert specify(Subject(exact, "")).verdict(exact.s).whole


SUBJECTS = {
    "package": lambda: specified(package()),
    "pair": lambda: specified(nets.coupled_lines(3)),
    "filter": lambda: specified(nets.bandpass(1e9, 0.5, 3, q=50)),
    "coil": lambda: specified(nets.inductor(), DECADES),
    "rail": lambda: specified(rail(1e-9, 10), DECADES, ohm=1.0),
}


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sampled_from(sorted(SUBJECTS)), st.integers(0, 1000))
def test_a_measure_s_allowance_is_about_the_error_that_uses_its_limit_up(name, seed):
    specification = SUBJECTS[name]()
    s = specification.data.s
    turns = np.exp(2j * np.pi * np.random.default_rng(seed).random(s.shape))
    for measure in specification.measures:
        error = np.minimum(measure.allowance(), 0.1) * turns
        inside, outside = (measure.excess(measure.quantity.read(s + x * error)) for x in (0.2, 9))
        assert inside.max() < 1 < outside.max(), measure.name
