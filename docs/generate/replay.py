"""The investigator's worked example. Run this module to retake the picture of the replay page."""

import io
import shlex
import shutil
from collections.abc import Callable
from contextlib import chdir
from tempfile import TemporaryDirectory

import ridedown as rd
from docs.generate.blocks import ROOT, printed
from ridedown.output.plotting import Axes

EXAMPLES = ROOT / "ridedown" / "examples"
SHEET = "train-sheet.toml"
WHAT_IFS = [
    "ECP: brakes.system=ecp",
    "30 mph: speed_mph=30",
    "New tank cars: train_sheet.design=DOT-117",
]


def blocks() -> dict[str, str]:
    what_ifs = shlex.join(word for each in WHAT_IFS for word in ("--what-if", each))
    replayed = printed(f"replay {SHEET}", EXAMPLES)
    return {
        "replay-sheet": replayed.partition("\nEach vehicle")[0] + "```\n",
        "replay-what-ifs": printed(f"compare {SHEET} {what_ifs}", EXAMPLES),
        "replay-fit": f"> {rd.fit(EXAMPLES / SHEET).headline}\n",
        "joint": f"> {rd.fit('aliceville', 'brainerd', 'lac-megantic').headline}\n",
    }


def figures() -> dict[str, Callable[[], Axes]]:
    sheet = EXAMPLES / SHEET
    return {
        "replay-what-ifs": lambda: rd.compare(sheet, what_if=WHAT_IFS).figures["cars"].axes[0],
        "replay-fit": lambda: rd.fit(sheet).figures["delay"].axes[0],
    }


def screenshot() -> None:
    """The top of the page, in few enough colours to keep the file small. It needs Chromium."""
    from PIL import Image
    from playwright.sync_api import sync_playwright

    with TemporaryDirectory() as folder, chdir(EXAMPLES), sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-lcd-text"]
        )
        page = browser.new_page(viewport={"width": 1088, "height": 1000}, device_scale_factor=1.5)
        page.goto(rd.replay(SHEET).save(folder).as_uri())
        height = page.evaluate("document.querySelector('#replay .figures').offsetTop") - 4
        png = page.screenshot(clip={"x": 0, "y": 0, "width": 1088, "height": height})
    picture = Image.open(io.BytesIO(png)).convert("RGB").quantize(256, kmeans=1)
    picture.save(ROOT / "docs" / "images" / "replay-page.png", optimize=True)


if __name__ == "__main__":
    screenshot()
