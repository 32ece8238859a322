"""The worked examples of the page on studies."""

import ridedown as rd
from docs.generate.blocks import markdown, printed

# The report's Table 81: casualties on the main line and in yards, in millionths.
SPEEDS_MPH = (25, 40, 50)
PRINTED = {
    "6 MBDAH": ("Manifest, tank cars at the rear, hump yards", (6.35, 10.6, 18.0)),
    "5 MBDAF": ("Manifest, tank cars at the rear, flat yards", (7.48, 11.7, 19.1)),
    "2 U-D-T": ("Unit train", (7.74, 14.8, 24.7)),
    "8 MMDEH": ("Manifest, tank cars in the middle, hump yards", (12.0, 21.0, 35.2)),
    "7 MMDEF": ("Manifest, tank cars in the middle, flat yards", (14.9, 23.9, 38.0)),
}
FACTORS = ["speed_mph=30,50", "brakes.system=two-way,ecp", "grade_percent=-1,1"]


def _speed_study() -> str:
    swept = rd.study.sweep(
        "table-70",
        vary={"speed_mph": SPEEDS_MPH},
        set={"release.model": "speed"},
        releases="independent",
    )
    casualties = swept.tables["sweep"].groupby("plan")["expected_casualties"]
    rows = [
        [
            f"{words} ({plan})",
            *(
                f"{1e6 * ours:#.3g} ({theirs:#.3g})"
                for ours, theirs in zip(casualties.get_group(plan), published, strict=True)
            ),
        ]
        for plan, (words, published) in PRINTED.items()
    ]
    return markdown(["Plan", *(f"{each} mph" for each in SPEEDS_MPH)], rows)


def blocks() -> dict[str, str]:
    factors = " ".join(f"--factor {each}" for each in FACTORS)
    return {
        "study-main-effects": printed(f"study main-effects minot {factors}"),
        "study-known-count": printed("study uncertainty aliceville"),
        "study-speeds": _speed_study(),
    }


def figures():
    effects = rd.study.main_effects("minot", factor=FACTORS)
    known = rd.study.uncertainty("aliceville")
    return {
        "study-main-effects": lambda: effects.figures["main-effects"].axes[0],
        "study-known-count": lambda: known.figures["delay-and-force"].axes[0],
    }
