"""Debian's Chromium, without a window, as a viewer of the daemon's page."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.common.exceptions import NoSuchElementException, StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from cluster import eventually

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage",
    "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class Browser:
    def __init__(self, profile):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium") or pytest.fail("chromium is not on PATH")
        for flag in *FLAGS, f"--user-data-dir={profile}":
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")  # It does not start as root otherwise.
        options.ignore_local_proxy_environment_variables()
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service("chromedriver"), options=options)
        self.resize(1280, 800)

    def resize(self, width, height):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def prefer(self, color_scheme):
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": color_scheme}]})

    def open(self, daemon, view=""):
        self.driver.get(f"{daemon.http}/#{view}")

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def text(self, selector="main"):
        return self.script("return document.querySelector(arguments[0])?.innerText ?? ''", selector)

    def rows(self, selector="main"):
        """The cells of the tables within it."""
        return self.script("""return [...document.querySelectorAll(arguments[0] + " tbody tr")]
            .map((row) => [...row.cells].map((cell) => cell.innerText.trim()))""", selector)

    def wait_for(self, *phrases, within="main"):
        return eventually(lambda: self.text(within), lambda text: all(p in text for p in phrases))

    def click(self, label):
        """The first link or button with this text, once there is one."""
        def clicked():
            try:
                self.driver.find_element(By.XPATH, f'(//a|//button)[.="{label}"]').click()
                return True
            except (NoSuchElementException, StaleElementReferenceException):
                return False

        eventually(clicked)

    def fill(self, selector, text):
        self.script("""const field = document.querySelector(arguments[0]);
            field.value = arguments[1];
            field.dispatchEvent(new Event("input", {bubbles: true}))""", selector, text)

    def press(self, *keys):
        self.driver.switch_to.active_element.send_keys(*keys)

    def focus(self):
        return self.driver.switch_to.active_element

    def errors(self):
        """Exceptions and breaches of the content policy since the last call."""
        return [line["message"] for line in self.driver.get_log("browser")
                if line["source"] != "network"]
