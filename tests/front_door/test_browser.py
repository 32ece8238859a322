"""The reports in headless Chromium."""

import shutil
from contextlib import contextmanager

import pytest

import ridedown as rd
from tests.conftest import ROOT
from tests.front_door.test_python import CASES, FUNCTIONS

NAME = "</script><img src=x onerror=alert(1)><b>bold</b>"
SHEET = ROOT / "ridedown" / "examples" / "train-sheet.toml"
WIDTHS = (1200, 390)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
TANK = {"kind": "tank", "weight_tons": 130, "design": "DOT-111"}
# The box of each element, as [left, top, right, bottom] within its drawing of width and height 1.
BOXES = """(elements) => elements.map((element) => {
    const [own, svg] = [element, element.ownerSVGElement].map((e) => e.getBoundingClientRect());
    const [x, y] = [(at) => (at - svg.left) / svg.width, (at) => (at - svg.top) / svg.height];
    return [x(own.left), y(own.top), x(own.right), y(own.bottom)];
})"""


@pytest.fixture(scope="module")
def browser():
    chromium = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if chromium is None:
        pytest.skip("no Chromium on PATH, so the report was not tested in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@contextmanager
def opened(browser, report, width, **options):
    """A page that must fit its screen, raise no error and ask for nothing."""
    page = browser.new_page(viewport={"width": width, "height": 800}, **options)
    address, faults, requests = report.resolve().as_uri(), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    page.eval_on_selector_all("details", "(all) => all.forEach((part) => (part.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert faults == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
    page.close()


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_every_commands_report(small_files, browser, function):
    _, arguments, options = CASES[function.__name__]
    result = function(*arguments, **options)
    report = result.save("out")
    for width in WIDTHS:
        with opened(browser, report, width) as page:
            assert page.text_content(".answer") == result.headline


def test_names_stay_text(cli, browser):
    scenario = {"name": NAME, "speed_mph": 40, "train": [TANK | {"count": 60, "name": NAME}]}
    with opened(browser, rd.replay(scenario).save("replay"), 390) as page:
        assert page.inner_text("h1") == NAME
        assert NAME in page.locator(".vehicle title").first.text_content()
        assert page.locator("b, img[src=x]").count() == 0
    result = rd.compare(scenario, what_if={NAME: "speed_mph=30", "$x^$": "delay_s=1"}, samples=20)
    with opened(browser, result.save("compare"), 390) as page:
        assert NAME in page.locator("td").all_text_contents()
        assert page.locator("b, img[src=x]").count() == 0


def test_the_replay_opens_on_the_outcome_and_plays(cli, browser):
    result = rd.replay(SHEET)
    run, report = result.data, result.save("out")
    in_pile = run["tank_cars"]["derailed"]
    for width, motion in zip(WIDTHS, ("no-preference", "reduce"), strict=True):
        with opened(browser, report, width, reduced_motion=motion) as page:
            assert "schematic of a 1-D model" in page.inner_text("#replay")
            assert f"{run['cars_past_pod']:.1f} vehicles past the POD" in page.inner_text("output")
            assert "{} to {} vehicles".format(*run["cars_derailed_interval"]) in page.inner_text(
                ".key"
            )
            assert page.locator("#train .range").count() == 1
            counts = [
                page.locator(f"#train .{sort}").count()
                for sort in ("vehicle", "locomotive", "tank", "releases")
            ]
            assert counts == [122, 4, 19, in_pile]
            assert page.locator("#pile .releases").count() == in_pile
            assert page.locator("img[alt^='Speed'], img[alt^='The forces']").count() == 0

            page.locator("#time").press("Home")
            assert page.inner_text("output").startswith("0.0 s · 44.0 mph · 0.0 vehicles")
            assert page.locator("svg .releases").count() == 0
            page.locator("#play").press("Enter")
            page.wait_for_function("() => document.getElementById('time').value > 0.5")
            assert page.inner_text("#play") == "Pause"
            page.locator("#time").press("End")
            assert page.inner_text("#play") == "Replay"
            assert page.locator("#pile .releases").count() == in_pile


@pytest.mark.parametrize(("cars", "speed_mph"), [(3, 12), (149, 50), (1000, 60)])
def test_every_derailed_car_has_its_own_place_in_the_pile(cli, browser, cars, speed_mph):
    scenario = {"speed_mph": speed_mph, "train": [TANK | {"count": cars}]}
    result = rd.replay(scenario, units="si")
    report, derailed = result.save("out"), result.data["cars_derailed"]
    for width in WIDTHS:
        with opened(browser, report, width) as page:
            boxes = page.eval_on_selector_all("#pile .body", BOXES)[:derailed]
            assert len(boxes) == derailed
            assert all(0 <= edge <= 1 for box in boxes for edge in box)
            middles = {(round(a + c, 2), round(b + d, 2)) for a, b, c, d in boxes}
            assert len(middles) == derailed


@pytest.mark.parametrize("grade_percent", [0, -8], ids=["stops", "runs away"])
def test_a_head_end_runs_on_from_the_rest_of_the_train(cli, browser, grade_percent):
    report = rd.replay("cherry-valley", set={"grade_percent": grade_percent}).save("out")
    with opened(browser, report, 390) as page:
        at_end = page.eval_on_selector_all("#train .body", BOXES)
        page.locator("#time").press("Home")
        at_start = page.eval_on_selector_all("#train .body", BOXES)
        assert at_start[0][2] < at_end[0][2] <= 1
        assert at_start[-1] == at_end[-1]
