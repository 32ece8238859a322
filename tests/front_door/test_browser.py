"""The replay report in headless Chromium."""

import json
import shutil
from pathlib import Path

import pytest

NAME = "</script><img src=x onerror=alert(1)><b>bold</b>"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture
def browser():
    chromium = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if chromium is None:
        pytest.skip("no Chromium on PATH, so the report was not tested in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.mark.parametrize("width", [1200, 360])
def test_the_replay_page(cli, browser, width):
    train = [{"count": 60, "kind": "tank", "weight_tons": 130, "name": NAME}]
    Path("a.json").write_text(json.dumps({"name": NAME, "speed_mph": 40, "train": train}))
    run = cli.json("replay", "a.json", "--out", "out")
    page, faults, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: requests.append(request.url))
    address = Path("out/report.html").resolve().as_uri()
    page.goto(address)

    assert page.inner_text("h1") == NAME
    assert page.locator(".vehicle title").first.text_content() == f"1: {NAME}"
    assert page.locator("b, img[src=x]").count() == 0
    assert "schematic of a 1-D model" in page.inner_text("#replay")
    assert page.evaluate("document.documentElement.scrollWidth") <= width

    def state():
        tenth, cursor = page.locator(".vehicle").nth(9), page.locator(".cursor").last
        return (
            float(tenth.get_attribute("x")),
            float(cursor.get_attribute("x1")),
            tenth.get_attribute("fill"),
        )

    at_start = state()
    page.locator("#time").press("End")
    at_end = state()
    assert at_end[0] > at_start[0]
    assert at_end[1] > at_start[1]
    assert at_end[2] != at_start[2]
    assert f"{run['cars_past_pod']:.1f} vehicles past the POD" in page.inner_text("#readout")

    page.locator("#time").press("Home")
    page.click("#play")
    page.wait_for_function("() => document.getElementById('time').value > 0.5")
    assert state()[1] > at_start[1]
    assert faults == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
