"""The evidence that `validate` gives."""

from collections.abc import Callable
from functools import partial

from docs.generate.blocks import markdown
from kinematics.words import joined, one_in, percent, readable
from ridedown import validate
from ridedown.commands.validate import KINDS, plot_investigated
from ridedown.output.plotting import Axes
from validation_cases.investigated import investigated


def blocks() -> dict[str, str]:
    found = validate().data
    return {
        "kinds": _kinds(found["kinds"]),
        "independent": _independent(found["investigated"]),
        "replay-errors": _replay_errors(found["investigated"], found["ordinary_reports"]),
        "range-coverage": _coverage(found["range_coverage"]),
        "stops": _stops(found["checks"]),
        "spills": _spills(found["spills"]),
        "doses": _doses(found["checks"]),
        "cases": _cases(found["cases"]),
        "unit-train-scores": _scores(*found["table_33_scores"]),
    }


def figures() -> dict[str, Callable[[], Axes]]:
    return {"investigated": partial(plot_investigated, investigated())}


def _kinds(kinds: list[dict]) -> str:
    return markdown(
        ["Kind of evidence", "Checks", "Passed"],
        [[KINDS[row["kind"]].title, row["checks"], row["passed"]] for row in kinds],
    )


def _independent(found: dict) -> str:
    rows = [
        [
            f"{row['name']}, {row['date'][:4]}",
            f"{row['speed_mph']:g}",
            row["observed"],
            f"{row['cars_past_pod']:.1f}",
            "{}–{}".format(*row["cars_derailed_interval"]),
            f"{row['tg_cars']:.1f}",
        ]
        for row in found["accidents"]
    ]
    ours, theirs = (f"**{found[f'{of}mean_absolute_error']:.1f}**" for of in ("", "tg_"))
    return markdown(
        ["Accident", "mph", "Vehicles derailed", "Replay", "Its range", "Usual statistical model"],
        [*rows, ["**Mean error**", "", "", ours, "", theirs]],
    )


def _replay_errors(found: dict, ordinary: dict) -> str:
    return (
        f"On the {ordinary['reports']:,} mainline derailments reported to FRA in 2015–2018, a "
        f"replay is out by {ordinary['replay']:.1f} vehicles on average, against "
        f"{found['mean_absolute_error']:.1f} on the eight. Always guessing their median, "
        f"{ordinary['median_count']:g}, is out by {ordinary['always_the_median']:.1f}. The range "
        f"holds only {percent(ordinary['in_range'])} of them. On the eight, the statistical "
        f"model's error falls to {found['tg_unit_mean_absolute_error']:.1f} if it takes them all "
        "for loaded unit trains.\n"
    )


def _coverage(rows: list[dict]) -> str:
    return markdown(
        ["Accidents", "In the range", "Median width", "Kind"],
        [
            [
                f"{row['count']} {row['accidents']}",
                row["held"],
                f"{row['median_width']:g}",
                "fit" if row["is_fit"] else "independent",
            ]
            for row in rows
        ],
    )


def _stops(checks: list[dict]) -> str:
    return markdown(
        ["Stop", "Recorded", "Computed", "Our limit"],
        [
            [
                check["what"].replace(", head end", ""),
                readable(check["expected"][0]),
                readable(check["computed"][0]),
                check["tolerance"],
            ]
            for check in checks
            if (check["group"], check["kind"]) == ("accidents", "independent")
        ],
    )


def _doses(checks: list[dict]) -> str:
    (doses,) = (check for check in checks if check["source"] == "FRA report, Tables 66 and 67")
    table, curve = (joined(map(percent, doses[key])) for key in ("expected", "computed"))
    return f"Where the table has {table} dying, the curve has {curve}.\n"


def _scores(printed: dict, corrected: dict) -> str:
    return (
        f"Of the 70, {corrected['matching_report']} are within 1 car of the report's model, or "
        f"{printed['matching_report']} before four misprints are corrected. Our mean error against "
        f"the real counts is {corrected['mean_absolute_error']:.2f} vehicles, or "
        f"{printed['mean_absolute_error']:.2f} as printed, and the report's is 3.50.\n"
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
