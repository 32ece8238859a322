"""The reports of `risk` and `measures` in headless Chromium, at a desk and on a phone."""

import pytest

import ridedown as rd
from tests.front_door.test_browser import NAME, browser  # noqa: F401


@pytest.mark.parametrize(
    ("command", "shipment", "answer"),
    [(rd.risk, "two-routes", "Residents"), (rd.measures, "river-route", "Risk removed")],
    ids=["risk", "measures"],
)
def test_the_page_fits_and_keeps_its_answer(browser, tmp_path, command, shipment, answer):  # noqa: F811
    address = command(shipment, set={"route.3.name": NAME}).save(tmp_path).as_uri()
    for width in (1200, 390):
        page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
        page.on("request", lambda request, seen=requests: seen.append(request.url))
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        heading = page.locator("table").first.locator("th", has_text=answer).bounding_box()
        assert heading["x"] + heading["width"] <= width
        assert page.locator("img[src=x]").count() == 0
        assert [url for url in requests if not url.startswith("data:")] == [address]
