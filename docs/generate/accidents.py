"""The evidence that `validate` gives."""

from collections.abc import Callable, Iterable

from docs.generate.blocks import markdown
from kinematics.words import one_in
from ridedown import validate
from ridedown.commands.validate import KINDS, plot_investigated
from ridedown.output.plotting import Axes
from validation_cases.investigated import investigated


def blocks() -> dict[str, str]:
    found = validate().data
    checks, untuned = found["checks"], found["investigated"]
    reproduced = [each for each in checks if each["kind"] == "published"]
    return {
        "kinds": _kinds(found["kinds"]),
        "independent": _independent(untuned),
        "independent-sources": _sources(untuned),
        "stops": _checks(
            each for each in checks if (each["group"], each["kind"]) == ("accidents", "independent")
        ),
        "spills": _spills(found["spills"]),
        "cases": _cases(found["cases"]),
        "checks": _checks(each for each in reproduced if each["group"] == "ride-down"),
        "by-speed": _checks(each for each in reproduced if "40 mph and 50 mph" in each["what"]),
        "fits": _fits([each for each in checks if each["kind"] == "fit"]),
        "unit-train-scores": _scores(found["table_33_scores"]),
        "missed-rows": _missed_rows(found),
    }


def figures() -> dict[str, Callable[[], Axes]]:
    return {"investigated": lambda: plot_investigated(investigated())}


def _kinds(kinds: list[dict]) -> str:
    return markdown(
        ["Kind of evidence", "Checks", "Passed"],
        [[KINDS[each["kind"]].title, each["checks"], each["passed"]] for each in kinds],
    )


def _independent(found: dict) -> str:
    errors = (found[key] for key in ("mean_absolute_error", "tg_mean_absolute_error"))
    return markdown(
        ["Accident", "mph", "Vehicles derailed", "`ridedown`", "Usual statistical model"],
        [
            *(
                [
                    f"{row['name']}, {row['date'][:4]}",
                    f"{row['speed_mph']:g}",
                    row["observed"],
                    f"{row['cars_past_pod']:.1f}",
                    f"{row['tg_cars']:.1f}",
                ]
                for row in found["accidents"]
            ),
            ["**Mean error**", "", "", *(f"**{error:.1f}**" for error in errors)],
        ],
    )


def _sources(found: dict) -> str:
    lines = [
        f"- **{row['name']}.** From {row['source']}. {row['note']}".strip()
        for row in found["accidents"]
    ]
    return (
        "If every train is taken for a loaded unit train, which favours the statistical model, its "
        f"mean error is {found['tg_unit_mean_absolute_error']:.1f}.\n\n" + "\n".join(lines) + "\n"
    )


def _spills(spills: list[dict]) -> str:
    def chances(row: dict, suffix: str) -> list[str]:
        return [one_in(row[f"{model}_{suffix}"]) for model in ("energy", "constant")]

    counts = [
        [
            f"{row['name']} ({row['design']}, {row['speed_mph']:g} mph)",
            f"{row['releasing']} of {row['derailed']} cars released",
            *chances(row, "chance"),
        ]
        for row in spills
    ]
    volumes = [
        [
            row["name"],
            f"{row['releasing']} cars lost {row['gallons']:,.0f} gallons",
            *chances(row, "volume_chance"),
        ]
        for row in spills
        if row["gallons"]
    ]
    headings = ["Accident", "What happened", "Chance under `energy`", "Under `constant`"]
    return markdown(headings, counts + volumes)


def _cases(cases: list[dict]) -> str:
    return markdown(
        [
            "Accident",
            "mph",
            "Cars: computed",
            "published",
            "observed",
            "M ft-lb: computed",
            "published",
        ],
        [
            [
                row["name"],
                f"{row['speed_mph']:g}",
                f"{row['cars_past_pod']:.1f}",
                row["report_cars"],
                row["observed"],
                f"{row['energy_ft_lb'] / 1e6:,.0f}",
                f"{row['report_energy_ft_lb'] / 1e6:,.0f}",
            ]
            for row in cases
        ],
    )


def _checks(checks: Iterable[dict]) -> str:
    return markdown(
        ["Check", "Expected", "Computed", "Our limit"],
        [
            [
                each["what"],
                ", ".join(f"{value:g}" for value in each["expected"]),
                ", ".join(f"{value:.3g}" for value in each["computed"]),
                each["tolerance"],
            ]
            for each in checks
        ],
    )


def _fits(checks: list[dict]) -> str:
    """Of several values, the one farthest out."""
    return markdown(
        ["Check", "Source", "Expected", "Computed"],
        [
            [
                each["what"],
                each["source"].removeprefix("FRA report, "),
                f"{each['expected'][each['worst']]:g}",
                f"{each['computed'][each['worst']]:.3g}",
            ]
            for each in checks
            if each["group"] != "spills"
        ],
    )


def _scores(scores: list[dict]) -> str:
    return markdown(
        ["Inputs", "Within 1 car of the FRA report's model", "Mean error in vehicles"],
        [
            [row["inputs"], row["matching_report"], f"{row['mean_absolute_error']:.2f}"]
            for row in scores
        ],
    )


def _missed_rows(found: dict) -> str:
    return markdown(
        ["Accident", "Set", "Computed", "FRA report's model", "Observed"],
        [
            [row["name"], among, f"{row['cars_past_pod']:.1f}", row["report_cars"], row["observed"]]
            for table, among in (("table_33", "unit trains"), ("table_34", "tank trains"))
            for row in found[table]
            if not row["matches_report"]
        ],
    )
