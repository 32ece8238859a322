"""The investigator's worked example. Run this module to retake the picture of the replay page."""

import io
import shutil
from collections.abc import Callable
from contextlib import chdir
from tempfile import TemporaryDirectory

import pandas as pd

import ridedown as rd
from docs.generate.blocks import ROOT
from ridedown.output.plotting import Axes

EXAMPLES = ROOT / "ridedown" / "examples"
SHEET = "train-sheet.toml"


def blocks() -> dict[str, str]:
    sheet = EXAMPLES / SHEET
    return {
        "replay-sheet": f"> {rd.replay(sheet).headline}\n",
        "replay-fit": f"> {rd.fit(sheet).headline}\n",
        "head-end-fit": f"> {rd.fit(sheet, head_end=True, trace=lead_trace()).headline}\n",
        "joint": f"> {rd.fit('aliceville', 'brainerd', 'lac-megantic').headline}\n",
    }


def lead_trace() -> pd.DataFrame:
    """The one that the page prints."""
    page = (ROOT / "docs" / "replay.md").read_text("utf-8")
    text = page.partition("<!-- file: lead.csv -->\n```csv\n")[2].partition("```")[0]
    return pd.read_csv(io.StringIO(text))


def figures() -> dict[str, Callable[[], Axes]]:
    return {"replay-fit": lambda: rd.fit(EXAMPLES / SHEET).figures["delay"].axes[0]}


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
