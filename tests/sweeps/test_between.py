"""Networks between members, against their closed forms, and what the verdict makes of them."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ora2spice
from examples import make_data
from ora2spice import DataWarning, OptionError
from ora2spice.sweeps import Method
from tests.sweeps.families import HERTZ, amplifier, capacitor, files, line, low_pass, mdif


def network_at(source, at):
    return ora2spice.check(source, at=at).network


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 3), st.floats(1.05, 8.95))
def test_a_quotient_of_polynomials_comes_back_exactly(seed, degree, wanted):
    random, known = np.random.default_rng(seed), np.arange(1.0, 10)
    poles = random.uniform(0, 10, degree) + 1j * random.uniform(0.3, 2, degree)
    residues = random.normal(size=(degree, 4))

    def values(x):
        return 0.3 + 1 / (np.asarray(x)[..., None] - poles) @ residues

    weights = Method(degree, degree).weights(known, values(known)[None], wanted)
    np.testing.assert_allclose(weights[0] @ values(known), values(wanted), atol=1e-7)


def test_a_member_is_exact_and_the_way_to_it_has_no_step():
    def noisy(ohms):
        network = low_pass(ohms)
        network.s = network.s + np.random.default_rng(ohms).normal(0, 1e-3, network.s.shape)
        return network

    pattern = files(noisy, range(10, 80, 10))
    member = ora2spice.read_touchstone("x30.s2p").s
    assert np.array_equal(network_at(pattern, {"x": 30}).s, member)
    assert abs(network_at(pattern, {"x": 30.001}).s - member).max() < 2e-5


def test_a_notch_that_moves_gives_a_passive_model_of_the_truth():
    pattern = files(make_data.via, [0.2, 0.5, 0.8, 1.1, 1.4, 1.7, 2.0])
    result, truth = ora2spice.fit(pattern, at="x=1.25"), make_data.via(1.25)
    assert abs(result.model.response(truth.f) - truth.s).max() < 5e-3
    assert result.verdict.whole and result.verdict.left_out.holds and result.passivity.passive
    assert "x=1.25" in (said := result.model.provenance.conditions[0]) and "x1.1.s2p" in said


def test_a_matched_line_may_turn_many_times_between_members():
    pattern = files(lambda x: line(x, 50.0), [100, 400, 900])
    assert abs(network_at(pattern, "x=610").s - line(610, 50.0).s).max() < 1e-4


@pytest.mark.parametrize("wanted", [45, 100, 190])
def test_members_too_far_apart_are_trusted_only_as_far_as_they_are_right(wanted):
    pattern = files(lambda x: line(x, 35.0), [20, 70, 140, 240])
    result = ora2spice.fit(pattern, at={"x": wanted}, tolerance=0.2)
    errors = abs(result.network.s - line(wanted, 35.0).s).max(axis=(1, 2))
    assert errors.max() > 0.05 and not result.verdict.whole and not result.verdict.waveforms_hold
    assert all(
        errors[(low <= HERTZ) & (high >= HERTZ)].max() < 0.02 for low, high in result.verdict.bands
    )
    assert result.verdict.left_out.off_band[0] > HERTZ[0]
    assert "More members are needed between x=" in " ".join(result.model.provenance.verdict)


@pytest.mark.parametrize(("volts", "holds"), [([0, 4, 4.5], False), (range(9), True)])
def test_a_part_s_interpolation_is_judged_by_its_impedance(volts, holds):
    pattern = files(capacitor, volts)
    part = ora2spice.fit_part(pattern, at="x=2.5")
    closed = ora2spice.fit(pattern, at="x=2.5", terminate={2: "open"})
    assert part.verdict.left_out.holds == closed.verdict.left_out.holds == holds
    if holds:
        assert part.part.figures[0].model == pytest.approx(10e-6 / (1 + 0.625**4), rel=0.02)


def test_a_part_that_interpolation_spoils_is_refused_with_that_cause():
    with pytest.raises(ora2spice.FitError, match="more of them are needed between x=0 and 4"):
        ora2spice.fit_part(files(capacitor, [0, 4, 9]), at="x=2.5")


def test_two_members_leave_none_out():
    result = ora2spice.fit(files(low_pass, [10, 12]), at="11")
    assert result.verdict.left_out is None and "two members" in result.verdict.caveats[0]
    assert result.origin.point.error is None


def test_members_may_differ_in_grid_band_and_reference():
    def member(ohms):
        hertz = np.linspace(0.1e9, 4e9 if ohms == 70 else 10e9 + ohms * 1e7, 60 + ohms)
        return low_pass(ohms, hertz=hertz, reference=50.0 if ohms % 20 else 75.0)

    found = network_at(files(member, range(10, 80, 10)), "x=33")
    assert found.f[-1] > 10e9 and abs(found.s - low_pass(33, hertz=found.f).s).max() < 1e-4


@pytest.mark.parametrize("point", [(30, 1.5), (25, 1.0), (25, 1.2), (45, 1.7)])
def test_a_grid_of_two_parameters_may_have_gaps(point):
    grid = set(product([10, 20, 30, 40, 50], [0.5, 1, 1.5, 2, 2.5])) - {(30, 1.5), (50, 2.5)}
    file = mdif(([f"R = {r}", f"C = {c} pF"], low_pass(r, c)) for r, c in sorted(grid))
    found = network_at(file, dict(zip("RC", point, strict=True)))
    assert abs(found.s - low_pass(*point).s).max() < 1e-6
    with pytest.raises(OptionError, match=r"in a gap .* At R=50, C runs from 0.5 to 2 pF"):
        network_at(file, "R=50,C=2.2")


def test_noise_is_interpolated_where_both_neighbours_have_it():
    members = [([f"Ic = {x} mA"], amplifier(x)) for x in (2, 4, 8, 16, 32)]
    members[0][1].noise = members[0][1].noise_freq = None
    file = mdif(members)
    found = network_at(file, "Ic=12m")
    np.testing.assert_allclose(found.nf(50).real, amplifier(12).nf(50).real, rtol=1e-3)
    np.testing.assert_allclose(found.s, amplifier(12).s, rtol=5e-3)
    with pytest.warns(DataWarning, match="no noise at Ic=3 mA"):
        assert not network_at(file, "Ic=3").noisy


def test_passive_members_give_no_gain_however_far_apart():
    pattern = files(lambda x: line(x, 20.0), [10, 25, 140, 160, 400])
    assert np.linalg.norm(network_at(pattern, "x=260").s, 2, axis=(1, 2)).max() <= 1 + 1e-12
