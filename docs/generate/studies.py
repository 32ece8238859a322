"""The worked examples of the page on studies."""

import shlex

import ridedown as rd
from docs.generate.blocks import ROOT, printed

SHEET = ROOT / "ridedown" / "examples" / "train-sheet.toml"
WHAT_IFS = ["ECP: brakes.system=ecp", "30 mph: speed_mph=30", "DOT-117: train.design=DOT-117"]
FACTORS = ["speed_mph=30,50", "brakes.system=two-way,ecp", "grade_percent=-1,1"]


def blocks() -> dict[str, str]:
    what_ifs = shlex.join(word for what_if in WHAT_IFS for word in ("--what-if", what_if))
    compared = printed(f"compare {SHEET.name} {what_ifs}", SHEET.parent)
    table = compared[compared.index("What-if ") : compared.index("Brackets")]
    headline = rd.compare(SHEET, what_if=WHAT_IFS).headline
    return {
        "study-what-ifs": f"> {headline}\n\n```text\n{table}```\n",
        "study-main-effects": f"> {rd.study.main_effects('minot', factor=FACTORS).headline}\n",
        "study-known-count": f"> {rd.study.uncertainty('aliceville').headline}\n",
    }


def figures():
    effects = rd.study.main_effects("minot", factor=FACTORS)
    known = rd.study.uncertainty("aliceville")
    return {
        "study-main-effects": lambda: effects.figures["main-effects"].axes[0],
        "study-known-count": lambda: known.figures["delay-and-force"].axes[0],
    }
