"""Headless Chromium, and reading back what a page has drawn."""

import os
import shutil

import numpy as np
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    # No name resolves: a page that works here works offline.
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--window-size=1360,1200",
]


def start_chromium(profile):
    """Start the browser and driver that are on PATH; selenium then downloads nothing."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or shutil.which("chromium-browser") or ""
    for flag in [*FLAGS, f"--user-data-dir={profile}"]:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root without it.
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def open_page(browser, path):
    """Load a page and wait for its plots. A script error or a blocked request fails."""

    def drawn(_):
        assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]
        return browser.execute_script("return document.body.dataset.drawn")

    browser.get(path.resolve().as_uri())
    WebDriverWait(browser, 120, poll_frequency=0.1).until(drawn)


def curves(browser, selector, name, axis="y"):
    """Return (x, y) of each curve of this name in a plot."""
    script = """
        return document.querySelector(arguments[0]).data
            .filter((curve) => curve.name === arguments[1] && (curve.yaxis ?? "y") === arguments[2])
            .map((curve) => [Array.from(curve.x), Array.from(curve.y)]);
    """
    return [np.array(pair, float) for pair in browser.execute_script(script, selector, name, axis)]


def text(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector).text


def chart_keys(browser):
    return [
        card.get_attribute("id") for card in browser.find_elements(By.CSS_SELECTOR, ".charts>*")
    ]
