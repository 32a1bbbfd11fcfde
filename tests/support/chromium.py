"""Headless Chromium, which can reach loopback only."""

import os
from importlib.resources import files

from selenium import webdriver

from support.outside import program

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]  # fmt: skip


def chromium(profile, own_hosts=""):
    """A driver whose browser asks for Taiwan's Chinese. Use it in a `with`.

    `own_hosts` is a pattern for host names that lead to loopback, where a test serves them with its own certificates.
    """
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium", "chromium-browser", "google-chrome")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    options.accept_insecure_certs = bool(own_hosts)
    flags = [flag.replace("=MAP", f"=MAP {own_hosts} 127.0.0.1, MAP") for flag in FLAGS] if own_hosts else FLAGS
    for flag in [*flags, *as_root, f"--user-data-dir={profile}"]:
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"intl.accept_languages": "zh-TW"})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver")))


def axe_violations(driver):
    """What axe-core finds wrong with the page, as rule → the elements that break it."""
    driver.execute_script((files("axe_core_python") / "axe.min.js").read_text(encoding="utf-8"))
    found = driver.execute_async_script(
        "axe.run({resultTypes: ['violations'], preload: false}).then(result => arguments[0](result.violations))"
    )
    return {rule["id"]: [node["html"][:120] for node in rule["nodes"][:3]] for rule in found}
