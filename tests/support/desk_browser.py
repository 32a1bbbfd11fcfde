"""A curator at a real desk, in Chromium."""

import base64
import re
import subprocess
from contextlib import contextmanager

from selenium.common.exceptions import WebDriverException
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from support.chromium import axe_violations
from support.servers import DUIZHAO, running

_DROP = """
const [zone, name, data] = arguments;
const dataTransfer = new DataTransfer();
dataTransfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
"""
_ARRIVED = "return !window.left && document.readyState == 'complete' && !document.querySelector('[data-job]')"


@contextmanager
def desk_at(site):
    """`duizhao desk` as a process. Gives the address that it prints."""
    command = [*DUIZHAO, "desk", "--no-browser", "--site", site]
    with running(command, stderr=subprocess.PIPE, encoding="utf-8") as process:
        yield re.search(r"http://\S+", process.stderr.readline())[0]


class Sitting:
    def __init__(self, driver):
        self.driver = driver

    def until(self, condition):
        """Errors are passed over, since the page may be changing under the question."""
        return WebDriverWait(self.driver, 90, 0.05, [WebDriverException]).until(lambda _: condition())

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def column(self, name, selector):
        card = self.driver.find_element(By.XPATH, f"//tr[th/span[@class='header'] = '{name}']")
        return card.find_element(By.CSS_SELECTOR, selector)

    def control(self, label):
        """The button with this label, else the first link that has it."""
        buttons = self.driver.find_elements(By.XPATH, f"//button[normalize-space(.) = '{label}']")
        return buttons[0] if buttons else self.driver.find_element(By.PARTIAL_LINK_TEXT, label)

    def unfold(self, label):
        self.driver.find_element(By.XPATH, f"//summary[contains(., '{label}')]").click()

    @property
    def text(self):
        return self.find("main").text

    def leave_by(self, action):
        self.driver.execute_script("window.left = true")
        action()
        self.until(lambda: self.driver.execute_script(_ARRIVED))

    def click(self, label):
        self.leave_by(self.control(label).click)

    def drop(self, name, data):
        """On the page's first drop zone."""
        encoded = base64.b64encode(data).decode()
        self.leave_by(lambda: self.driver.execute_script(_DROP, self.find("form.drop"), name, encoded))

    def tab_to(self, target):
        """Press Tab until that has the focus."""
        for _ in range(200):
            if self.driver.switch_to.active_element == target:
                return target
            ActionChains(self.driver).send_keys(Keys.TAB).perform()
        raise AssertionError(f"the keyboard does not reach {target.get_attribute('outerHTML')}")

    def enter(self, label):
        """Reach a control and use it, with the keyboard alone."""
        target = self.tab_to(self.control(label))
        self.leave_by(lambda: target.send_keys(Keys.ENTER))

    def sees(self, text):
        self.until(lambda: text in self.find("#preview").get_attribute("textContent"))

    def check(self):
        """The page is in Chinese, passes axe-core, fits its window and has logged no error."""
        assert self.find("html").get_attribute("lang") == "zh-Hant"
        assert axe_violations(self.driver) == {}
        assert self.driver.execute_script("return document.documentElement.scrollWidth <= innerWidth")
        assert [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"] == []
