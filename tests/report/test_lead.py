"""The charts that open a page, for each kind of network."""

import re

import numpy as np
import pytest
from selenium.webdriver.common.by import By

from ora2spice import (
    check,
)
from ora2spice.report import write_report
from tests.cli.running import run
from tests.fitting import networks as nets
from tests.report.browser import chart_keys, curves, open_page, text
from tests.report.support import CORNER, decibels, one_pole, result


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


def test_a_mask_is_drawn_from_the_first_sample_to_its_last_corner(browser, tmp_path):
    data = nets.network(
        nets.from_impedance(lambda s: 0.02 + s * 1e-9 * (1 + np.eye(3)), 1),
        np.geomspace(1e4, 1e9, 101),
        ohm=1,
    )
    drawn(browser, tmp_path, data, "--target-impedance", "10m@1MHz,100m@100MHz")
    (mask,) = curves(browser, "#impedance .plot", "Target")
    np.testing.assert_allclose(mask, [[1e4, 1e6, 1e8], [0.01, 0.01, 0.1]], 1e-6)
