"""Headless Chromium, as a person would use it on the dashboard."""
import os
import shutil
from functools import partial
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service

from .waiting import wait_until

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--hide-scrollbars",
         "--disable-dev-shm-usage", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]

FIND = """
const [selector, text] = arguments;
return [...document.querySelectorAll(selector)].find((element) =>
    element.checkVisibility() && !element.closest("[aria-busy=true]") &&
    `${element.textContent} ${element.ariaLabel ?? ""}`.includes(text)) ?? null;
"""


class Browser:
    """Motion is reduced unless asked for, so a replay opens at its end and stands still."""

    def __init__(self) -> None:
        options: Any = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        service = Service(shutil.which("chromedriver") or "chromedriver")
        self.driver: Any = webdriver.Chrome(service=service, options=options)
        self.emulate()

    def emulate(self, width: int = 1440, height: int = 900, theme: str = "light",
                motion: bool = False) -> None:
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [
            {"name": "prefers-color-scheme", "value": theme},
            {"name": "prefers-reduced-motion", "value": "no-preference" if motion else "reduce"}]})

    def open(self, url: str) -> None:
        self.driver.get(url)

    def run(self, script: str, *arguments: object) -> Any:
        return self.driver.execute_script(script, *arguments)

    def find(self, selector: str, text: str = "") -> Any:
        """Waits for a visible element that holds the text, or is labelled with it."""
        return wait_until(partial(self.run, FIND, selector, text), what=f"{selector} {text!r}")

    def data(self, selector: str, name: str) -> str:
        """Waits for an element with this data attribute. It is read in the same step, as the page
        may replace the element at any time."""
        script = "return document.querySelector(arguments[0])?.dataset[arguments[1]]"
        return str(wait_until(partial(self.run, script, selector, name), what=f"data-{name}"))

    def has(self, selector: str, text: str = "") -> bool:
        return self.run(FIND, selector, text) is not None

    def click(self, text: str, selector: str = "button, a, summary, input") -> None:
        def clicked() -> bool:
            try:
                self.find(selector, text).click()
            except StaleElementReferenceException:
                return False
            return True

        wait_until(clicked, what=f"a click on {text!r}")

    def texts(self, selector: str) -> list[str]:
        return list(self.run("return [...document.querySelectorAll(arguments[0])]"
                             ".map((element) => element.textContent)", selector))

    def press(self, *keys: str) -> None:
        self.driver.switch_to.active_element.send_keys(*keys)

    def save_downloads_in(self, folder: Path) -> None:
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                    {"behavior": "allow", "downloadPath": str(folder)})

    def screenshot(self, path: Path) -> None:
        self.driver.execute_async_script(
            "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
        self.driver.save_screenshot(str(path))

    def errors(self) -> list[str]:
        """Since it was last asked: exceptions and breaches of policy, but not failed requests."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["source"] != "network"]

    def close(self) -> None:
        self.driver.quit()
