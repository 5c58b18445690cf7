"""The page as a browser draws it, read back and compared with closed forms."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from ora2spice import (
    DelayedPart,
    FitResult,
    Model,
    Passivity,
    Provenance,
    check,
    verify,
    write_netlist,
)
from ora2spice.report._chart import extremes, thinned
from ora2spice.report._page import write_report
from tests.cli.running import HERTZ, lowpass, run, write_data
from tests.conftest import require
from tests.fitting import networks as nets
from tests.report.browser import curves, open_page, start_chromium

CORNER = 1e9
OFFSET = 1e-4 * (3 + 4j)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    require(shutil.which("chromedriver"), "chromedriver")
    with start_chromium(tmp_path_factory.mktemp("profile")) as driver:
        yield driver


def one_pole(gains, **fields):
    """Return the model S = gains / (1 + j f / CORNER)."""
    gains = np.array(gains, float)
    return Model(
        poles=[-2 * np.pi * CORNER],
        residues=[2 * np.pi * CORNER * gains],
        constant=0 * gains,
        references=[50] * len(gains),
        **fields,
    )


def result(model, errors=OFFSET, hertz=HERTZ, **fields):
    """Return a fit of data that lies `errors` below the model."""
    network = model.to_network(hertz)
    network.s = network.s - errors
    passivity = Passivity(passive=True, sigma_max=0.9, peak_hertz=0, violations=(), method="test")
    fit = FitResult(
        model=model,
        network=network,
        rms=5e-4,
        worst_rms=5e-4,
        worst_entry=(1, 1),
        tolerance=1e-3,
        tolerance_met=True,
        reasons=(),
        weight="uniform",
        impedance_error=None,
        dc_error=0.0,
        passivity=passivity,
        notes=(),
        history=((4, 1e-5), (1, 4e-4)),
        seconds={},
    )
    return replace(fit, **fields)


def decibels(values):
    return 20 * np.log10(abs(values))


def pick(browser, row, column):
    for name, port in ("row", row), ("column", column):
        Select(browser.find_element(By.ID, f"entry-{name}")).select_by_index(port - 1)


def text(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector).text


def chart_keys(browser):
    return [
        card.get_attribute("id") for card in browser.find_elements(By.CSS_SELECTOR, ".charts>*")
    ]


def test_a_fit_shows_its_verdict_and_true_curves(browser, tmp_path):
    write_report(tmp_path / "r.html", fit=result(one_pole([[0, 0.1], [0.9, 0]])))
    open_page(browser, tmp_path / "r.html")
    assert text(browser, "main > :first-child h2") == "Passive, and within the tolerance"
    assert chart_keys(browser) == [
        "loss",
        "group-delay",
        "smith",
        "singular-values",
        "orders",
        "poles",
    ]

    for row, column, gain in (2, 1, 0.9), (1, 2, 0.1):
        pick(browser, row, column)
        model = gain / (1 + 1j * HERTZ / CORNER)
        data = model - OFFSET
        expected = {
            ("Data", "y"): decibels(data),
            ("Model", "y"): decibels(model),
            ("Error", "y3"): np.full(len(HERTZ), decibels(5e-4)),
            ("Data", "y2"): np.angle(data, deg=True),
            ("Model", "y2"): np.angle(model, deg=True),
            ("Error", "y4"): np.angle(model / data, deg=True),
        }
        for (name, axis), values in expected.items():
            ((x, y),) = curves(browser, "#entry-plot", name, axis)
            np.testing.assert_array_equal(x, HERTZ)
            np.testing.assert_allclose(y, values, atol=0.03 if name == "Error" else 0.01)

    ((hertz, largest),) = curves(browser, "#singular-values .plot", "Model")
    ((_, smallest),) = curves(browser, "#singular-values .plot", "Model, lesser")
    assert hertz[-1] >= 10 * HERTZ[-1] * (1 - 1e-9)
    np.testing.assert_allclose(largest, 0.9 / np.hypot(1, hertz / CORNER), rtol=1e-6)
    np.testing.assert_allclose(smallest, largest / 9, rtol=1e-6)
    np.testing.assert_allclose(curves(browser, "#poles .plot", "Real pole"), [[[CORNER], [1]]])
    tried = curves(browser, "#orders .plot", "Tried, before enforcement")
    np.testing.assert_allclose(tried, [[[1, 4], [4e-4, 1e-5]]])

    # Zoom with the mouse; the zoom then outlasts a change of entry.
    area = browser.find_element(By.CSS_SELECTOR, "#entry-plot .nsewdrag")
    browser.execute_script("arguments[0].scrollIntoView({ block: 'center' })", area)
    ActionChains(browser, 20).click_and_hold(area).move_by_offset(150, 60).release().perform()
    pick(browser, 2, 1)
    low, high = browser.execute_script("return part('plot').layout.xaxis.range")
    assert 2e9 < low < high < 4e9

    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    buttons = browser.find_elements(By.CSS_SELECTOR, "#entry-plot .modebar-btn")
    assert len(buttons) == 4, "a button that would upload the data has appeared"


def test_64_ports_stay_small_and_every_entry_can_be_picked(browser, tmp_path):
    gains = np.random.default_rng(0).uniform(0.001, 0.01, (64, 64))
    hertz = np.linspace(0, 5e9, 300)
    errors = np.full((300, 64, 64), 1e-6)
    errors[:, 40, 9], errors[123, 5, 60] = 1e-3, 5e-6
    errors[:, 20] *= 2
    write_report(tmp_path / "r.html", fit=result(one_pole(gains), errors, hertz))
    assert (tmp_path / "r.html").stat().st_size < 20e6
    open_page(browser, tmp_path / "r.html")
    assert text(browser, "#entry-name") == "S41,10"
    assert len(curves(browser, "#entry-plot", "Model")[0][0]) == 300

    pick(browser, 6, 61)
    ((x, y),) = curves(browser, "#entry-plot", "Model")
    np.testing.assert_allclose(y, decibels(gains[5, 60] / (1 + 1j * x / CORNER)), atol=1e-3)
    assert f"{len(x)} of 300 samples" in text(browser, "#entry-note")
    assert hertz[123] in x, "thinning hid the largest error"

    area = browser.find_element(By.CSS_SELECTOR, "#entry-map .nsewdrag")
    browser.execute_script("arguments[0].scrollIntoView({ block: 'center' })", area)
    across, down = area.size["width"] * (49.5 / 64 - 0.5), area.size["height"] * (7.5 / 64 - 0.5)
    mouse = ActionChains(browser, 20).move_to_element_with_offset(area, round(across), round(down))
    mouse.pause(0.2).click().perform()
    WebDriverWait(browser, 30).until(lambda _: text(browser, "#entry-name") == "S8,50")
    browser.find_element(By.ID, "entry-first").click()
    assert text(browser, "#entry-name") == "S41,10"


def test_an_entry_that_does_not_fit_on_the_page_says_so(browser, tmp_path, monkeypatch):
    monkeypatch.setattr("ora2spice.report._entries._OTHER_SAMPLES", 100)
    errors = np.arange(1, 65).reshape(8, 8) * 1e-6
    write_report(tmp_path / "r.html", fit=result(one_pole(np.eye(8) / 2), errors))
    open_page(browser, tmp_path / "r.html")
    pick(browser, 1, 2)
    assert curves(browser, "#entry-plot", "Data") == []
    assert "2.00e-6. To keep the page small, it has no curve" in text(browser, "#entry-note")


def test_names_stay_text_and_delays_and_impedance_are_drawn(browser, tmp_path):
    name = "</title></script><img src=x onerror=\"document.body.id='run'\"><b>&amp;\u03a9"
    model = one_pole(
        np.diag([0.2, -0.5]), port_names=(name, ""), provenance=Provenance(source=name)
    )
    through = DelayedPart(delay=2e-9, residues=np.zeros((1, 2, 2)), constant=[[0, 0], [0.3, 0]])
    fit = result(replace(model, delayed=(through,)), notes=(name,), weight="impedance")
    write_report(tmp_path / "r.html", fit=fit)
    open_page(browser, tmp_path / "r.html")
    assert text(browser, "h1") == text(browser, "#fit-details dd:last-child") == name
    assert text(browser, "#impedance option") == f"Port 1: {name}"
    assert not browser.find_elements(By.CSS_SELECTOR, "img, #run")

    np.testing.assert_allclose(curves(browser, "#delays .plot", "Arrival"), [[[0, 2e-9], [2, 1]]])
    Select(browser.find_element(By.CSS_SELECTOR, "#impedance select")).select_by_index(1)
    ((hertz, ohms),) = curves(browser, "#impedance .plot", "Model")
    reflection = -0.5 / (1 + 1j * hertz / CORNER)
    np.testing.assert_allclose(ohms, abs(50 * (1 + reflection) / (1 - reflection)), rtol=1e-6)
    script = "const { xaxis, yaxis } = arguments[0].layout; return [xaxis.type, yaxis.type]"
    plot = browser.find_element(By.CSS_SELECTOR, "#impedance .plot")
    assert browser.execute_script(script, plot) == ["log", "log"]


def test_a_failed_verification_shows_its_waveforms_and_eyes(browser, tmp_path, ngspice):
    write_netlist(one_pole([[0, 0.5], [0.5, 0]]), tmp_path / "weak.subckt")
    found = verify(tmp_path / "weak.subckt", write_data(tmp_path / "filter.s2p"))
    write_report(tmp_path / "r.html", verification=found)
    open_page(browser, tmp_path / "r.html")
    assert text(browser, "main > .bad:first-child h2").startswith("The netlist fails")
    assert {"wave-step", "wave-tdr", "wave-prbs", "eye", "stress"} <= set(chart_keys(browser))
    settled = [
        curves(browser, "#wave-step .plot", name)[0][1][-1] for name in ("ngspice", "From the data")
    ]
    assert settled[0] / settled[1] == pytest.approx(0.5 / lowpass()[0, 1, 0].real, rel=0.02)
    for name, sweeps in ("ngspice", found.eye.simulated), ("From the data", found.eye.reference):
        ((_, volts),) = curves(browser, "#eye .plot", name)
        np.testing.assert_allclose(volts[~np.isnan(volts)], sweeps.ravel(), atol=1e-6)


def test_check_draws_the_data_alone(browser, tmp_path):
    data = write_data(tmp_path / "gain.s2p", 1.5 * lowpass())
    assert run("check", data, "--report", tmp_path / "r.html").status == 1
    open_page(browser, tmp_path / "r.html")
    assert "seriously flawed" in text(browser, "main > .bad:first-child h2")
    assert text(browser, "dt.bad") == "Passivity"
    pick(browser, 1, 2)
    ((_, drawn),) = curves(browser, "#entry-plot", "Data")
    np.testing.assert_allclose(drawn, decibels(1.5 * lowpass()[:, 0, 1]), atol=1e-4)
    assert curves(browser, "#entry-plot", "Model") == []


def drawn(browser, tmp_path, network, *flags):
    """Fit a network through the command, and open its page."""
    network.write_touchstone(path := tmp_path / f"dut.s{network.nports}p")
    assert run("fit", path, "-o", tmp_path, "--report", tmp_path / "r.html", *flags).status == 0
    open_page(browser, tmp_path / "r.html")
    return [card.get_attribute("id") for card in browser.find_elements(By.CSS_SELECTOR, "#lead>*")]


def test_a_part_opens_on_its_data_sheet(browser, tmp_path):
    data = nets.network(nets.capacitor(1e-6, 0.01, 1e-9), np.geomspace(1e4, 1e9, 151))
    assert drawn(browser, tmp_path, data) == ["impedance", "value", "esr", "q"]
    assert "10 mohm in the model" in text(browser, "#part") and "Resonance\n5.03" in text(
        browser, "#part"
    )
    for name in "Data", "Model":
        (hertz, farads), (_, ohms), (_, q) = (
            curves(browser, f"#{key} .plot", name)[0] for key in ("value", "esr", "q")
        )
        reactance = 2 * np.pi * hertz * 1e-9 - 1 / (2 * np.pi * hertz * 1e-6)
        wanted = np.where(reactance < 0, -1 / (2 * np.pi * hertz * reactance), np.nan)
        np.testing.assert_allclose(
            [farads, ohms, q], [wanted, 0.01 + 0 * q, abs(reactance) / 0.01], 0.02
        )
    assert 0 < abs(curves(browser, "#esr .plot", "Error", "y2")[0][1]).max() < 2


@pytest.mark.parametrize(
    ("response", "first"),
    [
        (
            nets.cascade(
                ("shunt", lambda s: s * 2e-14),
                ("series", lambda s: 1 + s * 1e-9),
                ("shunt", lambda s: s * 2e-14),
            ),
            "impedance",
        ),
        (nets.cable(0.05e-9), "loss"),
        (nets.bandpass(5e9, 0.3, 3), "levels"),
        (nets.antenna(), "levels"),
    ],
    ids=["coil on a chip", "short line", "filter", "antenna"],
)
def test_the_first_chart_suits_the_network(tmp_path, response, first):
    write_report(
        tmp_path / "r.html", diagnosis=check(nets.network(response, np.linspace(1e8, 2e10, 200)))
    )
    assert (
        re.search(
            r'id="lead">\s*<section [^>]*id="(.*?)"', (tmp_path / "r.html").read_text("utf-8")
        )[1]
        == first
    )


def test_a_rail_opens_on_its_impedances_under_the_user_s_loads(browser, tmp_path):
    def impedance(s):
        return 0.02 + s * np.array([[2e-9, 1e-9, 1e-9], [1e-9, 3e-9, 1e-9], [1e-9, 1e-9, 2e-9]])

    data = nets.network(nets.from_impedance(impedance, 1), np.geomspace(1e4, 1e9, 101), ohm=1)
    flags = "--load", "1=R=5m", "--target-impedance", "25mohm"
    assert drawn(browser, tmp_path, data, *flags) == ["impedance", "transfer"]
    loaded = np.linalg.inv(
        np.linalg.inv(impedance(2j * np.pi * data.f[:, None, None])) + np.diag([200, 0, 0])
    )
    for key, wanted in ("impedance", loaded[:, 1, 1]), ("transfer", loaded[:, 2, 1]):
        np.testing.assert_allclose(
            curves(browser, f"#{key} .plot", "Model")[0][1], abs(wanted), 0.01
        )
    plot, script = (
        browser.find_element(By.CSS_SELECTOR, "#impedance .plot"),
        "return arguments[0].layout.shapes[0].y0",
    )
    assert browser.execute_script(script, plot) == 0.025 and plot.size["width"] > 1000
    browser.find_element(By.CSS_SELECTOR, "#impedance input").send_keys("\b\b\b", "1.5")
    assert browser.execute_script(script, plot) == 1.5


def test_a_channel_opens_on_its_modes_losses_and_delay(browser, tmp_path):
    lines = np.zeros((4, 4))
    lines[1, 0], lines[3, 2], lines[3, 0] = 0.8, 0.7, 0.02
    write_report(
        tmp_path / "r.html", fit=result(one_pole(lines + lines.T), 0, pairs=((1, 3), (2, 4)))
    )
    open_page(browser, tmp_path / "r.html")
    assert chart_keys(browser)[:5] == [
        "differential",
        "conversion",
        "group-delay",
        "loss",
        "crosstalk",
    ]
    for key, name, gain in [
        ("differential", "Sdd21", 0.74),
        ("conversion", "Scd21", 0.06),
        ("crosstalk", "S41", 0.02),
    ]:
        ((hertz, level),) = curves(browser, f"#{key} .plot", f"Model, {name}")
        np.testing.assert_allclose(level, decibels(gain / (1 + 1j * hertz / CORNER)), atol=1e-4)
    ((hertz, delay),) = curves(browser, "#group-delay .plot", "Data, Sdd21")
    np.testing.assert_allclose(
        delay[1:], 1 / (2 * np.pi * CORNER * (1 + (hertz[1:] / CORNER) ** 2)), 0.02
    )


@pytest.mark.parametrize("second_line", [0.8, 0.7])
def test_only_a_balanced_pair_is_said_to_convert_nothing(tmp_path, second_line):
    lines = np.zeros((4, 4))
    lines[1, 0], lines[3, 2], lines[0, 0], lines[2, 2] = 0.8, second_line, 0.05, second_line / 16
    lines[1, 1], lines[3, 3] = lines[0, 0], lines[2, 2]
    model = one_pole(lines + lines.T)
    write_report(tmp_path / "r.html", fit=result(model, 0, pairs=((1, 3), (2, 4))))
    said = "drive makes. A flat line at -140 dB" in (tmp_path / "r.html").read_text("utf-8")
    assert said == (second_line == 0.8)


def test_a_filter_opens_on_levels_and_a_smith_chart(browser, tmp_path):
    data = nets.network(nets.bandpass(sections=2, q=100), np.linspace(8e8, 12e8, 101))
    assert drawn(browser, tmp_path, data)[:2] == ["levels", "smith"]
    script = "const [z] = document.querySelector('#smith .plot').data; return [z.real, z.imag]"
    reflection = data.s[:, 0, 0]
    np.testing.assert_allclose(
        [1, 1j] @ np.array(browser.execute_script(script)),
        (1 + reflection) / (1 - reflection),
        1e-5,
    )


def test_the_smallest_cases_draw(browser, tmp_path):
    matched = Model(poles=[], residues=np.zeros((0, 1, 1)), constant=[[0]], references=[50])
    write_report(tmp_path / "fit.html", fit=result(matched, 0, history=(), weight="impedance"))
    open_page(browser, tmp_path / "fit.html")
    assert chart_keys(browser) == ["impedance", "singular-values", "orders"]

    only_dc = write_data(tmp_path / "dc.s1p", np.ones((1, 1, 1)), hertz=[0.0])
    run("check", only_dc, "--report", tmp_path / "check.html")
    open_page(browser, tmp_path / "check.html")
    assert text(browser, "#entry-name") == "S11"


ACTIVE = Passivity(passive=False, sigma_max=10, peak_hertz=np.inf, violations=(), method="test")


@pytest.mark.parametrize(
    ("fields", "headline", "detail"),
    [
        ({"tolerance_met": False, "reasons": ("Noise.",)}, "Passive, but outside", "Noise."),
        ({"passivity": ACTIVE}, "Active, but within", "20 dB at infinite frequency"),
        ({"passivity": None}, "Not checked for passivity", "NOT CHECKED"),
    ],
)
def test_a_doubtful_fit_is_not_shown_as_good(tmp_path, fields, headline, detail):
    write_report(tmp_path / "r.html", fit=result(one_pole([[0.5]]), **fields))
    tone, verdict = re.search(
        r'"card verdict (\w+)(.*?)</section>', (tmp_path / "r.html").read_text("utf-8"), re.S
    ).groups()
    assert tone == "warning"
    assert f"<h2>{headline}" in verdict
    assert detail in verdict


@given(st.lists(st.floats(0, 1), min_size=1, max_size=200), st.integers(1, 50))
def test_thinning_keeps_the_order_and_the_peak(values, most):
    kept = thinned(np.array(values), most)
    assert len(kept) == min(most, len(values))
    assert (np.diff(kept) > 0).all()
    assert max(values[index] for index in kept) == max(values)
    envelope = np.array(values)[extremes(np.array(values), 2 * most)]
    assert (envelope.min(), envelope.max()) == (min(values), max(values))
