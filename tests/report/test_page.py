"""The page as a browser draws it, read back and compared with closed forms."""

import re
from dataclasses import replace

import numpy as np
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from examples.make_data import transistor
from ora2spice import (
    DelayedPart,
    Model,
    Provenance,
    fit,
    verify,
    write_netlist,
)
from ora2spice.report import write_report
from tests.cli.running import HERTZ, lowpass, run, write_data
from tests.report.browser import chart_keys, curves, open_page, text
from tests.report.support import CORNER, OFFSET, decibels, one_pole, result


def pick(browser, row, column):
    for name, port in ("row", row), ("column", column):
        Select(browser.find_element(By.ID, f"entry-{name}")).select_by_index(port - 1)


def test_a_fit_shows_its_verdict_and_true_curves(browser, tmp_path):
    write_report(tmp_path / "r.html", fit=result(one_pole([[0, 0.1], [0.9, 0]])))
    open_page(browser, tmp_path / "r.html")
    assert text(browser, "main > :first-child h2") == "The model can be trusted from DC to 5 GHz"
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


def test_an_entry_that_does_not_fit_on_the_page_says_so(browser, tmp_path):
    errors = np.arange(1, 93**2 + 1).reshape(93, 93) * 1e-6
    write_report(tmp_path / "r.html", fit=result(one_pole(np.eye(93) / 2), errors, HERTZ[::25]))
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
    assert text(browser, "h1") == name
    assert name in text(browser, "#fit dl")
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


def test_the_smallest_cases_draw(browser, tmp_path):
    matched = Model(poles=[], residues=np.zeros((0, 1, 1)), constant=[[0]], references=[50])
    write_report(tmp_path / "fit.html", fit=result(matched, 0, history=(), weight="impedance"))
    open_page(browser, tmp_path / "fit.html")
    assert chart_keys(browser) == ["impedance", "singular-values", "orders"]

    only_dc = write_data(tmp_path / "dc.s1p", np.ones((1, 1, 1)), hertz=[0.0])
    run("check", only_dc, "--report", tmp_path / "check.html")
    open_page(browser, tmp_path / "check.html")
    assert text(browser, "#entry-name") == "S11"


@pytest.mark.parametrize(
    ("s", "flags", "headline", "detail"),
    [
        (lowpass(), ["--order", 1], "ONLY from", "fixed at 1"),
        (lowpass() * [[0.3, 0.01], [10, 0.3]], [], "it is ACTIVE", "its gain reaches"),
        (lowpass(), ["--passivity", "off"], "its passivity is NOT CHECKED", "oscillate"),
    ],
)
def test_a_doubtful_fit_is_not_shown_as_good(tmp_path, s, flags, headline, detail):
    run("fit", write_data(tmp_path / "a.s2p", s), "-o", tmp_path, "--report", tmp_path, *flags)
    tone, verdict = re.search(
        r'"card verdict (\w+)(.*?)</section>', (tmp_path / "a.html").read_text("utf-8"), re.S
    ).groups()
    assert tone == "warning"
    assert headline in verdict.partition("</h2>")[0] and detail in verdict


def test_an_error_strip_marks_the_peak_that_it_cuts_off(browser, tmp_path):
    model = one_pole([[0, 0.9], [0.9, 0]])
    shares = 1e-3 * np.sin(np.arange(len(HERTZ))) + 0.5 * (HERTZ == 2e9)
    errors = model.response(HERTZ) * shares[:, None, None]
    write_report(tmp_path / "r.html", fit=result(model, errors))
    open_page(browser, tmp_path / "r.html")
    [(hertz, _)] = curves(browser, "#loss .plot", "Off scale", "y2")
    assert hertz.tolist() == [2e9]
    assert text(browser, "#loss .textpoint").strip() == "6"  # the data is half of the model there


def test_an_amplifier_s_page_draws_its_stability_and_noise_figure(browser, tmp_path):
    data = transistor()
    write_report(tmp_path / "r.html", fit=fit(data))
    open_page(browser, tmp_path / "r.html")
    ((_, gains),) = curves(browser, "#stability .plot", "Data")
    assert np.array_equal(np.array(gains) > 1, data.stability < 1)
    ((hertz, gains),) = curves(browser, "#stability .plot", "Model")
    assert max(hertz) > 1e11 and np.array(gains)[np.array(hertz) > 4e9].max() <= 1 + 1e-6
    sides = (curves(browser, "#noise-figure .plot", name)[0] for name in ("Data", "Model"))
    (rows, wanted), model = sides
    assert np.interp(rows, *model) == pytest.approx(wanted, abs=0.25)
    assert wanted[0] == pytest.approx(10 * np.log10(data[4].nf(50)[0]), abs=1e-3)
