# SPDX-License-Identifier: GPL-2.0-or-later
"""A page of `psapmap draw` in headless Chromium, used as a person would."""

import json
import os
import shutil
import time
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from lab import wait_until

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
         "--disable-background-networking", "--disable-component-update",
         "--disable-sync", "--disable-dev-shm-usage", "--window-size=1100,820",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
PATIENCE = 120


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def open(self, path):
        self.driver.get("about:blank")
        self.complaints()
        self.requests()
        self.driver.get(path.as_uri())

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".map(node => node.textContent)", selector)

    def complaints(self):
        """The console's messages since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """The URLs asked for since the last call."""
        events = (json.loads(entry["message"])["message"]
                  for entry in self.driver.get_log("performance"))
        return [event["params"]["request"]["url"] for event in events
                if event["method"] == "Network.requestWillBeSent"]

    def popup(self):
        return dict(zip(self.texts(".answer dt"), self.texts(".answer dd")),
                    title="".join(self.texts(".answer h3")))

    def mouse(self, x, y):
        """In pixels from the middle of the map."""
        actions = ActionChains(self.driver, duration=0)
        return actions.move_to_element_with_offset(self.find("#map"), x, y)

    def settle(self):
        wait_until(lambda: not self.texts(
            ".leaflet-pan-anim, .leaflet-zoom-anim"), "a still map", PATIENCE)

    def close_popup(self):
        self.settle()
        if self.texts(".answer"):
            self.find(".leaflet-popup-close-button").click()

    def click(self, x, y):
        self.close_popup()
        self.mouse(x, y).click().perform()
        return self.popup()

    def drag(self, pixels):
        """Leaflet follows from the second move on, a frame later."""
        pane = self.find(".leaflet-map-pane")
        self.close_popup()
        self.mouse(10, 0).click_and_hold().move_by_offset(-10, 0).perform()
        start = pane.location["x"]
        self.mouse(pixels, 0).perform()
        wait_until(lambda: pane.location["x"] == start + pixels,
                   "the map to follow the mouse", PATIENCE)
        time.sleep(0.1)  # or it would be a throw, and the map would glide on
        self.mouse(pixels, 0).release().perform()

    def search(self, text):
        self.close_popup()
        self.find("#position").clear()
        self.find("#position").send_keys(text, Keys.ENTER)
        return self.popup()

    def choose(self, service):
        self.find(f"#services [value='{service}']").click()


@contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs",
                           {"browser": "ALL", "performance": "ALL"})
    for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                          options=options) as driver:
        yield Browser(driver)
