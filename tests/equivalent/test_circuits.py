"""Closed-form parts give their own circuits back."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ora2spice import FitError, OptionError, ToleranceWarning, fit_part
from tests.equivalent import parts
from tests.equivalent.parts import mounted, network, parallel

pytestmark = pytest.mark.filterwarnings("error")

F = np.geomspace(1e3, 3e8, 121)
S = 2j * np.pi * F
COIL = parallel(0.05 + S * 1e-5, 2e4, 1 / (S * 3e-12))
CAPACITOR = 1 / (S * 1e-5) + 3e-3 + S * 4e-10


def values_of(result):
    return {element.name: element.value for element in result.circuit.elements}


def figures_of(result):
    return {figure.name: figure.model for figure in result.part.figures}


def chained(*sections):
    """Return S of series (True) and shunt (False) impedances in a row."""
    chain = np.eye(2)
    for along, z in sections:
        own = np.tile(np.eye(2, dtype=complex), (len(z), 1, 1))
        own[:, int(not along), int(along)] = z if along else 1 / z
        chain = chain @ own
    return parts.skrf.network.a2s(chain, 50)


@pytest.mark.parametrize(
    ("kind", "mounting"),
    [
        ("electrolytic", "shunt"),
        ("leaky capacitor", "reflect"),
        ("coil", "series"),
        ("sense resistor", "shunt"),
        ("resistor", "series"),
        ("regulator", "shunt"),
    ],
)
def test_exact_data_gives_its_circuit_back(kind, mounting):
    hertz, z, values = parts.two_terminal(kind, seed=1)
    result = fit_part(network(hertz, mounted(z, mounting)))
    assert result.mounting == mounting and result.circuit.pins == ("p1", "p2")
    found = values_of(result)
    assert sorted((name[0], value) for name, value in found.items()) == [
        (letter, pytest.approx(value, rel=0.01))
        for letter, value in sorted((name[0], value) for name, value in values.items())
    ]
    named = {name: value for name, value in values.items() if name[2:]}
    assert {name: found[name] for name in named} == pytest.approx(named, rel=0.01)


def test_a_bead_s_main_element_is_its_whole_inductance():
    hertz, z, values = parts.two_terminal("bead", seed=1)
    result = fit_part(network(hertz, mounted(z, "series")))
    found, figures, henries = values_of(result), figures_of(result), values["Lmain"] + values["L"]
    assert (found["Lmain"], found["Rdc"]) == pytest.approx((henries, values["Rdc"]), rel=0.01)
    assert result.elements <= len(values) + 1 and result.error < 1e-3
    at_100_mhz = abs(parts.TWO_TERMINAL["bead"][2](2e8j * np.pi, *values.values()))
    assert (figures["L"], figures["|Z|"]) == pytest.approx((henries, at_100_mhz), rel=0.02)


def test_a_choke_s_value_is_read_before_its_core_gives_out():
    z = 0.02 + parallel(S * 75e-6, 300, 1 / (S * 2e-12))
    assert figures_of(fit_part(network(F, mounted(z, "series"))))["L"] == pytest.approx(
        75e-6, rel=0.01
    )


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from(["series", "shunt", "reflect"]))
def test_any_series_rlc_is_three_elements_with_its_data_sheet(seed, mounting):
    hertz, z, values = parts.two_terminal("ceramic", seed)
    result = fit_part(network(hertz, mounted(z, mounting)))
    assert list(values_of(result)) == ["Cmain", "Resr", "Lesl"]
    assert values_of(result) == pytest.approx(values, rel=0.01)
    farads, ohms, henries = values.values()
    figures = figures_of(result)
    wanted = {"C": farads, "ESR": ohms, "ESL": henries, "DCR": np.inf}
    wanted["Resonance"] = 1 / (2 * np.pi * np.sqrt(farads * henries))
    assert {name: figures[name] for name in wanted} == pytest.approx(wanted, rel=0.025)


def test_a_crystal_has_its_motional_branch_and_the_digits_that_it_needs():
    hertz = np.linspace(9.99e6, 10.04e6, 201)
    s, henries = 2j * np.pi * hertz, 1 / (2e-14 * (2 * np.pi * 1e7) ** 2)
    z = parallel(1 / (s * 4e-12), 20 + s * henries + 1 / (s * 2e-14))
    result = fit_part(network(hertz, mounted(z, "series")))
    wanted = {"Cmain": 2e-14, "Lmain": henries, "Resr": 20, "Cpar": 4e-12}
    assert values_of(result) == pytest.approx(wanted, rel=0.01) and result.error < 0.002


def test_an_inverting_transformer_on_two_ports():
    hertz, y, values = parts.transformer(1, 61, sign=-1, between=2e-11)
    data = parts.from_admittance(y)
    result = fit_part(network(hertz, data))
    assert values_of(result) == pytest.approx(values, rel=0.01)
    assert result.circuit.pins == ("p1", "r1", "p2", "r2")
    np.testing.assert_allclose(result.circuit.response(hertz), data, atol=2e-3)
    figures, k = figures_of(result), values["Kmain"]
    assert 1 - figures["k"] == pytest.approx(1 - k, rel=0.03)
    assert figures["Leakage"] == pytest.approx(values["Lmain1"] * (1 - k**2), rel=0.03)


def test_a_noisy_choke_with_its_ports_out_of_order():
    hertz, y, values = parts.choke(1, 81)
    data = parts.floating(hertz, y, (0, 3, 2, 1), between=1e-11)
    result = fit_part(network(hertz, data, noise=1e-5))
    wanted = {
        name: x for name, x in values.items() if name[-1] in "12" or name in ("Rcore", "Kmain")
    }
    assert values_of(result) == pytest.approx(wanted | {"Cww1": 5e-12, "Cww2": 5e-12}, rel=0.03)
    np.testing.assert_allclose(result.circuit.response(hertz), data, atol=2e-3)
    assert result.part.kind == "choke" and list(result.errors) == [
        "common mode",
        "differential mode",
    ]


def test_a_lossy_dielectric_keeps_its_esr_and_does_not_leak():
    z = 1 / (S * 1e-6 * (S / 6e3) ** -0.01) + 0.01 + S * 5e-10
    result = fit_part(network(F, mounted(z, "shunt")))
    model = result.model["Z"]
    assert result.error == pytest.approx(np.sqrt(np.mean(abs(model / z - 1) ** 2)))
    assert result.error < 0.01 and np.sqrt(np.mean((model.real / z.real - 1) ** 2)) < 0.06
    assert figures_of(result)["DCR"] == np.inf
    assert values_of(result)["Cmain"] == pytest.approx(1e-6, rel=0.03)


def test_skin_effect_keeps_the_dcr_and_a_stated_one_is_met():
    hertz = np.geomspace(1e6, 1e9, 61)
    z = 0.1 * np.sqrt(1 + 2j * np.pi * hertz / 3e6) + 2j * np.pi * hertz * 1e-7
    data = network(hertz, mounted(z, "series"))
    found = fit_part(data, tolerance=0.03)
    assert 0.085 < figures_of(found)["DCR"] < z[0].real * 1.2
    assert figures_of(fit_part(data, tolerance=0.03, dc="1:2=110m"))["DCR"] == pytest.approx(
        0.11, rel=0.01
    )


def test_an_ideal_tank_conducts_through_a_resistor():
    result = fit_part(network(F, mounted(parallel(S * 1e-6, 1 / (S * 1e-9), 1e3), "shunt")))
    found = values_of(result)
    assert 0 < found.pop("Rdc") < 1e-6
    assert found == pytest.approx({"Lmain": 1e-6, "Cpar": 1e-9, "Rpar": 1e3}, rel=0.01)


@pytest.mark.parametrize("z", [CAPACITOR, COIL], ids=["capacitor", "coil"])
def test_probes_and_noisy_reflections_do_not_hide_a_part_in_shunt(z):
    probe = (True, 0.05 + S * 1e-9)
    noise = np.array([[3e-5, 1e-7], [1e-7, 3e-5]])
    result = fit_part(network(F, chained(probe, (False, z), probe), noise))
    assert result.mounting == "shunt"
    np.testing.assert_allclose(result.model["Z"], z, rtol=0.02)


def test_a_transfer_alone_needs_its_mounting():
    s = mounted(CAPACITOR, "shunt") * [[0, 0], [1, 0]]
    with pytest.raises(OptionError, match=r"15\.9 ohm with --mounting shunt"):
        fit_part(network(F, s))
    told = network(F, s)
    told.comments = "Measured shunt-through"
    for result in (
        fit_part(told),
        fit_part(network(F, s), mounting="shunt"),
        fit_part(network(F, s[:, 1:, :1]), mounting="shunt"),
    ):
        assert values_of(result) == pytest.approx({"Cmain": 1e-5, "Resr": 3e-3, "Lesl": 4e-10})


def test_a_budget_is_kept_and_a_miss_is_told():
    with pytest.warns(ToleranceWarning, match="--max-elements, which is 3"):
        result = fit_part(network(F[::3], mounted(COIL[::3], "series")), max_elements=3)
    assert result.elements == 3 and not result.tolerance_met


LINE = np.exp(-2j * np.pi * np.linspace(1e6, 2e9, len(F)) * 2e-9 - 0.01)


@pytest.mark.parametrize(
    ("hertz", "s"),
    [
        (F, chained((False, 1 / (S * 1e-9)), (True, S * 5e-6), (False, 1 / (S * 1e-9)))),
        (F, chained((True, S * 1e-6 + 0.02), (False, CAPACITOR))),
        (F, chained((True, 8.5 + 0 * S), (False, 141 + 0 * S), (True, 8.5 + 0 * S))),
        (F, np.kron(np.eye(2), chained((True, S * 5e-9), (False, 1 / (S * 2e-12))))),
        (np.linspace(1e6, 2e9, len(F)), LINE[:, None, None] ** 2),
    ],
    ids=["pi filter", "LC filter", "attenuator", "two lines", "open cable"],
)
def test_what_is_no_part_is_sent_to_fit(hertz, s):
    with pytest.raises(FitError, match="use `ora2spice fit`"):
        fit_part(network(hertz, s))


@pytest.mark.parametrize(
    "options",
    [
        {"tolerance": 0},
        {"max_elements": 0},
        {"mounting": "across"},
        {"dc": "1,5"},
        {"dc": "1:2=1,3:4=2"},
        {"fmin": 2e6, "fmax": 1e6},
    ],
)
def test_options_that_cannot_be_used(options):
    with pytest.raises(OptionError):
        fit_part(network(F, mounted(COIL, "series")), **options)
